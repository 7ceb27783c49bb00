"""The codes of shared costs in force: the built-in ones, and the user's."""

import polars as pl

from schemas.tariff.shared_costs import SHARED_COSTS, SharedCost


def shared_codes(charge_bases: pl.DataFrame) -> list[SharedCost]:
    """A built-in code that is moved to another base keeps its factor and its self-provision."""
    found = {each.code: each for each in SHARED_COSTS}
    for code, name, base, period in charge_bases.select("charge_code", "charge", "base", "period").rows():
        known = found.get(code, SharedCost(code, name, "", base, code_seen=True))
        found[code] = known._replace(name=name, base=base, period=period or known.period)
    return list(found.values())
