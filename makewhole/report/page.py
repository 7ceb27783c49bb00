"""One HTML page that needs no network: the data, the charting library and our script are all inside it."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, datetime
from decimal import Decimal
from importlib.resources import files

from makewhole.published import Published
from makewhole.report import headlines
from makewhole.report.charts import charts
from makewhole.report.net_benefits import net_benefits_figures
from makewhole.report.tables import SIGNS, SUMMARY, tables
from makewhole.report.workings import of_top_lines
from makewhole.show.asset_files import SHARED, plotly_script
from makewhole.show.text import readable, usd
from transforms.settling.catalogue import MARKS

MOST_ROWS = 10_000  # keeps the page quick to open. The page says when it has left something out

_MADE_BY = """
    SELECT 'run ' || run_id || ', makewhole ' || code_version || ', written on ' || current_date
    FROM runs ORDER BY run_id DESC LIMIT 1
"""


def page(views: Published, first_day: date, last_day: date, resources: Sequence[str]) -> str:
    days = first_day, last_day
    found = tables(views, SUMMARY, *days)
    del found["Causes"]  # each line has its own
    figures = {
        "standing": headlines.standing(views, found, *days),
        "gaps": [headlines.gaps(views, found, *days)],
        "refused": [headlines.refused_costs(found)],
        "supplemental": [headlines.supplemental(found)],
        "totals": headlines.totals(views, *days),
    }
    data = {
        "title": f"Settlement of {first_day}" + f" to {last_day}" * (last_day > first_day),
        "made_by": views.values(_MADE_BY)[0],
        "signs": SIGNS,
        "marks": MARKS,
        "cautions": headlines.cautions(views, *days),
        "figures": {place: list(map(asdict, each)) for place, each in figures.items()},
        "workings": of_top_lines(views, headlines.records(found["Reconciliation"])),
        "tables": {
            title: {"names": names, "rows": rows[:MOST_ROWS], "count": len(rows)}
            for title, (names, rows) in found.items()
        },
        "net_benefits": net_benefits_figures(views, first_day, last_day),
        **charts(views, *days, resources),
    }
    parts = {
        "style": _shared("style.css") + _asset("page.css"),
        "plotly": plotly_script().read_text(encoding="utf-8"),
        # With < escaped, no text of the user's can close the script element.
        "data": json.dumps(data, default=_plain, separators=(",", ":")).replace("<", "\\u003c"),
        "script": _shared("charts.js") + "".join(map(_asset, ("tables.js", "charts.js", "page.js"))),
    }
    return re.sub(r"/\*\{(\w+)\}\*/", lambda slot: parts[slot[1]], _asset("page.html"))


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return float(usd(value).replace(",", ""))
    return readable(value) if isinstance(value, datetime) else str(value)


def _asset(name: str) -> str:
    return files("makewhole.report").joinpath(name).read_text(encoding="utf-8")


def _shared(name: str) -> str:
    return (SHARED / name).read_text(encoding="utf-8")
