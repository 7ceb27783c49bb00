"""What we have to set beside the ISO's statements: now, or as it stood when one of them came."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property, lru_cache

import polars as pl

from flows.comparing.corrections import settled_as_at
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from schemas.tariff.products import FLEXIBLE_RAMP, MOVEMENT
from store.catalog import Catalog
from store.lake.inputs import InputLake
from store.lake.results import read_results
from transforms.core.fleet import in_force
from transforms.core.shared_codes import shared_codes
from transforms.disputes.comparison import OurDay
from transforms.disputes.monthly import days_of_month
from transforms.disputes.not_checked import lacking_inputs
from transforms.disputes.quantities import our_quantities
from transforms.disputes.true_ups import Moment
from transforms.graph.charges import Charge
from transforms.settling.tariff import charges_with

_LINES, _HELD, _HELD_CHARGES = _OF_A_DAY = "statement_lines", "held", "held_charges"
_OF_QUANTITIES = "shared_cost_bases", "shared_costs"
_POSITIONS = {"trades", "virtual_awards"}


class OurSide:
    def __init__(self, catalog: Catalog, lake: InputLake) -> None:
        self._catalog, self._lake = catalog, lake
        self._as_at = lru_cache(maxsize=62)(self._settled_as_at)

    def has_corrections(self, days: Sequence[date], since: Moment) -> bool:
        return any(self._as_at(day, since) for day in days)

    def day(self, day: date, codes: Collection[int], moment: Moment | None = None) -> OurDay:
        """`codes` are those that the ISO has."""
        lines, held, held_charges = (self._read(name, [day], moment) for name in _OF_A_DAY)
        lacking = self._lacking(day)
        quantities = self._quantities([day], lacking.keys() & codes, moment)
        registered = in_force(self._lake.whole("resources"), [day])["resource_id"]
        known = [each.code for each in self._charges.values()]
        return OurDay(
            day, self._is_settled(day), lines, held["resource_id"], held_charges, registered, known, lacking, quantities
        )

    def month(self, day: date, codes: Collection[int], moment: Moment | None = None) -> OurDay:
        """The whole month's amounts under some codes. What is held on one of its days is held for the month."""
        days, own = days_of_month(day), self.day(day, (), moment)
        lines, held, held_charges = (self._read(name, days, moment) for name in _OF_A_DAY)
        ours = replace(own, held=held["resource_id"], held_charges=held_charges)
        settled = [each for each in days if self._is_settled(each)]
        return replace(
            ours,
            is_settled=days[-1] in settled,
            lines=lines.filter(pl.col("charge_code").is_in(codes), ~ours.is_held()),
            quantities=self.quantities_of_month(day, codes, moment),
            days_of_month=(len(settled), len(days)),
        )

    def lines_of_month(self, day: date) -> pl.DataFrame:
        return self._read(_LINES, days_of_month(day), None)

    def quantities_of_month(self, day: date, codes: Collection[int], moment: Moment | None = None) -> pl.DataFrame:
        """Of those codes that have no row in charge_rates all month."""
        days = days_of_month(day)
        given = {code for each in days for code in self._lake.distinct("charge_rates", "charge_code", each)}
        return self._quantities(days, {*codes} - given, moment)

    def _quantities(self, days: Sequence[date], codes: Collection[int], moment: Moment | None) -> pl.DataFrame:
        shared = [each for each in shared_codes(self._bases) if each.code in codes]
        return our_quantities(shared, *(self._read(name, days if shared else [], moment) for name in _OF_QUANTITIES))

    @cached_property
    def products(self) -> list[str]:
        """Those that the home has a price of on some day. Movement has ramping's prices, so it needs an award too.

        Trades and virtual awards count as products: once a home has any, having none on a day is its position.
        """
        found = self._lake.distinct("reserve_prices", "product")
        has_movement = found.intersection(FLEXIBLE_RAMP) and MOVEMENT in self._lake.distinct("awards", "product")
        return sorted({*found, *[MOVEMENT] * bool(has_movement), *filter(self._lake.days_of, _POSITIONS)})

    def _lacking(self, day: date) -> dict[int, str]:
        lake = self._lake
        priced = lake.distinct("reserve_prices", "product", day)
        priced |= {MOVEMENT} if priced.intersection(FLEXIBLE_RAMP) else set()
        unpriced = {*self.products} - priced - _POSITIONS
        left_out = unpriced & lake.distinct("awards", "product", day) if unpriced else set()

        def is_given(need: str) -> bool:
            is_a_product = need in self.products and need not in left_out
            return is_a_product or bool(lake.sources(need, day) or lake.sources(need))

        rates = lake.on_days("charge_rates", [day]).filter(pl.coalesce("usd_per_mwh", "total_usd").is_not_null())
        return lacking_inputs(day, self._charges.values(), is_given, lake.values, set(rates["charge_code"]))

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
        wanted = [*_OF_A_DAY, *_OF_QUANTITIES]
        found = settled_as_at(self._catalog, self._lake, day, moment, wanted) if self._is_settled(day) else None
        return {} if found is None else {name: found.get(name, RESULT_TABLES[name].empty()) for name in wanted}

    def _read(self, name: str, days: Sequence[date], moment: Moment | None) -> pl.DataFrame:
        again = {day: found[name] for day in days if moment and (found := self._as_at(day, moment))}
        states = (self._catalog.days.get(day) for day in days if day not in again)
        files = (blob for state in states if state for version in state.versions[-1:] for blob in version.files(name))
        stored = read_results(self._lake.home, RESULT_TABLES[name], files)
        then = (rows.filter(trading_day=day).cast({pl.Enum: pl.String}) for day, rows in again.items())
        return pl.concat([stored, *then], how="vertical_relaxed")
