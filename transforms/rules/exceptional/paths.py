"""Default competitive path designations (§39.7.3), which decide whether a dispatch for a constraint is mitigated."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from schemas.calendar import days_after, trading_day_of
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import at_least
from transforms.core.fleet import day_frame, in_force
from transforms.core.outputs import merge, result, warning
from transforms.graph import R, ledger, rule, step
from transforms.rules.exceptional.pivotal_suppliers import (
    DESIGNATION_MARKET,
    all_tests,
    assumed_net_sellers,
    standing_tests,
)

_TEST_INPUTS = (
    *("path_tests", "counter_flows", "portfolios"),
    *("pivotal_suppliers", "pivotal_fmm_start_minutes", "pivotal_rtm_start_minutes"),
)
_DEFAULT_VALUES = ("default_path_competitive_share", "default_path_days", "default_path_min_hours")
PATH_INPUTS = (*_TEST_INPUTS, "transmission_constraints", "exceptional_dispatches", *_DEFAULT_VALUES)
_DESIGNATING = ("path_results", "dispatches")
_DAY, _CONSTRAINT = pl.col("trading_day"), pl.col("constraint_id")
_CONSTRAINT_DAY = ["trading_day", "constraint_id"]
_COUNTS = ("congested_hours", "competitive_hours")
_PATH_15_OR_26 = r"(?i)(^|[^a-z])path[ _.-]*(15|26)($|[^0-9])|^p(15|26)$"
_TESTED_DAYS = pl.Schema(
    {"market": pl.String, "constraint_id": pl.String, "tested_on": pl.Date, **dict.fromkeys(_COUNTS, pl.Int64)}
)


def with_default_designation(rows: pl.DataFrame, tables: Tables, values: TariffValues) -> pl.DataFrame:
    """Add `competitive`: the real-time default designation of each row's constraint_id on its trading_day."""
    if not rows["constraint_id"].count():
        return rows.with_columns(competitive=pl.lit(None, pl.Boolean))
    named = _CONSTRAINT.cast(pl.String)
    asked = rows.select(_DAY, named).drop_nulls().unique().with_columns(market=pl.lit("RTM"))
    tested = tested_days(tables, values)
    answers = designate(with_window(asked, tested, values), tested, tables, values)
    in_order = rows.select(_DAY, named).join(answers, on=_CONSTRAINT_DAY, how="left", maintain_order="left")
    return rows.with_columns(in_order["competitive"])


@step("§39.7.3", reads=PATH_INPUTS, writes=["default_path_designations", "findings"], whole_day=True)
def path_results(tables: Tables, days: Sequence[date], values: TariffValues) -> Results:
    """Both markets' default designations on the days, for the constraints that are listed or were lately tested."""
    if not _has_tests(tables) and tables["transmission_constraints"].is_empty():
        return {}
    tested = tested_days(tables, values)
    markets = day_frame(days).join(pl.DataFrame({"market": ["IFM", "RTM"]}), how="cross")
    windows = with_window(markets, tested, values)
    names = pl.concat([tested["constraint_id"], tables["transmission_constraints"]["constraint_id"]]).unique()
    designations = designate(windows.join(names.to_frame(), how="cross"), tested, tables, values)
    shown = (pl.col("path").is_not_null() | (pl.col("congested_hours") > 0)).any().over(_CONSTRAINT_DAY)
    return merge(
        result("default_path_designations", designations.filter(shown)),
        _doubts(windows.filter(pl.col("market") == "RTM", pl.col("window_days") > 0), tested, tables, values),
    )


@ledger("§39.7.2.2", reads=_TEST_INPUTS, writes=["path_test_results", "findings"])
def path_ledger(tables: Tables, values: TariffValues) -> Results:
    """Every test result, supplied or computed."""
    if not _has_tests(tables):
        return {}
    tests = all_tests(tables, values)
    overridden = ~pl.col("test").is_in(standing_tests(tests)["test"].implode())
    return merge(result("path_test_results", tests.with_columns(overridden=overridden)), assumed_net_sellers(tables))


@rule("§39.7.3", part_of=_DESIGNATING)
def designate(asked: pl.DataFrame, tested: pl.DataFrame, tables: Tables, values: TariffValues) -> pl.DataFrame:
    """With enough congested hours the competitive share decides; without, only Paths 15 and 26 are competitive.

    That is §39.7.3.1 and .2 ("only if both") and §39.7.3.3 and .4 ("unless both") in one.
    """
    congested = pl.col("congested_hours")
    enough = congested >= values.whole("default_path_min_hours")
    share = pl.when(congested > 0).then(pl.col("competitive_hours") / congested)
    passes = at_least(share, values.number("default_path_competitive_share"))
    decided = enough & (congested > 0)
    return _with_path(_with_hours(asked, tested), tables).with_columns(
        competitive_share=share,
        competitive=pl.when(decided).then(passes).otherwise("path_15_or_26"),
        basis=pl.when(decided).then(pl.lit("tests")).otherwise(pl.lit("too_few_hours")),
    )


