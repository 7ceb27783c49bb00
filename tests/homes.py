"""A small made-up home for tests of the pipeline.

Unit A burns 500 MMBtu an hour at its PMin of 50 MW. The IFM commits it from 00:00 to 01:00 on 11, 12 and 13 July 2016,
and pays $20. With gas at $3 that hour costs $1,500 and earns $1,000, and a start costs $300: an uplift of $800 a day.
"""

import os
import shutil
import time
from datetime import date
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import duckdb

from flows.ingesting.ingest import IngestOptions
from flows.run import run
from flows.running.engine import Engine
from schemas.settings.model import ReadingSettings
from store import disk
from store.home import Home
from store.lake import blobs
from store.lake.inputs import InputLake
from store.publishing import records
from store.publishing.publish import publish
from tests.support import write_inbox

DAYS = (date(2016, 7, 11), date(2016, 7, 12), date(2016, 7, 13))
RESOURCES = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw,fuel_region,vom_usd_per_mwh,first_day,last_day"
GAS, METER = "fuel_region,trading_day,usd_per_mmbtu", "resource_id,start,end,mwh"


def each_day(header, *rows, days=DAYS):
    return "\n".join([header, *(row.format(day) for day in days for row in rows)])


def daily_tables(days=DAYS):
    hour = "{0} 00:00,{0} 01:00"
    return {
        "gas_prices": each_day(GAS, "R,{0},3", days=days),
        "lmps": each_day(
            "node,market,start,end,usd_per_mwh", f"N,IFM,{hour},20", "N,RTD,{0} 00:00,{0} 24:00,20", days=days
        ),
        "commitments": each_day("resource_id,market,start,end,committed_by", f"A,IFM,{hour},iso", days=days),
        "awards": each_day("resource_id,market,start,end,mw", f"A,IFM,{hour},50", days=days),
        "meter": each_day(METER, f"A,{hour},50", "A,{0} 01:00,{0} 24:00,0", days=days),
    }


MASTER_FILE = {
    "resources": f"{RESOURCES}\nA,SC1,N,combustion_turbine,50,100,R,0,,",
    "operating_points": "resource_id,mw,avg_btu_per_kwh\nA,50,10000\nA,100,10000",
    "start_ups": "resource_id,down_minutes,start_minutes,fuel_mmbtu\nA,0,10,100",
}


class SmallHome:
    def __init__(self, folder):
        self.folder, self.root, self.inbox = folder, folder / "home", folder / "inbox"

    def fill(self):
        write_inbox(self.inbox, **MASTER_FILE, **daily_tables())
        assert self.run().ok
        return self

    def copied_to(self, folder):
        """As if it had been filled there just now, in a fraction of the time."""
        shutil.copytree(self.folder, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
        copy = SmallHome(folder)
        place = Home.at(copy.root)
        catalog = place.catalog()
        for delivery in catalog.deliveries:
            file = copy.inbox / Path(delivery.path).name
            delivery.path = place.name_of(file)
            delivery.modified_ns, delivery.changed_ns = file.stat().st_mtime_ns, disk.changed_ns(file, file.stat())
        place.commit(catalog)
        as_they_are = SimpleNamespace(fill=lambda _: None)  # the views of the inputs
        publish(place, catalog, InputLake(place, catalog), as_they_are, Engine().divided)
        return copy

    def run(self, *paths, **options):
        return run(self.root, paths or [self.inbox], IngestOptions(ReadingSettings(), **options))

    def deliver(self, **texts):
        """In a folder of its own, so that no file is changed in place."""
        return self.run(write_inbox(self.folder / f"delivery-{len(list(self.folder.iterdir()))}", **texts))

    def reconcile_as_released(self, *lines):
        """Leave amounts of SC1's (day, resource, code, dollars) as the first release stored them."""
        place = Home.at(self.root)
        catalog = place.catalog()
        rows = [(day, "SC1", *line, Decimal(usd), Decimal("0.50"), False, "old.csv", 2) for day, *line, usd in lines]
        path = "results/iso_amounts/undated/run1-iso.parquet"
        catalog.undated["iso_amounts"] = blobs.write(place, path, records.ISO_AMOUNTS.frame(rows))
        place.commit(catalog)

    def age(self, name, minutes):
        then = time.time() - 60 * minutes
        os.utime(self.inbox / name, (then, then))

    def sql(self, query):
        with duckdb.connect(self.root / "settlement.duckdb", read_only=True) as db:
            return db.sql(query).fetchall()

    def uplifts(self):
        return [
            float(usd)
            for (usd,) in self.sql("SELECT uplift_usd FROM bcr_daily WHERE market = 'IFM' ORDER BY trading_day")
        ]

    def versions(self):
        return [
            number
            for (number,) in self.sql("SELECT max(version) FROM versions GROUP BY trading_day ORDER BY trading_day")
        ]
