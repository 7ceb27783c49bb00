"""A meter value that changes after its deadline, with no submitted_on. See tests/homes.py for the figures."""

from datetime import UTC, datetime

from flows.upkeep.removal import withdraw
from store.home import Home
from tests.homes import DAYS, METER, daily_tables
from tests.support import write_inbox

HOUR = "A,2016-07-12 00:00,2016-07-12 01:00"
CHANGED = f"{METER}\n{HOUR},250"


def warnings(home):
    return home.sql("SELECT trading_day, resource_id, message FROM findings WHERE code = 'meter_changed_without_date'")


def last_delivery(home):
    return str(home.sql("SELECT max(delivery) FROM deliveries")[0][0])


def test_it_is_told_once_and_the_fix_prices_the_penalty(home):
    home.deliver(meter=CHANGED)
    first = last_delivery(home)
    assert home.deliver(meter=CHANGED).restated == []
    [(day, resource_id, message)] = warnings(home)
    assert (day, resource_id) == (DAYS[1], "A")
    assert message.startswith(
        f"Delivery {first} changed the meter data of A by 200 MWh after the deadline of 2016-09-19"
    )
    withdraw(home.root, [first, last_delivery(home)])
    home.deliver(meter=f"{METER},submitted_on\n{HOUR},250,2016-12-01")
    assert (warnings(home), home.sql("SELECT penalty_usd FROM meter_penalties")) == ([], [(0.3 * 200 * 20,)])


def test_a_file_changed_in_place_is_told_until_it_is_changed_back(home):
    meter = daily_tables()["meter"]
    write_inbox(home.inbox, meter=meter.replace(f"{HOUR},50", f"{HOUR},49"))
    home.run()
    assert len(warnings(home)) == 1
    write_inbox(home.inbox, meter=meter)
    home.run()
    assert warnings(home) == []


def test_the_same_values_in_other_rows_are_no_change(home):
    home.deliver(meter=f"{METER}\nA,2016-07-12 00:00,2016-07-12 00:20,10\nA,2016-07-12 00:20,2016-07-12 01:00,40")
    assert warnings(home) == []


def test_a_timely_date_answers_it_and_an_undated_value_does_not_replace_that_in_silence(home):
    home.deliver(meter=CHANGED)
    home.deliver(meter=f"{METER},submitted_on\n{HOUR},250,2016-07-20")
    assert warnings(home) == []
    home.deliver(meter=f"{METER}\n{HOUR},260")
    assert " by 10 MWh " in warnings(home)[0][2]


def test_a_change_that_arrives_by_the_deadline_is_timely(home):
    home.deliver(meter=CHANGED)
    place = Home.at(home.root)
    catalog = place.catalog()
    for delivery in catalog.deliveries:
        delivery.arrived_at = datetime(2016, 9, 20, 6, tzinfo=UTC)  # late on the 19th, in Pacific time
    place.commit(catalog)
    home.deliver(meter=CHANGED)
    assert warnings(home) == []


def test_a_dry_run_prints_every_finding(home, command, tmp_path):
    inbox = write_inbox(tmp_path / "try", meter=f"{CHANGED}\nA,2016-07-14 00:00,2016-07-14 24:00,9")
    done = command("run", inbox, "--dry-run", "--home", home.root)
    assert "Warning: 2016-07-12 A: Delivery " in done.err
    assert "[meter_changed_without_date]" in done.err
    errors = [line for line in done.err.splitlines() if line.startswith("Error: 2016-07-14 A: ")]
    assert (done.status, len(errors)) == (1, len(set(errors)))
    assert errors
