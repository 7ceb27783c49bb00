"""True-ups, monthly codes and quantities, on a made-up load that schedules 300 MWh at $50 and takes just that."""

import json
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from schemas.inputs.iso_statement import ISO_STATEMENT
from tests.homes import METER, SmallHome, each_day
from tests.support import write_inbox
from transforms.disputes.comparing.quantities import quantity_gaps
from transforms.disputes.comparing.unusual_rates import unusual_rates

pytestmark = pytest.mark.usefixtures("searches")
DAYS = DAY, LAST = date(2026, 6, 29), date(2026, 6, 30)
HOUR = "{0} 10:00,{0} 11:00"
SPAN = HOUR.format(DAY)
PRICES, RATES = "node,market,start,end,usd_per_mwh", "charge_code,start,end,usd_per_mwh,factor"
HEADER = "trading_day,sc_id,resource_id,charge_code,amount_usd,statement,published_on"
OUTCOMES = "SELECT charge_code, counts_as, difference_usd, true_up_usd FROM reconciliation ORDER BY 1"
INVOICED = "SELECT statement, iso_usd, our_usd FROM invoices WHERE week IS NOT NULL"


def statement(name="T+9B", published_on="", day=DAY, **amounts):
    """A code that starts with c is the load's, and one with s its coordinator's."""
    rows = (
        f"{day},SC1,{'LOAD' * (code[0] == 'c')},{code[1:]},{usd},{name},{published_on}" for code, usd in amounts.items()
    )
    return "\n".join([HEADER, *rows])


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    home = SmallHome(tmp_path_factory.mktemp("load"))
    write_inbox(
        home.inbox,
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nLOAD,SC1,N,load,-500,0",
        tariff_values="name,first_day,value\nmarket_services_usd_per_mwh,2025-01-01,0\n"
        "system_operations_usd_per_mwh,2025-01-01,0",
        awards=each_day("resource_id,market,start,end,mw", f"LOAD,IFM,{HOUR},-300", days=DAYS),
        lmps=each_day(PRICES, f"N,IFM,{HOUR},50", f"N,LAP,{HOUR},50", days=DAYS),
        meter=each_day(METER, f"LOAD,{HOUR},-300", days=DAYS),
    )
    assert home.run().ok
    return home


@pytest.fixture
def load(settled, tmp_path):
    return settled.copied_to(tmp_path)


def test_a_true_up_is_no_dispute_until_the_next_statement_lacks_it(load, command):
    load.deliver(iso_statement=statement(c6011=15000))
    write_inbox(load.inbox, meter=each_day(METER, f"LOAD,{HOUR},-320", days=[DAY]))  # in place
    load.run()
    assert load.sql(OUTCOMES) == [(6475, "true_up", -1000, 1000)]
    assert load.sql("SELECT cause, explained_usd FROM difference_causes") == [("true_up", -1000)]
    assert load.sql(INVOICED) == [("T+9B", 15000, 30000), ("T+70B", None, 1000)]
    done = command("reconcile", "--out", load.folder / "packet.csv", "--home", load.root)
    assert (done.status, "True-ups: 1 line moved by 1,000.00" in done.err) == (0, True)
    assert "6475" not in (load.folder / "packet.csv").read_text()

    load.deliver(iso_statement=statement("T+70B", c6011=15000))
    assert load.sql(OUTCOMES) == [(6475, "difference", -1000, 0)]
    load.deliver(iso_statement=statement("T+70B", c6011=15000, c6475=1000))
    assert (load.sql(OUTCOMES), load.sql(INVOICED)) == ([], [("T+9B", 15000, 30000), ("T+70B", 1000, 1000)])


@pytest.mark.parametrize(("submitted_on", "counts_as"), [("2026-07-20", "true_up"), ("2026-07-08", "difference")])
@pytest.mark.parametrize("meter_first", [True, False])
def test_dates_say_what_is_later_in_whatever_order_the_files_come(load, submitted_on, counts_as, meter_first):
    files = [
        {"meter": f"{METER},submitted_on\nLOAD,{SPAN},-320,{submitted_on}"},
        {"iso_statement": statement("T+9B", "2026-07-13", c6011=15000)},
    ]
    for each in files if meter_first else reversed(files):
        load.deliver(**each)
    assert load.sql("SELECT charge_code, counts_as FROM reconciliation") == [(6475, counts_as)]


