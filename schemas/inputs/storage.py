"""What only batteries have."""

from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Timing


class StorageLimits(Model):
    """When a battery's state of charge bound its dispatch, so that it cannot have a real-time shortfall."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    kind: str = column(
        "state_of_charge: the ancillary service constraint bound; end_of_hour: an hour with an end-of-hour state of "
        "charge bid, or the hour before one; both may hold at once; none takes back the rows of earlier files",
        choices=("state_of_charge", "end_of_hour", "none"),
    )


TABLES = (InputTable("storage_limits", StorageLimits, Timing.INTERVALS, ("resource_id", "kind")),)
