"""Terms (§43A.3) and quantities (§43A.2.5, §43A.4.3). A designation that fails a check is still paid as given."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from schemas.calendar import days_after, trading_day_of
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, below, is_zero, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import figure, merge, result, warning
from transforms.graph import R, ledger
from transforms.rules.capacity.days import ACCEPTED, DAY, KIND, MW, PRORATED, first_of_each

_FIRST, _LAST, _DAYS = pl.col("term_first_day"), pl.col("term_last_day"), pl.col("term_days")
_PMIN_MW, _PMAX_MW = pl.col("pmin_mw"), pl.col("pmax_mw")
_CONTRACTED_MW = pl.col("ra_mw") + pl.col("rmr_mw")
_COMMITTED_MW = _CONTRACTED_MW + pl.col("cpm_mw")
_EXCEPTIONAL = KIND == "exceptional_dispatch"
_TERM_CODE = "cpm_term"


@dataclass(frozen=True)
class Check:
    """A test of one designated day. Its text follows the designation's name, with `figures` in its braces."""

    code: str
    fails: pl.Expr
    text: str
    figures: tuple[pl.Expr, ...] = ()


def term_checks(values: TariffValues) -> list[Check]:
    short, long = values.whole("cpm_short_term_days", _FIRST), values.whole("cpm_long_term_days", _FIRST)
    least, most = values.whole("cpm_min_term_months", _FIRST), values.whole("cpm_max_term_months", _FIRST)
    dispatch_term = pl.when(pl.col("need") == "non_system").then(long).otherwise(short)
    event_term_fits = (short == _DAYS) | (short + long <= _DAYS) | pl.col("extends_an_event")
    return [
        Check(
            _TERM_CODE,
            _EXCEPTIONAL & (_DAYS % dispatch_term != 0),
            "lasts {} days, but a term is {} days for a system need and {} for another (§43A.3.6)",
            (_DAYS, short, long),
        ),
        Check(
            _TERM_CODE,
            (KIND == "significant_event") & ~event_term_fits,
            "lasts {} days, but its term is {} days and its first extension {} more (§43A.3.5)",
            (_DAYS, short, long),
        ),
        Check(
            _TERM_CODE,
            ~PRORATED & ~days_after(_FIRST, _DAYS).is_between(_months_on(least), _months_on(most)),
            "lasts {} days, but its term must be from {} to {} months (§43A.3)",
            (_DAYS, least, most),
        ),
        Check(
            _TERM_CODE,
            ~PRORATED & (_LAST.dt.year() > _FIRST.dt.year()),
            "runs into the next resource adequacy compliance year (§43A.3)",
        ),
    ]


def quantity_checks() -> list[Check]:
    assessed_mw = pl.max_horizontal(_PMIN_MW, "needed_mw")
    rise_mw, new_mw = _change(MW), _change(_CONTRACTED_MW + pl.col("displacing_mw"))
    return [
        Check(
            "cpm_below_pmin",
            above(MW, 0) & below(_COMMITTED_MW, _PMIN_MW),
            "leaves RA, RMR and CPM capacity at {} MW, below the PMin of {} MW (§43A.2.5.2.4, §43A.4.3)",
            (_COMMITTED_MW, _PMIN_MW),
        ),
        Check(
            "cpm_above_eligible_capacity",
            above(_COMMITTED_MW, _PMAX_MW),
            "brings RA, RMR and CPM capacity to {} MW, above the PMax of {} MW (§43A.2.5.2.3, Eligible Capacity). "
            "MW that are also RA capacity, or paid under another designation, are deducted (§43A.7)",
            (_COMMITTED_MW, _PMAX_MW),
        ),
        Check(
            "cpm_not_as_assessed",
            pl.col("needed_mw").is_not_null() & ~is_zero(MW - assessed_mw),
            "is for {} MW, but the greater of PMin and the capacity needed is {} MW (§43A.2.5.2.1)",
            (MW, assessed_mw),
        ),
        Check(
            "cpm_below_dispatch",
            _EXCEPTIONAL & above(pl.col("dispatch_mw"), _COMMITTED_MW) & below(_COMMITTED_MW, _PMAX_MW),
            "may be due an increase: a dispatch to {} MW exceeds RA, RMR and CPM capacity of {} MW (§43A.2.5.2.3)",
            (pl.col("dispatch_mw"), _COMMITTED_MW),
        ),
        Check(
            "cpm_increase_not_retroactive",
            _EXCEPTIONAL & above(rise_mw, 0) & (DAY.dt.day() > 1) & ~below(new_mw, 0),
            "rises by {} MW in mid-month, but an increase goes back to the start of the term or month (§43A.2.5.2.3)",
            (rise_mw,),
        ),
        Check(
            "cpm_not_reduced",
            _EXCEPTIONAL & above(new_mw, 0) & above(MW, 0) & below(-rise_mw, new_mw),
            "does not fall by the {} MW of new RA, RMR or CPM capacity, as it must for the same MW (§43A.2.5.2.4)",
            (new_mw,),
        ),
    ]