def test_a_corrected_price_is_a_true_up_and_a_corrected_award_is_not(load):
    load.deliver(iso_statement=statement(c6011=15000))
    load.deliver(lmps=f"{PRICES}\nN,IFM,{SPAN},51")
    assert load.sql(OUTCOMES) == [(6011, "true_up", -300, 300)]
    load.deliver(awards=f"resource_id,market,start,end,mw\nLOAD,IFM,{SPAN},-310")
    assert load.sql(OUTCOMES) == [(6011, "difference", -810, 0), (6475, "difference", 500, 0)]


def test_a_rescission_is_a_difference_and_a_product_without_input_is_not(load):
    load.deliver(
        reserve_prices=f"region,market,product,start,end,usd_per_mw\nN,IFM,spinning,{HOUR.format(LAST)},4",
        iso_statement=statement(c6011=15000, c6124=4000, c1591=500, c6100=-9, c6200=-9, c7070=-9, c7891=-9),
    )
    assert load.sql("SELECT charge_code FROM reconciliation WHERE NOT checked ORDER BY 1") == [
        (6200,),
        (7070,),
        (7891,),
    ]
    differences = "SELECT charge_code FROM reconciliation WHERE counts_as = 'difference' AND dispute_by IS NOT NULL"
    assert load.sql(differences) == [(6124,), (1591,), (6100,)]


def test_what_is_held_is_not_checked_and_is_named_on_the_invoice(load):
    load.deliver(
        awards=f"resource_id,market,start,end,mw\nLOAD,IFM,{DAY} 12:00,{DAY} 13:00,-5",
        charge_rates=f"{RATES}\n6477,{SPAN},2,",
        iso_statement=statement(c6011=15000, s6477=600),
    )
    assert load.sql("SELECT note FROM reconciliation WHERE NOT checked") == [
        ("the resource is held; see findings",),
        ("the charge is held; see findings",),
    ]
    assert load.sql("SELECT note FROM invoices WHERE week IS NOT NULL")[0][0].endswith(": LOAD, code 6477")


def test_a_monthly_statement_is_compared_by_month_and_leaves_the_daily_one_alone(load, command):
    load.deliver(
        charge_rates=each_day(RATES, f"550,{HOUR},0.1,", days=DAYS), iso_statement=statement(day=LAST, c6011=15000)
    )
    monthly = "SELECT month, iso_usd, our_usd FROM invoices WHERE week IS NULL"
    assert (load.sql(OUTCOMES), load.sql(monthly)) == ([], [(date(2026, 6, 1), None, 1560)])
    file = write_inbox(load.folder, month=statement(day=LAST, s550=65, s4575=1500)) / "month.csv"
    (line,) = json.loads(command("reconcile", file, "--format", "json", "--home", load.root).out)
    assert (line["our_usd"], line["note"]) == (60, "compared by month, of whose 30 days only 2 are settled here")
    assert load.sql("SELECT count(*) FROM compared_lines WHERE is_latest") == [(3,)]
    assert (load.sql(monthly), load.sql(INVOICED)) == ([(date(2026, 6, 1), 1565, 1560)], [("T+9B", 15000, 30000)])

    load.deliver(charge_rates=f"{RATES}\n550,{SPAN},0.2,")  # on another day of the month
    assert load.sql(OUTCOMES) == [(550, "difference", -25, 0)]


def test_a_monthly_amount_is_trued_up_by_the_meter_of_any_day(load):
    rates = each_day(RATES, f"550,{HOUR},0.1,", days=DAYS)
    load.deliver(charge_rates=rates, iso_statement=statement(day=LAST.replace(day=1), s550=60, s4575=1500))
    assert load.sql(OUTCOMES) == []
    load.deliver(meter=f"{METER}\nLOAD,{SPAN},-320")
    assert load.sql(OUTCOMES) == [(550, "true_up", -2, 2)]


@pytest.mark.parametrize(("stamp", "counts_as"), [("20260720", "true_up"), ("20260702", "difference")])
def test_the_stamp_of_a_price_file_says_whether_it_is_later(load, stamp, counts_as):
    prices = {f"20260629_20260629_PRC_LMP_DAM_{stamp}_06_10_00_v3": f"{PRICES}\nN,IFM,{SPAN},51"}
    load.deliver(iso_statement=statement("T+9B", "2026-07-13", c6011=15000), **prices)
    assert load.sql("SELECT charge_code, counts_as FROM reconciliation") == [(6011, counts_as)]


def test_a_monthly_code_that_comes_by_day_is_compared_by_day(load):
    load.deliver(
        charge_rates=each_day(RATES, f"550,{HOUR},0.1,", days=DAYS),
        iso_statement=statement(day=LAST, c6011=15000, s550=31),
    )
    assert load.sql(OUTCOMES) == [(550, "difference", 1, 0)]
    load.deliver(iso_statement=statement(s550=30))
    assert load.sql("SELECT our_usd, by_month FROM compared_lines WHERE charge_code = 550") == [(30, False)] * 2


