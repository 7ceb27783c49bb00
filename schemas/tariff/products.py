"""What the markets buy besides energy."""

from datetime import date

SERVICES = ("regulation_up", "regulation_down", "spinning", "non_spinning")
IMBALANCE_RESERVES = ("imbalance_reserve_up", "imbalance_reserve_down")
RELIABILITY_CAPACITY = ("reliability_capacity_up", "reliability_capacity_down")
FLEXIBLE_RAMP = ("flexible_ramp_up", "flexible_ramp_down")
MOVEMENT = "forecasted_movement"
MILEAGE = ("mileage_up", "mileage_down")

DAY_AHEAD_PRODUCTS = (*IMBALANCE_RESERVES, *RELIABILITY_CAPACITY)
RAMPING = (*FLEXIBLE_RAMP, MOVEMENT)
UPWARD_RESERVES = ("regulation_up", "spinning", "non_spinning", "imbalance_reserve_up")
OF_RUC = ("ruc", *RELIABILITY_CAPACITY)
BID = (*SERVICES, "ruc", *DAY_AHEAD_PRODUCTS)
AWARDED = (*BID, *RAMPING)
PRICED = (*BID, *FLEXIBLE_RAMP, *MILEAGE)

MARKETS = {
    **dict.fromkeys((*SERVICES, *MILEAGE), ("IFM", "FMM")),
    **dict.fromkeys(("ruc", *DAY_AHEAD_PRODUCTS), ("IFM",)),
    **dict.fromkeys(RAMPING, ("FMM", "RTD")),
}
ABBREVIATIONS = dict(
    zip(("IRU", "IRD", "RCU", "RCD", "FRU", "FRD"), (*DAY_AHEAD_PRODUCTS, *FLEXIBLE_RAMP), strict=True)
)

RAMPING_FROM = date(2016, 11, 1)
DAY_AHEAD_PRODUCTS_FROM = date(2026, 5, 1)
LAST_RUC_DAY = date(2026, 4, 30)
