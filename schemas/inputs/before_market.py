"""What the rules that run before the market read: solicitations, import capability, net benefits and virtual bids."""

from datetime import date
from typing import Any

import polars as pl

from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing

SOLICITATIONS = ("annual", "monthly", "intra_monthly")
DIRECTIONS = ("supply", "demand")
LOCATION_KINDS = ("node", "intertie", "hub")


def _need_id() -> Any:
    return column("The reliability need, as named in cpm_needs")


def _year() -> Any:
    return column("The resource adequacy compliance year", ge=2008, le=2200)


def _lse_id() -> Any:
    return column("The load serving entity")


def _intertie() -> Any:
    return column("The intertie, as named in interties")


def _gas_price(description: str) -> Any:
    return column(f"{description}, $/MMBtu", gt=0, le=1_000)


class CpmNeeds(Model):
    """Reliability needs that a competitive solicitation is to meet (§43A.4.2)."""

    need_id: str = column("The need's identifier")
    solicitation: str = column("The solicitation that meets it (§43A.4)", choices=SOLICITATIONS)
    first_day: date = column("First day of the designation; it sets the soft offer cap")
    last_day: date = column("Last day of the designation")
    mw: float = common.mw("Effective capacity needed")


class CpmOffers(Model):
    """The capacity that could meet a need, offered or not (§43A.4.2.1).

    A resource that offers only a part has a second row, with no price, for the rest.
    """

    need_id: str = _need_id()
    resource_id: str = column("The resource")
    mw: float = common.mw("The most that can be designated")
    usd_per_kw_month: float = column(
        "The offer price, $/kW-month; empty is capacity that was not offered", optional=True, ge=0, le=1_000
    )
    least_mw: float = common.mw("The smallest designation, such as PMin (§43A.4.3)", default=0.0)
    effectiveness: float = column("The MW of the need that one designated MW meets", default=1.0, ge=0, le=1)
    excluded: bool = column("CAISO passes it over, as for an outage or a use limit (§43A.4.2.1, .2)", default=False)


class Interties(Model):
    """The import capability of each intertie (§40.4.6.2.1, steps 1 and 2)."""

    year: int = _year()
    intertie: str = column("The intertie's name")
    max_import_mw: float = common.mw("Maximum import capability")
    outside_rights_mw: float = common.mw(
        "Existing contracts and ownership rights of entities that serve no load in CAISO's area", default=0.0
    )


class ImportLoadShares(Model):
    """Every load serving entity's import capability load share. A year's shares sum to one."""

    year: int = _year()
    lse_id: str = _lse_id()
    share: float = column("Its share of the load, from 0 to 1", ge=0, le=1)


class ImportCommitments(Model):
    """Existing contracts and ownership rights (step 3), and pre-RA import commitments (step 4). Rows add up."""

    year: int = _year()
    lse_id: str = _lse_id()
    intertie: str = _intertie()
    kind: str = column("The kind of commitment", choices=("existing_contract", "pre_ra"))
    mw: float = common.mw("Committed capability")
    beside_contract: bool = column(
        "A pre-RA commitment that is shown not to deliver over the entity's existing contract", default=False
    )


class ImportTransfers(Model):
    """Transfers of remaining import capability (§40.4.6.2.1, step 8). Rows add up."""

    year: int = _year()
    from_lse_id: str = column("The entity that gives it")
    to_lse_id: str = column("The entity that receives it, which need not have a load share")
    mw: float = common.mw("Capability transferred")


class ImportRequests(Model):
    """Timely requests for import capability on an intertie (§40.4.6.2.1, steps 9, 11 and 13). Rows add up."""

    year: int = _year()
    lse_id: str = column("The load serving entity; in step 13 also a generator or system resource")
    intertie: str = _intertie()
    step: int = column("The step: 9, 11 or 13")
    mw: float = common.mw("Capability requested")
    requested_at: Time = column("When CAISO received it, which sets the order in step 13", optional=True)


class NetBenefitsMonths(Model):
    """Months for which to run the net benefits test, on the energy_bids of the month a year before (§30.6.3.1)."""

    month: date = column("The first day of the month that the thresholds are for")
    forward_gas_usd_per_mmbtu: float = _gas_price("The forward gas price for that month")
    reference_gas_usd_per_mmbtu: float = _gas_price("The average gas price of the month a year before")
    low_usd_per_mwh: float = column(
        "Bottom of the first price window, $/MWh", default=20.0, gt=0, le=common.MAX_USD_PER_MWH
    )
    high_usd_per_mwh: float = column(
        "Top of the first price window, $/MWh", default=100.0, gt=0, le=common.MAX_USD_PER_MWH
    )
    on_peak_unpriced_mw: float = common.mw(
        "Average on-peak self-schedules of generators that have no energy bid", default=0.0
    )
    off_peak_unpriced_mw: float = common.mw("The same off-peak", default=0.0)


class VirtualBids(Model):
    """Day-ahead virtual bid curves (§30.9). They are checked against limits, and change no amount."""

    sc_id: str = common.sc_id()
    node: str = column("The pricing node or intertie")
    direction: str = column("Virtual supply or virtual demand", choices=DIRECTIONS)
    start: Time = common.start()
    end: Time = common.end()
    from_mw: float = common.mw("Start of the segment")
    to_mw: float = common.mw("End of the segment")
    usd_per_mwh: float = common.usd_per_mwh("Price", optional=True)
    entity_id: str = column("The convergence bidding entity, if it bids under several sc_id", optional=True)