def test_without_a_rate_only_the_quantity_is_checked(load):
    rows = {
        6774: "11,0,930,310,3",  # 10 MWh too many
        6477: "11,0,600,-300,2",  # demand with CAISO's sign
        6947: "11,7,-52,26,-2",  # five minutes of 25 MWh
        6194: "11,0,20,10,2",  # half of 6% of 300 MWh is 9
        6294: "11,0,20,10,2",  # its factor is not given
        6985: "11,0,20,,",
    }
    header = "trading_day,sc_id,charge_code,hour_ending,interval,amount_usd,quantity,price"
    load.deliver(
        charge_rates=f"{RATES}\n6194,{SPAN},,0.5",
        iso_statement="\n".join([header, *(f"{DAY},SC1,{code},{row}" for code, row in rows.items())]),
    )
    found = "SELECT charge_code, counts_as, difference_usd, our_quantity FROM compared_lines WHERE resource_id IS NULL"
    assert sorted(load.sql(found)) == [
        (6194, "difference", 2, 9),
        (6294, "not_checked", 20, None),
        (6477, "match", 0, -300),
        (6774, "difference", 30, 300),
        (6947, "difference", -2, 25),
        (6985, "not_checked", 20, None),
    ]
    assert "310 MWh against our 300" in load.sql("SELECT detail FROM difference_causes WHERE charge_code = 6774")[0][0]
    assert load.sql("FROM statement_lines WHERE charge_code = 6774") == []
    load.deliver(meter=f"{METER}\nLOAD,{SPAN},-320")
    assert load.sql("SELECT true_up_usd FROM reconciliation WHERE charge_code = 6477") == [(40,)]


def gap(day, code, our_mwh, theirs):
    """`our_mwh` is by the day's hours in turn; `theirs` has hour_ending, quantity and price."""
    midnight = int(datetime.fromisoformat(day).replace(tzinfo=ZoneInfo("America/Los_Angeles")).timestamp()) // 300
    ours = [("S", code, midnight + 12 * hour, float(mwh)) for hour, mwh in enumerate(our_mwh)]
    line = {"trading_day": date.fromisoformat(day), "sc_id": "S", "charge_code": code}
    rows = [line | {"hour_ending": hour, "quantity": q, "price": p, "amount_usd": q * p} for hour, q, p in theirs]
    rows = pl.DataFrame(rows, {**ISO_STATEMENT.stored_dtypes, "charge_code": pl.Int64}).with_columns(issue=pl.lit(""))
    ours = pl.DataFrame(ours, ["sc_id", "charge_code", "slot", "mwh"], orient="row").cast({"slot": pl.Int32})
    return quantity_gaps(rows, ours.with_columns(trading_day=line["trading_day"]), by_month=False)["gap"].item() / 100


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        ("2026-03-08", [*range(1, 24)]),
        ("2026-03-08", [1, 2, *range(4, 25)]),
        ("2026-11-01", [*range(1, 26)]),
        ("2026-11-01", [1, 2, 25, *range(3, 25)]),
    ],
)
def test_quantities_are_checked_however_the_hours_of_a_clock_change_are_numbered(day, hours):
    ours = [100 + 10 * at for at in range(len(hours))]
    theirs = [(hour, mwh + (hour == 12), hour) for hour, mwh in zip(hours, ours, strict=True)]
    assert gap(day, 6477, ours, theirs) == 12  # 1 MWh too many, at $12


@pytest.mark.parametrize(("ours", "theirs", "usd"), [(-2.6, 5.4, 40), (5.4, -2.6, -40), (-2.6, -2.6, 0)])
def test_self_provision_that_one_side_lacks_may_turn_an_obligations_sign(ours, theirs, usd):
    assert gap("2026-07-14", 6194, [ours], [(1, theirs, 5)]) == usd  # 8 MW at $5


@pytest.mark.parametrize("beside", ["", f"\n{LAST},SC1,LOAD,6011,15000,,"])
def test_a_months_quantity_is_checked_against_the_months_base(load, beside):
    header = "trading_day,sc_id,resource_id,charge_code,amount_usd,quantity,price"
    load.deliver(iso_statement=f"{header}\n{LAST},SC1,,550,61,610,0.1{beside}")
    found = "SELECT by_month, our_quantity, difference_usd, note LIKE '%quantity%only 2 are%' FROM reconciliation"
    assert load.sql(found) == [(True, 600, 1, True)]


