"""A month by day and charge code: ours, the ISO's and the difference."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from datetime import date
from typing import Any

from flask import Blueprint, render_template

from makewhole.published import Published
from makewhole.published import Row as Record
from makewhole.workbench import asking
from makewhole.workbench.asking import CodeNames, with_arguments
from makewhole.workbench.grids import Kind, Link, Row, grid
from schemas.calendar import days_between
from schemas.errors import MakewholeError, UsageError, did_you_mean
from schemas.words import day_ranges, how_many

pages = Blueprint("statement", __name__)
MOST_LINES = 5_000
_AMOUNTS = {"difference": "difference_usd", "ours": "all_ours_usd", "iso": "all_iso_usd"}

# Each line of either side is here once. Where the ISO gave one amount for a month, so do we.
_LINES = """
    WITH compared AS (
        FROM compared_lines WHERE is_latest AND date_trunc('month', trading_day) = $1
    ), ours AS (
        SELECT trading_day, sc_id, resource_id, charge_code, sum(amount_usd) AS our_usd
        FROM statement_lines WHERE date_trunc('month', trading_day) = $1 GROUP BY ALL
    ), every AS (
        SELECT trading_day, sc_id, resource_id, charge_code, our_usd, iso_usd, checked, counts_as, note, statement,
            our_quantity FROM compared
        UNION ALL BY NAME SELECT o.*, false AS checked, 'no statement of the ISO''s has come for it' AS note
        FROM ours AS o ANTI JOIN (
            SELECT c.sc_id, c.resource_id, c.charge_code, coalesce(day::DATE, trading_day) AS trading_day
            FROM compared AS c LEFT JOIN (SELECT true AS by_month, range AS day FROM range(
                $1::TIMESTAMP, $1::TIMESTAMP + INTERVAL 1 MONTH, INTERVAL 1 DAY
            )) USING (by_month)
        ) AS c ON (c.trading_day, c.charge_code) = (o.trading_day, o.charge_code)
            AND coalesce(c.resource_id, c.sc_id) = coalesce(o.resource_id, o.sc_id)
    )
    SELECT * FROM every WHERE (our_usd <> 0 OR iso_usd <> 0) AND trading_day BETWEEN $2 AND $3
        AND coalesce(charge_code = $4::INT, true) AND ($5::TEXT IS NULL OR $5 IN (resource_id, sc_id))
"""
_SUMS = """
    count(*) AS lines, count(*) FILTER (checked) AS compared, count(*) FILTER (counts_as = 'difference') AS differing,
    sum(coalesce(our_usd, 0)) FILTER (checked) AS compared_ours_usd,
    sum(coalesce(iso_usd, 0)) FILTER (checked) AS compared_iso_usd,
    compared_iso_usd - compared_ours_usd AS difference_usd,
    sum(our_usd) FILTER (NOT checked) AS other_ours_usd, sum(iso_usd) FILTER (NOT checked) AS other_iso_usd,
    sum(our_usd) AS all_ours_usd, sum(iso_usd) AS all_iso_usd
"""
_TOTAL = f"""
    SELECT {_SUMS}, sum(our_usd) FILTER (our_quantity IS NOT NULL) AS unpriced_usd,
        sum(coalesce(iso_usd, 0) - coalesce(our_usd, 0)) FILTER (counts_as = 'difference') AS differing_usd,
        sum(coalesce(iso_usd, 0) - coalesce(our_usd, 0)) FILTER (counts_as = 'true_up') AS true_up_usd,
        sum(coalesce(iso_usd, 0) - coalesce(our_usd, 0)) FILTER (counts_as = 'match' AND checked) AS tolerated_usd
    FROM lines
"""
_NOT_COMPARED = """
    SELECT charge_code, count(*), sum(our_usd), sum(iso_usd), note
    FROM lines WHERE NOT checked GROUP BY ALL ORDER BY sum(iso_usd) IS NULL, note, charge_code
"""
_HELD = """
    SELECT trading_day, coalesce(resource_id, sc_id), note FROM worklist
    WHERE kind = 'held' AND trading_day BETWEEN $1 AND $2 AND ($3::TEXT IS NULL OR $3 IN (resource_id, sc_id))
    ORDER BY ALL
