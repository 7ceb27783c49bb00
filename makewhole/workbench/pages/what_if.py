"""Another value for a determinant or a reading, and the lines that would move. Nothing is stored."""

from datetime import date
from decimal import Decimal
from typing import Any

from flask import Blueprint, render_template

from flows.what_if import Change, Moved, what_if
from makewhole.published import Published
from makewhole.workbench import asking
from makewhole.workbench.grids import Kind, Link, Row, grid
from schemas.errors import MakewholeError
from schemas.tariff.values import RIVAL_READINGS
from transforms.settling.tariff import overridable

pages = Blueprint("what_if", __name__)
_VALUES = """
    SELECT name, arg_max(value, first_day) AS value, arg_max(description, first_day) AS description,
        arg_max(section, first_day) AS section
    FROM tariff_values WHERE first_day <= ? GROUP BY name ORDER BY name
"""
_THEIRS = """
    SELECT trading_day, sc_id, resource_id, charge_code, coalesce(iso_usd, 0) FROM compared_lines
    WHERE is_latest AND checked AND NOT by_month AND trading_day BETWEEN ? AND ?
"""


@pages.get("/what-if")
def show() -> str:
    name, value = asking.text_of("name"), asking.text_of("value")
    if reading := asking.text_of("reading"):
        name, _, value = reading.partition("=")
    with asking.opened() as views:
        [last_settled] = views.values("SELECT max(trading_day) FROM versions")
        if not last_settled:
            raise MakewholeError("No day is settled yet. The page Files says what a day still needs.")
        day = asking.day_of("day") or last_settled
        last_day, whose = asking.day_of("last_day") or day, asking.text_of("resource")
        values, moved, problem = {row["name"]: row for row in views.rows(_VALUES, day)}, None, None
        if name and value:
            change = Change(name, value, whose, asking.text_of("from") or "00:00", asking.text_of("to") or "24:00")
            try:
                moved = what_if(views.home, views.catalog, day, last_day, change)
            except MakewholeError as error:  # it is shown under the form, which keeps what was typed
                problem = str(error)
        return render_template(
            "what_if.html",
            day=day,
            name=name,
            value=value,
            parties=views.values("SELECT resource_id FROM resources UNION SELECT sc_id FROM resources ORDER BY 1"),
            determinants=overridable(),
            values=values,
            readings={each: words for each, words in RIVAL_READINGS.items() if each in values},
            problem=problem,
            moved=moved,
            cautions=asking.cautions(views, day, last_day),
            table=moved and _table(views, moved, day, last_day),
        )


def _table(views: Published, moved: Moved, first_day: date, last_day: date) -> dict[str, Any]:
    names = asking.CodeNames(views)
    theirs: dict[tuple[Any, ...], Decimal] = {r[:4]: r[4] for r in views.table(_THEIRS, first_day, last_day)[1]}

    def row_of(day: date, sc_id: str, resource_id: str | None, code: int, before: Decimal, after: Decimal) -> Row:
        iso = theirs.get((day, sc_id, resource_id, code))
        name = Link(names(code), asking.line_address(day, sc_id, resource_id, code)) if before or iso else names(code)
        apart = (None, None) if iso is None else (iso - before, iso - after)
        return Row([name, resource_id or sc_id, day, before, after, after - before, *apart])

    columns: dict[str, Kind] = {"Charge code": "prose", "Whose": "text", "Day": "day"}
    columns |= dict.fromkeys(("Ours now, $", "Ours then, $", "Change, $"), "total")
    columns |= dict.fromkeys(("Difference from the ISO now, $", "Difference then, $"), "total")
    return grid("moved", "what if", columns, (row_of(*each) for each in moved.lines.rows()))
