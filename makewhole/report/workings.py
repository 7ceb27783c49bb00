"""The hours and the derivation of the lines that differ. They are worked out again."""

from collections import defaultdict
from datetime import date
from time import monotonic

from flows.comparing.iso_inputs import IsoInputs
from flows.comparing.packet_evidence import packet_evidence
from flows.running.home_rules import rules_of_day
from makewhole.explain.explanation import Explanation, explain
from makewhole.explain.steps import Step
from makewhole.packet.derivation import steps_of
from makewhole.published import Published, Row
from schemas.errors import MakewholeError
from schemas.words import how_many
from store.lake.inputs import InputLake

MOST_LINES, MOST_ROWS, MOST_SECONDS = 30, 200, 5

_OF_LINES = "trading_day = ? AND coalesce(resource_id, sc_id) = ? AND list_contains(?, charge_code)"
_COMPARED = f"FROM compared_lines WHERE is_latest AND counts_as = 'difference' AND {_OF_LINES}"
_CAUSES = f"FROM difference_causes WHERE {_OF_LINES}"
_HOURS = (
    *("hour_ending", "pacific_time", "minutes", "our_quantity", "iso_quantity", "our_price", "iso_price"),
    *("our_usd", "iso_usd", "difference_usd"),
)


def workings(views: Published, lines: list[Row]) -> dict[str, object]:
    """For the first rows of the table Reconciliation. `lines` of the result is keyed by their places."""
    wanted: dict[tuple[date, str], dict[int, int]] = defaultdict(dict)
    for place, line in enumerate(lines[:MOST_LINES]):
        wanted[line["trading_day"], line["resource_id"]][line["charge_code"]] = place
    found: dict[int, Row] = {}
    started = monotonic()
    for (day, name), places in wanted.items():
        if found and monotonic() - started > MOST_SECONDS:
            break
        try:
            found |= {places[code]: each for code, each in _of_day(views, day, name, list(places)).items()}
        except MakewholeError as error:  # such as a name that only the ISO knows
            found |= {place: {"hours": [], "steps": [], "note": str(error)} for place in places.values()}
    note = (
        f"Hours and derivations are here for {len(found):,} of {how_many(len(lines), 'line')}. The page works them out "
        f"from the top, for at most {MOST_LINES} lines of {MOST_ROWS} rows, and starts none after {MOST_SECONDS} "
        "seconds. The command makewhole explain derives any line."
    )
    return {"lines": found, "note": note * bool(lines)}


def _of_day(views: Published, day: date, name: str, codes: list[int]) -> dict[int, Row]:
    with rules_of_day(views.catalog, day):
        told = explain(views, name, day, charges=list(map(str, codes)))
        lines, causes = (views.table(sql, day, name, codes)[1] for sql in (_COMPARED, _CAUSES))
        every_hour = (
            packet_evidence(views.home, lines, causes).hours.to_dicts() if _has_detail(views, day, codes) else []
        )
    found = {}
    for code in codes:
        steps = [_step(told, depth, step) for of, depth, step in steps_of(told) if of in (code, None)]
        hours = [row for row in every_hour if row["charge_code"] == code]
        given = [column for column in _HOURS if any(row[column] is not None for row in hours)]
        notes = [f"Only the first {MOST_ROWS} rows of a table are here."] * (max(len(steps), len(hours)) > MOST_ROWS)
        found[code] = {
            "hours": [{column: row[column] for column in given} for row in hours[:MOST_ROWS]],
            "steps": steps[:MOST_ROWS],
            "note": " ".join(notes + ["We have no such line to derive."] * (not steps)),
        }
    return found


def _has_detail(views: Published, day: date, codes: list[int]) -> bool:
    """Whether the ISO gave more than daily dollars. If not, settling again to set hours beside them is spared."""
    rows = IsoInputs(views.catalog, InputLake(views.home, views.catalog)).statements(day)[0]
    rows = rows.filter(rows["charge_code"].is_in(codes))
    return any(rows[column].count() for column in ("start", "hour_ending", "quantity", "price"))


def _step(told: Explanation, depth: int, step: Step) -> Row:
    marks = dict.fromkeys(f"[{told.readings[rule]['mark']}]" for rule in step.readings)
    return {
        "step": "    " * depth + step.text + f" ({step.hours})" * bool(step.hours),
        "amount_usd": step.amount_usd,
        "section": " ".join([step.section or "", *marks]).strip(),
    }
