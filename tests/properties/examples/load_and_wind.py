"""Examples for the inputs of wind and solar."""

from tests.properties.examples.case import OF_ANOTHER, UNIT
from tests.properties.examples.later import BUYS_BACK, HOUR, SHORTER

FORECAST = BUYS_BACK.where("resources", technology="hydro", pmin_mw=0).where("energy_bids", from_mw=0)
FORECAST = FORECAST.having(forecasts=UNIT | HOUR | {"market": "FMM", "forecast_mw": 20})

EXAMPLES = FORECAST.changes("forecasts", **OF_ANOTHER, **SHORTER, market="RTD", forecast_mw=30)
