"""The rows of delivered files that a resource's or a coordinator's day was made from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from makewhole.explain.steps import Subject
from makewhole.published import Row
from store.views.sql import exact_path

if TYPE_CHECKING:
    from store.catalog import Part

_MOST_STRETCHES = 4
# These reach a day through the ledgers, so a day's version does not list their deliveries.
_OF_LEDGERS = ("violations", "cpm_designations", "cpm_approved_prices", "cpm_availability", "cpm_deficiencies")
_INDEX_KINDS = {"gas_prices": "gas", "ghg_prices": "ghg"}
_VIRTUAL_NODES = "SELECT DISTINCT node FROM product_charges WHERE trading_day = ? AND sc_id = ?"
_LINES = "SELECT member, list(DISTINCT line ORDER BY line) FROM read_parquet($path) WHERE {} GROUP BY 1 ORDER BY 1"
_INDEX_USED = "trading_day IN (SELECT source_day FROM price_indices WHERE trading_day = $day AND kind = '{}')"
_IN_FORCE = "coalesce(first_day <= $day, true) AND coalesce(last_day >= {since}, true)"
_TOUCHES_DAY = 'start < ($day + 1)::TIMESTAMPTZ AND coalesce("end" > $day::TIMESTAMPTZ, true)'


@dataclass(frozen=True)
class Source:
    table: str
    delivery: int
    file: str
    member: str | None
    lines: str


def sources(subject: Subject, deliveries: set[int], resource: Row) -> list[Source]:
    """In the order of their delivery: where two speak of the same thing, the later stands."""
    from store.upkeep import damage

    found, home, catalog = [], subject.views.home, subject.views.catalog
    for delivery in catalog.deliveries:
        for part in delivery.parts:
            is_read = delivery.number in deliveries or (part.table in _OF_LEDGERS and not delivery.withdrawn)
            if is_read and part.day in (None, subject.day):
                damaged = damage.among(home, catalog, [part])
                unknown = [(None, f"lines unknown. {damage.told(home, catalog, damaged)[0]}")] if damaged else []
                found += [
                    Source(part.table, delivery.number, delivery.path, *each)
                    for each in unknown or _lines(subject, part, resource)
                ]
    return sorted(found, key=lambda source: source.table)


def _lines(subject: Subject, part: "Part", resource: Row) -> Iterator[tuple[str | None, str]]:
    path = exact_path(subject.views.home.lake / part.path)
    columns = subject.views.db.read_parquet(path).columns
    regions = [resource.get("node"), *map(str.strip, (resource.get("reserve_regions") or "").split("+"))]
    about: dict[str, list[str | None]] = {
        subject.column: [subject.name],
        "node": [resource.get("node")] if resource else _virtual_nodes(subject),
        "region": regions,
        "fuel_region": [resource.get("fuel_region")],
    }
    column = next((name for name in about if name in columns), None)
    is_general = part.table == "tariff_values" or (
        part.table.startswith("ghg_") and resource.get("ghg_tonnes_per_mmbtu")
    )
    if not (column or is_general) or (subject.column == "sc_id" and part.table == "resources"):
        return
    where = [f"list_contains($names, {column})" if column else "$names IS NOT NULL", _when(part, columns)]
    sql = _LINES.format(" AND ".join(where))
    names = [name or "" for name in about.get(column or "") or [""]]
    for member, lines in subject.views.db.execute(sql, {"path": path, "names": names, "day": subject.day}).fetchall():
        yield member, stretches(lines)


def _when(part: "Part", columns: list[str]) -> str:
    if part.table in _INDEX_KINDS:
        return _INDEX_USED.format(_INDEX_KINDS[part.table])
    if "trading_day" in columns:
        return "trading_day = $day"
    if "last_day" in columns:  # a month's capacity payment is booked on its last day
        return _IN_FORCE.format(since="date_trunc('month', $day)" if part.table.startswith("cpm_") else "$day")
    if "published_on" in columns:
        return "published_on BETWEEN $day - 2 AND $day - 1"
    return _TOUCHES_DAY if "start" in columns else "first_day <= $day" if "first_day" in columns else "$day IS NOT NULL"


def stretches(lines: list[int]) -> str:
    known = set(lines)
    firsts, lasts = [n for n in lines if n - 1 not in known], [n for n in lines if n + 1 not in known]
    if len(firsts) > _MOST_STRETCHES:
        return f"{len(lines):,} lines from {lines[0]} to {lines[-1]}"
    runs = (str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts, strict=True))
    return f"line{'s' * (len(lines) > 1)} {', '.join(runs)}"


def _virtual_nodes(subject: Subject) -> list[str | None]:
    views = subject.views
    return views.values(_VIRTUAL_NODES, subject.day, subject.name) if views.has("product_charges") else []