def test_the_monthly_fee_is_no_difference_before_the_months_last_day_is_settled(load):
    day = date(2026, 7, 1)
    load.deliver(meter=f"{METER}\nLOAD,{HOUR.format(day)},0", iso_statement=statement(day=day, s4575=1500, s9999=1))
    assert load.sql(OUTCOMES) == [(4575, "not_checked", 1500, 0), (9999, "not_checked", 1, 0)]


def test_once_a_home_has_trades_a_day_without_any_is_its_position(load):
    load.deliver(iso_statement=statement(c6011=15000, s6301=500))
    assert load.sql(OUTCOMES) == [(6301, "not_checked", 500, 0)]
    load.deliver(trades=f"trade_id,sc_id,market,node,start,end,side,mw\n1,SC1,IFM,N,{HOUR.format(LAST)},sell,10")
    assert load.sql(OUTCOMES) == [(6301, "difference", 500, 0)]


def test_an_imports_first_tag_is_a_true_up(load):
    load.deliver(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nTIE,SC1,N,import,0,100",
        awards=f"resource_id,market,start,end,mw\nTIE,IFM,{SPAN},80",
        lmps=f"{PRICES}\nN,RTD,{SPAN},60",
        iso_statement=f"{statement(c6011=15000)}\n{DAY},SC1,TIE,6011,-4000,T+9B,",
    )
    load.deliver(meter=f"{METER}\nTIE,{SPAN},50")
    assert load.sql(OUTCOMES) == [(6470, "true_up", -1800, 1800)]


@pytest.mark.parametrize(("paid", "short"), [(-13, 3), (0, 16)])
def test_a_lower_payment_for_rights_is_a_shortfall(load, paid, short):
    load.deliver(
        crrs=f"crr_id,sc_id,source,sink,first_day,last_day,time_of_use,mw\n1,SC1,X,Y,{DAY},{LAST},on_peak,1",
        lmps=each_day(
            f"{PRICES},congestion_usd_per_mwh",
            "X,IFM,{0} 00:00,{0} 24:00,9,0",
            "Y,IFM,{0} 00:00,{0} 24:00,9,1",
            days=DAYS,
        ),
        iso_statement=f"{statement(c6011=15000, s6700=paid)}\n{LAST},SC1,,6700,-17,T+9B,",
    )
    causes = "SELECT cause, explained_usd FROM difference_causes WHERE charge_code = 6700 ORDER BY trading_day"
    assert load.sql(causes) == [("crr_shortfall", short), (None, -1)]


def test_a_folder_is_one_statement_and_the_views_have_the_rows_in_force(load, command):
    folder = write_inbox(
        load.folder / "iso",
        energy=statement(c6011=15000),
        no_pay=statement(c6124=4000),
        iso_determinants=f"resource_id,start,end,name,value\nLOAD,{SPAN},ifm_mw,-300",
    )
    rows = "SELECT charge_code, amount_usd, parse_filename(file), line FROM input_iso_statement ORDER BY 1"
    for usd in (4000, 4000, 3000):
        write_inbox(folder, no_pay=statement(c6124=usd))
        assert "1 difference" in command("reconcile", folder, "--home", load.root).err
        assert load.sql(OUTCOMES) == [(6124, "difference", usd, 0)]
    assert load.sql(rows) == [("6011", 15000, "energy.csv", 2), ("6124", 3000, "no_pay.csv", 2)]
    assert load.sql("SELECT count(*) FROM deliveries WHERE tables = 'iso_statement'") == [(4,)]
    load.deliver(
        iso_statement=f"{statement(c6124=5)}\n{DAY},SC1,LOAD,6011,7,T+70B,",
        iso_determinants=f"resource_id,start,end,name,value\nLOAD,{DAY} 10:00,{DAY} 10:30,ifm_mw,-310",
    )
    assert sorted(usd for _, usd, *_ in load.sql(rows)) == [5, 7, 15000]
    shown = "SELECT value, minute(start) FROM input_iso_determinants ORDER BY start"
    assert load.sql(shown) == [("-310", 0), ("-300", 30)]


@pytest.mark.parametrize(("rate", "is_far"), [(2.5, False), (-0.4, False), (12.0, True), (-9.0, True)])
def test_a_rate_far_outside_its_last_90_days_gets_a_note(rate, is_far):
    rates = {91: 100.0, **{days: 1 + days / 20 for days in range(1, 11)}, 0: rate}
    rows = [(DAY - timedelta(days=days), 6774, each) for days, each in rates.items()]
    frame = pl.DataFrame(rows, ["trading_day", "charge_code", "iso_price"], orient="row")
    assert ["1.0500 to 1.5000" in message for day, _, message in unusual_rates(frame) if day == DAY] == [True] * is_far
