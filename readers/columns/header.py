"""Finding the header among a file's first rows."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from readers import limits
from readers.columns.headings import HOURLY, OWN_SPELLINGS, is_a_heading
from readers.reading import Problem, Refusal
from readers.sheets.sheet import plain_name, squeezed
from schemas.inputs import INPUT_TABLES
from schemas.names_in_force import cached_for_these_rules

Cells = Sequence[str | None]
# Enough of each of CAISO's own headers to tell it from a title.
_CAISO_NAMES = (
    *("intervalstarttime_gmt", "intervalendtime_gmt", "opr_dt", "market_run_id", "fuel_region_id", "ghg_prc_idx"),
    *("resourcebid_seq", "outage_mrid", "nature_of_work", "curtailment_mw", "res_id", "msmt_type"),
    *("interval_start", "interval_end", "interval_start_utc", "interval_end_utc", "ghg_allowance_price"),  # gridstatus
)
_SEARCHED_ROWS = 2_000
_A_VALUE = re.compile(r"\s*[-($]*\d")


@cached_for_these_rules
def known_names() -> frozenset[str]:
    names = {*_CAISO_NAMES, *HOURLY, *(name for table in INPUT_TABLES.values() for name in table.columns)}
    return frozenset({*map(squeezed, names), *(each for spellings in OWN_SPELLINGS.values() for each in spellings)})


def header_score(row: Iterable[str | None]) -> int:
    """How many of a row's cells are the very names of columns."""
    return len({squeezed(plain_name(cell[:100])) for cell in row if cell} & known_names())


def likeness(row: Cells) -> int:
    """How much a row looks like a header. The very name of a column counts twice, and a usual heading once."""
    return header_score(row) + sum(map(is_a_heading, {cell for cell in row if cell}))


@dataclass(frozen=True)
class Wanted:
    """How the header is known: by its line, of which 0 is none, or else as the first row that scores highest."""

    line: int | None = None
    score: Callable[[Cells], int] = likeness


def header_at(rows: Sequence[Cells], wanted: Wanted) -> int | None:
    """A header in words that we do not know is still one, and a refusal can then say which columns it lacks."""
    widths = [sum(bool(cell and cell.strip()) for cell in row) for row in rows]
    scores = [wanted.score(row) * (2 * width > min(max(widths), 4)) for row, width in zip(rows, widths, strict=True)]
    full = next((at for at, width in enumerate(widths) if width > 1 and 3 * width > 2 * max(widths)), None)
    in_words = full is not None and _is_in_words(rows[full])
    if not any(scores):
        scores = [wanted.score(row) for row in rows]
    if any(scores):
        best = scores.index(max(scores))
        # A word such as Energy or Spin in a row of data does not make that row the header.
        if header_score(rows[best]) > 1 or _is_in_words(rows[best]) or wanted.score is not likeness:
            is_a_title = in_words and full is not None and best < full and scores[best] < 3
            return full if is_a_title else best
    return full if in_words else None


def refuse_header_further_down(chosen: Cells, further: Iterable[tuple[int, Cells]], wanted: Wanted) -> None:
    """Where the first rows hold nothing much like a header, the cause may be that there are too many titles."""
    if (score := wanted.score(chosen)) > 3:
        return
    for line, row in islice(further, _SEARCHED_ROWS):
        if _is_in_words(row) and wanted.score(row) > max(score, 2):
            fix = "Delete some, or give its line as header_row in a layout."
            text = f"this looks like the header, and the limit is {limits.TITLE_ROWS} rows above it. {fix}"
            raise Refusal([Problem(text, line)])


def _is_in_words(row: Cells) -> bool:
    """Numbers may head columns, if they count up as hours do."""
    values = [cell.strip() for cell in row if cell and _A_VALUE.match(cell)]
    hours = [value.partition(":")[0].lstrip("0") for value in values]
    return not values or (len(values) > 2 and hours == [str(at) for at in range(1, len(values) + 1)])


def refuse_data_above(above: Mapping[int, Cells], header: Cells, below: Cells) -> None:
    """Rows above the header are titles, unless they look like the row below it, as after a careless sort."""

    def shape(row: Cells) -> dict[int, bool]:
        return {at: bool(_A_VALUE.match(cell)) for at, cell in enumerate(row) if cell and cell.strip()}

    model = shape(below)
    for line, row in above.items():
        own = shape(row)
        alike = [at for at in own if model.get(at, own[at]) == own[at]]
        if any(own.values()) and len(alike) == len(own) and 3 * len(own) > 2 * len(model or shape(header)):
            raise Refusal([Problem("this looks like data, and is above the header. Put the header first.", line)])


def titles_of(above: Mapping[int, Cells]) -> dict[int, tuple[str, ...]]:
    titles = {line: tuple(cell.strip() for cell in row if cell and cell.strip()) for line, row in above.items()}
    return {line: cells for line, cells in titles.items() if cells}
