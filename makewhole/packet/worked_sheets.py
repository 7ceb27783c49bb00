"""The packet's sheets on how our side of each line came about: Derivation, Intervals, Hours and Readings."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter

from flows.comparing.packet_evidence import READING_COLUMNS, rival_readings
from makewhole.explain.lines import Lines
from makewhole.packet.choice import DIFFERING, Choice
from makewhole.packet.workings import MOST_RESOURCE_DAYS, PartyDay, steps_of, workings
from makewhole.show.rows import records
from makewhole.show.workbook import Table
from transforms.disputes.codes import depends_on, editions_with_terms
from transforms.settling.tariff import graph_in_force

MOST_DERIVED = 50
_STEP_COLUMNS = ("trading_day", "resource_id", "charge_code", "step", "amount_usd", "hours", "section", "readings")
_DAY = itemgetter(0)
_OVERRIDDEN = "SELECT trading_day, resource_id FROM findings WHERE code = 'overridden'"


def worked_sheets(choice: Choice) -> tuple[dict[str, Table], list[str]]:
    """With what they leave out. A quantity at a price needs only its rule, unless the user has changed it."""
    views, differing = choice.views, choice.table(DIFFERING)
    overridden, codes = set(views.table(_OVERRIDDEN)[1]), defaultdict[PartyDay, list[int]](list)
    steps, readings = list[tuple[object, ...]](), dict[tuple[int | None, str], tuple[str, str, str]]()
    for line in records(differing):
        day, name, code = line["trading_day"], line["resource_id"] or line["sc_id"], line["charge_code"]
        rule = next((each for each in editions_with_terms(code) if each.first_day <= str(day) <= each.last_day), None)
        if not rule or (day, name) in overridden or _has_users_rules(code):
            codes[day, name].append(code)
            continue
        marked = rule.name if rule.mark else None
        steps.append((day, name, code, rule.paragraphs[0], line["our_usd"], None, rule.section or None, marked))
        if marked:
            readings[code, marked] = rule.section, rule.mark, rule.doubt
    worked = workings(views, differing[1], dict(islice(codes.items(), MOST_DERIVED)), choice.table("FROM causes")[1])
    for party in codes:
        if isinstance(told := worked.told.get(party), Lines):
            for code, text, step in steps_of(told):
                amount_usd, names = step.amount_usd and round(step.amount_usd, 2), ", ".join(step.readings) or None
                steps.append((*party, code, text, amount_usd, step.hours, step.section, names))
                for name in step.readings:
                    readings[code, name] = itemgetter("section", "mark", "text")(told.readings[name])
    named = ((*key, section, mark, None, None, text) for key, (section, mark, text) in readings.items())
    sheets: dict[str, Table] = {
        "Derivation": (_STEP_COLUMNS, steps),
        "Intervals": (worked.intervals.columns, sorted(worked.intervals.rows(), key=_DAY)),
        "Hours": (worked.hours.columns, sorted(worked.hours.rows(), key=_DAY)),
        "Readings": (READING_COLUMNS, [*rival_readings(views.home, views.catalog, differing[1]), *named]),
    }
    return sheets, list(_left_out(worked.left_out, len(codes) - MOST_DERIVED))


def _left_out(without_hours: int, without_steps: int) -> Iterator[str]:
    others = "largest resource-days, and not of the other"
    if without_hours > 0:
        yield f"Intervals and hours are of the {MOST_RESOURCE_DAYS} {others} {without_hours:,}."
    if without_steps > 0:
        fix = "The options --code, --day and --resource narrow the packet."
        yield f"Derivation is of the {MOST_DERIVED} {others} {without_steps:,}. {fix}"


def _has_users_rules(charge_code: int) -> bool:
    return any(each.file for name in depends_on(charge_code) for each in graph_in_force().nodes[name].editions)
