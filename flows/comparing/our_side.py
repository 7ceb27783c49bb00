"""What we have to set beside the ISO's statements: now, or as it stood when one of them came."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property, lru_cache, partial

import polars as pl

from flows.comparing.corrections import settled_as_at
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from schemas.tariff.products import FLEXIBLE_RAMP, MOVEMENT
from store.catalog import Catalog
from store.lake.inputs import InputLake
from store.lake.results import results_of
from transforms.core.fleet import in_force
from transforms.core.shared_codes import shared_codes
from transforms.disputes.comparing.lines import OurDays
from transforms.disputes.comparing.not_checked import lacking_inputs
from transforms.disputes.comparing.quantities import our_quantities
from transforms.disputes.comparing.true_ups import Moment
from transforms.disputes.statements.monthly import days_of_month
from transforms.graph.charges import Charge
from transforms.settling.tariff import charges_with

_DAY = pl.col("trading_day")
_OF_A_DAY = "statement_lines", "held", "held_charges"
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
        codes = dict(rows.group_by(_DAY).agg(pl.col("charge_code").unique()).rows())
        days = sorted(codes)
        lacking, read = self._lacking(days), partial(self._read, days, moment)
        lines, held, held_charges = map(read, _OF_A_DAY)
        advice = [(day, code, text) for day in days for code, text in lacking[day].items()]
        return OurDays(
            settled=list(filter(self._is_settled, days)),
            lines=lines,
            held=held,
            held_charges=held_charges,
            registered=in_force(self._lake.whole("resources"), days),
            codes=[each.code for each in self._charges],
            lacking=pl.DataFrame(advice, _LACKING, orient="row"),
            quantities=self._quantities({day: lacking[day].keys() & codes[day] for day in days}, read),
        )

    def month(self, rows: pl.DataFrame, moment: Moment | None = None) -> OurDays:
        """The whole month's amounts under the codes of one day's rows. What is held on a day is held for the month."""
        day, codes = rows["trading_day"][0], set(rows["charge_code"])
        lines, held, held_charges = map(partial(self._read_month, day, moment), _OF_A_DAY)
        ours = replace(self.days(rows, moment), held=held, held_charges=held_charges)
        are_settled = list(map(self._is_settled, days_of_month(day)))
        return replace(
            ours,
            settled=[day] if are_settled[-1] else [],
            lines=lines.filter(pl.col("charge_code").is_in(codes), ~ours.is_held()),
            quantities=self.quantities_of_month(day, codes, moment),
            days_of_month=(sum(are_settled), len(are_settled)),
        )

    def lines_of_month(self, day: date) -> pl.DataFrame:
        return self._read(days_of_month(day), None, "statement_lines")

    def quantities_of_month(self, day: date, codes: Collection[int], moment: Moment | None = None) -> pl.DataFrame:
        """Of those codes that have no row in charge_rates all month."""
        rated = (self._lake.distinct("charge_rates", "charge_code", each) for each in days_of_month(day))
        return self._quantities({day: set(codes).difference(*rated)}, partial(self._read_month, day, moment))

    def _quantities(self, codes: Mapping[date, Collection[int]], read: Callable[[str], pl.DataFrame]) -> pl.DataFrame:
        known = shared_codes(self._lake.whole("charge_bases"))
        shared = {day: [each for each in known if each.code in own] for day, own in codes.items()}
        found = (read(name) if any(shared.values()) else RESULT_TABLES[name].empty() for name in _OF_QUANTITIES)
        return our_quantities(shared, *found)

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
        charges, values = self._charges, self._lake.values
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
    def _charges(self) -> Collection[Charge]:
        return charges_with(self._lake.whole("charge_bases")).values()

    def _is_settled(self, day: date) -> bool:
        state = self._catalog.days.get(day)
        return bool(state and state.versions and state.versions[-1].own)

    def _settled_as_at(self, day: date, moment: Moment) -> Results:
        wanted = [*_OF_A_DAY, *_OF_QUANTITIES]
        found = settled_as_at(self._catalog, self._lake, day, moment, wanted) if self._is_settled(day) else None
        return {} if found is None else {name: found.get(name, RESULT_TABLES[name].empty()) for name in wanted}

    def _read_month(self, day: date, moment: Moment | None, name: str) -> pl.DataFrame:
        """All under that day."""
        return self._read(days_of_month(day), moment, name).with_columns(trading_day=day)

    def _read(self, days: Sequence[date], moment: Moment | None, name: str) -> pl.DataFrame:
        again = {day: found[name] for day in days if moment and (found := self._as_at(day, moment))}
        stored = results_of(self._lake.home, name, self._catalog.newest_versions({*days} - {*again}).values())
        then = (rows.filter(trading_day=day).cast({pl.Enum: pl.String}) for day, rows in again.items())
        return pl.concat([stored, *then], how="vertical_relaxed")
