"""The units that settle a day which is too large for one: dividing it, each share, and putting them together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from flows.history.replay import with_history
from flows.settling.settler import Settled, Settler
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from store import disk
from store.catalog import Blob, Blobs
from store.lake import blobs
from store.lake.inputs import InputLake
from store.lake.results import error_counts, write_results
from transforms.core import outputs
from transforms.rules.statement.holds import without_amounts_of_held
from transforms.settling import division
from transforms.settling.day import Inputs
from transforms.settling.division import Piece, Share
from transforms.settling.estimates import estimate_what_is_held, gaps_of
from transforms.settling.look_back import look_back
from transforms.settling.tariff import graph_in_force


@dataclass(frozen=True)
class Divided:
    day: date
    shares: list[Share]
    facts: dict[str, pl.DataFrame]


@dataclass(frozen=True)
class SettledShare:
    pieces: dict[Piece, Blob]
    """No catalog names them, so a run that stops leaves nothing that the next does not delete."""
    look_back: dict[str, int]


class _OnDemand(Mapping[str, pl.DataFrame]):
    """A day's tables, of which only those are read that are asked for."""

    def __init__(self, lake: InputLake, day: date) -> None:
        self._lake, self._day, self._read = lake, day, dict[str, pl.DataFrame]()

    def __getitem__(self, name: str) -> pl.DataFrame:
        if name not in self._read:
            is_daily = INPUT_TABLES[name].partitioned
            self._read[name] = self._lake.on_days(name, [self._day]) if is_daily else self._lake.whole(name)
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(INPUT_TABLES)

    def __len__(self) -> int:
        return len(INPUT_TABLES)


def divide(settler: Settler, day: date, count: int) -> Divided:
    """Divide a large day's plants into shares."""
    inputs = Inputs.of(_OnDemand(settler.lake, day), [day])
    return Divided(day, division.shares_of(inputs, count), division.facts_of(inputs))


def settle_share(settler: Settler, divided: Divided, place: int) -> SettledShare:
    """Read the rows of some plants, and work out all that does not look across plants."""
    share, home = divided.shares[place], settler.lake.home
    inputs, stem = _inputs_of(settler.lake, divided.day, share), f"results/shares/{settler.stem}-{divided.day}-{place}"
    found = enumerate(division.settle_share(inputs, share, divided.facts))
    pieces = {piece: blobs.write(home, f"{stem}-{at}.parquet", rows, lasting=False) for at, (piece, rows) in found}
    return SettledShare(pieces, {name: each.days for name, each in look_back(inputs).items()})


def _inputs_of(lake: InputLake, day: date, share: Share | None) -> Inputs:
    lake = lake.narrowed(share.rows_of) if share else lake
    inputs = Inputs.of(lake.tables([day]), [day])
    if share:
        resources = inputs.tables["resources"].filter(share.owns())
        inputs = replace(inputs, units=Inputs.of({**inputs.tables, "resources": resources}, [day]).units)
    return with_history(lake, inputs)


def join_shares(settler: Settler, divided: Divided, shares: Sequence[SettledShare], before: Blobs) -> Settled:
    """Work out what spans plants, such as allocations and coordinators' charges, and write the day's files."""
    day, home = divided.day, settler.lake.home

    def files(piece: Piece) -> list[Blob]:
        return [each.pieces[piece] for each in shares if piece in each.pieces]

    def handed(piece: Piece) -> list[pl.DataFrame]:
        return [blobs.read(home, blob) for blob in files(piece)]

    spanning = division.settle_what_spans(Inputs.of(_OnDemand(settler.lake, day), [day]), divided.facts, handed)
    place = {name: at for at, name in enumerate(graph_in_force().writers())}
    pieces = {piece for piece in set(spanning).union(*(each.pieces for each in shares)) if piece[1] != division.VALUE}
    daily: list[Results] = []
    detail: dict[str, list[pl.LazyFrame]] = defaultdict(list)
    for piece in sorted(pieces, key=lambda piece: (place[piece[0]], piece[1])):
        table, afterwards = piece[1], [spanning[piece]] if piece in spanning else []
        if RESULT_TABLES[table].detail:
            detail[table] += [*(blobs.scan(home, blob) for blob in files(piece)), *(rows.lazy() for rows in afterwards)]
        else:
            own = [division.each_once(handed(piece))] if files(piece) else []
            daily += [{table: rows} for rows in (*own, *afterwards)]
    results = without_amounts_of_held(*daily)
    results |= _estimates(settler.lake, divided, results)
    large = [(name, day, _whole(name, own, results["held"])) for name, own in detail.items()]
    written = write_results(home, settler.stem, results, {day: before}, large)
    back = {name: max(each.look_back[name] for each in shares) for name in shares[0].look_back}
    return settler.work_of([day], written, error_counts(results), back)


def _whole(name: str, pieces: Sequence[pl.LazyFrame], held: pl.DataFrame) -> pl.LazyFrame:
    """A table of interval detail. Each share has numbered its words in its own way."""
    rows = pl.concat(each.cast({pl.Enum: pl.Categorical, pl.String: pl.Categorical}) for each in pieces)
    if held.is_empty() or RESULT_TABLES[name].kept_when_held or "resource_id" not in RESULT_TABLES[name].columns:
        return rows
    return rows.filter(~pl.col("resource_id").cast(pl.String).is_in(held["resource_id"].implode()).fill_null(False))


def _estimates(lake: InputLake, divided: Divided, results: Results) -> Results:
    """A share at a time, unless a coordinator's charge is held: that may rest on any plant."""
    gaps, found = gaps_of(results), []
    for share in [None] if len(results.get("held_charges", ())) else divided.shares:
        if (own := gaps.filter(share.owns()) if share else gaps).height:
            found.append(estimate_what_is_held(_inputs_of(lake, divided.day, share), results, own))
    return outputs.merge(*found)


def forget(settler: Settler, day: date) -> None:
    """Delete the shares' files."""
    for path in (settler.lake.home.lake / "results/shares").glob(f"{settler.stem}-{day}-*.parquet"):
        disk.delete(path)
