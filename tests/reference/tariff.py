"""The tariff's dated values, typed again here so that a slip in the product's data file shows."""

from datetime import date
from fractions import Fraction

RERATE_COSTS_FROM = date(2016, 5, 23)  # §30.7.10.2

VOM = {  # §39.7.1.1.2
    "solar": "0",
    "nuclear": "1",
    "coal": "2",
    "wind": "2",
    "hydro": "2.5",
    "combined_cycle": "2.8",
    "steam": "2.8",
    "geothermal": "3",
    "landfill_gas": "4",
    "combustion_turbine": "4.8",
    "reciprocating": "4.8",
    "biomass": "5",
    "pumped_storage": "2.5",  # as hydro [R]
}

BUILT_IN = {
    "market_services_usd_per_mwh": {
        date.min: "0",
        date(2025, 1, 1): "0.1615",
        date(2026, 1, 1): "0.1416",
        date(2026, 10, 1): "0.1216",
    },
    "system_operations_usd_per_mwh": {date.min: "0"},
    "bid_segment_fee_usd": {date.min: "0", date(2025, 1, 1): "0.005"},
    "crr_services_usd_per_mwh": {date.min: "0"},
    "monthly_coordinator_fee_usd": {date.min: "0", date(2026, 1, 1): "1500"},
    "meter_deadline_business_days": {date.min: "48", date(2021, 1, 1): "52"},
    "cpm_soft_offer_cap_usd_per_kw_month": {
        date.min: "7088/1200",  # 70.88 a kW-year
        date(2016, 3, 1): "6.31",
        date(2024, 6, 1): "7.34",
    },
}


def most_recent(by_day, day):
    """The value of a day, else that of the latest day before it, else None."""
    earlier = [known for known in by_day if known <= day]
    return by_day[max(earlier)] if earlier else None


class Tariff:
    def __init__(self, user_rows):
        self.given = {name: {} for name in BUILT_IN}
        for row in user_rows:
            self.given[row["name"]][date.fromisoformat(row["first_day"])] = row["value"]

    def number(self, name, day):
        return Fraction(most_recent(self.given[name], day) or most_recent(BUILT_IN[name], day))
