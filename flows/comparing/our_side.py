"""What we have to set beside the ISO's statements: now, or as it stood when one of them came."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property, lru_cache

import polars as pl

from flows.comparing.corrections import settled_as_at
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from schemas.tariff.products import FLEXIBLE_RAMP, MOVEMENT
from schemas.tariff.shared_costs import SharedCost
from store.catalog import Catalog
from store.lake.inputs import InputLake
from store.lake.results import read_results
from transforms.core.fleet import in_force
from transforms.core.shared_codes import shared_codes
from transforms.disputes.comparison import OurDays
from transforms.disputes.monthly import days_of_month
from transforms.disputes.not_checked import lacking_inputs
from transforms.disputes.quantities import our_quantities
from transforms.disputes.true_ups import Moment
from transforms.graph.charges import Charge
from transforms.settling.tariff import charges_with

_DAY = pl.col("trading_day")
_OF_A_DAY = {"lines": "statement_lines", "held": "held", "held_charges": "held_charges"}
_LACKING = {"trading_day": pl.Date, "charge_code": pl.Int64, "lacking": pl.String}
_OF_QUANTITIES = "shared_cost_bases", "shared_costs"
_POSITIONS = {"trades", "virtual_awards"}


class OurSide:
    def __init__(self, catalog: Catalog, lake: InputLake) -> None:
        self._catalog, self._lake = catalog, lake
        self._as_at = lru_cache(maxsize=62)(self._settled_as_at)

    def has_corrections(self, days: Sequence[date], since: Moment) -> bool:
        return any(self._as_at(day, since) for day in days)

    def days(self, rows: pl.DataFrame, moment: Moment | None = None) -> OurDays:
        """For the days of some rows of the ISO's."""
        codes = dict(rows.group_by(_DAY).agg(pl.col("charge_code").unique()).sort(_DAY).rows())
        days, lacking = list(codes), self._lacking(list(codes))
        unrated = {day: lacking[day].keys() & codes[day] for day in days}
        return OurDays(
            settled=list(filter(self._is_settled, days)),
            **{field: self._read(name, days, moment) for field, name in _OF_A_DAY.items()},
            registered=in_force(self._lake.whole("resources"), days),
            codes=[each.code for each in self._charges.values()],
            lacking=pl.DataFrame(
                [(day, *each) for day in days for each in lacking[day].items()], _LACKING, orient="row"
            ),
            quantities=our_quantities(*self._shared_costs(unrated, days, moment)),
        )

    def month(self, rows: pl.DataFrame, moment: Moment | None = None) -> OurDays:
        """The whole month's amounts under the codes of one day's rows. What is held on a day is held for the month."""
        day, codes = rows["trading_day"][0], set(rows["charge_code"])
        days, settled = days_of_month(day), list(filter(self._is_settled, days_of_month(day)))
        ours = replace(
            self.days(rows, moment),
            settled=[day] * (days[-1] in settled),
            **{
                field: self._read(name, days, moment).with_columns(trading_day=day) for field, name in _OF_A_DAY.items()
            },
            quantities=self.quantities_of_month(day, codes, moment),
            days_of_month=(len(settled), len(days)),
        )
        return replace(ours, lines=ours.lines.filter(pl.col("charge_code").is_in(codes), ~ours.is_held()))

    def lines_of_month(self, day: date) -> pl.DataFrame:
        return self._read("statement_lines", days_of_month(day), None)

    def quantities_of_month(self, day: date, codes: Collection[int], moment: Moment | None = None) -> pl.DataFrame:
        """Under that day, and of those codes that have no row in charge_rates all month."""
        days = days_of_month(day)
        given = {code for each in days for code in self._lake.distinct("charge_rates", "charge_code", each)}
        shared, *found = self._shared_costs({day: {*codes} - given}, days, moment)
        return our_quantities(shared, *(each.with_columns(trading_day=day) for each in found))

    def _shared_costs(
        self, codes: Mapping[date, Collection[int]], days: Sequence[date], moment: Moment | None
    ) -> tuple[dict[date, list[SharedCost]], pl.DataFrame, pl.DataFrame]:
        """Those among each day's codes, and the bases and costs of some days, which are read only if there are any."""
        known = shared_codes(self._bases)
        shared = {day: [each for each in known if each.code in own] for day, own in codes.items()}
        bases, costs = (self._read(name, days if any(shared.values()) else [], moment) for name in _OF_QUANTITIES)
        return shared, bases, costs

    @cached_property
    def products(self) -> list[str]:
        """Those that the home has a price of on some day. Movement has ramping's prices, so it needs an award too.

        Trades and virtual awards count as products: once a home has any, having none on a day is its position.
        """
        found = self._lake.distinct("reserve_prices", "product")
        has_movement = found.intersection(FLEXIBLE_RAMP) and MOVEMENT in self._lake.distinct("awards", "product")
        return sorted({*found, *[MOVEMENT] * bool(has_movement), *filter(self._lake.days_of, _POSITIONS)})

    def _lacking(self, days: Sequence[date]) -> dict[date, dict[int, str]]:
        rates = self._lake.on_days("charge_rates", days).filter(pl.coalesce("usd_per_mwh", "total_usd").is_not_null())
        rated = dict(rates.group_by(_DAY).agg(pl.col("charge_code").unique()).rows())
        charges, values = self._charges.values(), self._lake.values
        return {day: lacking_inputs(day, charges, self._is_given_on(day), values, rated.get(day, ())) for day in days}

    def _is_given_on(self, day: date) -> Callable[[str], bool]:
        lake = self._lake
        priced = lake.distinct("reserve_prices", "product", day)
        priced |= {MOVEMENT} if priced.intersection(FLEXIBLE_RAMP) else set()
        unpriced = {*self.products} - priced - _POSITIONS
        left_out = unpriced & lake.distinct("awards", "product", day) if unpriced else set()

        def is_given(need: str) -> bool:
            is_a_product = need in self.products and need not in left_out
            return is_a_product or bool(lake.sources(need, day) or lake.sources(need))

        return is_given

    @cached_property
    def _bases(self) -> pl.DataFrame:
        return self._lake.whole("charge_bases")

    @cached_property
    def _charges(self) -> dict[str, Charge]:
        return charges_with(self._bases)

    def _is_settled(self, day: date) -> bool:
        state = self._catalog.days.get(day)
        return bool(state and state.versions and state.versions[-1].own)

    def _settled_as_at(self, day: date, moment: Moment) -> Results:
        wanted = [*_OF_A_DAY.values(), *_OF_QUANTITIES]
        found = settled_as_at(self._catalog, self._lake, day, moment, wanted) if self._is_settled(day) else None
        return {} if found is None else {name: found.get(name, RESULT_TABLES[name].empty()) for name in wanted}

    def _read(self, name: str, days: Sequence[date], moment: Moment | None) -> pl.DataFrame:
        again = {day: found[name] for day in days if moment and (found := self._as_at(day, moment))}
        states = (self._catalog.days.get(day) for day in days if day not in again)
        files = (blob for state in states if state for version in state.versions[-1:] for blob in version.files(name))
        stored = read_results(self._lake.home, RESULT_TABLES[name], files)
        then = (rows.filter(trading_day=day).cast({pl.Enum: pl.String}) for day, rows in again.items())
        return pl.concat([stored, *then], how="vertical_relaxed")
