"""The dynamic competitive path assessment: the three-pivotal-supplier test of §39.7.2.2.

Day-ahead a supplier can withhold all that it has, and in real time only what it can ramp away. So one test serves
both: each resource has a highest and a lowest output, and day-ahead the lowest is zero.
"""

import polars as pl

from schemas.calendar import MINUTES_PER_INTERVAL, trading_day_of
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tables.spans import cut, with_ranges, without_ranges
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, at_least, at_most, total
from transforms.core.fleet import in_force
from transforms.core.outputs import warning
from transforms.graph import R, rule

_FLOWS, _SUPPLIED = INPUT_TABLES["counter_flows"], INPUT_TABLES["path_tests"]
_TEST = ["trading_day", "constraint_id", "market", "start", "end"]
_RUN, _KIND = pl.col("market"), pl.col("kind")
_PMIN_MW, _PREVIOUS_MW = pl.col("pmin_mw"), pl.col("previous_mw")
_DAY_AHEAD = _RUN == "IFM"
_OFF_LINE = at_most(_PREVIOUS_MW, 0) & above(_PMIN_MW, 0)
_PORTFOLIO, _PHYSICAL = pl.coalesce("portfolio_id", "sc_id"), pl.col("physical")
_BUYS = above(total(pl.col("daily_net_demand_mwh")), 0)
_MINUTES_PER_FMM_INTERVAL = 3 * MINUTES_PER_INTERVAL

PATH_NODES = ("path_results", "path_ledger", "dispatches")
DESIGNATION_MARKET = pl.when(_DAY_AHEAD).then(pl.lit("IFM")).otherwise(pl.lit("RTM"))


def all_tests(tables: Tables, values: TariffValues) -> pl.DataFrame:
    """Supplied and computed tests together, numbered by `test`."""
    supplied = tables["path_tests"].select(
        *_TEST[1:],
        "binding",
        competitive=pl.when("binding").then("competitive"),
        trading_day=trading_day_of(pl.col("start")),
        source=pl.lit("supplied"),
    )
    return pl.concat([supplied, _computed_tests(tables, values)], how="diagonal").with_row_index("test")


@rule("§39.7.2.2", R, part_of=PATH_NODES)
def standing_tests(tests: pl.DataFrame) -> pl.DataFrame:
    """The tests, less the stretches of computed ones for which a result is supplied in the same market."""
    if tests["source"].n_unique() < 2:
        return tests
    subject = ["constraint_id", "designation_market"]
    pieces = cut(with_ranges(_SUPPLIED, tests.with_columns(designation_market=DESIGNATION_MARKET)), subject)
    supplied = pl.col("source") == "supplied"
    return without_ranges(_SUPPLIED, pieces.filter(supplied | ~supplied.any().over(*subject, "lo")))


def assumed_net_sellers(tables: Tables) -> Results:
    """One warning for each portfolio that buys on balance, and is a net seller only by what counter_flows shows."""
    if tables["counter_flows"].is_empty() or tables["portfolios"].is_empty():
        return {}
    assumed = (
        portfolio_members(_flows(tables), tables["portfolios"])
        .group_by("trading_day", "portfolio_id")
        .agg(assumed=_BUYS & ~_PHYSICAL.any() & pl.col("physical_resources").has_nulls())
        .filter("assumed")
        .group_by("portfolio_id")
        .agg(pl.col("trading_day").min())
    )
    message = pl.format(
        "Portfolio {} has more demand than supply, but only virtual supply in counter_flows, so it is taken to have no "
        "physical resources and to be a net seller (§39.7.2.2(a)(vi)). Give physical_resources in portfolios.",
        "portfolio_id",
    )
    return warning(assumed, "net_seller_assumed", message)


@rule("§39.7.2.2(a)(i)", part_of=PATH_NODES)
def effectiveness() -> pl.Expr:
    """Counter-flow for each MW: the shift factor if it opposes the flow and is internal, else zero."""
    return pl.when(_KIND != "external").then((-pl.col("shift_factor")).clip(lower_bound=0)).otherwise(0.0)


@rule("§39.7.2.2(a)(ii)", R, part_of=PATH_NODES)
def available_mw() -> pl.Expr:
    """The top of the bid or the derated PMax, less upward ancillary services; or a virtual award."""
    capacity_mw = pl.min_horizontal("bid_max_mw", "derated_pmax_mw")
    physical_mw = (capacity_mw - pl.col("reserve_up_mw")).clip(lower_bound=0)
    return pl.when(_KIND == "internal").then(physical_mw).otherwise("scheduled_mw")


def ramp_mw() -> pl.Expr:
    """How far a resource can move in one interval of the run; null without a ramp rate."""
    minutes = pl.when(_RUN == "RTD").then(MINUTES_PER_INTERVAL).otherwise(_MINUTES_PER_FMM_INTERVAL)
    return pl.col("ramp_mw_per_minute") * minutes


@rule("§39.7.2.2(b)(iii)", part_of=PATH_NODES)
def starts_in_time(values: TariffValues) -> pl.Expr:
    """An off-line unit counts if it starts within 15 minutes in the FMM, or 60 elsewhere in real time."""
    fmm, rtm = values.number("pivotal_fmm_start_minutes"), values.number("pivotal_rtm_start_minutes")
    return at_most(pl.col("start_minutes"), pl.when(_RUN == "FMM").then(fmm).otherwise(rtm)).fill_null(False)


