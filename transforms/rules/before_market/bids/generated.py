"""The bids that CAISO would generate. They change no amount, since energy_bids are those that the market used."""

import polars as pl

from schemas.calendar import clock
from schemas.tables.result_table import Results
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.hours import HOUR_END, HOUR_START
from transforms.core.outputs import figure, merge, result, warning
from transforms.graph import R, step
from transforms.rules.before_market.bids.duties import DUTIES
from transforms.rules.before_market.bids.insertions import Hour, Segment, Unit, insertions
from transforms.rules.before_market.bids.proxy_prices import at_proxy_cost, never_falling
from transforms.rules.costs.lookups import of_registered

_SEGMENT = pl.Schema(
    {"config_id": pl.String, "from_mw": pl.Float64, "to_mw": pl.Float64, "usd_per_mwh": pl.Float64}
    | dict.fromkeys(("basis", "reason", "section"), pl.String)
)
_ALIKE = [*RESOURCE_DAY, "market", *DUTIES, "ifm_config_id", "ruc_config_id", "segments"]
_AT_PROXY_COST = pl.col("basis") == "proxy_cost"
_REASON_OF_FAULT = {"configuration_bids_below_ra": "must_offer", "configuration_bids_gap": "gap"}
_PRICE = {"usd_per_mwh": "generated_bid_usd_per_mwh"}
_COVERS = {
    "must_offer": "its RA or CPM capacity",
    "ruc": "its RUC award",
    "reserves": "its reserve awards",
    "day_ahead_schedule": "its day-ahead schedule",
    "gap": "the gap below its curve",
}


@step("§30.7.3, §30.5.1(p)", R, only="doubtful_hours", writes=["generated_bids", "findings"], shows=_PRICE)
def generated_bids(
    doubtful_hours: pl.DataFrame,
    energy_bids: pl.DataFrame,
    units: pl.DataFrame,
    cost_segments: pl.DataFrame,
    bids_short_of_ra: Results,
    gaps_between_bids: Results,
) -> Results:
    """What CAISO would insert into a unit's bids, or extend them by.

    The default RA configuration is the lowest that can meet the obligation, and RUC capacity lies above the reserves.
    Day-ahead, a RUC award stands for the MW of the RUC bid.
    """
    alike = doubtful_hours.group_by(_ALIKE).agg("hour").with_row_index("at")
    segments = _inserted(alike, units)
    if segments.is_empty():
        return {}
    if not (unpriced := segments.filter(_AT_PROXY_COST)).is_empty():
        priced = at_proxy_cost(unpriced, cost_segments, units)
        segments = never_falling(pl.concat([segments.filter(~_AT_PROXY_COST), priced]), alike)
    segments = _in_spans(segments.join(alike.select("at", "hour"), on="at").drop("at").explode("hour"))
    unsaid = _unsaid(segments, merge(bids_short_of_ra, gaps_between_bids))
    return merge(result("generated_bids", segments), _findings(unsaid, energy_bids, units))


def _inserted(alike: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Most of a unit's hours are alike, and are worked out once, under one number `at`."""
    runnable = units.filter(pl.col("config_id").is_not_null() == pl.col("multi_stage"))
    of_plant = runnable.join(alike, on=RESOURCE_DAY, how="semi").sort("unit").select(*RESOURCE_DAY, *Unit._fields)
    plants = {key: [Unit(*row) for row in rows] for key, rows in of_plant.rows_by_key(RESOURCE_DAY).items()}
    found = [
        (at, *segment)
        for at, (day, resource_id, *duties, bids) in enumerate(alike.select(_ALIKE).iter_rows())
        for segment in insertions(
            Hour._make([*duties, tuple(Segment(**bid) for bid in bids or ())]), plants[day, resource_id]
        )
    ]
    segments = pl.DataFrame(found, {"at": pl.UInt32, **_SEGMENT}, orient="row")
    return segments.join(alike.select("at", *RESOURCE_DAY, "market"), on="at")


def _in_spans(hours: pl.DataFrame) -> pl.DataFrame:
    """Consecutive hours with the same segment become one row."""
    same = [name for name in hours.columns if name != "hour"]
    runs = hours.sort("hour").with_columns(run=pl.col("hour") - pl.int_range(pl.len()).over(same))
    return runs.group_by(*same, "run").agg(start=HOUR_START.min(), end=HOUR_END.max()).drop("run")


def _unsaid(segments: pl.DataFrame, validated: Results) -> pl.DataFrame:
    """Bid validation says so already where the configurations that a unit did bid leave something out."""
    if "findings" not in validated:
        return segments
    said = validated["findings"].with_columns(reason=pl.col("code").replace_strict(_REASON_OF_FAULT, default=None))
    return segments.join(said, on=[*RESOURCE_DAY, "reason"], how="anti")


def _findings(segments: pl.DataFrame, energy_bids: pl.DataFrame, units: pl.DataFrame) -> Results:
    """One for each day and resource. A market that has no bids at all that day is taken as not delivered."""
    delivered = of_registered(energy_bids[*RESOURCE_DAY, "market"].unique(), units)
    # A unit that means only to keep its day-ahead schedule need not bid again.
    is_routine = (pl.col("basis") == "self_schedule") & (pl.col("reason") == "day_ahead_schedule")
    # Awards with no bid at all are the matter of `missing_bid`.
    is_owed = pl.col("reason") == "must_offer"
    of_bidders = segments.join(delivered, on=[*RESOURCE_DAY, "market"], how="semi")
    in_delivered_markets = segments.join(delivered, on=["trading_day", "market"], how="semi")
    unknown_cost = (_AT_PROXY_COST & pl.col("usd_per_mwh").is_null()).any().over(RESOURCE_DAY)
    first = (
        pl.concat([of_bidders.filter(~is_routine, ~is_owed), in_delivered_markets.filter(is_owed)])
        .with_columns(unknown_cost=unknown_cost)
        .sort("start", "market", "from_mw", "config_id")
        .unique(RESOURCE_DAY, keep="first", maintain_order=True)
    )
    no_price = " Some of it has no price there, for want of operating_points or a gas or GHG index."
    message = pl.format(
        "Its {} energy bids from {} do not cover {}, from {} MW, so CAISO would generate a bid ({}). The view "
        "generated_bids shows all such; no amount rests on them. If the market used a priced one, add it to "
        "energy_bids.{}",
        *("market", clock(pl.col("start")), pl.col("reason").replace(_COVERS), figure(pl.col("from_mw")), "section"),
        pl.when("unknown_cost").then(pl.lit(no_price)).otherwise(pl.lit("")),
    )
    return warning(first, "bid_would_be_generated", message)
