"""The ISO's own amounts. They are compared with ours and settle nothing, so this is not among the input tables."""

from datetime import date

from schemas.columns import Model, column
from schemas.input_table import InputTable, Timing
from schemas.inputs import common


class IsoStatement(Model):
    """Amounts from CAISO's statement. Rows of the same day, resource and charge code are added up."""

    trading_day: date = common.trading_day()
    resource_id: str = column("The resource; empty for a charge to the coordinator as a whole", optional=True)
    charge_code: int = column("CAISO's charge code", ge=0, le=999_999)
    amount_usd: float = common.usd("In CAISO's signs: negative is paid to the scheduling coordinator", signed=True)
    sc_id: str = column("The scheduling coordinator", optional=True)


ISO_STATEMENT = InputTable("iso_statement", IsoStatement, Timing.DAY, (), rows_add_up=True)
