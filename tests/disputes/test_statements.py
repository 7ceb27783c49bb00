"""Our lines are -1,000.00 under 6011 and -800.00 under 6630 on each day; see tests/homes.py."""

from datetime import date, timedelta

import pytest

from flows.comparing import statements as comparing
from flows.upkeep.removal import withdraw
from schemas.tariff.statements import Deadlines
from schemas.tariff.values import TariffValues
from store.home import Home
from store.publishing.worklist import reminders
from store.views.disputes import COMPARED_LINES
from tests.homes import DAYS, GAS, MASTER_FILE, METER, SmallHome, daily_tables
from tests.support import tables, write_inbox

pytestmark = pytest.mark.usefixtures("searches")
DAY = date(2022, 3, 1)
HEADER = "trading_day,resource_id,charge_code,amount_usd,statement,published_on"
DISPUTES = "dispute_id,trading_day,charge_code,resource_id,claimed_usd,filed_on,status"


def statement(name, published_on, day=DAY, **amounts):
    rows = (f"{day},A,{code[1:]},{usd},{name},{published_on}" for code, usd in ({"c6011": -1000} | amounts).items())
    return "\n".join([HEADER, *rows])


@pytest.fixture(scope="module")
def home_of_2022(tmp_path_factory):
    home = SmallHome(tmp_path_factory.mktemp("statements"))
    bids = {
        "min_load_bids": f"resource_id,market,trading_day,usd_per_hour\nA,IFM,{DAY},1500",
        "start_up_bids": f"resource_id,market,trading_day,usd\nA,IFM,{DAY},300",
    }
    write_inbox(home.inbox, **MASTER_FILE, **daily_tables([DAY]), **bids)
    assert home.run().ok
    return home


@pytest.fixture
def recent(home_of_2022, tmp_path):
    return home_of_2022.copied_to(tmp_path)


def test_a_dispute_from_the_first_statement_to_its_invoice(recent, command):
    def near(today):
        return reminders(Home.at(recent.root), today)

    assert recent.sql("SELECT statement, iso_usd, our_usd FROM invoices") == [("T+9B", None, -1800)]
    write_inbox(recent.inbox, iso_statement=statement("t+9b", "2022-03-14", c6630=-700, c8830=3))
    assert recent.run().settled == []
    # 22 business days from Monday 14 March, with no holiday between
    assert recent.sql("SELECT statement, dispute_by, difference_usd FROM reconciliation WHERE checked") == [
        ("T+9B", date(2022, 4, 13), 100)
    ]
    assert near(date(2022, 3, 29)) == []
    assert near(date(2022, 4, 14))[0].startswith("The deadline has passed for 1 open line, of $100.00, on 2022-04-13")
    assert near(date(2022, 3, 30))[0].startswith("Dispute by 2022-04-13: $100.00 is open, in 1 line of 2022-03-01")

    recent.deliver(disputes=f"{DISPUTES}\nD1,{DAY},6630,A,100,2022-04-01,filed\nD2,{DAY},6630,,60,2022-04-01,accepted")
    assert near(date(2022, 4, 1)) == []
    write_inbox(recent.inbox, iso_statement=statement("T+70B", "", c6630=-760, c8830=4))  # in the same file
    recent.run()
    assert recent.sql("SELECT statement, difference_usd FROM reconciliation WHERE checked") == [("T+70B", 40)]
    assert recent.sql("SELECT dispute_id, recovered_usd, is_open FROM dispute_status") == [
        ("D1", 60, True),
        ("D2", 60, False),
    ]
    recent.deliver(disputes=f"{DISPUTES}\nD3,{DAY},6630,MISSPELT,60,2022-04-01,filed")
    assert recent.sql("SELECT dispute_id FROM dispute_status WHERE note LIKE 'no statement%'") == [("D3",)]
    assert recent.sql("SELECT statement FROM statement_calendar WHERE received") == [("T+9B",), ("T+70B",)]
    # Sunday 6 March comes out on Thursday 17 March, so the invoice is of the next Wednesday.
    first, second = recent.sql("SELECT week, issued_on, due_on, iso_usd, our_usd, not_checked_usd FROM invoices")
    assert first == (date(2022, 2, 28), date(2022, 3, 23), date(2022, 3, 29), -1697, -1800, 3)
    assert second[3:] == (-59, 0, 1)  # our amounts have not changed, and the first invoice has all of them
    assert recent.sql("SELECT * EXCLUDE (month) FROM agreement") == [
        (6011, 1, 1, 1000, 0, 0, 0),
        (6630, 1, 0, 800, 40, 0, 0),
        (8830, 0, 0, 0, 0, 1, 4),
    ]


