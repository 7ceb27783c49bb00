"""Breaches of the rules of conduct (§37)."""

from datetime import date

from schemas.columns import Model, column
from schemas.input_table import InputTable, Timing
from schemas.inputs import common


class MeterErrors(Model):
    """Who found an error in meter data, and whether CAISO re-ran the market (§37.11). Its MWh come from meter."""

    error_id: str = column("The error's identifier")
    resource_id: str = common.resource_id()
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    found_by: str = column("Who found it", choices=("sc", "caiso"), synonyms={"iso": "caiso"})
    rerun: bool = column("Whether CAISO re-ran the settlement")


TABLES = (InputTable("meter_errors", MeterErrors, Timing.DAYS, ("error_id",), by_id=True),)