class LocationalLimits(Model):
    """The limits of the locations at which virtual bids are made (§30.7.3.6.3, §30.10)."""

    node: str = column("The pricing node or intertie, as named in virtual_bids")
    limit_mw: float = common.mw(
        "PMax, forecast load or transfer capability; empty is the PMax of the node's resources", optional=True
    )
    kind: str = column("hub is a trading hub or default LAP, and has no limit", choices=LOCATION_KINDS, default="node")
    nodal_factor: float = column("What limit_mw is multiplied by in §30.10(i)", default=1.0, gt=0, le=1_000)
    node_group: str = column("The group of nodes with which it is ranked (§30.10(ii))", optional=True)
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class ReliabilityDemandResponse(Model):
    """The resources that are reliability demand response, whose bids §30.6.2 limits. It changes no amount."""

    resource_id: str = common.resource_id()
    dispatch_option: str = column("Its real-time dispatch option (§30.6.2.1.2)", choices=("marginal", "discrete"))
    first_day: date = common.first_day()
    last_day: date = common.last_day()


_OFFER, _PRICE, _MW = ("need_id", "resource_id"), pl.col("usd_per_kw_month"), pl.col("mw")
_BOTH_PARTS_MW = pl.sum_horizontal(_MW.filter(part).max() for part in (_PRICE.is_null(), _PRICE.is_not_null()))
_OFFER_RULES = (
    Rule(
        "least_mw",
        pl.col("least_mw") <= _BOTH_PARTS_MW.over(_OFFER),
        "least_mw must not be more than mw; if only a part was offered, add the rest as a row with no price",
    ),
    Rule(
        "usd_per_kw_month",
        _PRICE.min().over(_OFFER) == _PRICE,
        "a resource's offer for a need has a single price (§43A.4.1.1); leave it empty for a part that was not offered",
    ),
    Rule(
        "effectiveness",
        pl.col("effectiveness").n_unique().over(_OFFER) == 1,
        "give both parts of a resource the same effectiveness",
    ),
)
_RIGHTS_FIT = Rule(
    "outside_rights_mw",
    pl.col("outside_rights_mw") <= pl.col("max_import_mw"),
    "outside_rights_mw must not be more than max_import_mw",
)
_ONLY_PRE_RA = Rule(
    "beside_contract", ~pl.col("beside_contract") | (pl.col("kind") == "pre_ra"), "it goes only with kind pre_ra"
)
_TWO_PARTIES = Rule("to_lse_id", pl.col("from_lse_id") != pl.col("to_lse_id"), "name two different entities")
_A_REQUEST_STEP = Rule("step", pl.col("step").is_in([9, 11, 13]), "requests are made in step 9, 11 or 13")
_MONTH_RULES = (
    Rule("month", pl.col("month").dt.day() == 1, "give the first day of the month"),
    Rule(
        "high_usd_per_mwh",
        pl.col("high_usd_per_mwh") > pl.col("low_usd_per_mwh"),
        "high_usd_per_mwh must be more than low_usd_per_mwh",
    ),
)
_INTERTIE_HAS_A_LIMIT = Rule(
    "limit_mw",
    (pl.col("kind") != "intertie") | pl.col("limit_mw").is_not_null(),
    "give the intertie's operating transfer capability",
)


def _undated(name: str, model: type[Model], key: tuple[str, ...], *rules: Rule, add_up: bool = False) -> InputTable:
    return InputTable(name, model, Timing.ALWAYS, key, rules=rules, ledger_only=True, rows_add_up=add_up)


_ON_AN_INTERTIE = ("year", "lse_id", "intertie")

TABLES = (
    InputTable("cpm_needs", CpmNeeds, Timing.DAYS, ("need_id",), by_id=True, ledger_only=True),
    InputTable(
        "cpm_offers", CpmOffers, Timing.ALWAYS, _OFFER, ("usd_per_kw_month",), rules=_OFFER_RULES, ledger_only=True
    ),
    _undated("interties", Interties, ("year", "intertie"), _RIGHTS_FIT),
    _undated("import_load_shares", ImportLoadShares, ("year", "lse_id")),
    _undated("import_commitments", ImportCommitments, (*_ON_AN_INTERTIE, "kind"), _ONLY_PRE_RA, add_up=True),
    _undated("import_transfers", ImportTransfers, ("year", "from_lse_id", "to_lse_id"), _TWO_PARTIES, add_up=True),
    _undated(
        "import_requests", ImportRequests, (*_ON_AN_INTERTIE, "step", "requested_at"), _A_REQUEST_STEP, add_up=True
    ),
    _undated("net_benefits_months", NetBenefitsMonths, ("month",), *_MONTH_RULES),
    InputTable(
        "virtual_bids",
        VirtualBids,
        Timing.INTERVALS,
        ("sc_id", "node", "direction"),
        ("from_mw",),
        rules=(common.SEGMENT_RISES,),
        ledger_only=True,
    ),
    InputTable(
        "locational_limits", LocationalLimits, Timing.DAYS, ("node",), rules=(_INTERTIE_HAS_A_LIMIT,), ledger_only=True
    ),
    InputTable("reliability_demand_response", ReliabilityDemandResponse, Timing.DAYS, ("resource_id",)),
)
