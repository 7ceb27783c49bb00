"""What the pipeline must know about an input table besides its columns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import polars as pl

from schemas.tables.columns import Table, dtypes_of

Tables = Mapping[str, pl.DataFrame]


class Timing(Enum):
    """How a row says when it holds."""

    INTERVALS = auto()  # start and end, on five-minute marks
    MINUTES = auto()  # start and end, at any time; an empty end is still open
    DAY = auto()  # trading_day
    DAYS = auto()  # first_day and last_day; an empty one is open
    ALWAYS = auto()  # no time, or one that is part of the key


@dataclass(frozen=True)
class Rule:
    """A check that involves several columns of a row. `holds` may be null where it does not apply."""

    column: str
    holds: pl.Expr
    fix: str


@dataclass(frozen=True, eq=False)
class InputTable(Table):
    timing: Timing
    key: tuple[str, ...]
    """What a row is about. A later row replaces an earlier one of the same key, for the time that it covers."""
    step: tuple[str, ...] = ()
    """What tells apart the rows of one curve. A curve is replaced whole. With from_mw, MW ranges must not overlap."""
    by_id: bool = False
    """The key is an identifier, and a later delivery replaces all its rows, whatever time they cover."""
    spread: tuple[str, ...] = ()
    """Amounts that are spread evenly over the span, and so are prorated when it is cut."""
    details: tuple[str, ...] = ()
    """Columns that a row may leave unsaid. It then takes them from a row that agrees with it in all else."""
    empty_means_each: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Key columns in which an empty cell stands for one row of each value."""
    rules: tuple[Rule, ...] = ()
    rules_by_name: Callable[[], Iterable[Rule]] = tuple
    """More of them, which depend on the determinants in force."""
    daily: bool = False
    """A DAY table that no other day reads, so it is partitioned like the interval tables."""
    affects: tuple[pl.Expr, pl.Expr] | None = None
    """The first and last trading day whose amounts a row can change, where these are not just the days it covers."""
    ledger_only: bool = False
    """Read by the ledgers alone, so a change to it makes no day stale."""
    compared: bool = False
    """Only compared with our results. No rule reads it, and it makes no day stale."""
    rows_add_up: bool = False
    """Rows about the same thing are parts of one amount, and so neither repeat nor disagree."""
    settles: bool = False
    """A trading day that has rows of this table is settled."""
    is_users: bool = False
    """A user's rule file declares it."""

    @property
    def has_span(self) -> bool:
        return self.timing in (Timing.INTERVALS, Timing.MINUTES)

    @property
    def mixes_numbers_and_words(self) -> bool:
        """Its column `value` is text for that reason."""
        return "value" in self.columns and self.columns["value"].dtype == pl.String

    @property
    def partitioned(self) -> bool:
        """Stored and loaded by trading day. The other tables are small, and are loaded whole."""
        return self.timing is Timing.INTERVALS or self.daily

    @cached_property
    def stored_dtypes(self) -> pl.Schema:
        """The form that transforms see: the model's columns, the day of a span, and the row's origin."""
        day = {"trading_day": pl.Date()} if self.partitioned else {}
        origin = {"delivery": pl.UInt32(), "member": pl.String(), "line": pl.UInt32()}
        return pl.Schema({**dtypes_of(self.model), **day, **origin})
