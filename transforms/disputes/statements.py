"""What stands of the files that gave a day's statements, and what the user should know about them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from schemas.tariff.statements import statement_name
from transforms.disputes.names import as_ours, with_codes
from transforms.disputes.totals import without_totals
from transforms.settling.tariff import overridable

LINE = ["sc_id", "resource_id", "charge_code"]
ISSUE = pl.coalesce(statement_name(), pl.col("published_on").cast(pl.String), pl.lit(""))
"""What tells one statement of a day from another."""
_SPAN = ["start", "end", "hour_ending", "interval"]
_SC, _RESOURCE = pl.col("sc_id"), pl.col("resource_id")
_MOST_NAMED = 5

Notice = tuple[str, str]
"""A finding's code and message."""


@dataclass(frozen=True)
class Given:
    """A file's rows of iso_statement for one day."""

    file: str
    rows: pl.DataFrame
    is_whole: bool
    """It replaces its statements whole. Otherwise it replaces just the lines that it has."""
    run_id: int | None = None
    """Files that came together are parts of a whole."""


def standing_rows(
    files: Sequence[Given],
    owners: pl.DataFrame,
    known: pl.DataFrame,
    codes_of_coordinators: Callable[[], Collection[int]] = tuple,
    monthly: Collection[int] = (),
) -> tuple[pl.DataFrame, list[Notice]]:
    """What is compared of the rows in force."""
    standing, warnings = rows_in_force(files, owners, known, monthly)
    counted, totals = without_totals(standing.drop_nulls("charge_code"), codes_of_coordinators)
    counted = counted.with_columns(repeats=_is_a_repeat()).drop("holds_others")
    for (file,), rows in standing.group_by("file", maintain_order=True):
        warnings += _unknown_names(file, rows)
        warnings += [*_totals(file, totals.filter(file=file)), *_repeats(file, counted.filter(file=file))]
    return counted, warnings


def rows_in_force(
    files: Sequence[Given], owners: pl.DataFrame, known: pl.DataFrame, monthly: Collection[int]
) -> tuple[pl.DataFrame, list[Notice]]:
    """`files` are oldest first. Rows get their `issue`."""
    standing, warnings = pl.DataFrame(), list[Notice]()
    for order, given in enumerate(files):
        rows = with_coordinators(with_codes(given.rows, known), owners).with_columns(
            statement=statement_name(), file=pl.lit(given.file), order=order, run_id=pl.lit(given.run_id, pl.Int64)
        )
        code = pl.col("charge_code")
        rows = rows.with_columns(issue=ISSUE, monthly_code=pl.when(code.is_in(list(monthly))).then(code).otherwise(-1))
        if order:
            rows = _with_known_dates(rows, standing)
            standing, replaced = _less_replaced(standing, rows, given)
            warnings += replaced
        standing = pl.concat([standing, rows]) if order else rows
    return standing, warnings


def with_coordinators(rows: pl.DataFrame, owners: pl.DataFrame) -> pl.DataFrame:
    """A missing coordinator is the resource's; for a line without a resource, the only one that there is."""
    names_them = rows["sc_id"].count() > 0
    rows = rows.join(owners.select("resource_id", owner=_SC), on="resource_id", how="left", maintain_order="left")
    rows = rows.with_columns(pl.coalesce(_SC, "owner"), names_coordinators=names_them).drop("owner")
    there_are = (rows if rows["sc_id"].count() else owners)["sc_id"].drop_nulls().unique()
    only = pl.lit(there_are[0] if len(there_are) == 1 else None, pl.String)
    return rows.with_columns(pl.coalesce(_SC, pl.when(_RESOURCE.is_null()).then(only)))


