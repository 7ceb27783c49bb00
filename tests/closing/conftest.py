"""A made-up load that buys 300 MWh at $50 on the last day of June and the first of July."""

from datetime import date

import duckdb
import polars as pl
import pytest

from store.views import listing
from tests.homes import METER, SmallHome, each_day
from tests.support import write_inbox

JUNE, JULY, AUGUST = (date(2016, month, 1) for month in (6, 7, 8))
DAYS, HOUR = (date(2016, 6, 30), JULY), "{0} 10:00,{0} 11:00"
SHARES = "resource_id,charge_code,counterparty,share,first_day,last_day"


def meter(mwh, *days):
    return each_day(METER, f"L,{HOUR},{-mwh}", days=days)


@pytest.fixture(scope="session")
def home_without_meter(tmp_path_factory):
    home = SmallHome(tmp_path_factory.mktemp("closing"))
    write_inbox(
        home.inbox,
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nL,SC1,N,load,-500,0",
        awards=each_day("resource_id,market,start,end,mw", f"L,IFM,{HOUR},-300", days=DAYS),
        lmps=each_day("node,market,start,end,usd_per_mwh", f"N,IFM,{HOUR},50", f"N,LAP,{HOUR},70", days=DAYS),
        accounts="charge_code,account\n6011,5100 Purchased power",
        shares=f"{SHARES}\nL,,City,0.6,,\nL,,County/East,0.25,,",
    )
    assert home.run().published
    return home


@pytest.fixture
def unmetered(home_without_meter, tmp_path):
    return home_without_meter.copied_to(tmp_path)


@pytest.fixture(scope="module")
def empty_views():
    with duckdb.connect() as db:
        db.execute("CREATE SCHEMA stored")
        db.execute(";".join(next(table.table_statements()) for table in listing.TABLES))
        db.execute(";".join(next(view.view_statements()) for view in listing.VIEWS))
        yield db


@pytest.fixture
def ask(empty_views):
    """The answer to a query, of stored tables whose rows are given as dicts."""

    def ask(query, **tables):
        empty_views.execute("BEGIN")
        try:
            for name, rows in tables.items():
                empty_views.register("given", pl.DataFrame(rows, infer_schema_length=None).to_arrow())
                empty_views.execute(f"INSERT INTO stored.{name} BY NAME FROM given")
            return empty_views.execute(query).fetchall()
        finally:
            empty_views.execute("ROLLBACK")

    return ask
