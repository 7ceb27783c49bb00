"""The pages put together, with what they all share: assets, saving a table, and saying what went wrong."""

import hashlib
import logging
from pathlib import Path

from flask import Flask, Response, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from makewhole.published import raise_any_damage
from makewhole.show.asset_files import SHARED, of_package, plotly_script
from makewhole.show.text import printable, readable, usd
from makewhole.show.workbook import workbook
from makewhole.workbench import grids
from makewhole.workbench.asking import SIGNS, code_parts, download, home, published_stamp, with_arguments
from makewhole.workbench.guards import Access, guard
from makewhole.workbench.jobs import Jobs
from makewhole.workbench.pages import files, line, month_end, statement, what_if, worklist
from readers import limits
from schemas.errors import MakewholeError, UsageError

_PAGES = (worklist, statement, line, what_if, files, month_end)
_OWN = Path(__file__).parent / "assets"
_MOST_POSTED_BYTES = 64 * limits.MIB


def create_app(folder: Path, access: Access) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config.update(
        HOME=folder.expanduser().resolve(),
        JOBS=Jobs(),
        MAX_CONTENT_LENGTH=_MOST_POSTED_BYTES,
        MAX_FORM_MEMORY_SIZE=_MOST_POSTED_BYTES,
        MAX_FORM_PARTS=None,
        SECRET_KEY=hashlib.sha256(f"messages {access.token}".encode()).digest(),
        SESSION_COOKIE_NAME=f"{access.cookie}-message",
        SESSION_COOKIE_SAMESITE="Lax",
    )
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "finalize": _as_text}
    app.jinja_env.filters.update(usd=usd, readable=readable, code_parts=code_parts)
    app.jinja_env.globals.update(
        read_only=access.read_only, signs=SIGNS, with_arguments=with_arguments, published_stamp=published_stamp
    )
    guard(app, access)
    for page in _PAGES:
        app.register_blueprint(page.pages)
    app.add_url_rule("/assets/<name>", view_func=asset)
    app.add_url_rule("/spreadsheet", view_func=spreadsheet, methods=["POST"])
    app.register_error_handler(Exception, _problem)
    return app


def asset(name: str) -> Response:
    known = {each.name: each for folder in (SHARED, _OWN) for each in folder.iterdir()}
    known |= {f"datatables.{kind}": of_package("itables", f"html/dt_bundle.{kind}") for kind in ("js", "css")}
    known["plotly.js"] = plotly_script()
    # The type is given, since Windows may have another one on record for .js.
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return send_file(known.get(name) or abort(404), kind)


def spreadsheet() -> Response:
    """The rows that a table shows, in their order."""
    title, table = grids.posted_back(request.form["table"])
    return download(workbook({"Table": table}), f"{title}.xlsx")


def _as_text(value: object) -> object:
    return "" if value is None else printable(value) if type(value) is str else value


def _problem(error: Exception) -> ResponseReturnValue:
    if isinstance(error, HTTPException):
        status, title, text = error.code or 500, error.name, error.description or ""
    elif isinstance(error, UsageError):
        status, title, text = 400, "That cannot be done as asked", str(error)
    elif isinstance(error, MakewholeError):
        status, title, text = 409, "This needs attention first", str(error)
    elif isinstance(error, OSError):
        status, title, text = 409, "A file is in the way", f"{error.filename or 'A file'}: {error.strerror or error}."
    else:
        try:
            raise_any_damage(home())
        except MakewholeError as damage:
            return _problem(damage)
        logging.getLogger("makewhole").exception("%s failed", request.path)
        status, title = 500, "Something went wrong"
        text = "The terminal that runs the workbench has the details. `makewhole status --verify` checks the home."
    template = "problem_part.html" if request.headers.get("X-Part") else "problem.html"
    return render_template(template, title=title, text=text), status
