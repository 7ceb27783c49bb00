"""What the rules that run before the market find. None of it is billed."""

from datetime import date
from typing import Any

from schemas.inputs.before_market import DIRECTIONS, SOLICITATIONS
from schemas.inputs.common import BID_MARKETS
from schemas.results import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.result_table import ResultTable

PERIODS = ("on_peak", "off_peak")
GENERATED_BID_REASONS = ("must_offer", "ruc", "reserves", "day_ahead_schedule", "gap")


def _booked_on(what: str) -> Any:
    return column(f"The first day of the {what}, on which it is booked")


def _section() -> Any:
    return column("The tariff section that made the row")


def _coefficient(term: str) -> Any:
    return column(f"The fit's coefficient of {term}", optional=True)


class _ByNeed(Model):
    trading_day: date = _booked_on("need")
    need_id: str = column("The reliability need")


class _ByYear(Model):
    trading_day: date = _booked_on("year")
    year: int = column("The resource adequacy compliance year")


class _ByMonthAndPeriod(Model):
    trading_day: date = _booked_on("month")
    month: date = column("The first day of the month that the threshold is for")
    period: str = column("The hours that the curve averages", choices=PERIODS)


class CpmSolicitations(_ByNeed):
    """One row for each need: what the set of least cost meets and costs (§43A.4.2)."""

    solicitation: str = column("The solicitation", choices=SOLICITATIONS)
    first_day: date = column("First day of the designation")
    last_day: date = column("Last day of the designation")
    needed_mw: float = column("Effective capacity needed, MW")
    effective_mw: float = column("Selected MW times their effectiveness")
    shortfall_mw: float = column("What all the capacity, offered or not, leaves unmet, MW")
    monthly_cost_usd: float = column("The cost of a month of the selection")
    rival_sets: int = column("How many other sets are in cpm_rival_sets")
    more_rivals: bool = column("Whether there are further rival sets, which are not listed")


class CpmSelections(_ByNeed):
    """One row for each row of cpm_offers: its part in a set of least cost (§43A.4.2.2).

    monthly_cost_usd = selected_mw × 1000 × usd_per_kw_month.
    """

    resource_id: str = common.resource_id()
    available_mw: float = column("The most that could be designated, MW")
    selected_mw: float = column("Capacity selected, MW")
    effective_mw: float = column("What that meets of the need, MW")
    usd_per_kw_month: float = column("The offer price; the soft offer cap if it was not offered", optional=True)
    monthly_cost_usd: float = column("The cost of a month")
    reason: str = column("Why it is selected or not")
    section: str = _section()


class CpmRivalSets(_ByNeed):
    """Other sets that CAISO may choose instead: of equal cost, or intra-monthly within 10% (§43A.4.2.3)."""

    rival: int = column("The set's number, from the cheapest")
    resource_id: str = common.resource_id()
    selected_mw: float = column("Capacity selected in this set, MW")
    usd_per_kw_month: float = column("The offer price; the soft offer cap if it was not offered")
    monthly_cost_usd: float = column("The cost of a month of this capacity")
    set_cost_usd: float = column("The cost of a month of the whole set")
    extra_cost_usd: float = column("What that is above the least cost")


class CpmCredits(Model):
    """Credit towards resource adequacy obligations for those who bear a designation's cost (§43A.9).

    credit_mw = designated_mw × share.
    """

    trading_day: date = _booked_on("stretch")
    designation_id: str = column("The designation")
    sc_id: str = common.sc_id()
    obligation: str = column("What it counts towards", choices=("local", "demand_and_reserve_margin", "flexible"))
    first_day: date = column("First day of the term, or of a stretch of it with the same MW")
    last_day: date = column("Last day of the term or stretch")
    designated_mw: float = column("Designated capacity, MW")
    share: float = column("The coordinator's share of the cost that is allocated over the term")
    credit_mw: float = column("The credit, MW")
    section: str = _section()


class ImportCapability(_ByYear):
    """What each step of §40.4.6.2.1 assigns to each entity."""

    lse_id: str = column("The entity")
    step: int = column("The step: 3, 4, 5, 9, 11 or 13")
    intertie: str = column("The intertie; none in step 5", optional=True)
    requested_at: Time = column("Step 13: when the request was received", optional=True)
    requested_mw: float = column("What was asked; in step 4, beyond the existing contract, MW", optional=True)
    assigned_mw: float = column("Capability assigned, MW")
    reason: str = column("Why it gets this much")


class ImportCapabilityLeft(_ByYear):
    """Each intertie as posted in steps 6, 10 and 12 of §40.4.6.2.1, and after step 13."""

    step: int = column("The step: 6, 10, 12 or 13")
    intertie: str = column("The intertie")
    max_import_mw: float = column("Maximum import capability (step 1), MW")
    outside_rights_mw: float = column("Rights of entities outside CAISO's area, MW")
    available_mw: float = column("Available import capability (step 2), MW")
    existing_contract_mw: float = column("Reserved in step 3, MW")
    pre_ra_mw: float = column("Assigned in step 4, MW")
    on_request_mw: float = column("Assigned in steps 9, 11 and 13 so far, MW")
    left_mw: float = column("Not assigned, MW")


