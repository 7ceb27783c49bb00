"""What the view `worklist` needs from the lake and the catalog, besides the compared lines and the holds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import pairwise

import polars as pl

from schemas.calendar import days_between
from schemas.inputs import INPUT_TABLES
from schemas.tariff.statements import Deadlines
from store.catalog import Catalog, Part
from store.lake.inputs import InputLake, read_part
from store.views.relations import Relation
from store.views.worklist import MISSING_INPUTS, REMINDER_DAYS, STANDING_DECISIONS

BUSINESS_DAYS_AHEAD = 10
LONGEST_GAP = timedelta(days=31)
"""A longer one lies between two periods that the user chose."""
DATA_COMES_WITHIN = timedelta(days=4)


def worklist_tables(
    catalog: Catalog, lake: InputLake, lines: pl.DataFrame, deadlines: Deadlines
) -> dict[Relation, pl.DataFrame]:
    due = lines.select(due_on="dispute_by").drop_nulls().unique()
    refused = [("refused_file", None, text) for text in dict.fromkeys(e.message for e in catalog.refused.values())]
    return {
        STANDING_DECISIONS: _standing_decisions(catalog, lake),
        REMINDER_DAYS: due.with_columns(remind_from=deadlines.days_before(pl.col("due_on"), BUSINESS_DAYS_AHEAD)),
        MISSING_INPUTS: MISSING_INPUTS.frame([*refused, *_missing_days(catalog, lines["trading_day"].unique())]),
    }


def _standing_decisions(catalog: Catalog, lake: InputLake) -> pl.DataFrame:
    disputes = _as_first_said(catalog, lake, "disputes")
    disputes = disputes.rename({"status": "decision", "filed_by": "decided_by", "grounds": "note"})
    rows = pl.concat([_as_first_said(catalog, lake, "decisions"), disputes], how="diagonal")
    deliveries = [catalog.deliveries[number - 1] for number in rows["delivery"]]
    return rows.with_columns(
        run_id=pl.Series([each.run_id for each in deliveries], dtype=pl.Int64),
        decided_at=pl.Series([each.arrived_at for each in deliveries], dtype=pl.Datetime("us", "UTC")),
    )


def _as_first_said(catalog: Catalog, lake: InputLake, table: str) -> pl.DataFrame:
    """A file that gains a row does not decide its other rows anew, or they would overrule what was decided since."""
    rows, columns = lake.whole(table), list(INPUT_TABLES[table].columns)
    contents: dict[str, list[tuple[int, Part]]] = defaultdict(list)
    for each in catalog.deliveries if rows.height else ():
        parts = (part for part in each.parts if part.table == table and part.path not in catalog.damaged)
        contents[each.path] += [(each.number, part) for part in parts if not each.withdrawn]
    for same_file in contents.values():
        for (later, _), (earlier, part) in pairwise(reversed(same_file)):
            if (rows["delivery"] == later).any():
                said = read_part(lake.home, part).select(pl.struct(columns).hash()).to_series()
                is_repeat = (pl.col("delivery") == later) & pl.struct(columns).hash().is_in(said.implode())
                rows = rows.with_columns(delivery=pl.when(is_repeat).then(earlier).otherwise("delivery"))
    return rows.cast({"delivery": pl.Int64})


def _missing_days(catalog: Catalog, with_statements: Iterable[date]) -> Iterator[tuple[str, date, str]]:
    """Those between settled days, those that the ISO has billed, and those that the nightly run should have had."""
    settled = [day for day, version in catalog.newest_versions().items() if version.own]
    nights = [run.started_at.date() - DATA_COMES_WITHIN for run in catalog.runs if run.command == "nightly"]
    gaps = (pair for pair in pairwise([*settled, *nights[-1:]]) if timedelta(1) < pair[1] - pair[0] <= LONGEST_GAP)
    failures = {day: state.failure for day, state in catalog.days.items() if state.failure}
    expected = {day for gap in gaps for day in days_between(*gap)}.difference(catalog.lead_in)
    for day in sorted({*expected, *with_statements, *failures}.difference(settled)):
        yield "missing_day", day, failures.get(day) or "It has no awards, commitments or meter data."