@ledger(
    "§43A.2.5, §43A.3, §43A.4.3",
    R,
    reads=["cpm_short_term_days", "cpm_long_term_days", "cpm_min_term_months", "cpm_max_term_months"],
    writes=["cpm_designations", "findings"],
    shows={"cpm_mw": "cpm_stacked_mw"},
    only="cpm_designation_days",
)
def cpm_checks(
    cpm_designation_days: pl.DataFrame,
    cpm_paid_days: pl.DataFrame,
    exceptional_dispatches: pl.DataFrame,
    values: TariffValues,
) -> Results:
    """Each designation's term and MW are checked, with a warning on the first day on which it fails a check.

    A term may be a multiple of the tariff's, as extended, and a compliance year is a calendar year. RA, RMR and CPM
    capacity count together against PMin, and a dispatch's level stands in for the engineering assessment.
    """
    failures, paid = pl.DataFrame(schema={"designation_id": pl.String, "code": pl.String}), []
    if cpm_paid_days.height:
        days, paid = _with_context(cpm_paid_days, exceptional_dispatches), cpm_paid_days["designation_id"].to_list()
        failures = pl.concat([failures, *_failures(days, term_checks(values) + quantity_checks())], how="diagonal")
    code = pl.col("code")
    verdicts = failures.group_by("designation_id").agg(
        term_ok=(code != _TERM_CODE).all(),
        quantity_ok=(code == _TERM_CODE).all(),
        failed_checks=code.unique().sort().str.join("+"),
    )
    checked = ACCEPTED & pl.col("designation_id").is_in(paid)
    stretches = (
        cpm_designation_days.with_columns(
            registered=pl.col("sc_id").is_not_null().all().over("designation_id", "first_day")
        )
        .filter(pl.col("first_day") == DAY)
        .join(verdicts, on="designation_id", how="left")
        .with_columns(pl.when(checked).then(pl.col(name).fill_null(True)) for name in ("term_ok", "quantity_ok"))
    )
    by_code = failures.sort("code").partition_by("code")
    warnings = (warning(rows, rows["code"][0], pl.col("message")) for rows in by_code)
    return merge(result("cpm_designations", stretches), *warnings)


def _failures(days: pl.DataFrame, checks: list[Check]) -> Iterator[pl.DataFrame]:
    for check in checks:
        if days.select(check.fails.any()).item():
            message = pl.format(f"Designation {{designation_id}} {check.text}.", *map(figure, check.figures))
            failing = days.with_columns(code=pl.lit(check.code), message=message).filter(check.fails)
            yield first_of_each(failing)[*RESOURCE_DAY, "designation_id", "code", "message"]


def _with_context(days: pl.DataFrame, dispatches: pl.DataFrame) -> pl.DataFrame:
    """What the checks need from other rows: the day's highest dispatch, other designations, and an event just ended."""
    events = days.filter(kind="significant_event").select("resource_id", term_first_day=days_after(_LAST, 1)).unique()
    displacing = ~KIND.is_in(["exceptional_dispatch", "flexible"])
    return (
        days.join(_highest(dispatches), on=RESOURCE_DAY, how="left")
        .join(events.with_columns(extends_an_event=True), on=["resource_id", "term_first_day"], how="left")
        .with_columns(
            pl.col("extends_an_event").fill_null(False), displacing_mw=total(MW.filter(displacing)).over(RESOURCE_DAY)
        )
        .sort("designation_id", DAY)
    )


def _highest(dispatches: pl.DataFrame) -> pl.DataFrame:
    last_moment = pl.col("end") - pl.duration(microseconds=1)
    return (
        dispatches.filter(pl.col("reason") != "testing", status="active", direction="up")
        .with_columns(trading_day=pl.date_ranges(trading_day_of(pl.col("start")), trading_day_of(last_moment)))
        .explode("trading_day")
        .group_by(RESOURCE_DAY)
        .agg(dispatch_mw=MW.max())
    )


def _change(mw: pl.Expr) -> pl.Expr:
    """Since the designation's day before; null on its first."""
    return mw.diff().over("designation_id")


def _months_on(months: pl.Expr) -> pl.Expr:
    return _FIRST.dt.offset_by(pl.format("{}mo", months))
