"""One line: both amounts, why they differ, its versions, and how ours came about.

What has to be settled again is a part of its own, which the page fetches, so that the rest shows at once.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

from flask import Blueprint, render_template

from flows.comparing.line_amounts import line_amounts
from flows.running.home_rules import rules_of_day
from makewhole.explain.charges import overridden, summary
from makewhole.explain.explanation import explain
from makewhole.explain.tree import explain_tree
from makewhole.packet.workings import workings
from makewhole.published import Published
from makewhole.show.day_chart import SERIES, clock_of, day_charts
from makewhole.workbench import asking, line_tables
from makewhole.workbench.grids import Kind, Row, grid
from makewhole.workbench.pages.worklist import as_seen, decided_in_words
from schemas.errors import UsageError
from store.publishing.worklist import pacific_today, read_worklist
from transforms.settling.catalogue import MARKS
from transforms.settling.tariff import charge_codes, overridable

pages = Blueprint("line", __name__)
_IS_IT = """
    trading_day = $1 AND charge_code = $2 AND resource_id IS NOT DISTINCT FROM $3::TEXT
    AND ($4::TEXT IS NULL OR sc_id = $4)
"""
_VERSIONS = f"""
    WITH amounts AS (
        SELECT version, sum(amount_usd) AS usd FROM statement_history WHERE {_IS_IT} GROUP BY ALL
    ), files AS (
        SELECT run_id, list(DISTINCT parse_filename(file) ORDER BY parse_filename(file)) AS names
        FROM deliveries GROUP BY run_id
    )
    SELECT version, usd, coalesce(usd, 0) - lag(coalesce(usd, 0)) OVER (ORDER BY version),
        date_trunc('minute', started_at),
        coalesce(if(len(names) > 4, len(names) || ' files', array_to_string(names, ', ')), command)
    FROM versions LEFT JOIN amounts USING (version) LEFT JOIN runs USING (run_id) LEFT JOIN files USING (run_id)
    WHERE trading_day = $1 ORDER BY version
"""
_BY_MONTH = f"""
    SELECT max(given) FROM (
        SELECT * REPLACE ($1::DATE AS trading_day), trading_day AS given FROM compared_lines
        WHERE by_month AND is_latest AND last_day(trading_day) = last_day($1::DATE)
    ) WHERE {_IS_IT}
