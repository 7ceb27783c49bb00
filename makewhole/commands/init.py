"""makewhole init"""

from pathlib import Path
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, HomeOption, say


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False, help="The inbox to write.")],
    xlsx: Annotated[bool, typer.Option("--xlsx", help="One workbook, with a sheet for each table.")] = False,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Write an inbox of templates to fill in. No file is overwritten."""
    from makewhole.first_steps import templates

    files = templates.workbook_files() if xlsx else templates.csv_files()
    new = {folder / name: content for name, content in files.items() if not (folder / name).exists()}
    for path, content in new.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    kept = f", and left {len(files) - len(new)} as they were" if len(new) < len(files) else ""
    say(f"Wrote {len(new)} files in {folder}{kept}. README.md there explains every column.")
    say(f"Fill in resources and whichever other tables you have, then: makewhole run {folder}")
