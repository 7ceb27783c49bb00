"""Those who bear a designation's cost are credited with its capacity (§43A.9)."""

import polars as pl

from transforms.core.exact import total
from transforms.graph import R, rule
from transforms.rules.capacity.days import DAY, MW
from transforms.rules.capacity.weights import AREAS, COST, NAMED_AREAS

_MARGIN = "demand_and_reserve_margin"
_CREDITS = pl.DataFrame(
    [
        ("local_annual", "local", "§43A.9(a)(1)", False),
        ("local_annual", _MARGIN, "§43A.9(a)(2)", False),
        ("collective", _MARGIN, "§43A.9(b)", False),
        ("system", _MARGIN, "§43A.9(c)", True),
        ("retirement", _MARGIN, "§43A.9(d)", True),
        ("flexible", "flexible", "§43A.9(g)", True),
    ],
    ["kind", "obligation", "section", "only_over_a_month"],
    orient="row",
)
_OBLIGATION_SHORT = {"local_annual": "local", "local_monthly": "local", "system": _MARGIN, "flexible": "flexible"}
_ID, _CENTS, _BORNE, _WEIGHT = "designation_id", pl.col("cents"), pl.col("borne"), pl.col("weight")


@rule("§43A.9", R, part_of=["cpm_shares", "cpm_allocations_view"])
def credits_earned(days: pl.DataFrame, bearers: pl.DataFrame) -> pl.DataFrame:
    """A coordinator that bears a designation's cost is credited with its pro rata share of the designated MW.

    Its share is that of the cost which is allocated over the whole term, or of the MW where the term costs nothing.
    """
    # Weights and not cents, so that rounding the bill does not show in the MW.
    size = pl.when((_CENTS != 0).any().over(_ID)).then(_CENTS).otherwise("mw_days")
    shares = (
        bearers.with_columns(borne=size * _WEIGHT / total(_WEIGHT).over(COST))
        .filter(_BORNE > 0)
        .group_by(_ID, "sc_id")
        .agg(total(_BORNE))
        .select(_ID, "sc_id", share=(_BORNE / total(_BORNE).over(_ID)).round(12))
    )
    over_a_month = DAY.max().over(_ID) >= DAY.min().over(_ID).dt.offset_by("1mo")
    unbroken = pl.struct("first_day", DAY.cast(pl.Int32) - pl.int_range(pl.len()))
    stretches = (
        days.join(shares, on=_ID, how="semi")
        .sort(_ID, DAY)
        .group_by(_ID, "kind", "areas", "term_first_day", MW, over_a_month=over_a_month, stretch=unbroken)
        .agg(first_day=DAY.min(), last_day=DAY.max())
    )
    return (
        stretches.join(_CREDITS, on="kind")
        .filter(pl.col("over_a_month") | ~pl.col("only_over_a_month"))
        .join(shares, on=_ID)
        .with_columns(trading_day="first_day", designated_mw=MW, credit_mw=(MW * pl.col("share")).round(9))
    )


@rule("§43A.9(e)", R, part_of=["cpm_shares"])
def credits_held(days: pl.DataFrame, earned: pl.DataFrame) -> pl.DataFrame:
    """The credit that lowers a coordinator's deficiency, on each day of a designation.

    Only the credits of designations that began earlier count, and a local credit only where the two share an area.
    """
    earlier = earned.select(
        *("sc_id", "obligation", "first_day", "last_day", "credit_mw"),
        earned_from="term_first_day",
        earned_in=pl.when(AREAS != "").then(NAMED_AREAS),
    )
    obligation = pl.col("kind").replace_strict(_OBLIGATION_SHORT, default=None, return_dtype=pl.String)
    shares_an_area = (NAMED_AREAS.list.set_intersection("earned_in").list.len() > 0).fill_null(True) | (AREAS == "")
    return (
        days.select(*COST, DAY, "term_first_day", obligation=obligation)
        .join(earlier, on="obligation")
        .filter(pl.col("earned_from") < pl.col("term_first_day"), DAY.is_between("first_day", "last_day"))
        .filter((pl.col("obligation") != "local") | shares_an_area)
        .group_by(*COST, DAY, "sc_id")
        .agg(total(pl.col("credit_mw")))
    )