@rule("§39.7.2.2(b)(vi)", part_of=PATH_NODES)
def highest_mw(values: TariffValues) -> pl.Expr:
    """Available capacity: in real time, what can be reached from the last dispatch."""
    from_off_line = pl.when(starts_in_time(values) & at_least(available_mw(), _PMIN_MW)).then(_PMIN_MW).otherwise(0.0)
    from_on_line = pl.min_horizontal(available_mw(), _PREVIOUS_MW + ramp_mw())
    return pl.when(_DAY_AHEAD).then(available_mw()).when(_OFF_LINE).then(from_off_line).otherwise(from_on_line)


@rule("§39.7.2.2(b)(ii)", part_of=PATH_NODES)
def lowest_mw(highest: pl.Expr) -> pl.Expr:
    """Minimum available capacity: the output that cannot be withheld in this interval."""
    floor_mw = pl.max_horizontal(_PMIN_MW + pl.col("reserve_down_mw"), "bid_min_mw", _PREVIOUS_MW - ramp_mw())
    return pl.when(_DAY_AHEAD | _OFF_LINE).then(0.0).otherwise(pl.min_horizontal(floor_mw, highest))


def _computed_tests(tables: Tables, values: TariffValues) -> pl.DataFrame:
    """Competitive unless fringe supply, with what the pivotal suppliers cannot withhold, is less than demand."""
    pivotal, withheld = pl.col("pivotal"), pl.col("withheld_mw")
    tests = (
        ranked_portfolios(_supply(tables), values)
        .group_by(_TEST)
        .agg(
            pivotal_portfolios=pl.col("portfolio_id").filter(pivotal).str.join("+"),
            withheld_mw=total(withheld.filter(pivotal)),
            pivotal_supply_mw=total(pl.col("lowest_mw").filter(pivotal)),
            fringe_supply_mw=total(pl.col("highest_mw").filter(~pivotal)),
            demand_mw=total(pl.col("demand_mw")),
        )
    )
    return tests.with_columns(
        competitive=at_least(pl.col("fringe_supply_mw") + pl.col("pivotal_supply_mw"), pl.col("demand_mw")),
        binding=True,  # only binding constraints are assessed (§39.7.2.1)
        source=pl.lit("computed"),
    )


@rule("§39.7.2.2(a)(iv)", part_of=PATH_NODES)
def ranked_portfolios(supply: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Each portfolio's counter-flow. The net sellers that can withhold most are pivotal."""
    highest, withheld = highest_mw(values), pl.col("withheld_mw")
    candidate = ~pl.col("net_buyer") & above(withheld, 0)
    place = candidate.cast(pl.Int32).cum_sum().over(_TEST)
    return (
        supply.with_columns(
            highest_mw=effectiveness() * highest,
            lowest_mw=effectiveness() * lowest_mw(highest),
            demand_mw=effectiveness() * pl.col("scheduled_mw"),
        )
        .group_by(*_TEST, "portfolio_id", "net_buyer")
        .agg(total(pl.col(name)) for name in ("highest_mw", "lowest_mw", "demand_mw"))
        .with_columns(withheld_mw=(pl.col("highest_mw") - pl.col("lowest_mw")).round(9))
        .sort(-withheld, "portfolio_id")
        .with_columns(pivotal=candidate & (place <= values.whole("pivotal_suppliers")))
    )


def _supply(tables: Tables) -> pl.DataFrame:
    """The rows of counter_flows, cut so that those of one test share a span, each with its portfolio."""
    flows = _flows(tables)
    members = portfolio_members(flows, tables["portfolios"])
    buyers = members.group_by("trading_day", "portfolio_id").agg(net_buyer=_BUYS & _PHYSICAL.any())
    return (
        flows.join(members.select("trading_day", "sc_id", "portfolio_id"), on=["trading_day", "sc_id"], how="left")
        .with_columns(_PORTFOLIO)
        .join(buyers, on=["trading_day", "portfolio_id"], how="left")
        .with_columns(pl.col("net_buyer").fill_null(False))
    )


def _flows(tables: Tables) -> pl.DataFrame:
    flows = without_ranges(_FLOWS, cut(with_ranges(_FLOWS, tables["counter_flows"]), ["constraint_id", "market"]))
    return flows.with_columns(trading_day=trading_day_of(pl.col("start")))


@rule("§39.7.2.2(a)(vi)", R, part_of=PATH_NODES)
def portfolio_members(flows: pl.DataFrame, portfolios: pl.DataFrame) -> pl.DataFrame:
    """Each day's coordinators, with whether they have physical resources. One with none is a net seller.

    Where that is not given, a coordinator has none if it has supply on the day and all of it is virtual.
    """
    supplied = flows.group_by("trading_day", "sc_id").agg(only_virtual=(_KIND == "virtual").all())
    return (
        in_force(portfolios, flows["trading_day"].unique().to_list())
        .join(supplied, on=["trading_day", "sc_id"], how="left")
        .with_columns(_PORTFOLIO, physical=pl.coalesce("physical_resources", ~pl.col("only_virtual"), True))
    )
