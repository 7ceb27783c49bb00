"""Each month's on-peak and off-peak threshold, from the bids of the month a year before (§30.6.3.1)."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.outputs import error, merge, result, warning
from transforms.graph import U, ledger
from transforms.rules.before_market.net_benefits.fit import Fit, fit_with_threshold
from transforms.rules.before_market.net_benefits.supply import Supply, average_supply, of_generating_units
from transforms.rules.before_market.rows import Row, about, shown, view

_REFERENCE = pl.col("month").dt.offset_by("-12mo")
_LOOSE_FIT = 0.1


def reference_days(net_benefits_months: pl.DataFrame) -> list[date]:
    """The days whose energy_bids the test reads."""
    days = net_benefits_months.select(pl.date_ranges(_REFERENCE, _REFERENCE.dt.month_end()))
    return [day for of_month in days.to_series() for day in of_month]


@ledger(
    "§30.6.3.1", U, only="net_benefits_months", writes=["net_benefits_thresholds", "net_benefits_curves", "findings"]
)
def net_benefits(net_benefits_months: pl.DataFrame, energy_bids: pl.DataFrame, resources: pl.DataFrame) -> Results:
    """The price above which dispatching demand response saves buyers more than it costs them.

    The tariff gives neither the on-peak hours nor the fit's form: ln(price) is taken as a cubic in MW.
    """
    months = net_benefits_months.sort("month").with_columns(
        trading_day="month",
        reference=_REFERENCE,
        gas_scale=pl.col("forward_gas_usd_per_mmbtu") / pl.col("reference_gas_usd_per_mmbtu"),
    )
    return merge(*(_of_month(month, energy_bids, resources) for month in months.to_dicts()))


def _of_month(month: Row, energy_bids: pl.DataFrame, resources: pl.DataFrame) -> Results:
    subject, test = about(month["month"]), f"The net benefits test for {month['month']:%Y-%m}"
    of_month = energy_bids.filter(pl.col("trading_day").dt.month_start() == month["reference"])
    if of_month.is_empty() or (bids := of_generating_units(of_month, resources)).is_empty():
        message = (
            f"{test} has too few bids to fit: energy_bids has none of a generating unit in "
            f"{month['reference']:%Y-%m} (§30.6.3.1(i)). Deliver that month's real-time bids."
        )
        return error(subject, "net_benefits_too_few_bids", message)
    market = "RTM" if "RTM" in bids["market"] else "IFM"
    bids, month = bids.filter(market=market), {**month, "market": market}
    supplies = average_supply(bids, month["reference"])
    return merge(
        *(_of_period({**month, "period": period}, supply) for period, supply in supplies.items()),
        *(warning(subject, code, f"{test} {doubt}") for code, doubt in _doubts(month, bids, *supplies.values())),
    )


def _of_period(month: Row, supply: Supply) -> Results:
    to_mw = pl.col("mw").cum_sum() + month[f"{month['period']}_unpriced_mw"]
    steps = supply.steps.select(
        (pl.col("usd_per_mwh") * month["gas_scale"]).round(9), from_mw=to_mw - pl.col("mw"), to_mw=to_mw
    )
    fit = fit_with_threshold(steps, month["low_usd_per_mwh"], month["high_usd_per_mwh"])
    threshold_mw = max(fit.candidates_mw, default=None)
    threshold = {
        "threshold_mw": threshold_mw,
        "threshold_usd_per_mwh": threshold_mw and fit.price_at(threshold_mw),
        "low_usd_per_mwh": fit.low_usd_per_mwh,
        "high_usd_per_mwh": fit.high_usd_per_mwh,
        "fit_error": fit.error,
        "prices_fitted": fit.inside.height,
        "hours": supply.hours,
        "section": "§30.6.3.1",
    }
    named = (pl.lit(month[name]).alias(name) for name in ("trading_day", "month", "period"))
    return merge(
        view("net_benefits_thresholds", [threshold | fit.coefficients()], **month),
        result("net_benefits_curves", steps.join(fit.fitted(), on="usd_per_mwh", how="left").with_columns(named)),
        *_fit_findings(month, fit),
    )


def _fit_findings(month: Row, fit: Fit) -> Iterator[Results]:
    subject = about(month["month"])
    curve = f"The {month['period'].replace('_', '-')} net benefits test for {month['month']:%Y-%m}"
    window = f"from ${fit.low_usd_per_mwh:,.2f} to ${fit.high_usd_per_mwh:,.2f}"
    if fit.error is None:
        message = (
            f"{curve} has too few bids to fit: those hours of {month['reference']:%Y-%m} have {fit.inside.height} "
            f"prices {window}, and a fit needs {fit.FEWEST_PRICES}. Deliver the whole market's bids for that month."
        )
        yield error(subject, "net_benefits_too_few_bids", message)
    elif not fit.candidates_mw:
        message = (
            f"{curve} has no threshold: the fit's elasticity does not fall through one {window}, nor in wider "
            "windows. Look at net_benefits_curves, and give another window or more of the market's bids."
        )
        yield error(subject, "net_benefits_no_threshold", message)
    elif fit.error > _LOOSE_FIT:
        message = f"{curve} fits the bids {window} only to about {fit.error:.0%}. Give a narrower window."
        yield warning(subject, "net_benefits_loose_fit", message)
    if len(fit.candidates_mw) > 1:
        prices = " and ".join(f"${fit.price_at(mw):,.2f}" for mw in fit.candidates_mw)
        message = (
            f"{curve} has the candidates {prices}. The higher is taken, since only beyond it is there always a gain."
        )
        yield warning(subject, "net_benefits_several_thresholds", message)


def _doubts(month: Row, bids: pl.DataFrame, *supplies: Supply) -> Iterator[tuple[str, str]]:
    reference = f"{month['reference']:%Y-%m}"
    if month["market"] != "RTM":
        doubt = f"uses day-ahead bids, since {reference} has none for real time, which §30.6.3.1(i) asks for."
        yield "net_benefits_day_ahead_bids", doubt
    hours, all_hours = sum(each.hours for each in supplies), sum(each.all_hours for each in supplies)
    if hours < all_hours:
        doubt = (
            f"averages {shown(hours)} hours, since the others of the {shown(all_hours)} in {reference} have no bids."
        )
        yield "net_benefits_part_month", doubt
    if unknown := bids.filter(pl.col("technology").is_null(), pl.col("at_intertie").is_null())[
        "resource_id"
    ].n_unique():
        doubt = (
            f"counts {unknown:,} bidders that are not in resources as generating units. To leave an import out, "
            "list it there with technology import (§30.6.3.1(i))."
        )
        yield "net_benefits_unknown_bidders", doubt
