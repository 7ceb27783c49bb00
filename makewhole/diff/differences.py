"""What changed between two versions of a day, and what could have done it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from makewhole.published import ONLY_COMPARED, Published, Row
from schemas.errors import MakewholeError, UsageError
from schemas.user_rules import differing_files

_MOVED = """
    SELECT *, after_usd - before_usd AS change_usd FROM (
        SELECT sc_id, resource_id, charge, charge_code,
            coalesce(sum(amount_usd) FILTER (version = $2), 0) AS before_usd,
            coalesce(sum(amount_usd) FILTER (version = $3), 0) AS after_usd
        FROM statement_history WHERE trading_day = $1 GROUP BY ALL
    ) WHERE before_usd <> after_usd ORDER BY abs(change_usd) DESC, sc_id, resource_id, charge
"""
_OF_LEDGERS = ("exceptional_dispatch_uplift", "meter_", "sanction", "penalty_proceeds", "cpm_")


@dataclass(frozen=True)
class Difference:
    trading_day: date
    before_version: int
    after_version: int
    lines: list[Row]
    causes: list[Row]
    """Each has a kind (delivery, tariff_value, rule_file or code_version) and a text."""


def difference(views: Published, day: date, before: int | None, after: int | None) -> Difference:
    """By default, the newest version against the one before it."""
    views.require_days(day, day)
    versions = {row["version"]: row for row in views.rows("FROM versions WHERE trading_day = ?", day)}
    after = after or max(versions)
    before = before or max(after - 1, 1)
    if unknown := {before, after} - set(versions):
        raise UsageError(f"{day} has no version {max(unknown)}. Its newest is {max(versions)}.")
    _require_lines(views, day, {before, after})
    lines = views.rows(_MOVED, day, before, after)
    old, new = versions[before], versions[after]
    causes = [*_deliveries(views, old, new), *_tariff_values(old, new), *_rule_files(views, day, before, after)]
    if old["code_version"] != new["code_version"]:
        causes.append(_cause("code_version", f"The code went from {old['code_version']} to {new['code_version']}"))
    if not causes or any(line["charge"].startswith(_OF_LEDGERS) for line in lines):
        causes += _through_ledgers(
            views,
            [row for number, row in versions.items() if min(before, after) < number <= max(before, after)],
            old,
            new,
        )
    return Difference(day, before, after, lines, causes)


def _require_lines(views: Published, day: date, numbers: set[int]) -> None:
    """Lines whose file was lost would otherwise read as zero."""
    counts = dict(
        views.table("SELECT version, count(*) FROM statement_history WHERE trading_day = ? GROUP BY 1", day)[1]
    )
    stored = views.catalog.days[day].versions if day in views.catalog.days else []
    for version in (version for version in stored if version.number in numbers):
        lines = version.lost_lines + sum(blob.rows for blob in version.files("statement_lines"))
        if counts.get(version.number, 0) < lines:
            fix = "was given up" if version.lost_lines else "is damaged; `makewhole status --verify` names it"
            raise MakewholeError(
                f"Version {version.number} of {day} cannot be compared: the file of its statement lines {fix}. "
                "Choose other versions with --from and --to."
            )


def _cause(kind: str, text: str) -> Row:
    return {"kind": kind, "text": text}


def _read_by(version: Row) -> set[int]:
    return {int(number) for number in version["deliveries"].split(",") if number}


def _named(delivery: Row) -> str:
    return f"Delivery {delivery['delivery']}, {delivery['file']} ({delivery['tables']}; run {delivery['run_id']})"


def _deliveries(views: Published, old: Row, new: Row) -> Iterator[Row]:
    differing = sorted(_read_by(old) ^ _read_by(new))
    for each in views.rows("FROM deliveries WHERE list_contains(?, delivery) ORDER BY delivery", differing or [0]):
        gone = "was withdrawn" if each["withdrawn"] else "no longer applies"
        yield _cause("delivery", f"{_named(each)} {'came in' if each['delivery'] in _read_by(new) else gone}")


def _tariff_values(old: Row, new: Row) -> Iterator[Row]:
    was, now = (json.loads(version["tariff_values"]) for version in (old, new))
    for name in sorted({*was, *now}):
        if was.get(name) != now.get(name):
            yield _cause(
                "tariff_value",
                f"{name} went from {was.get(name, 'the built-in value')} to {now.get(name, 'the built-in value')}",
            )


def _rule_files(views: Published, day: date, *numbers: int) -> Iterator[Row]:
    catalog = views.catalog
    was, now = (catalog.user_rules(catalog.days[day].versions[number - 1].rules) for number in numbers)
    in_old, in_new = ({file.name for file in rules.files} for rules in (was, now))
    for name in differing_files(was, now):
        fate = "was added" if name not in in_old else "was changed" if name in in_new else "was taken out"
        yield _cause("rule_file", f"The rule file {name} {fate}")


def _through_ledgers(views: Published, between: list[Row], old: Row, new: Row) -> Iterator[Row]:
    """Windows, ladders and monthly payments span days, so a file about another day can move this one."""
    runs = [row["run_id"] for row in between] or [0]
    for each in views.rows("FROM deliveries WHERE list_contains(?, run_id) ORDER BY delivery", runs):
        moves_nothing = ONLY_COMPARED.issuperset(each["tables"].split(", "))
        if each["delivery"] not in _read_by(old) | _read_by(new) and not moves_nothing:
            yield _cause("delivery", f"{_named(each)} came in the same run, and can reach this day through a ledger")
    for run in views.rows(
        "FROM runs WHERE list_contains(?, run_id) AND command LIKE 'withdraw%' ORDER BY run_id", runs
    ):
        yield _cause("delivery", f"Run {run['run_id']} was `{run['command']}`")
