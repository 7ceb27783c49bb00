"""Which table a sheet holds, and why: by the name of its sheet, file or folder, or else by its header."""

from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from readers.columns.header import known_names
from readers.columns.headings import HOURLY, Sureness, fit
from readers.columns.matching import match, missing_from, unused
from readers.reading import Problem, Refusal
from readers.sheets.sheet import Sheet, plain_name, squeezed
from schemas.errors import UsageError, did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import InputTable

# Exports often carry these beside a table's own columns.
_DESCRIPTIVE = (
    "sc_id",
    "node",
    "technology",
    "note",
    "name",
    "statement",
    "quantity",
    "price",
    "scale",
    "per",
    "holiday",
    "source",
    "charge",
    "period",
    "base",
    "factor",
    "side",
    "trade_id",
    "account",
    "counterparty",
    "share",
    "invoice_id",
    "issued_on",
)
_SAYS_LITTLE = ("resource_id", "sc_id", "start", "end", "first_day", "last_day", *HOURLY)
# A header alone shows one of these only by a column that no other table has.
TAKE_MONEY_AWAY = (
    "no_pay",
    "overrides",
    "shut_down_flags",
    "violations",
    "meter_errors",
    "cpm_availability",
    "cpm_deficiencies",
)
_NAME_IT = "Name the file, sheet or folder after its table, or describe the file in a layout."


class Taken(NamedTuple):
    table: InputTable
    why: str

    def __str__(self) -> str:
        return f"Taken for {self.table.name} {self.why}."


def table_called(name: str) -> InputTable:
    if name not in INPUT_TABLES:
        raise UsageError(f"There is no table {name}.{did_you_mean(name, INPUT_TABLES)}")
    return INPUT_TABLES[name]


def table_named(name: str) -> InputTable | None:
    """The table that a name begins with, as in `meter_2016-08` or `Meter (2)`."""
    plain = plain_name(name)
    fitting = [each for each in INPUT_TABLES if plain.startswith(each) and not plain[len(each) :][:1].isalpha()]
    return INPUT_TABLES[max(fitting, key=len)] if fitting else None


def _speaks_of_forecasts(names: Sequence[str]) -> bool:
    """Such a file has the header of awards."""
    return any("forecast" in plain_name(name) for name in names)


def by_name(names: Sequence[str]) -> Taken | None:
    return next((Taken(table, f"by the name {name}") for name in names if (table := table_named(name))), None)


def identify(
    sheet: Sheet, names: Sequence[str], folders: Sequence[str], likely: Callable[[], list[str]] = list
) -> Taken:
    """`names` are those of the sheet and its file, and `folders` those around it; both from the inside out.

    `likely` gives the tables that a refusal suggests.
    """
    if taken := by_name(names):
        return taken
    fitting = fitting_tables(sheet)
    plain = [table for table in fitting if not _is_a_guess(table, sheet)]
    by_folder = next((INPUT_TABLES[name] for name in map(plain_name, folders) if name in INPUT_TABLES), None)
    is_plain = len(plain) == len(fitting) == 1
    if by_folder and not (is_plain and missing_from(by_folder, match(by_folder, sheet).sources)):
        return Taken(by_folder, "by the name of its folder")
    if is_plain and plain[0].name == "awards":
        if joined := sheet.joined:
            joined.require_same(lambda at: _speaks_of_forecasts(joined.places[at].names))
        if _speaks_of_forecasts(names):
            fix = f"the header fits awards, and the name says forecasts. {_NAME_IT}"
            raise Refusal([Problem(fix, sheet.header_line)])
    if is_plain:
        return Taken(plain[0], "by its header")
    raise Refusal([Problem(_unknown(names, fitting, likely), sheet.header_line)])


def _sure_sources(table: InputTable, sheet: Sheet) -> tuple[dict[str, str], set[str]]:
    """A vague heading may say who and when, but not which table. Also the headings that are accounted for."""
    found = match(table, sheet)
    sure = (name for name in found.sources if name in _SAYS_LITTLE or found.fits[name].sureness < Sureness.LOOSE)
    return {name: found.sources[name] for name in sure}, {*found.sources.values(), *found.beside.values()}


def fitting_tables(sheet: Sheet) -> list[InputTable]:
    """Tables that have all they need, and that account for every column which some table knows."""
    fitting = {}
    for table in INPUT_TABLES.values():
        sources, accounted = _sure_sources(table, sheet)
        harmless = {*accounted, *_DESCRIPTIVE, *(HOURLY if table.has_span else ())}
        foreign = any(squeezed(name) in known_names() for name in sheet.names if name not in harmless)
        telling = any(name in table.columns and name not in (*_SAYS_LITTLE, *table.key) for name in sources)
        if telling and not foreign and not missing_from(table, sources) and not _leaves_a_doubt(table, sheet):
            fitting[table] = len(sources)
    return [table for table, count in fitting.items() if count == max(fitting.values())]


def _leaves_a_doubt(table: InputTable, sheet: Sheet) -> bool:
    """Under headings that are not our own, MW beside a Price that is left over may be a bid and not an award."""
    found = match(table, sheet)
    if all(found.fits[name].sureness == Sureness.OWN for name in found.sources):
        return False
    left = [sheet.labels[name] for name in unused(sheet, found)]
    return any(fit(label, "usd_per_mwh", INPUT_TABLES["energy_bids"]) for label in left if "mw" in table.columns)


def _is_a_guess(table: InputTable, sheet: Sheet) -> bool:
    if table.name not in TAKE_MONEY_AWAY:
        return False
    of_others = {name for other in INPUT_TABLES.values() if other is not table for name in other.columns}
    return all(name in of_others or name not in table.columns for name in _sure_sources(table, sheet)[0])


def _unknown(names: Sequence[str], fitting: Sequence[InputTable], likely: Callable[[], list[str]]) -> str:
    if len(fitting) > 1:
        return f"the header fits {' and '.join(table.name for table in fitting)}. {_NAME_IT}"
    text = "neither its name nor its header says which table it is."
    nearest = likely()
    near = [each for name in names for each in get_close_matches(plain_name(name), INPUT_TABLES, 1, 0.7)]
    if fitting:
        text = f"the header fits {fitting[0].name}, which takes money away and so is never guessed."
    elif near and (not nearest or near[0] in [each.partition(",")[0] for each in nearest]):
        return f"{text} Did you mean {near[0]}? {_NAME_IT}"
    if nearest:
        text += f" It may be {'; or '.join(nearest)}."
    return f"{text} {_NAME_IT}"
