"""Examples for the inputs of the rules that came after 2016."""

from tests.properties.examples.case import OF_ANOTHER, UNIT, Case

DAY = "2025-03-04"
HOUR = {"start": f"{DAY} 10:00", "end": f"{DAY} 11:00"}
SHORTER = dict.fromkeys(HOUR, f"{DAY} 10:30")
WHOLE_DAY = {"start": f"{DAY} 00:00", "end": "2025-03-05 00:00"}
RANGE = {"from_mw": -50, "to_mw": 50}

BUYS_BACK = Case().having(
    resources=UNIT | {"sc_id": "SC@", "node": "NODE@", "technology": "battery", "pmin_mw": -50, "pmax_mw": 50},
    lmps=[
        {"node": "NODE@", "market": market, **WHOLE_DAY, "usd_per_mwh": price}
        for market, price in (("IFM", 20), ("FMM", 90), ("RTD", 90))
    ],
    awards=[UNIT | HOUR | {"market": market, "mw": mw} for market, mw in (("IFM", 50), ("FMM", 0))],
    meter=UNIT | HOUR | {"mwh": 0},
    energy_bids=UNIT | HOUR | RANGE | {"market": "RTM", "usd_per_mwh": 5},
)
LIMITED = BUYS_BACK.having(storage_limits=UNIT | HOUR | {"kind": "state_of_charge"})
ESTIMATED = BUYS_BACK.having(
    meter=[UNIT | HOUR | {"mwh": 0, "quality": "estimated"}, UNIT | HOUR | {"mwh": 0, "submitted_on": "2025-08-01"}]
)
PUBLISHED = BUYS_BACK.having(
    iso_default_energy_bids=UNIT | RANGE | {"market": "RTM", "trading_day": DAY, "usd_per_mwh": 15}
)
PRICES = BUYS_BACK.tables["lmps"]
OWN_BID = BUYS_BACK.where("resources", storage_mwh=50, round_trip_efficiency=1).having(
    lmps=[
        PRICES[0] | {"end": HOUR["start"]},
        PRICES[0] | HOUR | {"usd_per_mwh": 22},
        PRICES[0] | {"start": HOUR["end"]},
        *PRICES[1:],
    ]
)
(BATTERY,) = BUYS_BACK.tables["resources"]
BESIDE_ANOTHER = BUYS_BACK.having(alone=True, resources=[BATTERY, BATTERY | OF_ANOTHER])

EXAMPLES = [
    *PUBLISHED.changes("iso_default_energy_bids", **OF_ANOTHER, market="IFM", trading_day="2025-03-05"),
    *PUBLISHED.changes("iso_default_energy_bids", from_mw=0, to_mw=40, usd_per_mwh=16, config_id="OTHER"),
    *OWN_BID.changes("resources", storage_mwh=100, round_trip_efficiency=0.5),
    *BESIDE_ANOTHER.changes("resources", made_up=True),
    *LIMITED.changes("storage_limits", **OF_ANOTHER, **SHORTER, kind="none"),
    *ESTIMATED.changes("meter", quality="actual"),
]
