"""Which compared lines a list or a packet is of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from makewhole.published import Published, Row
from makewhole.show.rows import records

LineKey = tuple[date, str, int]
"""A trading day, a resource or, for a line of none, its coordinator, and a charge code."""
LARGEST_FIRST = "ORDER BY abs(difference_usd) DESC, trading_day, sc_id, resource_id, charge_code"
DIFFERING = f"FROM latest WHERE counts_as = 'difference' {LARGEST_FIRST}"

_KEY = "concat_ws(' ', trading_day, coalesce(resource_id, sc_id), charge_code)"
_IS_CHOSEN = f"""
    list_contains($1::DATE[], trading_day) AND (len($2::INT[]) = 0 OR list_contains($2::INT[], charge_code))
    AND (len($3::TEXT[]) = 0 OR list_contains($3::TEXT[], coalesce(resource_id, sc_id)))
    AND ($4::TEXT[] IS NULL OR {_KEY} IN (SELECT unnest($4::TEXT[])))
    AND {_KEY} NOT IN (SELECT unnest($5::TEXT[]))
"""
_CHOSEN = f"""
    WITH latest AS (FROM compared_lines WHERE is_latest AND {_IS_CHOSEN}),
    causes AS (FROM difference_causes WHERE {_IS_CHOSEN}),
    by_line AS (
        SELECT trading_day, sc_id, resource_id, charge_code,
            string_agg(cause, ', ' ORDER BY abs(explained_usd) DESC, cause) AS causes,
            arg_max(matter, abs(explained_usd)) AS matter,
            string_agg(detail, ' ' ORDER BY abs(explained_usd) DESC, detail) AS why,
            coalesce(sum(explained_usd) FILTER (kind = 'unexplained'), 0) AS unexplained_usd
        FROM causes GROUP BY ALL
    ), lines AS (
        SELECT latest.*, causes, matter, why, unexplained_usd, counts_as = 'difference' AS differs
        FROM latest LEFT JOIN by_line AS c ON (c.trading_day, c.sc_id, c.resource_id, c.charge_code)
            IS NOT DISTINCT FROM (latest.trading_day, latest.sc_id, latest.resource_id, latest.charge_code)
    )
"""
_WITH_STATUS = """
    SELECT trading_day, coalesce(resource_id, sc_id), charge_code FROM worklist
    WHERE kind = 'difference' AND list_contains(?::TEXT[], status)
"""


@dataclass(frozen=True)
class Choice:
    """Some days' compared lines. With no codes it has those of every code, and so with resources."""

    views: Published
    days: Sequence[date]
    codes: Sequence[int] = ()
    resources: Sequence[str] = ()
    only: Sequence[LineKey] | None = None
    without: Sequence[LineKey] = ()

    @classmethod
    def of_lines(cls, views: Published, lines: Iterable[LineKey]) -> Self:
        lines = list(lines)
        return cls(views, sorted({day for day, *_ in lines}), only=lines)

    def table(self, select: str) -> tuple[list[str], list[tuple[Any, ...]]]:
        """`select` may read `causes`, and `lines`, which have their causes and say whether each `differs`."""
        only, without = ([" ".join(map(str, line)) for line in each or ()] for each in (self.only, self.without))
        chosen = (list(self.days), list(self.codes), list(self.resources), None if self.only is None else only, without)
        return self.views.table(_CHOSEN + select, *chosen)

    def rows(self, select: str) -> list[Row]:
        return records(self.table(select))


def lines_with_status(views: Published, statuses: Sequence[str]) -> list[LineKey]:
    return views.table(_WITH_STATUS, list(statuses))[1] if views.has("worklist") else []
