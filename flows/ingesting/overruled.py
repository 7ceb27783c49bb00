"""Telling the user where the newest delivery is not what stands, or brings back what an older one said."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import polars as pl

from flows.running.context import RunContext
from readers.checks.conflicts import among_files
from schemas.inputs import INPUT_TABLES
from schemas.tables.precedence import latest
from store.catalog import Delivery
from store.lake import in_place
from store.lake.inputs import read_part, read_sources, standing
from store.lake.sources import Source, same_place
from store.upkeep.damage import DamagedFileError

_DELIVERY = pl.col("delivery")


def notes(current: RunContext, new: Sequence[Delivery]) -> list[str]:
    """For the deliveries that a run has just added. Each file that prevails is named once for each reason."""
    numbers = {each.number for each in new}
    first = {each.sha256: each for each in reversed(current.catalog.deliveries)}
    twins = {e.number: first[e.sha256] for e in new if not e.copy_of and first[e.sha256].path != e.path}
    told = {
        (each.number, "withdrawn"): f"{each.path} is a copy of delivery {each.copy_of}, and is withdrawn as that is. "
        f"To let it stand: makewhole withdraw --undo {each.number}"
        for each in new
        if each.withdrawn
    }
    for name, day in dict.fromkeys((part.table, part.day) for each in new for part in each.parts):
        sources = current.lake.sources(name, day)
        if not INPUT_TABLES[name].compared and _may_surprise(sources, numbers, twins):
            with suppress(DamagedFileError):  # the run reports it
                for winner, loser, where in _overruled(current, sources, numbers):
                    if why := _why(winner, loser, twins.get(winner.number)):
                        told.setdefault((winner.number, why), f"{where} {why}")
    return [*told.values(), *_kept_by_copies(current, new)]


def corrections_of(current: RunContext, delivery: Delivery) -> set[str]:
    """The files that came before a delivery, and still stand over rows that it only repeats."""
    paths = set()
    for sources in (current.lake.sources(part.table, part.day) for part in delivery.parts):
        if any(each.follows and each.delivery is delivery for each in sources):
            with suppress(DamagedFileError):
                found = _overruled(current, sources, {delivery.number})
                paths |= {winner.path for winner, _, _ in found if winner.number < delivery.number}
    return paths - {delivery.path}


def _may_surprise(sources: Sequence[Source], new: set[int], twins: dict[int, Delivery]) -> bool:
    deliveries = [each.delivery for each in sources]
    stamps = [each.stamp for each in deliveries if each.stamp]
    has_copy = any(each.number in twins or (each.number in new and each.copy_of) for each in deliveries)
    is_odd = has_copy or stamps != sorted(stamps) or len({each.is_fetched for each in deliveries}) > 1
    return is_odd and len({each.part.checksum for each in sources}) > 1


def _overruled(
    current: RunContext, sources: Sequence[Source], new: set[int]
) -> Iterator[tuple[Delivery, Delivery, str]]:
    """A delivery that stands, one that says otherwise, and where. One of the two is new."""
    table, rows = INPUT_TABLES[sources[0].part.table], read_sources(current.home, sources)
    stands = standing(current.home, table, sources, rows)
    in_force = rows.filter(_DELIVERY.is_in([each.delivery.number for each in sources if each.in_force]))
    after = len(current.catalog.deliveries)  # numbers the rows as delivered apart from those that stand
    is_new = _DELIVERY.is_in(list(new))
    for won, said in ((stands, in_force.filter(is_new)), (stands.filter(is_new), in_force.filter(~is_new))):
        both = pl.concat([won.with_columns(file=_DELIVERY), said.with_columns(file=_DELIVERY + after)])
        for found in among_files(table, both) if won.height and said.height else ():
            if found.first <= after < found.second != found.first + after:
                winner, loser = (current.catalog.deliveries[n - 1] for n in (found.first, found.second - after))
                lines = f"{winner.path}, line {found.first_line} and {loser.path}, line {found.second_line}"
                yield winner, loser, f"{lines} disagree about {found.about}."


def _why(winner: Delivery, loser: Delivery, twin: Delivery | None) -> str | None:
    """None if the later one has simply replaced the earlier."""
    otherwise = f"To take the other: makewhole withdraw {winner.number}"
    if loser.is_fetched and not winner.is_fetched:
        return f"What you gave stands over what was fetched. {otherwise}"
    if winner.number > loser.number:
        if twin and twin.number < loser.number:
            return f"The first stands, though it is the earlier {twin.path} under another name. {otherwise}"
        return None
    if winner.stamp and loser.stamp and winner.stamp > loser.stamp:
        return f"The first stands, as CAISO stamped it later. {otherwise}"
    return f"The first still stands, as the other only repeats an earlier file. {otherwise}" if loser.copy_of else None


def _kept_by_copies(current: RunContext, new: Sequence[Delivery]) -> Iterator[str]:
    """A file that is changed in place withdraws its own rows, and not those of its copy in another folder."""
    edited = {each.path: each for each in new}
    earlier = [each for each in current.catalog.deliveries if not each.withdrawn and each is not edited.get(each.path)]
    newest = {each.path: each for each in earlier}
    was = {newest[path].sha256: each for path, each in edited.items() if path in newest}
    for copy in newest.values():
        if copy.path not in edited and (changed := was.get(copy.sha256)) and _has_more(current, copy, changed):
            yield (
                f"Rows that {changed.path} no longer has still stand by {copy.path}, which is as that file was. "
                f"To take them back: makewhole withdraw {copy.number}"
            )


def _has_more(current: RunContext, copy: Delivery, changed: Delivery) -> bool:
    """Whether, on the days that the changed file covers, the copy speaks of something that it does not."""
    for part in copy.parts:
        table = INPUT_TABLES[part.table]
        days = in_place.withdrawn_days(table, changed.covers)
        again = same_place(changed, part)
        if table.compared or (part.day and not in_place.includes(days, part.day)) or not days:
            continue
        with suppress(DamagedFileError):
            now = read_part(current.home, again[0], 2) if again else table.empty()
            left = latest(table, pl.concat([read_part(current.home, part, 1), now])).filter(delivery=1)
            if left.height and (part.day or not in_place.without_days(table, left, days).equals(left)):
                return True
    return False
