"""A made-up home in which A's lines are -1,000.00 under 6011 and -800.00 under 6630; see tests/homes.py."""

from datetime import date

import pytest

from tests.homes import MASTER_FILE, SmallHome, daily_tables, each_day
from tests.support import write_inbox

DAY, NEXT = date(2022, 3, 1), date(2022, 3, 2)


def statement(name="T+9B", published_on="2022-03-14", days=(DAY,), c6011=-1000, c6630=-800):
    rows = (f"{{0}},A,{code},{usd},{name},{published_on}" for code, usd in ((6011, c6011), (6630, c6630)))
    return each_day("trading_day,resource_id,charge_code,amount_usd,statement,published_on", *rows, days=days)


def tables_of(*days):
    return daily_tables(days) | {
        "min_load_bids": each_day("resource_id,market,trading_day,usd_per_hour", "A,IFM,{0},1500", days=days),
        "start_up_bids": each_day("resource_id,market,trading_day,usd", "A,IFM,{0},300", days=days),
    }


@pytest.fixture(scope="session")
def home_that_differs(tmp_path_factory):
    home = SmallHome(tmp_path_factory.mktemp("worklist"))
    write_inbox(home.inbox, **MASTER_FILE, **tables_of(DAY), iso_statement=statement(c6011=-1007, c6630=-500))
    assert home.run().ok
    return home


@pytest.fixture
def differing(home_that_differs, tmp_path):
    """6011 differs by -7.00. 6630 differs by 300.00, which is the start. Both can be disputed until 2022-04-13."""
    return home_that_differs.copied_to(tmp_path)
