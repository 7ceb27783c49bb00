"""Unexplained dollars that must be disputed soon or not at all."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl

from schemas.calendar import PACIFIC
from store.catalog import Catalog
from store.home import Home
from store.lake import comparisons
from store.lake.inputs import InputLake
from store.publishing.reminders import reminders
from store.views.disputes import DIFFERENCE_CAUSES


def near_deadlines(home: Home, catalog: Catalog, lake: InputLake, today: date | None = None) -> list[str]:
    """A sentence for each deadline."""
    today = today or datetime.now(ZoneInfo(PACIFIC)).date()
    causes = comparisons.read(home, catalog, DIFFERENCE_CAUSES).filter(pl.col("dispute_by") >= today)
    rows = reminders(causes, lake.whole("disputes"), comparisons.deadlines(lake))
    return rows.filter(pl.col("remind_from") <= today)["message"].to_list()
