"""The report as a workbook: a sheet of headlines, and then every row of every table."""

from datetime import date

from makewhole.published import Published
from makewhole.report import headlines
from makewhole.report.tables import DETAIL, SIGNS, SUMMARY, tables
from makewhole.show.workbook import workbook
from transforms.settling.catalogue import MARKS


def sheets(views: Published, first_day: date, last_day: date) -> bytes:
    days = first_day, last_day
    found = tables(views, SUMMARY | DETAIL, *days)
    figures = (each for some in headlines.figures(views, found, *days).values() for each in some)
    about = [
        ("Days", f"{first_day} to {last_day}", "A shadow settlement, not CAISO's statement. Times are Pacific."),
        ("Signs", None, SIGNS),
        *(("Caution", None, text) for text in headlines.cautions(views, *days)),
        *((each.name, each.value, each.note) for each in figures),
        *(("Mark", mark, meaning) for mark, meaning in MARKS.items()),
    ]
    return workbook({"Summary": (("what", "figure", "note"), about), **found})
