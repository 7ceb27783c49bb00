"""What moved each line between two versions, in words. Unlike the rest of `diff`, this settles, with polars."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from flows.history.attribution import OTHER_DAYS, Cause, Move, attribute
from flows.running.home_rules import tables_only
from makewhole.diff.differences import Difference
from makewhole.published import Published, Row
from schemas.user_rules import RULE_FILE
from store.catalog import Catalog, Version
from store.code_version import code_version

_MOST_DAYS = 5


def add_moves(views: Published, found: Difference) -> None:
    """Give each line its `moved_by`: rows of inputs, deliveries, text and change_usd, which add up to its change."""
    catalog, day = views.catalog, found.trading_day
    numbers = sorted((found.before_version, found.after_version))
    old, new = (catalog.days[day].versions[number - 1] for number in numbers)
    sign = 1 if found.before_version < found.after_version else -1
    lines = {(line["sc_id"], line["resource_id"], line["charge"]): line for line in found.lines}
    with tables_only(catalog):
        moved = attribute(views.home, catalog, day, old, new, lines)
    for key, moves in moved.items():
        lines[key]["moved_by"] = list(_rows(catalog, moves, sign, lines[key]["change_usd"], _remainder(old, new)))


def _rows(catalog: Catalog, moves: Sequence[Move], sign: int, change_usd: Decimal, remainder: str) -> Iterator[Row]:
    for move in moves:
        texts = [_in_words(catalog, cause) for cause in move.causes]
        yield {
            "inputs": [cause.name for cause in move.causes],
            "deliveries": sorted({number for cause in move.causes for number in (*cause.came, *cause.gone)}),
            "text": ", together with ".join(texts),
            "change_usd": sign * move.change_usd,
        }
    if left_usd := change_usd - sign * sum(move.change_usd for move in moves):
        yield {"inputs": [], "deliveries": [], "text": remainder, "change_usd": left_usd}


def _remainder(old: Version, new: Version) -> str:
    if old.code_version != new.code_version:
        return f"no input: the code went from {old.code_version} to {new.code_version}"
    if new.code_version != code_version():
        return f"unexplained: both were settled by {new.code_version}, and this is {code_version()}"
    return "unexplained: settling again does not reproduce this part"


def _in_words(catalog: Catalog, cause: Cause) -> str:
    if cause.name.startswith(RULE_FILE):
        return f"the {cause.name}"
    if cause.name == OTHER_DAYS:
        more = len(cause.days) - _MOST_DAYS
        days = ", ".join(map(str, cause.days[:_MOST_DAYS])) + f" and {more} more" * (more > 0)
        return f"the results of {days}, through a ledger"
    files = [
        f"delivery {number}, {catalog.deliveries[number - 1].path}{fate}"
        for numbers, fate in ((cause.came, ""), (cause.gone, ", withdrawn"))
        for number in numbers
    ]
    return f"{cause.name} ({'; '.join(files) or 'rows that their file no longer has'})"
