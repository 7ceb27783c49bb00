"""Examples for mileage and virtual awards."""

from tests.properties.examples.case import ANOTHER, HOUR, OF_ANOTHER, UNIT
from tests.properties.examples.recovery import IFM, RUNS

FIRST_HALF = {"start": HOUR["start"], "end": HOUR["start"].replace(":00", ":30")}
SECOND_HALF = {"start": FIRST_HALF["end"], "end": HOUR["end"]}
SHORTER = {"start": SECOND_HALF["start"], "end": FIRST_HALF["end"]}

REGULATES = RUNS.having(
    awards=[IFM | HOUR | {"mw": 80}, IFM | HOUR | {"product": "regulation_up", "mw": 10}],
    mileage=UNIT | HOUR | {"direction": "up", "mileage_mw": 90, "accuracy": 0.8},
    reserve_prices=[
        {"region": "NODE@", "market": "IFM", "product": product, **span, "usd_per_mw": price}
        for product in ("regulation_up", "mileage_up")
        for span, price in ((FIRST_HALF, 1), (SECOND_HALF, 3))
    ],
)
TRADES = RUNS.having(virtual_awards={"sc_id": "SC@", "node": "NODE@", **HOUR, "direction": "supply", "mw": 10})

EXAMPLES = [
    *REGULATES.changes("mileage", **OF_ANOTHER, **SHORTER, direction="down", mileage_mw=50, accuracy=0.5),
    *TRADES.changes("virtual_awards", **SHORTER, sc_id=ANOTHER, node=ANOTHER, direction="demand", mw=20),
]