"""
_DAYS = "SELECT trading_day FROM versions UNION SELECT trading_day FROM compared_lines ORDER BY 1"
_SUMMED: dict[str, Kind] = {
    "Ours, $": "total",
    "The ISO's, $": "total",
    "Difference, $": "total",
    "Lines that differ": "count",
    "Ours not compared, $": "total",
    "The ISO's not checked, $": "total",
}
_COUNTS_AS = {"match": "matches", "difference": "differs", "true_up": "a true-up", "not_checked": "not checked"}


@dataclass(frozen=True)
class Asked:
    month: date
    first_day: date
    last_day: date
    code: int | None
    whose: str | None


@pages.get("/statement")
def show() -> str:
    day, amount = asking.day_of("day"), asking.text_of("amount") or "difference"
    if amount not in _AMOUNTS:
        raise UsageError(f"There is no amount {amount}. Choose from {', '.join(_AMOUNTS)}.")
    with asking.opened() as views:
        if not (known := views.values(_DAYS)):
            raise MakewholeError("No day is settled yet. The page Files says what a day still needs.")
        month = (day or asking.month_of("month") or known[-1]).replace(day=1)
        first, last = (day, day) if day else (month, month.replace(day=monthrange(month.year, month.month)[1]))
        asked, names = Asked(month, first, last, asking.code_of("code"), asking.text_of("resource")), CodeNames(views)
        views.db.execute(f"CREATE TEMP TABLE lines AS {_LINES}", astuple(asked))
        [total], held = views.rows(_TOTAL), views.table(_HELD, first, last, asked.whose)[1]
        parties = views.values("SELECT resource_id FROM resources UNION SELECT sc_id FROM resources ORDER BY 1")
        if asked.whose and asked.whose not in parties and not total["lines"]:
            raise UsageError(f"There is no resource or coordinator {asked.whose}.{did_you_mean(asked.whose, parties)}")
        if not total["compared"] and not asking.text_of("amount"):
            amount = "ours"
        days = [each for each in days_between(first, last) if known[0] <= each <= known[-1]]
        begins = next((each for each in known if each >= first), first)
        is_narrowed = bool(day or asked.code is not None or asked.whose)
        return render_template(
            "statement.html",
            asked=asked,
            day=day,
            amount=amount,
            code_name=asked.code is not None and names(asked.code),
            months=sorted({each.replace(day=1) for each in known} | {month}, reverse=True),
            parties=parties,
            total=total,
            cautions=asking.cautions(views, first, last),
            unsettled=day_ranges({*days} - {*views.values("SELECT trading_day FROM versions")}),
            held=held and grid("held", "held", {"Day": "day", "Whose": "text", "Why": "prose"}, held, 10),
            by_day=not day and _by_day(views, [each for each in days if each >= begins], held),
            by_code=asked.code is None and _by_code(views, names),
            crossed=not day and asked.code is None and _crossed(views, names, _AMOUNTS[amount]),
            not_compared=_not_compared(views, names),
            is_narrowed=is_narrowed,
            lines=is_narrowed and total["lines"] <= MOST_LINES and _lines(views, names),
        )


def _summed(row: Record) -> list[object]:
    names = ("compared_ours_usd", "compared_iso_usd", "difference_usd", "differing", "other_ours_usd", "other_iso_usd")
    return [row.get(name) if row.get("compared") or name != "differing" else None for name in names]


def _by_day(views: Published, days: list[date], held: list[tuple[Any, ...]]) -> dict[str, Any]:
    statements = "string_agg(DISTINCT statement, ', ' ORDER BY statement) AS statements"
    sums = {r["trading_day"]: r for r in views.rows(f"SELECT trading_day, {statements}, {_SUMS} FROM lines GROUP BY 1")}
    settled = set(views.values("SELECT trading_day FROM versions"))

    def row_of(day: date) -> Row:
        row, holds = sums.get(day, {}), sum(each[0] == day for each in held)
        told = row.get("statements") if row.get("compared") else "not compared" if day in settled else "not settled"
        state = ", ".join(filter(None, (told, how_many(holds, "hold") * bool(holds))))
        return Row([Link(day, with_arguments(day=day)), *_summed(row), state], "differs" * bool(row.get("differing")))

    return grid("days", "statement by day", {"Day": "day", **_SUMMED, "Statement": "text"}, map(row_of, days))


def _by_code(views: Published, names: CodeNames) -> dict[str, Any]:
    rows = (
        Row([Link(names(code), with_arguments(code=code)), *_summed(row)], "differs" * bool(row["differing"]))
        for row in views.rows(f"SELECT charge_code, {_SUMS} FROM lines GROUP BY 1 ORDER BY 1")
        for code in [row["charge_code"]]
    )
    return grid("codes", "statement by charge code", {"Charge code": "prose", **_SUMMED}, rows, 100)


def _crossed(views: Published, names: CodeNames, amount: str) -> dict[str, Any]:
    """Codes without any such amount are left out."""
    sums = views.rows(f"SELECT trading_day, charge_code, {_SUMS} FROM lines GROUP BY ALL")
    cells = {(row["trading_day"], row["charge_code"]): row[amount] for row in sums if row[amount]}
    codes = sorted({code for _, code in cells})

    def rows() -> Iterator[list[object]]:
        for day in sorted({day for day, _ in cells}):
            address = with_arguments(day=day)
            links = (Link(cells.get((day, code)), f"{address}&code={code}") for code in codes)
            yield [Link(day, address), sum(cells.get((day, code), 0) for code in codes), *links]

    columns: dict[str, Kind] = {"Day": "day", "All codes, $": "total", **dict.fromkeys(map(names, codes), "total")}
    return grid("both", "day by charge code", columns, rows())


def _not_compared(views: Published, names: CodeNames) -> dict[str, Any]:
    columns: dict[str, Kind] = {"Charge code": "prose", "Lines": "count", "Ours, $": "total", "The ISO's, $": "total"}
    rows = ([Link(names(code), with_arguments(code=code)), *rest] for code, *rest in views.table(_NOT_COMPARED)[1])
    return grid("rest", "not compared", {**columns, "Why": "prose"}, rows, 15)


def _lines(views: Published, names: CodeNames) -> dict[str, Any]:
    sql = """
        SELECT trading_day, sc_id, resource_id, charge_code, our_usd, iso_usd,
            if(checked, coalesce(iso_usd, 0) - coalesce(our_usd, 0), NULL) AS apart_usd, counts_as, note
        FROM lines ORDER BY counts_as = 'difference' DESC NULLS LAST, abs(apart_usd) DESC, 1, 4, 3, 2
    """
    rows = (
        Row(
            [
                Link(names(code), asking.line_address(day, sc_id, resource_id, code)),
                *(resource_id or sc_id, day, *amounts, _COUNTS_AS.get(counts_as, "not compared")),
                counts_as and note,
            ],
            "differs" * (counts_as == "difference"),
        )
        for day, sc_id, resource_id, code, *amounts, counts_as, note in views.table(sql)[1]
    )
    columns: dict[str, Kind] = {"Charge code": "prose", "Whose": "text", "Day": "day", "Ours, $": "total"}
    columns |= {"The ISO's, $": "total", "Difference, $": "total", "Result": "text", "Note": "prose"}
    return grid("lines", "statement lines", columns, rows, 25)
