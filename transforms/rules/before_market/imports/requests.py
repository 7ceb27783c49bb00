"""Steps 9, 11 and 13: requests for capability on an intertie."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from itertools import groupby
from zoneinfo import ZoneInfo

from schemas.calendar import PACIFIC
from transforms.graph import R, rule
from transforms.rules.before_market.imports.commitments import how_met
from transforms.rules.before_market.imports.sharing import ZERO, total, up_to_claims
from transforms.rules.before_market.imports.transfers import ROUNDING_MW
from transforms.rules.before_market.imports.year import Assignment, Year, require_known, summed
from transforms.rules.before_market.rows import Row, as_written, shown

REQUESTS_A_WEEK = 2
_LAST = datetime.max.replace(tzinfo=UTC)


@rule("§40.4.6.2.1", R, part_of=["import_capability"])
def place_remaining_capability(year: Year, step: int, requests: Sequence[Row]) -> None:
    """In steps 9 and 11, an entity's requests for more import capability than it has left are cut in proportion."""
    require_known("import_requests", requests, "intertie", year.left_mw)
    require_known("import_requests", requests, "lse_id", year.shares)
    placed, cut_to = year.assigned_mw("lse_id", 9), {}
    for name, asked in summed(requests, "lse_id", "intertie").items():
        unplaced_mw = year.post_trading_mw[name] - placed[name]
        if total(asked) > unplaced_mw:
            cut_to[name] = unplaced_mw / total(asked)
        if total(asked) - unplaced_mw > ROUNDING_MW:
            message = (
                f"{name} requests {shown(total(asked))} MW in step {step}, but has {shown(unplaced_mw)} MW of "
                "remaining import capability to place. Its requests are cut in proportion."
            )
            year.warnings.append(("import_request_cut", message))
    for intertie, asked in summed(requests, "intertie", "lse_id").items():
        claims = {name: mw * cut_to.get(name, 1) for name, mw in asked.items()}
        for name, mw in up_to_claims(year.left_mw[intertie], claims, year.shares).items():
            reason = how_met(mw, claims[name])
            if name in cut_to:
                reason = f"cut to its remaining import capability, and then {reason}"
            year.assign(Assignment(step, name, intertie, asked[name], mw, reason))


@rule("§40.4.6.2.1", R, part_of=["import_capability"])
def assign_balance_of_year(year: Year, requests: Sequence[Row]) -> None:
    """In step 13, requests for import capability are met as they come, two a week for each entity.

    Requests with no time come last, and those of one time share. A week runs from Sunday, Pacific time.
    """
    require_known("import_requests", requests, "intertie", year.left_mw)
    timely = _within_weekly_limit(year, sorted(requests, key=lambda row: (_received(row), row["intertie"], row["mw"])))
    for (_, intertie), group in groupby(timely, key=lambda row: (_received(row), row["intertie"])):
        together, left_mw = list(group), year.left_mw[intertie]
        asked, requested_at = summed(together, "intertie", "lse_id")[intertie], together[0]["requested_at"]
        met = left_mw / total(asked) if total(asked) > left_mw else Fraction(1)
        reason = "in full" if met == 1 else "what earlier requests left" if met else "the intertie was fully assigned"
        is_contested = len(asked) > 1 and 0 < met < 1
        if is_contested or (met < 1 and not requested_at and year.assigned_mw("intertie", 13)[intertie]):
            message = (
                f"In step 13 the order of the requests of {', '.join(asked)} for {intertie} matters, but their "
                "requested_at are missing or the same. They come after earlier ones, and share in proportion."
            )
            year.warnings.append(("import_request_order_unknown", message))
        for name, mw in asked.items():
            shared = ", shared with requests of the same time" * is_contested
            year.assign(Assignment(13, name, intertie, mw, mw * met, reason + shared, requested_at))


def _within_weekly_limit(year: Year, in_order: Sequence[Row]) -> list[Row]:
    """The others are assigned nothing."""
    accepted, made = [], Counter[tuple[str, date]]()
    for row in in_order:
        if requested_at := row["requested_at"]:
            made[week := (row["lse_id"], _sunday_before(requested_at))] += 1
            if made[week] > REQUESTS_A_WEEK:
                reason = f"it had made {REQUESTS_A_WEEK} requests already in that calendar week"
                asked_mw = as_written(row["mw"])
                year.assign(Assignment(13, row["lse_id"], row["intertie"], asked_mw, ZERO, reason, requested_at))
                continue
        accepted.append(row)
    return accepted


def _received(row: Row) -> datetime:
    return row["requested_at"] or _LAST


def _sunday_before(moment: datetime) -> date:
    day = moment.astimezone(ZoneInfo(PACIFIC)).date()
    return day - timedelta(days=day.isoweekday() % 7)
