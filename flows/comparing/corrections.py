"""A day settled again without the meter data and prices that were corrected after a statement."""

from collections.abc import Sequence
from datetime import date
from zoneinfo import ZoneInfo

import polars as pl

from flows.history.replay import with_history
from flows.history.version_states import state_of
from schemas.calendar import PACIFIC
from schemas.inputs import INPUT_TABLES
from schemas.tables.precedence import latest
from schemas.tables.result_table import Results
from store.catalog import Catalog
from store.lake.inputs import InputLake, read_parts
from store.upkeep import damage
from transforms.core.fleet import in_force
from transforms.disputes.comparing.true_ups import CORRECTED, Moment, is_later
from transforms.settling.day import Inputs


def settled_as_at(
    catalog: Catalog, lake: InputLake, day: date, moment: Moment, wanted: Sequence[str]
) -> Results | None:
    """The `wanted` results of a day that has a version; None if it had no correction since."""
    version = catalog.days[day].versions[-1]
    found = {name: _before(catalog, lake, name, day, moment, version.run_id) for name in CORRECTED}
    earlier = {name: each for name, each in found.items() if each is not None}
    if not earlier:
        return None
    state = state_of(lake.home, catalog, day, version, None, ledgers="statement_lines" in version.ledger)
    tables = dict(state.tables)
    for name, (corrections, rows) in earlier.items():
        others = tables[name].join(corrections, on=CORRECTED[name], how="anti")
        tables[name] = pl.concat([others, rows.select(others.columns)])
    return state.with_tables(with_history(lake, Inputs.of(tables, [day])).tables).results(wanted)


def _before(
    catalog: Catalog, lake: InputLake, name: str, day: date, moment: Moment, last_run_id: int
) -> tuple[pl.DataFrame, pl.DataFrame] | None:
    """The corrections, and what stood of their series. A file that was changed in place still gives its old rows."""
    came = [
        (delivery, part)
        for delivery in catalog.deliveries
        if not delivery.withdrawn and delivery.run_id <= last_run_id
        for part in delivery.parts
        if part.day == day and part.table == name
    ]
    stamps = {each.number: each.stamp for each, _ in came if each.stamp}
    stamped = {each: stamp.astimezone(ZoneInfo(PACIFIC)).date() for each, stamp in stamps.items()}
    is_any_later = any(moment.may_precede(stamped.get(each.number), each.run_id) for each, _ in came)
    if name != "meter" and not (came[1:] and is_any_later):  # a file of meter data has its dates in its rows
        return None
    if not (came := [(delivery, part) for delivery, part in came if damage.is_intact(lake.home, part)]):
        return None
    deliveries, number = [delivery for delivery, _ in came], pl.col("delivery")
    dated = number.replace_strict(stamped, default=None, return_dtype=pl.Date) if stamped else pl.lit(None, pl.Date)
    rows = read_parts(lake.home, [part for _, part in came], [each.number for each in deliveries])
    later = rows.with_columns(
        run_id=number.replace_strict({each.number: each.run_id for each in deliveries}),
        dated=pl.coalesce("submitted_on", dated) if name == "meter" else dated,
        is_optional=_settles_without_meter(lake, day) if name == "meter" else False,
    ).select(is_later(CORRECTED[name], moment, had_version=catalog.days[day].versions[0].run_id <= moment.run_id))
    if not (is_corrected := later.to_series()).any():
        return None
    corrections, fetched = rows.filter(is_corrected), [each.number for each in deliveries if each.is_fetched]
    timely = rows.filter(~is_corrected).join(corrections, on=CORRECTED[name], how="semi")
    return corrections, latest(INPUT_TABLES[name], timely, stamps, fetched)


def _settles_without_meter(lake: InputLake, day: date) -> pl.Expr:
    """An import is taken to have delivered its dispatch."""
    imports = in_force(lake.whole("resources"), [day]).filter(technology="import")
    return pl.col("resource_id").is_in(imports["resource_id"].implode())
