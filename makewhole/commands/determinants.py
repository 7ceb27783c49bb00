"""makewhole determinants"""

from dataclasses import astuple, fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, FormatOption, HomeOption, output_file, parse_day, say, warn_if_stale
from makewhole.show.rows import print_rows
from schemas.errors import UsageError
from store.home import Home

if TYPE_CHECKING:
    from flows.running.home_rules import InForce
    from makewhole.show.workbook import Table
    from transforms.settling.catalogue import Declared


def determinants(
    resource: Annotated[
        str | None, typer.Argument(metavar="[RESOURCE]", help="Or a coordinator. Without it, they are listed.")
    ] = None,
    day: Annotated[
        date | None, typer.Argument(parser=parse_day, metavar="[DAY]", help="A trading day, as YYYY-MM-DD.")
    ] = None,
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME...]", help="Without any, all are shown.")] = None,
    form: FormatOption = "table",
    out: Annotated[Path | None, typer.Option(metavar="FILE.xlsx", help="Write a workbook instead.")] = None,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """List the named quantities behind the amounts, or show their values on a day."""
    if resource and not day:
        raise UsageError("Give the day too: makewhole determinants RESOURCE DAY [NAME...]")
    path = out and output_file(out, ".xlsx")
    with _rules(home, day):
        _show(_values(resource, day, names or [], home) if resource and day else _listing(), path, form, day)


def _rules(folder: Path, day: date | None) -> "InForce":
    """A day's values follow from the rules that settled it. The list has the rule files as they are now."""
    from flows.running.home_rules import rules_of_day, rules_of_settings

    return rules_of_day(Home.existing(folder).catalog(), day) if day else rules_of_settings(Home.at(folder))


def _show(table: "Table", path: Path | None, form: FormatOption, day: date | None) -> None:
    if path:
        from makewhole.show.workbook import workbook

        path.write_bytes(workbook({"values": table, "meanings": _listing(*table[0])} if day else {"meanings": table}))
        say(f"Wrote {path}.")
    elif form == "table" and not day:
        print_rows(("name", "unit", "section", "dates", "mark", "sentence"), map(_for_people, _listed()))
    else:
        print_rows(*table, form)


def _listed(*names: str) -> list["Declared"]:
    from transforms.settling.catalogue import declarations

    return [each for each in declarations() if each.unit and (not names or each.name in names)]


def _listing(*names: str) -> "Table":
    from transforms.settling.catalogue import Declared

    return [field.name for field in fields(Declared)], list(map(astuple, _listed(*names)))


def _for_people(each: "Declared") -> tuple[str, ...]:
    unit = each.unit + " a day" * (each.kind == "day" and each.unit == "$")
    unit += f", per {each.kind}" * (each.kind not in ("interval", "day"))
    return each.name, unit, each.section, each.dates, each.mark, each.sentence


def _values(name: str, day: date, names: list[str], home: Path) -> "Table":
    import polars as pl

    from makewhole.explain.replayed import Replay
    from makewhole.published import published
    from schemas.calendar import PACIFIC
    from transforms.settling.inspection import GRID, as_shown, by_grain, in_one_table, keyed, known_names

    names = known_names(names)
    found = {}
    with published(home) as views:
        replay = Replay(views, name, day)
        for grain, own in by_grain(names or ([] if replay.is_resource else replay.of_coordinator())).items():
            if replay.is_resource or grain not in GRID:
                evaluation = replay.derivation_of(own[0]).evaluation
                if (rows := replay.scope.of_grain(keyed(evaluation, grain, own))).height:
                    found[grain] = as_shown(evaluation, grain, rows, own)
            if grain not in found and names:
                raise UsageError(replay.nothing_of(own))
        if not found:
            raise UsageError(replay.nothing_of([]))
        notes = replay.notes()
    rows = in_one_table(found).drop("trading_day", replay.scope.column, strict=False)
    # Twelve digits keep every real one, and drop the float error that would show as 99.99999999999999.
    rows = rows.with_columns(
        pl.col(pl.Datetime(time_zone="*")).dt.convert_time_zone(PACIFIC), pl.col(pl.Float64).round(9).round_sig_figs(12)
    )
    for note in notes:
        say(note)
    warn_if_stale(views.home, day, day)
    return rows.columns, rows.rows()
