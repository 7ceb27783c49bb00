"""Capacity obligations and designations under the Capacity Procurement Mechanism (§43A)."""

from datetime import date

from schemas.columns import Model, column
from schemas.input_table import InputTable, Timing
from schemas.inputs import common

CPM_KINDS = (
    "local_annual",
    "local_monthly",
    "collective",
    "system",
    "significant_event",
    "exceptional_dispatch",
    "retirement",
    "flexible",
)


class Capacity(Model):
    """Resource adequacy and RMR capacity, and offers into a competitive solicitation."""

    resource_id: str = common.resource_id()
    kind: str = column("The kind of capacity", choices=("ra", "rmr", "csp_offer"))
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    mw: float = common.mw("The resource's whole capacity of this kind")


class CpmDesignations(Model):
    """CPM designations, accepted or declined (§43A.2). One whose MW change has a row for each stretch of days."""

    designation_id: str = column("The designation's identifier")
    resource_id: str = common.resource_id()
    kind: str = column("The need that it meets", choices=CPM_KINDS)
    status: str = column(
        "cancelled takes it back", choices=("accepted", "declined", "cancelled"), synonyms={"canceled": "cancelled"}
    )
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day(optional=False)
    mw: float = common.mw("Designated capacity")
    usd_per_kw_month: float = column("The offer price, $/kW-month", optional=True, ge=0, le=1_000)
    tac_area: str = column("The TAC area whose load bears the cost; empty is all", optional=True)


TABLES = (
    InputTable("capacity", Capacity, Timing.DAYS, ("resource_id", "kind")),
    InputTable("cpm_designations", CpmDesignations, Timing.DAYS, ("designation_id",), by_id=True),
)
