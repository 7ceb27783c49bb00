"""The hours and the derivation of the lines that differ. They are worked out again."""

from collections import defaultdict

from makewhole.explain.lines import Lines
from makewhole.explain.steps import Step
from makewhole.packet.choice import DIFFERING, Choice, LineKey
from makewhole.packet.workings import PartyDay, steps_of, workings
from makewhole.published import Published, Row
from schemas.errors import MakewholeError
from schemas.words import how_many

MOST_LINES, MOST_ROWS, MOST_SECONDS = 30, 200, 5

_HOURS = (
    *("hour_ending", "pacific_time", "minutes", "our_quantity", "iso_quantity", "our_price", "iso_price"),
    *("our_usd", "iso_usd", "difference_usd"),
)


def of_top_lines(views: Published, lines: list[Row]) -> dict[str, object]:
    """For the first rows of the table Reconciliation. `lines` of the result is keyed by their places."""
    keys = [(line["trading_day"], line["resource_id"], line["charge_code"]) for line in lines[:MOST_LINES]]
    try:
        found = _worked_out(views, keys) if keys else {}
    except MakewholeError as error:  # such as a damaged input, which the rest of the page does not need
        found = {place: _of_line(error, code, []) for place, (*_, code) in enumerate(keys)}
    note = (
        f"Hours and derivations are here for {len(found):,} of {how_many(len(lines), 'line')}. The page works them out "
        f"from the top, for at most {MOST_LINES} lines of {MOST_ROWS} rows, and starts none {MOST_SECONDS} "
        "seconds after the first. The command makewhole explain derives any line."
    )
    return {"lines": found, "note": note * bool(lines)}


def _worked_out(views: Published, keys: list[LineKey]) -> dict[int, Row]:
    codes: dict[PartyDay, list[int]] = defaultdict(list)
    for day, name, code in keys:
        codes[day, name].append(code)
    worked = workings(views, Choice.of_lines(views, keys).table(DIFFERING)[1], codes, seconds=MOST_SECONDS)
    hours, found = defaultdict(list), {}
    for row in worked.hours.to_dicts():
        hours[row["trading_day"], row["resource_id"], row["charge_code"]].append(row)
    for place, (day, name, code) in enumerate(keys):
        if told := worked.told.get((day, name)):
            found[place] = _of_line(told, code, hours[day, name, code])
    return found


def _of_line(told: Lines | MakewholeError, code: int, hours: list[Row]) -> Row:
    if isinstance(told, MakewholeError):
        return {"hours": [], "steps": [], "note": str(told)}
    steps = [_step(told, text, step) for of, text, step in steps_of(told) if of in (code, None)]
    given = [column for column in _HOURS if any(row[column] is not None for row in hours)]
    notes = [f"Only the first {MOST_ROWS} rows of a table are here."] * (max(len(steps), len(hours)) > MOST_ROWS)
    return {
        "hours": [{column: row[column] for column in given} for row in hours[:MOST_ROWS]],
        "steps": steps[:MOST_ROWS],
        "note": " ".join(notes + ["We have no such line to derive."] * (not steps)),
    }


def _step(told: Lines, text: str, step: Step) -> Row:
    marks = dict.fromkeys(f"[{told.readings[rule]['mark']}]" for rule in step.readings)
    return {
        "step": text + f" ({step.hours})" * bool(step.hours),
        "amount_usd": step.amount_usd,
        "section": " ".join([step.section or "", *marks]).strip(),
    }
