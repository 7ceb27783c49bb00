"""Made-up inboxes, a resource at a time.

The usual unit runs from 120 to 300 MW, so its tolerance band is 9 MW. An hour at minimum load costs $6,000, energy is
bid at $50, and the default energy bid is $40 up to 180 MW and $60 above. The IFM pays $30, the FMM $20 and the RTD $25.
Its meter follows its dispatch unless a test says otherwise. A span is written "10-11:30", and 25 is 01:00 next day.
"""

import csv
from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

import polars as pl

import makewhole
from schemas.calendar import PACIFIC

ZONE = ZoneInfo(PACIFIC)
INTERVAL = timedelta(minutes=5)
BID_MARKETS = ("IFM", "RTM")


def written(moment):
    local = moment.astimezone(ZONE)
    ambiguous = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return local.isoformat(" ", "minutes") if ambiguous else f"{local:%Y-%m-%d %H:%M}"


class Inbox:
    def __init__(self):
        self.rows, self.units = defaultdict(list), []

    def add(self, table, **row):
        if row not in self.rows[table]:
            self.rows[table].append(row)

    def unit(self, name, start_usd=None, min_load_usd=6000, bid=((120, 300, 50),), **resource):
        unit = self.resource(name, **{"technology": "combined_cycle", "pmin_mw": 120, "pmax_mw": 300, **resource})
        return unit.costs(start_usd, min_load_usd).bid(*bid).default_bid((120, 180, 40), (180, 300, 60))

    def multi_stage(self, name, **resource):
        """LOW is 120 to 240 MW and HIGH 300 to 480; they cost $6,000 and $13,200 an hour, and $2,000 to move up."""
        unit = self.resource(name, technology="combined_cycle", pmin_mw=120, pmax_mw=480, **resource)
        for config, low, high, start_usd, min_load_usd, bid, default_bid in (
            ("LOW", 120, 240, 3000, 6000, 45, 40),
            ("HIGH", 300, 480, 5000, 13200, 50, 60),
        ):
            unit.row("configurations", config_id=config, pmin_mw=low, pmax_mw=high)
            unit.costs(start_usd, min_load_usd, config_id=config)
            unit.bid((low, high, bid), config_id=config).default_bid((low, high, default_bid), config_id=config)
        return unit.daily("transition_bids", market="IFM", from_config_id="LOW", to_config_id="HIGH", usd=2000)

    def resource(self, name, day="2016-08-10", days=1, prices=(30, 20, 25), sc_id="SC1", **resource):
        unit = Unit(self, name, date.fromisoformat(day), days, "AT_" + "_".join(map(str, prices)))
        unit.row("resources", sc_id=sc_id, node=unit.node, **resource)
        for market, price in zip(("IFM", "FMM", "RTD"), prices, strict=True):
            for span in unit.whole_days if price is not None else ():
                self.add("lmps", node=unit.node, market=market, **unit.span(span), usd_per_mwh=price)
        self.units.append(unit)
        return unit

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for table, rows in {**self.rows, "meter": [row for unit in self.units for row in unit.meter_rows()]}.items():
            names = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
            with (folder / f"{table}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, names, extrasaction="ignore", lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)
        return folder

    def settle(self, folder):
        return makewhole.settle(makewhole.read(self.write(folder)))


class Unit:
    def __init__(self, inbox, name, day, days, node):
        self.inbox, self.name, self.day, self.node = inbox, name, day, node
        self.whole_days = [f"{24 * index}-{24 * index + 24}" for index in range(days)]
        self.levels = {source: {} for source in ("IFM", "FMM", "RTD", "meter")}
        self.level("IFM", f"0-{24 * days}", 0)

    def moment(self, clock):
        hours, _, minutes = clock.partition(":")
        wall = datetime.combine(self.day, time()) + timedelta(hours=int(hours), minutes=int(minutes or 0))
        return wall.replace(tzinfo=ZONE).astimezone(UTC)

    def span(self, text):
        start, end = (written(self.moment(clock)) for clock in text.split("-"))
        return {"start": start, "end": end}

    def level(self, source, span, mw):
        start, end = map(self.moment, span.split("-"))
        self.levels[source] |= {start + INTERVAL * index: mw for index in range((end - start) // INTERVAL)}
        return self

    def row(self, table, span=None, **row):
        self.inbox.add(table, resource_id=self.name, **(self.span(span) if span else {}), **row)
        return self

    def daily(self, table, **row):
        for index in range(len(self.whole_days)):
            self.row(table, trading_day=self.day + timedelta(days=index), **row)
        return self

    def costs(self, start_usd, min_load_usd, market="IFM", **config):
        if start_usd is not None:
            self.daily("start_up_bids", market=market, usd=start_usd, start_minutes=120, **config)
        if min_load_usd is not None:
            self.daily("min_load_bids", market=market, usd_per_hour=min_load_usd, **config)
        return self

    def bid(self, *segments, **config):
        span = f"0-{24 * len(self.whole_days)}"
        for market in BID_MARKETS:
            for low, high, price in segments:
                self.row("energy_bids", span, market=market, from_mw=low, to_mw=high, usd_per_mwh=price, **config)
        return self

    def default_bid(self, *segments, **config):
        for low, high, price in segments:
            self.row("negotiated_bids", from_mw=low, to_mw=high, usd_per_mwh=price, **config)
        return self

    def commit(self, market, span, by="iso", config_id=None, **more):
        return self.row("commitments", span, market=market, committed_by=by, config_id=config_id, **more)

    def award(self, market, span, mw, **more):
        self.row("awards", span, market=market, mw=mw, **more)
        return self if "product" in more else self.level(market, span, mw)

    def run(self, market, span, mw=120, by="iso", config_id=None, **more):
        """A commitment and its award; that of RUC or the RTM is dispatched in the FMM."""
        self.commit(market, span, by, config_id)
        return self.award("IFM" if market == "IFM" else "FMM", span, mw, **more)

    def shut_down(self, span):
        return self.run("RTM", span, 0, "iso_off")

    def meter(self, span, mw):
        """None leaves a gap."""
        return self.level("meter", span, mw)

    def card(self, span, reason="AMBIENT_DUE_TO_TEMP", suffix="", **card):
        return self.row("outages", span, outage_id=f"{self.name}{suffix}", reason=reason, **card)

    def dispatch(self, span, mw, reason):
        return self.row("exceptional_dispatches", span, dispatch_id=self.name, mw=mw, reason=reason)

    def meter_rows(self):
        levels = {moment: mw for source in self.levels.values() for moment, mw in source.items()}
        for mw, run in groupby(sorted(levels), levels.get):
            moments = list(run)
            if mw is not None:
                span = {"start": written(moments[0]), "end": written(moments[-1] + INTERVAL)}
                yield {"resource_id": self.name, **span, "mwh": f"{mw * len(moments) / 12:.12g}"}


def rows_of(results, view, resource_id, **where):
    return results[view].filter(pl.col("resource_id").cast(pl.String) == resource_id, **where)


def uplift(results, resource_id, market):
    return float(rows_of(results, "bcr_daily", resource_id, market=market)["uplift_usd"].sum())


def codes(results, resource_id):
    return set(rows_of(results, "findings", resource_id)["code"])
