"""Finding the header among a file's first rows, and matching its names to a table's columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from functools import cache

from readers.reading import Problem, Refusal
from readers.sheet import Sheet, plain_name
from schemas.input_table import InputTable, Timing
from schemas.inputs import INPUT_TABLES

Cells = Sequence[str | None]
HOURLY = ("trading_day", "hour_ending", "interval")
_ALIASES = {
    "trading_day": ("tradedate", "tradingdate", "tradeday"),
    "hour_ending": ("he",),
    "resource_id": ("resource",),
    "amount_usd": ("amount",),
    "start": ("starttime",),
    "end": ("endtime",),
}
# Enough of each of CAISO's own headers to tell it from a title.
_CAISO_NAMES = (
    *("intervalstarttime_gmt", "intervalendtime_gmt", "opr_dt", "market_run_id", "fuel_region_id", "ghg_prc_idx"),
    *("resourcebid_seq", "outage_mrid", "nature_of_work", "curtailment_mw", "res_id", "msmt_type"),
    *("interval_start", "interval_end", "interval_start_utc", "interval_end_utc", "ghg_allowance_price"),  # gridstatus
)
_MISSPELT_FROM = 0.8  # how alike two names must be


def squeezed(name: str) -> str:
    return name.replace("_", "")


@cache
def known_names() -> frozenset[str]:
    names = {*_CAISO_NAMES, *HOURLY, *(name for table in INPUT_TABLES.values() for name in table.columns)}
    return frozenset({*map(squeezed, names), *(alias for aliases in _ALIASES.values() for alias in aliases)})


def header_score(row: Iterable[str | None]) -> int:
    """How many of a row's cells are names of columns."""
    return len({squeezed(plain_name(cell[:100])) for cell in row if cell} & known_names())


def header_at(rows: Sequence[Cells]) -> int | None:
    """The place of the row that looks most like a header."""
    scores = [header_score(row) for row in rows]
    return scores.index(max(scores)) if any(scores) else None


def refuse_data_above(above: Mapping[int, Cells], header: Cells, below: Cells) -> None:
    """Rows above the header are titles, unless they look like the row below it, as after a careless sort."""

    def shape(row: Cells) -> dict[int, bool]:
        return {at: bool(re.match(r"\s*[-($]*\d", cell)) for at, cell in enumerate(row) if cell and cell.strip()}

    model = shape(below)
    for line, row in above.items():
        own = shape(row)
        alike = [at for at in own if model.get(at, own[at]) == own[at]]
        if any(own.values()) and len(alike) == len(own) and 3 * len(own) > 2 * len(model or shape(header)):
            raise Refusal([Problem("this looks like data, and is above the header. Put the header first.", line)])


def has_span(table: InputTable) -> bool:
    return table.timing in (Timing.INTERVALS, Timing.MINUTES)


def sources_of(table: InputTable, sheet: Sheet) -> dict[str, str]:
    """For each of the table's columns that the sheet has, the sheet's name for it."""
    given = {squeezed(name): name for name in sheet.names}

    def found(names: Iterable[str]) -> dict[str, str]:
        spellings = ((name, each) for name in names for each in (*_ALIASES.get(name, ()), squeezed(name)))
        return {name: given[each] for name, each in spellings if each in given}

    sources = found(table.columns)
    if has_span(table) and "start" not in sources and "hour_ending" in found(HOURLY):
        sources.pop("end", None)
        sources |= found(HOURLY)
    return sources


def missing_from(table: InputTable, sources: Iterable[str]) -> list[str]:
    required = [name for name, column in table.columns.items() if column.required]
    if "hour_ending" in sources:
        required = [*(name for name in required if name not in ("start", "end")), "trading_day"]
    return [name for name in required if name not in sources]


def matched(table: InputTable, sheet: Sheet) -> tuple[Sheet, list[str]]:
    """The sheet under the table's names, and warnings. A missing, doubled or misspelt column is refused."""
    sources = sources_of(table, sheet)
    absent = [name for name in (*table.columns, *(HOURLY if "hour_ending" in sources else ())) if name not in sources]
    absent = [name for name in absent if "hour_ending" not in sources or name not in ("start", "end")]
    extra = [name for name in sheet.labels if name not in sources.values() and sheet.has(name)]
    missing = missing_from(table, sources)
    if "start" in missing:
        absent += [name for name in HOURLY[:2] if name not in extra]
    meant = {name: near for name in extra if (near := _meant(name, absent))}

    problems = [(sheet.labels[name], _misspelt(name, near, table)) for name, near in meant.items()]
    problems += [
        (sheet.labels[name], "two columns have this name. Remove one.")
        for name in sheet.repeated
        if name in sources.values()
    ]
    if unexplained := [name for name in missing if name not in meant.values()]:
        problems.append(("", _missing(table, unexplained, [sheet.labels[name] for name in extra])))
    if problems:
        raise Refusal([Problem(cure, sheet.header_line, label or None) for label, cure in problems])

    akin = {name: each for name in extra for each in absent if name.split("_")[0] == each.split("_")[0]}
    warnings = [f"column {sheet.labels[name]} is ignored. If it is {each}, rename it." for name, each in akin.items()]
    return sheet.mapped(**sources), warnings


def _meant(name: str, absent: Sequence[str]) -> str | None:
    def likeness(column: str) -> float:
        lacks_its_ending = column.startswith(f"{name}_") and not column.endswith("_id")
        in_other_units = name.replace("kw", "mw") == column
        return 1.0 if lacks_its_ending or in_other_units else SequenceMatcher(None, name[:100], column).ratio()

    nearest = max(absent, key=likeness, default=None)
    return nearest if nearest and likeness(nearest) >= _MISSPELT_FROM else None


def _misspelt(name: str, meant: str, table: InputTable) -> str:
    if "kw" in name and "mw" in meant:
        return f"{table.name} takes {meant}. Convert the values from kW to MW, and rename the column."
    return (
        f"{table.name} has no such column. Did you mean {meant}? If it is something else, give it a less similar name."
    )


def _missing(table: InputTable, names: Sequence[str], extra: Sequence[str]) -> str:
    span = " In place of start and end, trading_day and hour_ending will do." if "start" in names else ""
    others = f" Not recognised: {', '.join(extra[:8])}." if extra else ""
    return f"{table.name} needs the column{'s' * (len(names) > 1)} {', '.join(names)}. Add to the header.{span}{others}"
