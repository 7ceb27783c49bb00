"""makewhole report"""

from pathlib import Path
from typing import Annotated

import typer

from makewhole.commands.common import (
    DEFAULT_HOME,
    DayArgument,
    HomeOption,
    LastDayArgument,
    day_span,
    output_file,
    say,
    warn_if_stale,
)
from schemas.errors import UsageError, did_you_mean


def report(
    day: DayArgument,
    last_day: LastDayArgument = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="An .html page or an .xlsx workbook.")] = Path(
        "report.html"
    ),
    resource: Annotated[
        list[str] | None, typer.Option(help="A resource whose days the page charts first; may be repeated.")
    ] = None,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Write a report: one HTML page that works offline, or a workbook."""
    from flows.running.home_rules import rules_of_last_run
    from makewhole.published import published
    from makewhole.report.page import page
    from makewhole.report.sheets import sheets

    days, is_workbook = day_span(day, last_day), output_file(out, ".html", ".xlsx").suffix.lower() == ".xlsx"
    with published(home) as views, rules_of_last_run(views.catalog):
        views.require_days(*days)
        views.require_detail(*days)
        known = views.values("SELECT resource_id FROM resources")
        if unknown := next((name for name in resource or [] if name not in known), None):
            raise UsageError(f"There is no resource {unknown}.{did_you_mean(unknown, known)}")
        content = sheets(views, *days) if is_workbook else page(views, *days, resource or []).encode()
    out.write_bytes(content)
    warn_if_stale(views.home, *days)
    say(f"Wrote {out}.")
