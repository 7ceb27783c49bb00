"""The quantities and prices behind the charges for reserves, ramping, virtual awards and grid management."""

from schemas.results import common
from schemas.tables.columns import Time, column
from schemas.tables.result_table import ResultTable


class ProductCharges(common.ByCoordinator):
    """The parts of each charge for reserves, mileage, ramping, virtual awards and grid management.

    A row is a span of one quantity and price. A charge's rows add up to its statement line, but for rounding. Where
    a rule or an override of yours gives the line, the part `your_rule_or_override` has the difference from the others.
    """

    resource_id: str = column("The resource; null for virtual awards", optional=True)
    node: str = column("The node of virtual awards", optional=True)
    charge: str = column("The charge")
    part: str = column("What the quantity is, such as ifm_spinning_paid_mw")
    start: Time = column("Start of the span")
    end: Time = column("End of the span, which is excluded")
    quantity: float = column("The total over the span")
    unit: str = column("The quantity's unit", choices=("MW-h", "MWh", "MW of mileage", "segments", "days"))
    price: float = column("Dollars for each unit; null if it was not given", optional=True)
    paid_usd: float = column(
        "Before rounding; positive is paid to the coordinator, and null is left out for want of a price", optional=True
    )


TABLES = (ResultTable("product_charges", ProductCharges, (), detail=True),)
