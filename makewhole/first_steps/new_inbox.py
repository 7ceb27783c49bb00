"""The files that `makewhole init` adds to a folder: templates of the tables that it lacks, and their guides."""

import zipfile
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import openpyxl

from makewhole.first_steps import templates
from makewhole.first_steps.starting_points import STARTING_POINTS
from readers.columns.identify import table_called
from schemas.errors import UsageError

_README = """\
# This inbox

Each `guide_*.md` here says what to fill in, and explains the columns. Leave a table empty if you have nothing for it.
`makewhole check FOLDER` says what is still needed, and `makewhole run FOLDER` settles.

{conventions}
## More tables

`makewhole init FOLDER` adds them, and overwrites nothing.

| Option | For |
|---|---|
{options}| `--table NAME` | Any one table |
| `--all` | Every table |
"""


def files_to_add(
    folder: Path, have: Sequence[str], tables: Sequence[str], every_table: bool, xlsx: bool
) -> dict[Path, bytes]:
    asked_for = [table_called(name).name for name in tables]
    options = "".join(f"| `--have {name}` | {each.what} |\n" for name, each in STARTING_POINTS.items())
    guides = {"README.md": _README.format(conventions=templates.CONVENTIONS, options=options)}
    guides |= {f"guide_{name}.md": _guide(name) for name in have}
    guides |= {f"guide_table_{name}.md": templates.section(name) for name in asked_for}
    wanted = [*(table for name in have for table in STARTING_POINTS[name].tables), *asked_for]
    if every_table:
        guides["guide_all_tables.md"] = templates.manual("Every table")
        wanted += templates.EVERY_TABLE
    wanted = list(dict.fromkeys(wanted))
    files = {folder / name: text.encode() for name, text in guides.items() if not (folder / name).exists()}
    return files | (_workbook(folder, wanted) if xlsx else _csv_files(folder, wanted, every_table))


def _guide(name: str) -> str:
    point = STARTING_POINTS[name]
    parts = [f"# {point.what}\n", "".join(f"{at}. {step}\n" for at, step in enumerate(point.steps, 1))]
    if others := ", ".join(f"`{table}`" for table in point.other_tables):
        parts.append(f"You may also want {others}. `makewhole init FOLDER --table NAME` adds one.\n")
    return "\n".join([*parts, *map(templates.section, point.tables)])


def _csv_files(folder: Path, names: Sequence[str], every_table: bool) -> dict[Path, bytes]:
    files = {}
    for name in names:
        at_top, below = folder / f"{name}.csv", folder / "more" / f"{name}.csv"
        if not at_top.exists() and not below.exists():
            files[below if every_table and name not in templates.CORE else at_top] = templates.header(name)
    return files


def _workbook(folder: Path, names: Sequence[str]) -> dict[Path, bytes]:
    """A workbook may be filled in already, so the sheets that it lacks go into another."""
    for number in count(1):
        path = folder / ("inputs.xlsx" if number == 1 else f"inputs_{number}.xlsx")
        if not path.exists():
            break
        sheets = _sheets_of(path)
        names = [name for name in names if name not in sheets]
    return {path: templates.workbook(names)} if names else {}


def _sheets_of(path: Path) -> list[str]:
    try:
        book = openpyxl.load_workbook(path, read_only=True)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError):
        raise UsageError(
            f"{path} is not a workbook that can be read. Move it away, or choose another folder."
        ) from None
    book.close()
    return list(book.sheetnames)