def test_status_names_a_deadline_that_is_near(recent, command):
    for days_ago, is_near in ((25, True), (3, False)):  # the deadline is 30 days or a few more after publication
        recent.deliver(iso_statement=statement("T+9B", date.today() - timedelta(days=days_ago), c6630=-700))
        assert ("$100.00 is unexplained" in command("status", "--home", recent.root).err) == is_near


def test_a_late_statement_reopens_only_what_it_changes_in_whatever_order_it_comes(recent):
    recent.deliver(iso_statement=statement("T+11M", "2023-02-06", c6011=-990, c6630=-760))
    recent.deliver(iso_statement=statement("T+70B", "2022-06-08", c6630=-760))
    # Washington's Birthday and 4 July are holidays. Juneteenth is counted as a business day, to be safe.
    assert recent.sql("SELECT charge_code, statement, dispute_by FROM reconciliation") == [
        (6630, "T+11M", date(2022, 7, 11)),
        (6011, "T+11M", date(2023, 3, 9)),
    ]


def test_causes_are_looked_for_again_only_when_something_has_changed(home, searches, monkeypatch):
    with monkeypatch.context() as without_statements:
        without_statements.setattr(comparing, "compare_with_the_iso", None)
        assert home.run().ok
    home.deliver(iso_statement=statement("", "", DAYS[1], c6630=-700))
    assert (home.run().compared, home.deliver(gas_prices=f"{GAS}\nR,{DAYS[2]},4").compared) == ([], [])
    assert searches == [1]
    assert home.deliver(gas_prices=f"{GAS}\nR,{DAYS[1]},4").compared == [DAYS[1]]
    withdraw(home.root, ["iso_statement.csv"])
    assert (searches, home.sql("FROM compared_lines"), home.sql("FROM difference_causes")) == ([1, 1], [], [])


def test_names_stand_for_codes_and_nothing_is_added_or_left_out_in_silence(home):
    summary = home.deliver(
        determinant_names="iso_name,charge_code\nOUR_UPLIFT,6630\nSUBTOTAL,",
        iso_statement=f"""
            trading_day,hour_ending,resource_id,charge_code,amount_usd
            {DAYS[0]},1,A,BA_HRLY_DA_ENGY_CONTRACT@AMOUNT,-600
            {DAYS[0]},2,A,BA_HRLY_DA_ENGY_CONTRACT@AMOUNT,-400
            {DAYS[0]},,A,our_uplift,-800
            {DAYS[0]},,A,our_uplift,-800
            {DAYS[0]},,A,SUBTOTAL,-2600
            {DAYS[0]},,A,NEW_FEE,7
        """,
    )
    assert home.sql("SELECT charge_code, difference_usd, note FROM reconciliation") == [
        (6630, -800, "rows that repeat were added up")
    ]
    assert "given twice" in home.sql("SELECT detail FROM difference_causes")[0][0]
    unknown, repeated = summary.notes
    assert "line 7: no charge code is known for NEW_FEE, so amounts of 7.00" in unknown
    assert "line 5: 1 of its rows repeat" in repeated
    assert len(home.sql("FROM findings WHERE code IN ('unknown_iso_name', 'statement_repeats')")) == 2


def test_a_determinant_that_no_amount_rests_on_is_not_passed_over_in_silence(home):
    span = f"A,{DAYS[0]} 00:00,{DAYS[0]} 01:00"
    summary = home.deliver(
        iso_statement=statement("", "", DAYS[0], c6630=-700),
        iso_determinants=f"resource_id,start,end,name,value\n{span},metered_mw,50\n{span},min_load_cost_usd,9",
    )
    (note,) = summary.notes
    assert "line 3: no amount of ours is worked out from min_load_cost_usd, so" in note


def test_a_charge_that_lacks_its_own_input_is_not_claimed(recent):
    recent.deliver(iso_statement=statement("", "", c6630=-800, c4561=20, c7251=-5, c6620=-7))
    assert recent.sql("SELECT charge_code, checked, note FROM reconciliation ORDER BY 1") == [
        (4561, False, "give system_operations_usd_per_mwh in tariff_values to settle it"),
        (6620, True, None),
        (7251, False, "give the day's mileage to settle it"),
    ]


