"""The CPM capacity price (§43A.4.1.1) and, for older designations, the price and factor of Appendix F."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import MARGIN, above, at_most
from transforms.core.outputs import dollars, error, merge, warning
from transforms.rules.capacity.approved_prices import MONTHS_PER_YEAR, approved_prices
from transforms.rules.capacity.days import DAY, DESIGNATION_DAY, MONTH_END, first_of_each, with_dated

_OFFER, _CAP = pl.col("offer_usd_per_kw_month"), pl.col("cap_usd_per_kw_month")
_APPROVED, _FIXED = pl.col("approved_usd_per_kw_month"), pl.col("fixed_usd_per_kw_month")
_PRICE, _BASIS = pl.col("usd_per_kw_month"), pl.col("price_basis")
_UNDER_APPENDIX_F = _FIXED.is_not_null()


def with_prices(days: pl.DataFrame, tables: Tables, values: TariffValues) -> pl.DataFrame:
    """Add the price, its basis and the availability factor. The first day sets the regime (§43.1, §43A.1)."""
    fixed = values.number("cpm_fixed_usd_per_kw_year", pl.col("term_first_day")) / MONTHS_PER_YEAR
    percent = pl.when(_UNDER_APPENDIX_F).then("availability_percent")
    by_basis = {"offer": _OFFER, "soft_offer_cap": _CAP, "ferc_approved": _APPROVED, "fixed": _FIXED}
    return (
        with_dated(days, tables["cpm_availability"], "availability_percent")
        .join(approved_prices(days, tables, values), on=DESIGNATION_DAY, how="left")
        .with_columns(
            fixed_usd_per_kw_month=fixed,
            cap_usd_per_kw_month=pl.when(fixed.is_null()).then(values.number("cpm_soft_offer_cap_usd_per_kw_month")),
        )
        .with_columns(percent, price_basis=price_basis())
        .with_columns(
            usd_per_kw_month=pl.coalesce(pl.when(name == _BASIS).then(price) for name, price in by_basis.items()),
            availability_factor=availability_factor(pl.col("availability_percent"), values).fill_null(1.0),
        )
    )


def price_basis() -> pl.Expr:
    """The offer, up to the cap or a higher approved price; with no offer, that limit (§43A.4.1.1.1, §43A.4.2.1)."""
    return (
        pl.when(_UNDER_APPENDIX_F & _APPROVED.is_null())
        .then(pl.lit("fixed"))
        .when(_UNDER_APPENDIX_F)
        .then(pl.lit("ferc_approved"))
        .when(at_most(_OFFER, pl.max_horizontal(_CAP, _APPROVED)))
        .then(pl.lit("offer"))
        .when(above(_APPROVED, _CAP))
        .then(pl.lit("ferc_approved"))
        .otherwise(pl.lit("soft_offer_cap"))
    )


def availability_factor(percent: pl.Expr, values: TariffValues) -> pl.Expr:
    """The Availability Factor Table of Appendix F, for the whole percent achieved [R]; null without a percentage."""
    achieved = (percent + MARGIN).floor()
    listed = pl.coalesce(
        pl.when(achieved == row).then(values.number(f"cpm_availability_factor_{row}")) for row in range(95, 101)
    )
    bands = ((90, 94), (80, 89), (41, 79))
    fall = pl.sum_horizontal(
        (high + 1 - achieved).clip(0, high + 1 - low) * values.number(f"cpm_availability_step_{low}_to_{high}")
        for low, high in bands
    )
    stepped = (values.number("cpm_availability_factor_95") - fall).round(9)
    lowest = bands[-1][0]
    return pl.when(achieved < lowest).then(0.0).when(achieved >= lowest).then(pl.coalesce(listed, stepped))


def price_findings(days: pl.DataFrame) -> Results:
    """Say so wherever the price is not the one given, or the factor is assumed."""
    name = pl.col("designation_id")
    capped = days.filter(~_UNDER_APPENDIX_F, above(_OFFER, _PRICE))
    ignored = days.filter(_UNDER_APPENDIX_F, _OFFER.is_not_null())
    assumed = days.filter(_UNDER_APPENDIX_F, pl.col("availability_percent").is_null())
    cut = (
        "Designation {} was offered at {} a kW-month but is paid {}, the higher of the soft offer cap and any price "
        "in cpm_approved_prices that applies to it (§43A.4.1.1.1)."
    )
    older = "Designation {} began under the fixed price of Appendix F, so its usd_per_kw_month is not used."
    no_availability = "Designation {} has no row in cpm_availability for {}, so its Appendix F factor is taken as 1."
    no_price = "No CPM price is in force on {}, so designation {} is not paid for such days. Give one in tariff_values."
    return merge(
        warning(first_of_each(capped), "cpm_offer_capped", pl.format(cut, name, dollars(_OFFER), dollars(_PRICE))),
        warning(first_of_each(ignored), "cpm_offer_not_used", pl.format(older, name)),
        warning(
            assumed.with_columns(trading_day=MONTH_END),
            "cpm_availability_missing",
            pl.format(no_availability, name, DAY.dt.strftime("%Y-%m")),
        ),
        error(first_of_each(days.filter(_PRICE.is_null())), "cpm_no_price", pl.format(no_price, DAY, name)),
    )
