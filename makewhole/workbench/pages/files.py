"""Putting files in the inbox, seeing what they would do, and running."""

from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from flask import Blueprint, current_app, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from flows.ingesting import inbox
from makewhole.first_steps.sample_inbox import mixing_warning
from makewhole.workbench import asking, jobs
from makewhole.workbench.grids import Kind, Row, grid
from readers import limits
from schemas.calendar import PACIFIC
from schemas.errors import UsageError
from schemas.words import how_many
from store.catalog import Catalog
from store.home import Home

pages = Blueprint("files", __name__)
_MOST_RUNS = 200
_ZONE = ZoneInfo(PACIFIC)


def _jobs() -> jobs.Jobs:
    found: jobs.Jobs = current_app.config["JOBS"]
    return found


@pages.get("/files")
def show() -> str:
    home, job = Home.at(asking.folder()), _jobs().last
    catalog, folder = home.catalog() if home.lake.exists() else Catalog(), inbox.inbox_of(home)
    waiting, outcome = inbox.waiting_files(home), job and job.outcome
    of_files: dict[str, Kind] = {"File": "prose", "Size, kB": "number", "Changed": "text"}
    of_runs: dict[str, Kind] = {"Run": "number", "Started": "text", "Command": "text", "Outcome": "text"}
    of_runs |= {"Files": "number", "Days settled": "number", "Message": "prose"}
    runs = (
        [each.run_id, _pacific(each.started_at), each.command, each.outcome, each.files, each.days, each.message]
        for each in reversed(catalog.runs[-_MOST_RUNS:])
    )
    return render_template(
        "files.html",
        inbox=folder,
        most_bytes=limits.FILE_BYTES,
        cautions=list(filter(None, [mixing_warning(home, [folder])])),
        refused=list(dict.fromkeys(each.message for each in catalog.refused.values())),
        waiting=grid("waiting", "waiting files", of_files, (_waiting(each, folder) for each in waiting), 10),
        job=job,
        began=job and _pacific(job.began),
        outcome=outcome,
        told=outcome and [each.replace(f"{folder}/", "").replace(f"{folder}\\", "") for each in outcome.files],
        changes=outcome and _changes(outcome),
        runs=grid("runs", "runs", of_runs, runs, 5),
    )


def _pacific(moment: datetime) -> datetime:
    return moment.astimezone(_ZONE).replace(second=0, microsecond=0)


def _waiting(file: Path, folder: Path) -> Row:
    stat, name = file.stat(), file.relative_to(folder).as_posix()
    return Row([name, round(stat.st_size / 1000, 1), _pacific(datetime.fromtimestamp(stat.st_mtime))], choice=name)


def _changes(outcome: jobs.Outcome) -> dict[str, Any]:
    columns: dict[str, Kind] = {"Charge code": "prose", "Whose": "text", "Day": "day"}
    columns |= dict.fromkeys(("Before, $", "After, $", "Change, $"), "total")
    rows = (
        [f"{code} {asking.in_plain(charge)}", resource_id or sc_id, day, *amounts]
        for day, sc_id, resource_id, charge, code, *amounts in sorted(outcome.changes, key=lambda row: -abs(row[-1]))
    )
    return grid("changes", "what a run would change", columns, rows, 15)


@pages.get("/files-progress")
def progress() -> ResponseReturnValue:
    job = _jobs().last
    return {"step": job.step, "done": job.done, "total": job.total} if job and not job.outcome else {}


@pages.post("/files-upload")
def upload() -> ResponseReturnValue:
    request.max_content_length = limits.FILE_BYTES + limits.MIB
    home = Home.at(asking.folder())
    given = [(each.filename, each.stream) for each in request.files.getlist("file") if each.filename]
    if not given:
        raise UsageError("No file is chosen. Go back, and choose or drop at least one.")
    inbox.receive(home, given, replace="replace" in request.form)
    flash(f"{how_many(len(given), 'file')} put in the inbox.")
    return _started(jobs.check, home)


@pages.post("/files-remove")
def remove() -> ResponseReturnValue:
    home, names = Home.at(asking.folder()), request.form.getlist("line")
    inbox.set_aside(home, names)
    flash(f"{how_many(len(names), 'file')} moved to the inbox's folder {inbox.SET_ASIDE}, which no run reads.")
    return _started(jobs.check, home)


@pages.post("/files-check")
def check() -> ResponseReturnValue:
    return _started(jobs.check, Home.at(asking.folder()))


@pages.post("/files-run")
def run() -> ResponseReturnValue:
    home = Home.at(asking.folder())
    if not home.lake.exists() and not inbox.waiting_files(home):
        raise UsageError("There is no file to read yet. Go back, and drop some in first.")
    return _started(jobs.run, home, "skip_refused" in request.form)


def _started(work: Any, home: Home, *arguments: object) -> ResponseReturnValue:
    if not _jobs().start(work, home, *arguments):
        flash("A run is under way, so nothing else was started. Try again after it.")
    return redirect(url_for("files.show"), 303)