def test_the_lines_of_a_held_resource_are_not_checked(home):
    home.deliver(meter=f"{METER}\nA,2016-07-14 00:00,2016-07-14 01:00,5", iso_statement=statement("", "", "2016-07-14"))
    assert home.sql("SELECT kind, checked, note FROM reconciliation") == [
        ("only_iso", False, "the resource is held; see findings")
    ]
    assert home.sql("FROM difference_causes") == []


def test_amounts_that_the_first_release_stored_stand_until_they_are_replaced(home):
    home.reconcile_as_released(
        *((day, "A", code, usd) for day in DAYS[:2] for code, usd in ((6011, "-999.50"), (6630, -700)))
    )
    home.deliver(iso_statement=statement("", "", DAYS[1], c6630=-800))
    assert home.sql("SELECT trading_day, difference_usd, file FROM reconciliation") == [(DAYS[0], 100, "old.csv")]


@pytest.mark.parametrize(
    ("holidays", "dispute_by"),
    [("2030-01-02,", date(2022, 1, 5)), ("2021-12-23,", date(2022, 1, 6)), ("2021-12-24,yes", date(2022, 1, 4))],
)
def test_the_holidays_can_be_changed(holidays, dispute_by):
    changes = tables(statement_holidays=f"holiday,business_day\n{holidays}")["statement_holidays"]
    received = COMPARED_LINES.frame([]).select("trading_day", "statement", "published_on").clear(1)
    received = received.with_columns(trading_day=date(2021, 11, 17), published_on=date(2021, 12, 2))
    calendar = Deadlines.of(TariffValues(), changes).calendar([], received)
    assert calendar.filter("received")["dispute_by"].to_list() == [dispute_by]


def expected(day, statement, *columns):
    deadlines = Deadlines.of(TariffValues(), tables()["statement_holidays"])
    return deadlines.calendar([day], COMPARED_LINES.frame([])).filter(statement=statement).select(columns).row(0)


def test_an_expected_deadline_counts_the_publication_the_early_way_too():
    # Columbus Day is among the first nine days, and Veterans Day among the next 22.
    assert expected(date(2025, 10, 6), "T+9B", "published_on", "dispute_by") == (date(2025, 10, 17), date(2025, 11, 18))


def test_an_invoice_is_not_issued_on_a_holiday():
    # Sunday 8 December comes out on Thursday the 19th, and the next Wednesday is Christmas Day.
    dates = expected(date(2024, 12, 2), "T+9B", "invoice_issued_on", "invoice_due_on")
    assert dates == (date(2024, 12, 26), date(2025, 1, 2))


def test_days_that_are_compared_together_do_not_bear_on_each_other(home, monkeypatch):
    header = "trading_day,sc_id,resource_id,charge_code,amount_usd,hour_ending,statement"
    for rows in (
        [(0, ",A,6011,-900,,T+9B"), (1, "OTHER,B,6011,-5,,T+9B"), (2, ",A,6011,-1000,,T+9B")],
        [(0, ",A,6011,-1000,,T+70B"), (2, ",A,6630,-800,,T+9B"), (2, ",A,6630,-800,1,T+9B")],
    ):
        home.deliver(iso_statement="\n".join([header, *(f"{DAYS[at]},{row}" for at, row in rows)]))
    assert home.sql("SELECT trading_day, resource_id, charge_code, kind FROM reconciliation ORDER BY ALL") == [
        (DAYS[0], "A", 6630, "only_ours"),
        (DAYS[1], "B", 6011, "only_iso"),
    ]
    together = home.sql("FROM compared_lines ORDER BY ALL")
    monkeypatch.setattr(comparing, "_DAYS_AT_ONCE", 1)
    assert home.deliver(determinant_names="iso_name,charge_code\nOUR_UPLIFT,6630").compared == list(DAYS)
    assert home.sql("FROM compared_lines ORDER BY ALL") == together


def test_a_damaged_statement_leaves_the_other_days_to_be_compared(home):
    rows = (f"{day},A,6011,-900,," for day in DAYS)
    home.deliver(iso_statement="\n".join([HEADER, *rows]))
    next(home.root.glob(f"lake/inputs/iso_statement/trading_day={DAYS[1]}/*")).write_bytes(b"damaged")
    summary = home.deliver(determinant_names="iso_name,charge_code\nOUR_UPLIFT,6630")
    assert summary.compared == [DAYS[0], DAYS[2]]
    assert f"{DAYS[1]} is not compared with the ISO's statement, as a file is damaged." in summary.notes
