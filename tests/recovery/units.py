"""Made-up resources around one midnight. A time is a clock time of DAY, or with a minus of the day before."""

from collections import defaultdict

import polars as pl

import makewhole

EVE, DAY = "2023-03-07", "2023-03-08"


def span(text):
    """From `-23:00 01:30`."""
    start, end = (f"{EVE} {time[1:]}" if time[0] == "-" else f"{DAY} {time}" for time in text.split())
    return {"start": start, "end": end}


class Fleet:
    """Every price is $20. An hour at minimum load costs $3,000, a start $700, and a pump's stop $600."""

    def __init__(self):
        self.tables = defaultdict(list)
        for market in ("IFM", "FMM", "RTD"):
            self.tables["lmps"].append({"node": "N", "market": market, **span("-00:00 23:00"), "usd_per_mwh": 20})

    def add(self, table, when=None, **cells):
        self.tables[table].append({"resource_id": self.name, **(span(when) if when else {}), **cells})
        return self

    def unit(self, name, technology, pmin_mw=50, pmax_mw=200, **more):
        self.name = name
        self.add("resources", sc_id="S", node="N", technology=technology, pmin_mw=pmin_mw, pmax_mw=pmax_mw, **more)
        return self

    def costs(self, **config):
        for day in (EVE, DAY):
            self.add("min_load_bids", market="IFM", trading_day=day, usd_per_hour=3000, **config)
            self.add("start_up_bids", market="IFM", trading_day=day, usd=700, **config)
        return self

    def pump(self, name, pmin_mw=50, pmax_mw=200):
        self.unit(name, "pumped_storage", pmin_mw, pmax_mw, pumping_usd_per_hour=1500, pump_shut_down_usd=600)
        return self.costs()

    def run(self, market, when, mw, committed_by=None, **more):
        if committed_by:
            self.add("commitments", when, market=market, committed_by=committed_by, **more)
        return self.add("awards", when, market="FMM" if market == "RTM" else market, mw=mw)

    def meter(self, when, mw):
        start, end = pl.Series(list(span(when).values())).str.to_datetime()
        return self.add("meter", when, mwh=mw * (end - start).total_seconds() / 3600)

    def frames(self):
        texts = {
            name: [{key: str(cell) for key, cell in row.items()} for row in rows] for name, rows in self.tables.items()
        }
        return {name: pl.DataFrame(rows, infer_schema_length=None) for name, rows in texts.items()}

    def settle(self):
        results = makewhole.settle(self.frames())
        assert results["findings"].filter(severity="error")["message"].to_list() == []
        return results


def paid(results, name, charge):
    """Over both days."""
    return -results["statement_lines"].filter(resource_id=name, charge=charge)["amount_usd"].sum()


def uplift(results, name):
    return paid(results, name, "ifm_bid_cost_recovery"), paid(results, name, "rt_bid_cost_recovery")