def _with_known_dates(later: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
    """A file that does not say when its statement was published must not move the deadline."""
    dates = earlier.group_by("issue", "monthly_code").agg(known=pl.col("published_on").min())
    dated = later.join(dates, on=["issue", "monthly_code"], how="left", maintain_order="left")
    return dated.with_columns(pl.coalesce("published_on", "known")).drop("known")


def _less_replaced(earlier: pl.DataFrame, later: pl.DataFrame, given: Given) -> tuple[pl.DataFrame, list[Notice]]:
    """A file that names its coordinators says nothing of the others, nor does one of a monthly code that it lacks.

    A monthly statement leaves the daily one alone.
    """
    is_alike = pl.col("monthly_code").is_in(later["monthly_code"].implode())
    is_older = pl.col("run_id").ne(pl.lit(given.run_id, pl.Int64)).fill_null(True)
    is_its_own = (pl.col("file") == given.file) | (is_alike & is_older & given.is_whole)
    whole = ["issue", "sc_id"] if later["names_coordinators"].any() else ["issue"]
    left = earlier.filter(is_its_own).join(later, on=whole, how="anti", nulls_equal=True)
    others = earlier.filter(~is_its_own)
    gone = others.join(later, on=["issue", *LINE], how="semi", nulls_equal=True)
    kept = pl.concat([left, others.join(later, on=["issue", *LINE], how="anti", nulls_equal=True)])
    if gone.is_empty():
        return kept, []
    message = (
        f"{given.file} gives {gone.n_unique(LINE):,} of the lines that {gone['file'][0]} gave for the same statement, "
        "and replaces them. If they are two statements, name each in a column statement."
    )
    return kept, [("statement_replaced", message)]


def _unknown_names(file: str, rows: pl.DataFrame) -> Iterator[Notice]:
    unknown = rows.filter(~pl.col("is_known"))
    if unknown.height:
        yield (
            "unknown_iso_name",
            f"{file}, line {unknown['line'].min()!s}: no charge code is known for {_listed(unknown['name'])}, so "
            f"amounts of {unknown['amount_usd'].sum():,.2f} in all are not compared. Give each name a charge_code in "
            "determinant_names.",
        )


def unknown_determinants(file: str, rows: pl.DataFrame, known: pl.DataFrame) -> Iterator[Notice]:
    named = as_ours(rows.unique("name", keep="first", maintain_order=True), known)
    unknown = named.filter(~pl.col("is_known"))
    idle = named.filter(~pl.col("determinant").is_in(list(overridable())), pl.col("code").is_null())
    if idle.height:
        yield (
            "iso_name_not_tried",
            f"{file}, line {idle['line'].min()!s}: no amount of ours is worked out from {_listed(idle['name'])}, so "
            "those values are not tried as causes. In determinant_names, give each name a determinant that can be "
            "overridden, such as ifm_mw or ifm_cost_usd_per_hour, with per = interval for MWh or dollars.",
        )
    if unknown.height:
        yield (
            "unknown_iso_name",
            f"{file}, line {unknown['line'].min()!s}: none of our determinants is known as {_listed(unknown['name'])}, "
            "so those values are not tried as causes. Give each name a row in determinant_names.",
        )


def _is_a_repeat() -> pl.Expr:
    """Rows of different spans or bill determinants are parts of a line. Any others may have been given twice."""
    return ~pl.struct("file", "issue", *LINE, "name", *_SPAN).is_first_distinct() | pl.col("holds_others")


def _totals(file: str, totals: pl.DataFrame) -> Iterator[Notice]:
    if (totals["amount_usd"] != 0).any():
        yield (
            "statement_totals",
            f"{file}, line {totals['line'].min()!s}: {totals.height:,} of its rows give the same dollars as others "
            f"do at another level, under {_listed(totals['charge_code'].cast(pl.String))}, and are not counted again. "
            "If they are amounts of their own, add them into those others.",
        )


def _repeats(file: str, rows: pl.DataFrame) -> Iterator[Notice]:
    repeats = rows.filter("repeats")
    if repeats.height:
        yield (
            "statement_repeats",
            f"{file}, line {repeats['line'].min()!s}: {repeats.height:,} of its rows repeat a day, resource, charge "
            "code and span, and were added to the first. If they were given twice, remove them; if they are of "
            "another statement, name it in a column statement.",
        )


def _listed(names: pl.Series) -> str:
    distinct = names.unique(maintain_order=True)
    more = len(distinct) - _MOST_NAMED
    return ", ".join(distinct.head(_MOST_NAMED)) + (f" and {more:,} more" if more > 0 else "")
