"""One HTML page that needs no network: the data, the charting library and our script are all inside it."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from makewhole.published import Published
from makewhole.report import headlines
from makewhole.report.charts import charts
from makewhole.report.tables import SIGNS, SUMMARY, tables
from makewhole.report.workings import of_top_lines
from makewhole.show.asset_files import SHARED, plotly_script
from makewhole.show.rows import records
from makewhole.show.text import readable, to_the_cent
from transforms.settling.catalogue import MARKS

MOST_ROWS = 10_000  # keeps the page quick to open. The page says when it has left something out

_OWN = Path(__file__).parent
_MADE_BY = """
    SELECT 'run ' || run_id || ', makewhole ' || code_version || ', written on ' || current_date
    FROM runs ORDER BY run_id DESC LIMIT 1
"""


def page(views: Published, first_day: date, last_day: date, resources: Sequence[str]) -> str:
    days = first_day, last_day
    found = tables(views, SUMMARY, *days)
    del found["Causes"]  # each line has its own
    figures = headlines.figures(views, found, *days)
    data = {
        "title": f"Settlement of {first_day}" + f" to {last_day}" * (last_day > first_day),
        "made_by": views.values(_MADE_BY)[0],
        "signs": SIGNS,
        "marks": MARKS,
        "cautions": headlines.cautions(views, *days),
        "figures": {place: list(map(asdict, each)) for place, each in figures.items()},
        "workings": of_top_lines(views, records(found["Reconciliation"])),
        "tables": {
            title: {"names": names, "rows": rows[:MOST_ROWS], "count": len(rows)}
            for title, (names, rows) in found.items()
        },
        **charts(views, *days, resources),
    }
    parts = {
        "style": _text(SHARED / "style.css", _OWN / "page.css"),
        "plotly": _text(plotly_script()),
        # With < escaped, no text of the user's can close the script element.
        "data": json.dumps(data, default=_plain, separators=(",", ":")).replace("<", "\\u003c"),
        "script": _text(SHARED / "charts.js", _OWN / "tables.js", _OWN / "charts.js", _OWN / "page.js"),
    }
    return re.sub(r"/\*\{(\w+)\}\*/", lambda slot: parts[slot[1]], _text(_OWN / "page.html"))


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return float(to_the_cent(value))
    return readable(value) if isinstance(value, datetime) else str(value)


def _text(*files: Path) -> str:
    return "".join(each.read_text(encoding="utf-8") for each in files)
