"""The view of each interval's levels."""

from polars import DataFrame

from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.grid import Grid
from transforms.graph import Internal, step

_KEY = ("trading_day", "interval_start", "resource_id")


@step(writes=["levels"], shows={name: name for name in RESULT_TABLES["levels"].columns if name not in _KEY})
def levels_view(grid: Grid, intervals: DataFrame, is_active: Internal) -> Results:
    """The levels of each interval in which a resource was committed, scheduled or metered."""
    return outputs.result("levels", grid.identified(intervals.filter(is_active)))