class ImportEntities(_ByYear):
    """What each entity is told in step 7 of §40.4.6.2.1, and what it holds after the transfers of step 8."""

    lse_id: str = column("The entity")
    share: float = column("Its load share; without one, the average of those that transferred to it (step 9)")
    load_share_quantity_mw: float = column("Its own share of the total import capability, MW")
    committed_mw: float = column("Assigned in steps 3 and 4, MW")
    remaining_mw: float = column("Remaining import capability (step 5), MW")
    transferred_mw: float = column("Received less given in step 8, MW", optional=True)
    post_trading_mw: float = column("What it may request in steps 9 and 11, MW", optional=True)


class NetBenefitsThresholds(_ByMonthAndPeriod):
    """The price above which demand response has a net benefit (§30.6.3.1).

    The fit is ln(price) = c0 + c1 × MW + c2 × MW² + c3 × MW³.
    """

    threshold_usd_per_mwh: float = column("The threshold price; null if none was found", optional=True)
    threshold_mw: float = column("Supply at the threshold, MW", optional=True)
    low_usd_per_mwh: float = column("Bottom of the price window used")
    high_usd_per_mwh: float = column("Top of the price window used")
    c0: float = _coefficient("1")
    c1: float = _coefficient("MW")
    c2: float = _coefficient("MW²")
    c3: float = _coefficient("MW³")
    fit_error: float = column("Root mean square error of ln(price): 0.02 is about 2%", optional=True)
    prices_fitted: int = column("Distinct prices inside the window")
    gas_scale: float = column("The forward gas price over the reference price")
    market: str = column("The market whose bids were used", choices=BID_MARKETS)
    hours: float = column("Hours of the period that have bids in the reference month")
    section: str = _section()


class NetBenefitsCurves(_ByMonthAndPeriod):
    """The representative supply curves of §30.6.3.1(ii), step by step, with the smoothed curves of (iii)."""

    from_mw: float = column("Average supply below this price, MW")
    to_mw: float = column("Average supply up to and at this price, MW")
    usd_per_mwh: float = column("The bid price, scaled for gas")
    fitted_usd_per_mwh: float = column("The fit at the middle of the step; null outside the window", optional=True)


class GeneratedBids(common.ByResource):
    """What CAISO would insert or extend (§30.7.3.1 step 3, §30.7.3.4, §30.7.3.5). It changes no amount."""

    config_id: str = common.config_id()
    market: str = column("The market", choices=BID_MARKETS)
    start: Time = column("Start of the span")
    end: Time = column("End of the span, which is excluded")
    from_mw: float = column("Start of the segment, MW")
    to_mw: float = column("End of the segment, MW")
    usd_per_mwh: float = column("The price; null for a self-schedule, or if the proxy cost is unknown", optional=True)
    basis: str = column(
        "What is inserted: energy at proxy cost or at the price of the segment below or above, or a self-schedule",
        choices=("proxy_cost", "last_segment", "next_segment", "self_schedule"),
    )
    reason: str = column("What it covers", choices=GENERATED_BID_REASONS)
    section: str = _section()


class PositionLimitBreaches(common.ByDay):
    """Hours in which an entity's virtual bids at a location exceed its position limit (§30.7.3.6.3)."""

    hour_start: Time = column("Start of the trading hour")
    entity_id: str = column("The convergence bidding entity")
    node: str = column("The location")
    direction: str = column("Supply and demand are not netted", choices=DIRECTIONS)
    bid_mw: float = column("The highest points of its curves, summed over its coordinators, MW")
    locational_limit_mw: float = column("The location's limit, MW")
    share: float = column("The share of it that one entity may bid")
    position_limit_mw: float = column("The limit times the share, MW")
    excess_mw: float = column("MW bid beyond that")
    section: str = _section()


class NodalLimitRanking(common.ByDay):
    """The order in which CAISO would apply nodal MW limits to reach an AC solution (§30.10)."""

    hour_start: Time = column("Start of the trading hour")
    rank: int = column("1 is limited first, and equals share a rank; null within the limit", optional=True)
    node: str = column("The node, or group of nodes")
    physical_mw: float = column("Day-ahead supply and demand bids of its resources, MW")
    virtual_mw: float = column("Virtual supply and demand bids, MW")
    limit_mw: float = column("The factor times PMax or forecast load, MW")
    excess_percent: float = column("By how much all the bids exceed the limit; null for a limit of 0", optional=True)
    section: str = _section()


def _table(name: str, model: type[Model], *order: str) -> ResultTable:
    return ResultTable(name, model, order, kept_when_held=True)


TABLES = (
    _table("cpm_solicitations", CpmSolicitations, "need_id"),
    _table("cpm_selections", CpmSelections, "need_id", "resource_id", "usd_per_kw_month", "reason"),
    _table("cpm_rival_sets", CpmRivalSets, "need_id", "rival", "resource_id", "usd_per_kw_month", "selected_mw"),
    _table("cpm_credits", CpmCredits, "designation_id", "sc_id", "obligation"),
    _table("import_capability", ImportCapability, "step", "requested_at", "lse_id", "intertie"),
    _table("import_capability_left", ImportCapabilityLeft, "step", "intertie"),
    _table("import_entities", ImportEntities, "lse_id"),
    _table("net_benefits_thresholds", NetBenefitsThresholds, "period"),
    _table("net_benefits_curves", NetBenefitsCurves, "period", "usd_per_mwh"),
    _table("generated_bids", GeneratedBids, "resource_id", "market", "start", "config_id", "from_mw"),
    _table("position_limit_breaches", PositionLimitBreaches, "entity_id", "node", "direction", "hour_start"),
    _table("nodal_limit_ranking", NodalLimitRanking, "hour_start", "rank", "node"),
)
