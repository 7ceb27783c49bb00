"""Accruals by basis, closes, the journal and each party's workbook."""

from calendar import monthrange
from datetime import date
from decimal import Decimal
from typing import Any

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from flows.closing.close import close_month, reopen_month
from flows.closing.gaps import gaps
from makewhole import books
from makewhole.published import Published
from makewhole.workbench import asking
from makewhole.workbench.grids import Kind, Link, grid
from schemas.errors import MakewholeError, UsageError

pages = Blueprint("month_end", __name__)
BASES = {
    "iso": ("The ISO's", "On its latest statement"),
    "true_up": ("True-ups", "What its next should add"),
    "ours": ("Ours", "On no statement yet"),
    "estimated": ("Estimated", "Meter data or prices are missing"),
    "run_rate": ("Run rate", "Not settled here: a daily mean"),
}
_BY_BASIS = ", ".join(f"sum(amount_usd) FILTER (basis = '{basis}')" for basis in BASES)
_MONTHS = """
    SELECT date_trunc('month', trading_day)::DATE FROM versions UNION SELECT month FROM closes
    UNION SELECT date_trunc('month', trading_day)::DATE FROM compared_lines ORDER BY 1 DESC
"""
_CLOSES = """
    SELECT month, sum(amount_usd) FILTER (trading_month = month), sum(amount_usd) FILTER (trading_month <> month),
        sum(amount_usd)
    FROM closes GROUP BY month ORDER BY month DESC
"""
_PARTIES = """
    SELECT counterparty, sum(amount_usd) FROM counterparty_lines WHERE date_trunc('month', trading_day) = ?
    GROUP BY ALL ORDER BY ALL
"""


@pages.get("/month-end")
def show() -> str:
    with asking.opened() as views:
        if not (months := views.values(_MONTHS)):
            raise MakewholeError("No day is settled yet. The page Files says what a day still needs.")
        month = asking.month_of("month") or months[0]
        names, closed = asking.CodeNames(views), books.closed_months(views)
        views.db.execute(
            "CREATE TEMP TABLE accrued AS FROM accruals WHERE date_trunc('month', trading_day) = ?", [month]
        )
        sums = dict(views.table("SELECT basis, sum(amount_usd) FROM accrued GROUP BY ALL")[1])
        [booked] = views.values("SELECT coalesce(sum(amount_usd), 0) FROM closes WHERE trading_month = ?", month)
        of_closes: dict[str, Kind] = {"Close": "text", "Its own month, $": "total"}
        of_closes |= {"Prior-period adjustments, $": "total", "In all, $": "total"}
        closes = ([Link(f"{each:%Y-%m}", f"?month={each:%Y-%m}"), *rest] for each, *rest in views.table(_CLOSES)[1])
        parties = (
            [Link(name, url_for(".party", month=f"{month:%Y-%m}", name=name)) if name else "(not shared)", usd]
            for name, usd in views.table(_PARTIES, month)[1]
        )
        return render_template(
            "month_end.html",
            month=month,
            months=sorted({*months, month}, reverse=True),
            cautions=asking.cautions(views, month, month.replace(day=monthrange(month.year, month.month)[1])),
            gaps=gaps(views.db, month),
            bases=[(*words, sums.get(basis, 0)) for basis, words in BASES.items()],
            accrued=(accrued := sum(sums.values(), Decimal(0))),
            not_booked=accrued - booked,
            is_closed=month in closed,
            is_last=month == max(closed, default=None),
            is_first=not closed,
            unmapped=list(map(names, books.unmapped_codes(views, month))),
            by_code=_accrued(views, "codes", "Charge code", "charge_code", names),
            by_resource=_accrued(views, "resources", "Whose", "coalesce(resource_id, sc_id)", str),
            closes=grid("closes", "closes", of_closes, closes, 12),
            accounts=grid(
                "accounts",
                "journal by account",
                {"Account": "prose", "Debit, $": "total", "Credit, $": "total"},
                books.by_account(views, month)[1],
            ),
            parties=grid("parties", "parties", {"Party, and its workbook": "prose", "Its share, $": "total"}, parties),
        )


def _accrued(views: Published, name: str, title: str, key: str, named: Any) -> dict[str, Any]:
    columns: dict[str, Kind] = {title: "text" if named is str else "prose", "In all, $": "total"}
    columns |= {f"{basis}, $": "total" for basis, _ in BASES.values()}
    rows = views.table(f"SELECT {key}, sum(amount_usd), {_BY_BASIS} FROM accrued GROUP BY 1 ORDER BY 1")[1]
    return grid(name, f"accruals by {title.lower()}", columns, ([named(each), *rest] for each, *rest in rows), 15)


def _month() -> date:
    if not (month := asking.month_of("month")):
        raise UsageError("No month is named. Choose one on the page Month's end.")
    return month


@pages.get("/month-end-journal")
def journal() -> Response:
    month, is_csv = _month(), request.args.get("format") == "csv"
    with asking.opened() as views:
        if month not in books.closed_months(views):
            raise UsageError(f"{month:%Y-%m} is not closed, so it has no journal.")
        content = (books.journal_csv if is_csv else books.journal_workbook)(views, month)
    return asking.download(content, f"journal_{month:%Y-%m}.{'csv' if is_csv else 'xlsx'}")


@pages.get("/month-end-party")
def party() -> Response:
    month, name = _month(), request.args.get("name", "")
    with asking.opened() as views:
        workbooks = books.party_workbooks(views, month)
    if name not in workbooks:
        raise UsageError(f"{name} has no share of {month:%Y-%m}.")
    return asking.download(workbooks[name], books.file_names(list(workbooks), month)[name])


@pages.post("/month-end")
def close() -> ResponseReturnValue:
    month = _month()
    with asking.locked_soon():
        if "reopen" in request.form:
            reopen_month(asking.folder(), month)
            flash(f"Reopened {month:%Y-%m}. If its journal was posted, reverse that before you post the next.")
        elif close_month(asking.folder(), month, "first" in request.form).is_new:
            flash(f"Closed {month:%Y-%m}.")
        else:
            flash(f"{month:%Y-%m} was closed already, and nothing changed.")
    return redirect(url_for(".show", month=f"{month:%Y-%m}"), 303)