def _has_tests(tables: Tables) -> bool:
    return not (tables["path_tests"].is_empty() and tables["counter_flows"].is_empty())


@rule("§39.7.3.2", part_of=_DESIGNATING)
def tested_days(tables: Tables, values: TariffValues) -> pl.DataFrame:
    """Each day's hours. One binding or non-competitive interval makes its whole hour so."""
    if not _has_tests(tables):
        return pl.DataFrame(schema=_TESTED_DAYS)
    hours = pl.datetime_ranges(pl.col("start").dt.truncate("1h"), "end", "1h", closed="left")
    return (
        standing_tests(all_tests(tables, values))
        .select("constraint_id", "binding", "competitive", market=DESIGNATION_MARKET, hour=hours)
        .explode("hour")
        .group_by("market", "constraint_id", "hour")
        .agg(pl.col("binding").any(), pl.col("competitive").all())
        .group_by("market", "constraint_id", tested_on=trading_day_of(pl.col("hour")))
        .agg(
            congested_hours=pl.col("binding").sum(), competitive_hours=pl.all_horizontal("binding", "competitive").sum()
        )
        .cast(_TESTED_DAYS)
    )


@rule("§39.7.3", R, part_of=_DESIGNATING)
def with_window(asked: pl.DataFrame, tested: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The window: the most recent sixty earlier days on which the market has a row for any constraint."""
    days = tested.select("market", "tested_on").unique().sort("tested_on")
    days = days.with_columns(number=pl.int_range(1, pl.len() + 1).over("market"))
    latest = pl.col("number").fill_null(0)
    window_days = pl.min_horizontal(latest, values.whole("default_path_days"))
    return (
        _last_before(asked, "trading_day", days, ["market"])
        .with_columns(window_days=window_days, number=pl.when(window_days > 0).then(latest - window_days + 1))
        .join(days.rename({"tested_on": "window_first_day"}), on=["market", "number"], how="left")
        .drop("number")
    )


def _with_hours(asked: pl.DataFrame, tested: pl.DataFrame) -> pl.DataFrame:
    """The hours of each window, as the difference of two running totals."""
    subject = ["market", "constraint_id"]
    running = tested.sort("tested_on").with_columns(pl.col(_COUNTS).cum_sum().over(subject))
    before = running.rename({name: f"{name}_before" for name in _COUNTS})
    rows = asked.with_columns(opens=pl.coalesce("window_first_day", "trading_day"))
    rows = _last_before(_last_before(rows, "trading_day", running, subject), "opens", before, subject)
    return rows.with_columns(pl.col(name).fill_null(0) - pl.col(f"{name}_before").fill_null(0) for name in _COUNTS)


def _last_before(rows: pl.DataFrame, day: str, history: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Join the last row of a history, sorted by tested_on, that is earlier than each row's day."""
    return (
        rows.sort(day)
        .join_asof(history, left_on=day, right_on="tested_on", by=by, allow_exact_matches=False, check_sortedness=False)
        .drop("tested_on")
    )


def _with_path(asked: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    listed = in_force(tables["transmission_constraints"], asked["trading_day"].unique().to_list())
    return asked.join(listed.select(*_CONSTRAINT_DAY, "path"), on=_CONSTRAINT_DAY, how="left").with_columns(
        path_15_or_26=pl.coalesce(pl.col("path") != "other", _CONSTRAINT.str.contains(_PATH_15_OR_26))
    )


def _doubts(windows: pl.DataFrame, tested: pl.DataFrame, tables: Tables, values: TariffValues) -> Results:
    """Warn where a dispatch's mitigation may rest on a misspelt name, or on days that were left out of the tests."""
    dispatches = tables["exceptional_dispatches"].filter(reason="constraint", status="active")
    last_moment = pl.col("end") - pl.duration(microseconds=1)
    days = pl.date_ranges(trading_day_of(pl.col("start")), trading_day_of(last_moment))
    named = dispatches.select("resource_id", "constraint_id", trading_day=days).explode("trading_day").unique()
    asked = windows.join(named, on="trading_day")
    by_data = designate(asked, tested, tables, values)
    calendar_window = asked.with_columns(window_first_day=days_after(_DAY, -values.whole("default_path_days")))
    by_calendar = designate(calendar_window, tested, tables, values)
    stretched = by_data.join(by_calendar, on=[*_CONSTRAINT_DAY, "competitive"], how="anti")
    untested = by_data.filter(pl.col("congested_hours") == 0, pl.col("path").is_null(), ~pl.col("path_15_or_26"))
    old = (
        "The default designation of {} rests on tests as old as {}, because days without a row do not count toward "
        "its window (§39.7.3). If those days had no congestion, give them a path_tests row with binding false."
    )
    unknown = (
        "The real-time tests of its window have no congestion on {}, so it is non-competitive (§39.7.3.2). "
        "Check its spelling, or list it in transmission_constraints."
    )
    return merge(
        warning(stretched, "path_window_stretched", pl.format(old, "constraint_id", "window_first_day")),
        warning(untested, "path_untested", pl.format(unknown, "constraint_id")),
    )
