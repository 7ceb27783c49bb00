"""A made-up home: see tests/homes.py. A is paid 1,000.00 under 6011 and 800.00 under 6630 on 1, 2 and 4 March 2022.

The ISO's statement of the 1st has 1,007.00 for energy, of which 7.00 in an hour without an award, and 500.00 for
recovery, which leaves out the start. It also has 25.00 under a code that is not settled here.
"""

import html
import json
import re
from datetime import date

import pytest

from makewhole.workbench.app import create_app
from makewhole.workbench.guards import Access
from tests.homes import MASTER_FILE, SmallHome
from tests.support import write_inbox
from tests.worklist.conftest import tables_of

TOKEN = "a-made-up-token-for-the-tests"
HOSTILE = "=</script><img src=x onerror=document.title='hacked'>"
LINE = "?day=2022-03-01&code={}&sc=SC1&resource=A"
STATEMENT = """trading_day,resource_id,charge_code,hour_ending,amount_usd,statement,published_on
2022-03-01,A,6011,1,-1000,T+9B,2022-03-14
2022-03-01,A,6011,2,-7,T+9B,2022-03-14
2022-03-01,A,6630,0,-500,T+9B,2022-03-14
2022-03-01,A,9999,0,25,T+9B,2022-03-14"""


@pytest.fixture(scope="session")
def compared_home(tmp_path_factory):
    """Not to be changed."""
    home = SmallHome(tmp_path_factory.mktemp("workbench"))
    shares = "resource_id,counterparty,share,first_day,last_day\nA,Town,0.25,2022-01-01,2022-12-31"
    days = tables_of(*(date(2022, 3, day) for day in (1, 2, 4)))
    write_inbox(home.inbox, **MASTER_FILE, **days, iso_statement=STATEMENT, shares=shares)
    assert home.run().ok
    return home


@pytest.fixture
def own_home(compared_home, tmp_path):
    return compared_home.copied_to(tmp_path)


def client_of(folder, **access):
    client = create_app(folder, Access(TOKEN, **access)).test_client()
    client.get(f"/assets/style.css?token={TOKEN}").close()
    return client


@pytest.fixture
def reader(compared_home):
    return client_of(compared_home.root)


def text_of(reply):
    return " ".join(html.unescape(re.sub(r"(?s)<script.*?</script>|<.*?>", " ", reply.text)).split())


def grids_of(reply):
    found = map(json.loads, re.findall(r'<div class="grid".*?><script type="application/json">(.*?)<', reply.text))
    return {each["name"]: each["rows"] for each in found}


def rows_of(reply, name):
    assert reply.status_code == 200, text_of(reply)
    return [[cell[0] if isinstance(cell, list) else cell for cell in row[0]] for row in grids_of(reply).get(name, [])]
