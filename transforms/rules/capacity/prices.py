"""The CPM capacity price (§43A.4.1.1) and, for older designations, the price and factor of Appendix F."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import MARGIN, above, at_most
from transforms.core.outputs import dollars, error, merge, warning
from transforms.graph import Flag, R, Word, determinant, grain, ledger
from transforms.rules.capacity.approved_prices import MONTHS_PER_YEAR
from transforms.rules.capacity.days import DAY, DESIGNATION_DAY, MONTH_END, OF_DESIGNATION, first_of_each, with_dated
from transforms.rules.capacity.rescission import PAYABLE

DAYS = "cpm_payable_days"
_LISTED = {percent: f"cpm_availability_factor_{percent}" for percent in range(95, 101)}
_STEPS = {(low, high): f"cpm_availability_step_{low}_to_{high}" for low, high in ((90, 94), (80, 89), (41, 79))}


@grain(
    key=DESIGNATION_DAY,
    columns=[*OF_DESIGNATION, "availability_percent", "approved_usd_per_kw_month"],
    across_days=True,
    shows={"month_days": "cpm_month_days"},
    only="cpm_accepted_days",
)
def cpm_payable_days(
    cpm_accepted_days: DataFrame, cpm_availability: DataFrame, approved_prices: DataFrame
) -> DataFrame:
    """Each day of an accepted CPM designation on which it is not rescinded and its resource is registered."""
    days = with_dated(cpm_accepted_days.filter(PAYABLE), cpm_availability, "availability_percent")
    return days.join(approved_prices, on=DESIGNATION_DAY, how="left")


@determinant("Appendix F", per=DAYS, reads=["cpm_fixed_usd_per_kw_year"])
def cpm_fixed_usd_per_kw_month(term_first_day: Expr, values: TariffValues) -> Expr:
    """A twelfth of the fixed CPM price in force on the designation's first day; empty if there was none."""
    return values.number("cpm_fixed_usd_per_kw_year", term_first_day) / MONTHS_PER_YEAR


@determinant("§43.1, §43A.1", per=DAYS)
def cpm_is_under_appendix_f(cpm_fixed_usd_per_kw_month: Expr) -> Flag:
    """The designation began under the fixed price of Appendix F, which then holds to the end of its term."""
    return cpm_fixed_usd_per_kw_month.is_not_null()


@determinant("§43A.4.1.1", R, per=DAYS)
def cpm_cap_usd_per_kw_month(cpm_is_under_appendix_f: Flag, cpm_soft_offer_cap_usd_per_kw_month: Expr) -> Expr:
    """The soft offer cap; empty under Appendix F.

    Each day of a designation takes the cap then in force.
    """
    return pl.when(~cpm_is_under_appendix_f).then(cpm_soft_offer_cap_usd_per_kw_month)


@determinant("§43A.4.1.1.1, §43A.4.2.1", R, per=DAYS)
def cpm_price_basis(
    cpm_is_under_appendix_f: Flag,
    offer_usd_per_kw_month: Expr,
    cpm_cap_usd_per_kw_month: Expr,
    approved_usd_per_kw_month: Expr,
) -> Word:
    """A designation is paid its offer, up to the soft offer cap or a higher FERC-approved price.

    With no offer it is paid the higher of those two. Under Appendix F an approved price replaces the fixed one.
    """
    return (
        pl.when(cpm_is_under_appendix_f & approved_usd_per_kw_month.is_null())
        .then(pl.lit("fixed"))
        .when(cpm_is_under_appendix_f)
        .then(pl.lit("ferc_approved"))
        .when(at_most(offer_usd_per_kw_month, pl.max_horizontal(cpm_cap_usd_per_kw_month, approved_usd_per_kw_month)))
        .then(pl.lit("offer"))
        .when(above(approved_usd_per_kw_month, cpm_cap_usd_per_kw_month))
        .then(pl.lit("ferc_approved"))
        .otherwise(pl.lit("soft_offer_cap"))
    )


