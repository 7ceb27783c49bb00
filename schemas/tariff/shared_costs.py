"""The built-in codes that are a coordinator's own quantity × a rate that only CAISO can work out."""

from typing import Literal, NamedTuple

METERED, MEASURED, RESERVE = "metered_demand", "measured_demand", "reserve_demand"
BASES = (METERED, MEASURED, RESERVE, "load_uplift_obligation", "demand_over_schedule")


class SharedCost(NamedTuple):
    code: int
    name: str
    section: str
    """As recalled: we hold the text of §11.8 alone."""
    base: str
    period: Literal["day", "month"] = "day"
    code_seen: bool = False
    needs_factor: bool = False
    service: str | None = None
    """For an obligation, the service whose self-provided MW come off it."""


SHARED_COSTS = (
    SharedCost(6194, "spinning_obligation", "§11.10.3", RESERVE, needs_factor=True, service="spinning"),
    SharedCost(6294, "non_spinning_obligation", "§11.10.4", RESERVE, needs_factor=True, service="non_spinning"),
    SharedCost(6594, "regulation_up_obligation", "§11.10.2", METERED, needs_factor=True, service="regulation_up"),
    SharedCost(6694, "regulation_down_obligation", "§11.10.2", METERED, needs_factor=True, service="regulation_down"),
    SharedCost(6196, "spinning_neutrality", "§11.10.3", RESERVE, needs_factor=True),
    SharedCost(6296, "non_spinning_neutrality", "§11.10.4", RESERVE, needs_factor=True),
    SharedCost(6596, "regulation_up_neutrality", "§11.10.2", METERED, needs_factor=True),
    SharedCost(6696, "regulation_down_neutrality", "§11.10.2", METERED, needs_factor=True),
    SharedCost(6090, "upward_services_neutrality", "§11.10.6", RESERVE, needs_factor=True),
    SharedCost(7256, "mileage_up_allocation", "§11.10.2", METERED, needs_factor=True),
    SharedCost(7266, "mileage_down_allocation", "§11.10.2", METERED, needs_factor=True),
    SharedCost(7076, "forecasted_movement_allocation", "§11.25", METERED),
    SharedCost(6474, "unaccounted_for_energy", "§11.5.3", METERED),
    SharedCost(6477, "real_time_energy_offset", "§11.5.4", MEASURED, code_seen=True),
    SharedCost(6774, "real_time_congestion_offset", "§11.5.4", MEASURED, code_seen=True),
    SharedCost(6985, "real_time_loss_offset", "§11.5.4", MEASURED),
    SharedCost(6947, "ifm_loss_surplus", "§11.2.1", MEASURED),
    SharedCost(6790, "crr_balancing_account", "§11.2.4", MEASURED, code_seen=True),
    SharedCost(6791, "crr_balancing_interest", "§11.2.4", MEASURED, "month"),
    SharedCost(6458, "intertie_deviation_proceeds", "§11.31", MEASURED),
    SharedCost(4989, "daily_rounding", "§11.14", MEASURED),
    SharedCost(4999, "monthly_rounding", "§11.14", MEASURED, "month"),
    SharedCost(550, "ferc_fee", "§11.19", MEASURED, "month", code_seen=True),
    SharedCost(6636, "ifm_uplift_tier_1", "§11.8.6", "load_uplift_obligation", code_seen=True),
    SharedCost(6637, "ifm_uplift_tier_2", "§11.8.6", MEASURED),
    SharedCost(6806, "ruc_uplift_tier_1", "§11.8.6", "demand_over_schedule", code_seen=True),
    SharedCost(6807, "ruc_uplift_tier_2", "§11.8.6", METERED),
    SharedCost(6678, "rtm_uplift", "§11.8.6", MEASURED),
)
