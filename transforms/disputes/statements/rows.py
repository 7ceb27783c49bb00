"""What stands of the files that gave some days' statements, and what the user should know about them.

Rows come with their `file`, its `run_id` and its `order`: a number for each file and day, oldest first. Files of one
run are parts of a whole. One that `is_whole` replaces its statements whole; any other, just the lines that it has.
"""

from collections.abc import Callable, Collection, Iterator
from datetime import date
from typing import NamedTuple

import polars as pl

from schemas.tariff.statements import statement_name
from transforms.disputes.statements.names import as_ours, with_codes
from transforms.disputes.statements.totals import without_totals
from transforms.settling.tariff import overridable

LINE = ["sc_id", "resource_id", "charge_code"]
DAY_LINE = ["trading_day", *LINE]
ISSUE = pl.coalesce(statement_name(), pl.col("published_on").cast(pl.String), pl.lit(""))
"""What tells one statement of a day from another."""
_SC, _RESOURCE = pl.col("sc_id"), pl.col("resource_id")
_MOST_NAMED = 5


class Notice(NamedTuple):
    """A warning about a day's statements."""

    day: date
    code: str
    message: str


def standing_rows(
    given: pl.DataFrame,
    owners: pl.DataFrame,
    known: pl.DataFrame,
    codes_of_coordinators: Callable[[], pl.DataFrame],
    monthly: Collection[int] = (),
) -> tuple[pl.DataFrame, list[Notice]]:
    """What is compared of the rows in force."""
    standing, notices = rows_in_force(given, owners, known, monthly)
    counted, totals = without_totals(standing.drop_nulls("charge_code"), codes_of_coordinators)
    told = {_unknown_names: standing.filter(~pl.col("is_known")), _totals: totals, _repeats: counted.filter("repeats")}
    of_files = {say: rows.partition_by("trading_day", "file", as_dict=True) for say, rows in told.items()}
    for day, file in standing.select("trading_day", "file").unique(maintain_order=True).rows():
        for say, found in of_files.items():
            notices += say(day, file, found[day, file]) if (day, file) in found else ()
    return counted, notices


def rows_in_force(
    given: pl.DataFrame, owners: pl.DataFrame, known: pl.DataFrame, monthly: Collection[int]
) -> tuple[pl.DataFrame, list[Notice]]:
    """Those that no later file has replaced, each with its `issue`."""
    code = pl.col("charge_code")
    rows = with_coordinators(with_codes(given, known), owners, "order").with_columns(
        statement=statement_name(),
        issue=ISSUE,
        monthly_code=pl.when(code.is_in(list(monthly))).then(code).otherwise(-1),
    )
    if rows["order"].n_unique() == rows["trading_day"].n_unique():
        return rows, []
    standing, notices = dict[date, pl.DataFrame](), list[Notice]()
    for (day, _), later in rows.group_by("trading_day", "order", maintain_order=True):
        if day in standing:
            kept, replaced = _less_replaced(standing[day], later)
            standing[day] = pl.concat([kept, _with_known_dates(later, standing[day])])
            notices += replaced
        else:
            standing[day] = later
    return pl.concat(standing.values(), rechunk=True), notices


def with_coordinators(rows: pl.DataFrame, owners: pl.DataFrame, together: str) -> pl.DataFrame:
    """A missing coordinator is the resource's; for a line without a resource, the only one that there is.

    The column `together` tells which rows are of one file and day.
    """
    if not rows["sc_id"].has_nulls():
        return rows.with_columns(names_coordinators=True)
    the_only = pl.when(_SC.min() == _SC.max()).then(_SC.min())
    own = owners.select("trading_day", "resource_id", owner=_SC)
    of_day = owners.group_by("trading_day").agg(only_owner=the_only)
    only = pl.when(_SC.count().over(together) > 0).then(the_only.over(together)).otherwise("only_owner")
    return (
        rows.join(own, on=["trading_day", "resource_id"], how="left", maintain_order="left")
        .join(of_day, on="trading_day", how="left", maintain_order="left")
        .with_columns(pl.coalesce(_SC, "owner"), names_coordinators=_SC.count().over(together) > 0)
        .with_columns(pl.coalesce(_SC, pl.when(_RESOURCE.is_null()).then(only)))
        .drop("owner", "only_owner")
    )


