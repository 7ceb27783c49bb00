"""The codes that a day's inputs cannot settle, so that a line of the ISO's under them is no difference."""

from collections.abc import Callable, Collection, Iterable
from datetime import date
from functools import cache

from schemas.tariff.products import AWARDED
from schemas.tariff.values import TariffValues
from transforms.graph.charges import Charge
from transforms.graph.nodes import is_table

NO_RATE = "give its rate in charge_rates to settle it"


def lacking_inputs(
    day: date, charges: Iterable[Charge], is_given: Callable[[str], bool], values: TariffValues, rated: Collection[int]
) -> dict[int, str]:
    """By code, what to give. `is_given` tells of a table or a product, and `rated` are the codes with a rate."""

    @cache
    def advice(need: str) -> str | None:
        if need in AWARDED:
            return None if is_given(need) else f"give the awards and reserve_prices of {need} to settle it"
        if is_table(need):
            whose = " of the whole market" * (need == "demand")
            return None if is_given(need) else f"give the day's {need}{whose} to settle it"
        rate = values.on(need, day)
        return None if rate and float(rate.value or 0) else f"give {need} in tariff_values to settle it"

    needs = ((each.code, need) for each in charges if each.code not in rated for need in each.needs)
    return {code: text for code, need in needs if (text := NO_RATE if need == "charge_rates" else advice(need))}