"""
_FINDINGS = "SELECT message FROM findings WHERE trading_day = ? AND resource_id = ? ORDER BY severity, message"


@dataclass(frozen=True)
class Line:
    day: date
    code: int
    resource_id: str | None
    sc_id: str | None

    @classmethod
    def asked_for(cls) -> "Line":
        day, code = asking.day_of("day"), asking.code_of("code")
        resource_id, sc_id = asking.text_of("resource"), asking.text_of("sc")
        if not day or code is None or not (resource_id or sc_id):
            raise UsageError("A line has a day, a charge code and a resource or coordinator. Choose one on Statement.")
        return cls(day, code, resource_id, sc_id)

    @property
    def whose(self) -> str:
        return self.resource_id or self.sc_id or ""

    @property
    def key(self) -> tuple[object, ...]:
        return self.day, self.code, self.resource_id, self.sc_id


@pages.get("/line")
def show() -> str:
    line = Line.asked_for()
    with asking.opened() as views:
        statements = views.rows(f"FROM compared_lines WHERE {_IS_IT} ORDER BY sequence", *line.key)
        [our_usd] = views.values(f"SELECT sum(amount_usd) FROM statement_lines WHERE {_IS_IT}", *line.key)
        versions = views.table(_VERSIONS, *line.key)[1]
        if not statements and not any(each[1] is not None for each in versions):
            raise UsageError(f"Neither side has a line of code {line.code} for {line.whose} on {line.day}.")
        latest = next((each for each in statements if each["is_latest"]), None)
        key = ("difference", line.day, latest["sc_id"] if latest else line.sc_id, line.resource_id, line.code)
        item = next((each for each in read_worklist(views.home) if each.key == key), None) if statements else None
        of_ours: dict[str, Kind] = {"Version": "number", "Ours, $": "usd", "Change, $": "usd", "Settled": "text"}
        of_theirs: dict[str, Kind] = {"Statement": "text", "The ISO's, $": "usd", "Change, $": "usd"}
        theirs = (
            [
                *(each["statement"], each["iso_usd"], each["change_usd"] if each["sequence"] > 1 else None),
                *(each["published_on"], each["file"] + f", line {each['line']}" * bool(each["line"])),
            ]
            for each in statements
        )
        return render_template(
            "line.html",
            line=line,
            name=asking.CodeNames(views)(line.code),
            our_usd=latest["our_usd"] if latest else our_usd,
            iso=latest,
            of_month_at=not latest and views.values(_BY_MONTH, *line.key)[0],
            item=item,
            seen=item and as_seen(item),
            decided=item and decided_in_words(item),
            today=pacific_today(),
            causes=views.rows(f"FROM difference_causes WHERE {_IS_IT} ORDER BY abs(explained_usd) DESC", *line.key),
            findings=views.values(_FINDINGS, line.day, line.resource_id),
            cautions=asking.cautions(views, line.day, line.day),
            deliveries=len(views.catalog.deliveries),
            is_recovery=line.code in (charge_codes()[f"{market}_bid_cost_recovery"] for market in ("ifm", "rt")),
            chart=_chart(views, line) if versions else None,
            versions=grid("ours", "our versions", {**of_ours, "That run brought": "prose"}, versions),
            statements=grid("theirs", "statements", {**of_theirs, "Published": "day", "From": "prose"}, theirs),
        )


def _chart(views: Published, line: Line) -> dict[str, Any] | None:
    if not line.resource_id:
        return None
    views.require_detail(line.day, line.day)
    [chart] = day_charts(views, [(line.day, line.resource_id)], line.code)
    return {**chart, "day": None, "series": SERIES, "clock": clock_of(line.day)} if chart["rows"] else None


@pages.get("/line-amounts")
def amounts() -> str:
    line = Line.asked_for()
    with asking.opened() as views, rules_of_day(views.catalog, line.day):
        names, compared = views.table(f"FROM compared_lines WHERE is_latest AND {_IS_IT}", *line.key)
        [our_usd] = views.values(f"SELECT sum(amount_usd) FROM statement_lines WHERE {_IS_IT}", *line.key)
        rows = line_amounts(views.home, views.catalog, line.day, line.code, line.resource_id, line.sc_id, compared)
    iso_usd = compared[0][names.index("iso_usd")] if compared else None
    address = "line" + asking.with_arguments()
    return render_template("amounts_part.html", **line_tables.by_hour_and_interval(rows, our_usd, iso_usd, address))


@pages.get("/line-determinants")
def determinants() -> str:
    """As in the packet, with the ISO's values beside ours where it gave them."""
    line = Line.asked_for()
    with asking.opened() as views:
        compared = views.table(f"FROM compared_lines WHERE is_latest AND {_IS_IT}", *line.key)[1]
        causes = views.table(f"FROM difference_causes WHERE {_IS_IT}", *line.key)[1]
        rows = workings(views, compared, {}, causes).intervals.drop("trading_day", "resource_id", strict=False)
    columns: dict[str, Kind] = {name: "number" if kind.is_numeric() else "text" for name, kind in rows.schema.items()}
    marked = (Row(list(each.values()), "differs" * bool(each.get("differs"))) for each in rows.iter_rows(named=True))
    return render_template("table_part.html", table=grid("values", "determinants", columns, marked, 24))


@pages.get("/line-derivation")
def derivation() -> str:
    line, at, name = Line.asked_for(), asking.text_of("at"), asking.text_of("determinant")
    with asking.opened() as views, rules_of_day(views.catalog, line.day):
        told = None
        if at or name:
            tree = explain_tree(views, line.whose, line.day, at, name, line.code)
            roots, notes = tree.determinants, tree.notes
        else:
            told = explain(views, line.whose, line.day, charges=[str(line.code)], whole=True)
            roots, notes = [tree for each in told.lines for tree in each.derivation], told.notes
        return render_template(
            "derivation_part.html",
            line=line,
            told=told,
            roots=roots,
            notes=notes,
            marks=MARKS,
            overridable=overridable(),
            summary=summary,
            overridden=overridden,
            values=line_tables.values_of(roots[0]) if name and not at else None,
        )
