"""What spans days: supplemental revenue windows, capacity payments, penalties and sanctions.

The ledgers are small, and are worked out afresh over all history, so a day that arrives late restates those after it.
"""

import polars as pl

from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.results import RESULT_TABLES
from schemas.tariff import TariffValues
from transforms import outputs
from transforms.capacity.ledger import capacity_ledger
from transforms.day import Call, plainly
from transforms.exceptional.paths import path_ledger
from transforms.exceptional.supplemental import supplemental_ledger
from transforms.penalties.ledger import penalty_ledger

FEEDS = tuple(name for name, table in RESULT_TABLES.items() if table.feeds_ledgers)
GMC_RATES = ("market_services_usd_per_mwh", "system_operations_usd_per_mwh", "bid_segment_fee_usd")


def settle_ledgers(tables: Tables, history: Tables, call: Call = plainly) -> Results:
    """`tables` holds the tables that are not stored by day, and `demand`; `history` holds every day's `FEEDS`."""
    values = TariffValues(tables["tariff_values"])
    return outputs.merge(
        call(supplemental_ledger, tables, history, values),
        call(capacity_ledger, tables, values),
        call(penalty_ledger, tables, history, values),
        path_ledger(tables, values),
        _missing_gmc_rates(tables),
    )


def _missing_gmc_rates(tables: Tables) -> Results:
    """One warning for the home, if any cost is built from rates that the user has not given."""
    missing = [name for name in GMC_RATES if name not in tables["tariff_values"]["name"]]
    if not missing or (tables["operating_points"].is_empty() and tables["start_ups"].is_empty()):
        return {}
    message = (
        f"Default energy bids and proxy costs count {', '.join(missing)} as zero. "
        "Add the grid management charge's rates to tariff_values (§30.4.1.1, §39.7.1.1)."
    )
    return outputs.warning(pl.DataFrame({"home": [True]}), "missing_gmc_rates", message)