@determinant("§43A.4.1.1", per=DAYS)
def cpm_usd_per_kw_month(
    cpm_price_basis: Word,
    offer_usd_per_kw_month: Expr,
    cpm_cap_usd_per_kw_month: Expr,
    approved_usd_per_kw_month: Expr,
    cpm_fixed_usd_per_kw_month: Expr,
) -> Expr:
    """The CPM capacity price: the offer, the cap, the approved price or the fixed price, whichever is its basis."""
    prices = {
        "offer": offer_usd_per_kw_month,
        "soft_offer_cap": cpm_cap_usd_per_kw_month,
        "ferc_approved": approved_usd_per_kw_month,
        "fixed": cpm_fixed_usd_per_kw_month,
    }
    return pl.coalesce(pl.when(cpm_price_basis == basis).then(price) for basis, price in prices.items())


@determinant("Appendix F", per=DAYS)
def cpm_availability_percent(cpm_is_under_appendix_f: Flag, availability_percent: Expr) -> Expr:
    """The resource's availability in the month, which counts only under Appendix F."""
    return pl.when(cpm_is_under_appendix_f).then(availability_percent)


@determinant("Appendix F", R, per=DAYS, reads=[*_LISTED.values(), *_STEPS.values()])
def availability_factor(cpm_availability_percent: Expr, values: TariffValues) -> Expr:
    """The factor in the Availability Factor Table of Appendix F.

    Availability is rounded down to a whole percent. With none given the factor is 1.
    """
    achieved = (cpm_availability_percent + MARGIN).floor()
    listed = pl.coalesce(pl.when(achieved == row).then(values.number(name)) for row, name in _LISTED.items())
    fall = pl.sum_horizontal(
        (high + 1 - achieved).clip(0, high + 1 - low) * values.number(name) for (low, high), name in _STEPS.items()
    )
    stepped, lowest = (values.number(_LISTED[95]) - fall).round(9), min(_STEPS)[0]
    return pl.when(achieved < lowest).then(0.0).when(achieved >= lowest).then(pl.coalesce(listed, stepped)).fill_null(1)


@ledger(writes=["findings"], only=DAYS)
def cpm_price_findings(
    cpm_payable_days: DataFrame, cpm_is_under_appendix_f: Flag, cpm_usd_per_kw_month: Expr
) -> Results:
    """A finding wherever a designation's price is not the one given, or its availability factor is assumed."""
    days, offer, price = cpm_payable_days, pl.col("offer_usd_per_kw_month"), cpm_usd_per_kw_month
    name = pl.col("designation_id")
    capped = days.filter(~cpm_is_under_appendix_f, above(offer, price))
    ignored = days.filter(cpm_is_under_appendix_f, offer.is_not_null())
    assumed = days.filter(cpm_is_under_appendix_f, pl.col("availability_percent").is_null())
    cut = (
        "Designation {} was offered at {} a kW-month but is paid {}, the higher of the soft offer cap and any price "
        "in cpm_approved_prices that applies to it (§43A.4.1.1.1)."
    )
    older = "Designation {} began under the fixed price of Appendix F, so its usd_per_kw_month is not used."
    no_availability = "Designation {} has no row in cpm_availability for {}, so its Appendix F factor is taken as 1."
    no_price = "No CPM price is in force on {}, so designation {} is not paid for such days. Give one in tariff_values."
    return merge(
        warning(first_of_each(capped), "cpm_offer_capped", pl.format(cut, name, dollars(offer), dollars(price))),
        warning(first_of_each(ignored), "cpm_offer_not_used", pl.format(older, name)),
        warning(
            assumed.with_columns(trading_day=MONTH_END),
            "cpm_availability_missing",
            pl.format(no_availability, name, DAY.dt.strftime("%Y-%m")),
        ),
        error(first_of_each(days.filter(price.is_null())), "cpm_no_price", pl.format(no_price, DAY, name)),
    )