def _with_known_dates(later: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
    """A file that does not say when its statement was published must not move the deadline."""
    dates = earlier.group_by("issue", "monthly_code").agg(known=pl.col("published_on").min())
    dated = later.join(dates, on=["issue", "monthly_code"], how="left", maintain_order="left")
    return dated.with_columns(pl.coalesce("published_on", "known")).drop("known")


def _less_replaced(earlier: pl.DataFrame, later: pl.DataFrame) -> tuple[pl.DataFrame, list[Notice]]:
    """A file that names its coordinators says nothing of the others, nor does one of a monthly code that it lacks.

    A monthly statement leaves the daily one alone.
    """
    day, file, run_id, is_whole = later.select("trading_day", "file", "run_id", "is_whole").row(0)
    is_alike = pl.col("monthly_code").is_in(later["monthly_code"].implode())
    is_older = pl.col("run_id").ne(pl.lit(run_id, pl.Int64)).fill_null(True)
    is_its_own = (pl.col("file") == file) | (is_alike & is_older & is_whole)
    whole = ["issue", "sc_id"] if later["names_coordinators"].any() else ["issue"]
    left = earlier.filter(is_its_own).join(later, on=whole, how="anti", nulls_equal=True)
    others = earlier.filter(~is_its_own)
    gone = others.join(later, on=["issue", *LINE], how="semi", nulls_equal=True)
    kept = pl.concat([left, others.join(later, on=["issue", *LINE], how="anti", nulls_equal=True)])
    if gone.is_empty():
        return kept, []
    message = (
        f"{file} gives {gone.n_unique(LINE):,} of the lines that {gone['file'][0]} gave for the same statement, "
        "and replaces them. If they are two statements, name each in a column statement."
    )
    return kept, [Notice(day, "statement_replaced", message)]


def _unknown_names(day: date, file: str, unknown: pl.DataFrame) -> Iterator[Notice]:
    yield Notice(
        day,
        "unknown_iso_name",
        f"{file}, line {unknown['line'].min()!s}: no charge code is known for {_listed(unknown['name'])}, so "
        f"amounts of {unknown['amount_usd'].sum():,.2f} in all are not compared. Give each name a charge_code in "
        "determinant_names.",
    )


def unknown_determinants(day: date, file: str, rows: pl.DataFrame, known: pl.DataFrame) -> Iterator[Notice]:
    named = as_ours(rows.unique("name", keep="first", maintain_order=True), known)
    unknown = named.filter(~pl.col("is_known"))
    idle = named.filter(~pl.col("determinant").is_in(list(overridable())), pl.col("code").is_null())
    if idle.height:
        yield Notice(
            day,
            "iso_name_not_tried",
            f"{file}, line {idle['line'].min()!s}: no amount of ours is worked out from {_listed(idle['name'])}, so "
            "those values are not tried as causes. In determinant_names, give each name a determinant that can be "
            "overridden, such as ifm_mw or ifm_cost_usd_per_hour, with per = interval for MWh or dollars.",
        )
    if unknown.height:
        yield Notice(
            day,
            "unknown_iso_name",
            f"{file}, line {unknown['line'].min()!s}: none of our determinants is known as {_listed(unknown['name'])}, "
            "so those values are not tried as causes. Give each name a row in determinant_names.",
        )


def _totals(day: date, file: str, totals: pl.DataFrame) -> Iterator[Notice]:
    if (totals["amount_usd"] != 0).any():
        yield Notice(
            day,
            "statement_totals",
            f"{file}, line {totals['line'].min()!s}: {totals.height:,} of its rows give the same dollars as others "
            f"do at another level, under {_listed(totals['charge_code'].cast(pl.String))}, and are not counted again. "
            "If they are amounts of their own, add them into those others.",
        )


def _repeats(day: date, file: str, repeats: pl.DataFrame) -> Iterator[Notice]:
    yield Notice(
        day,
        "statement_repeats",
        f"{file}, line {repeats['line'].min()!s}: {repeats.height:,} of its rows repeat a day, resource, charge "
        "code and span, and were added to the first. If they were given twice, remove them; if they are of "
        "another statement, name it in a column statement.",
    )


def _listed(names: pl.Series) -> str:
    distinct = names.unique(maintain_order=True)
    more = len(distinct) - _MOST_NAMED
    return ", ".join(distinct.head(_MOST_NAMED)) + (f" and {more:,} more" if more > 0 else "")
