"""Empty input tables to fill in, and their description. All of it follows from the models."""

import io
from collections.abc import Iterable

import polars as pl
import xlsxwriter

import transforms.settling.tariff  # noqa: F401  (it hands down the names that some columns accept)
from schemas.inputs import INPUT_TABLES
from schemas.tables.columns import TIME, Column

# The manual begins with these. Where every table is written, the others go into a folder of their own.
CORE = (
    *("resources", "operating_points", "start_ups", "negotiated_bids", "tariff_values", "gas_prices", "ghg_prices"),
    *("lmps", "energy_bids", "min_load_bids", "start_up_bids", "commitments", "awards", "meter", "outages"),
    *("exceptional_dispatches", "capacity", "cpm_designations", "meter_errors"),
)
EVERY_TABLE = tuple(dict.fromkeys((*CORE, *INPUT_TABLES)))
_INTRODUCTION = """\
Only `resources` is always needed. To be settled, a day also needs `awards`, `meter` and `lmps`; for bid cost recovery,
`commitments` and either bids or the master data behind proxy costs. Leave the other tables empty, or delete them.
"""
CONVENTIONS = """\
- A span is `start`, `end`: the end is excluded, and a time without an offset is Pacific, as in `2016-07-12 14:00`.
  In their place a file may have `trading_day`, `hour_ending` and `interval`.
- `first_day` and `last_day` are both included. An empty one is open.
- `IFM` is the day-ahead market. `RTM` is real time: `FMM` its 15-minute run and `RTD` its 5-minute run.
- A column that is not marked as needed may be empty or absent.
"""
_MOST_CHOICES = 20
_DATA_ROWS = 100_000  # that get a list of choices


def describe(column: Column) -> str:
    text = f"{column.description}."
    if 0 < len(column.choices) <= _MOST_CHOICES:
        text += f" One of: {', '.join(column.choices)}."
    if column.dtype == pl.Boolean:
        text += " Yes or no."
    return text if column.default is None else f"{text} Empty is {str(column.default).lower().removesuffix('.0')}."


def manual(title: str) -> str:
    """Every table and column, as Markdown."""
    return "\n".join([f"# {title}\n", _INTRODUCTION, CONVENTIONS, *map(section, EVERY_TABLE)])


def section(table_name: str) -> str:
    table = INPUT_TABLES[table_name]
    rows = (f"| `{name}` | {'yes' * each.required} | {describe(each)} |\n" for name, each in table.columns.items())
    return f"## {table.name}\n\n{table.description}\n\n| Column | Needed | Meaning |\n|---|---|---|\n{''.join(rows)}"


def header(name: str) -> bytes:
    return (",".join(INPUT_TABLES[name].columns) + "\n").encode()


def workbook(names: Iterable[str]) -> bytes:
    """Each sheet has the table's description, then each column's help, then the header."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        note = book.add_format({"text_wrap": True, "valign": "top", "font_color": "#555555", "font_size": 9})
        heading = {
            True: book.add_format({"bold": True, "bg_color": "#FFE699"}),
            False: book.add_format({"bg_color": "#EDEDED"}),
        }
        forms = {pl.String(): "@", pl.Date(): "yyyy-mm-dd", TIME: "yyyy-mm-dd hh:mm"}
        for table in (INPUT_TABLES[name] for name in names):
            sheet = book.add_worksheet(table.name)
            sheet.write_string(
                0, 0, f"{table.description} Yellow columns are needed.", book.add_format({"italic": True})
            )
            sheet.set_row(1, 96)
            sheet.freeze_panes(3, 0)
            for at, column in enumerate(table.columns.values()):
                sheet.set_column(at, at, 26, book.add_format({"num_format": forms.get(column.dtype, "General")}))
                sheet.write_string(1, at, describe(column), note)
                sheet.write_string(2, at, column.name, heading[column.required])
                if 0 < len(",".join(column.choices)) <= 255:  # Excel's limit
                    sheet.data_validation(3, at, _DATA_ROWS, at, {"validate": "list", "source": list(column.choices)})
    return content.getvalue()
