"""A missing input gives one warning that names the table, and complete data gives none. The portfolio is made up."""

from datetime import date, timedelta

import polars as pl
import pytest

import makewhole
from tests.support import frame

COMPLETE = {
    "resources": """
        resource_id,sc_id,node,technology,pmin_mw,pmax_mw,ramp_mw_per_minute
        STEAM,SC1,N,steam,60,240,10
        BATTERY,SC1,N,battery,-24,24,100
        PUMP,SC1,N,pumped_storage,-60,60,10""",
    "lmps": """
        node,market,start,end,usd_per_mwh
        N,IFM,00:00,23:00,30
        N,FMM,00:00,23:00,20
        N,RTD,00:00,23:00,25""",
    "commitments": """
        resource_id,market,start,end,committed_by
        STEAM,IFM,10:00,12:00,iso""",
    "awards": """
        resource_id,market,start,end,mw,product
        STEAM,IFM,10:00,11:00,60,energy
        STEAM,IFM,11:00,12:00,120,energy
        STEAM,FMM,11:00,12:00,180,energy
        STEAM,RTD,10:55,11:00,84,energy
        STEAM,RTD,11:00,11:05,96,energy
        STEAM,IFM,10:00,12:00,10,spinning
        BATTERY,IFM,10:00,11:00,-24,energy
        BATTERY,FMM,10:00,11:00,-12,energy
        BATTERY,IFM,10:00,11:00,5,regulation_up
        PUMP,IFM,10:00,11:00,-60,energy
        PUMP,FMM,10:00,11:00,-60,energy""",
    "meter": """
        resource_id,start,end,mwh
        STEAM,00:00,10:00,0
        STEAM,10:00,11:00,60
        STEAM,11:00,12:00,180
        BATTERY,10:00,11:00,-12
        PUMP,10:00,11:00,-60""",
    "energy_bids": """
        resource_id,market,start,end,from_mw,to_mw,usd_per_mwh
        STEAM,IFM,10:00,12:00,60,240,40
        STEAM,RTM,10:00,12:00,60,240,40
        BATTERY,IFM,10:00,11:00,-24,24,10
        BATTERY,RTM,10:00,11:00,-24,24,10""",
    "min_load_bids": "resource_id,market,trading_day,usd_per_hour\nSTEAM,IFM,2016-08-10,3000",
    "start_up_bids": "resource_id,market,trading_day,usd\nSTEAM,IFM,2016-08-10,2000",
    "pump_bids": "resource_id,market,trading_day,pumping_usd_per_hour\nPUMP,IFM,2016-08-10,1000",
    "reserve_bids": """
        resource_id,market,product,start,end,usd_per_mw
        STEAM,IFM,spinning,10:00,12:00,1
        BATTERY,IFM,regulation_up,10:00,11:00,1""",
    "reserve_prices": """
        region,market,product,start,end,usd_per_mw
        N,IFM,spinning,10:00,12:00,3
        N,IFM,regulation_up,10:00,12:00,3""",
    "instructed_energy": """
        resource_id,start,end,energy_type,mwh
        STEAM,10:55,11:00,standard_ramping,2
        STEAM,11:00,11:05,standard_ramping,-2
        BATTERY,10:00,11:00,regulation,0""",
    "no_pay": "resource_id,product,start,end,mw\nSTEAM,spinning,10:00,11:00,10",
}


def without(**which):
    return lambda rows: rows.remove(**which)


def metered(resource_id, mwh):
    given = pl.when(pl.col("resource_id") == resource_id, pl.col("mwh") != "0")
    return lambda rows: rows.with_columns(mwh=given.then(pl.lit(mwh)).otherwise("mwh"))


def portfolio(day="2016-08-10", **changes):
    on_the_day = pl.col("^(start|end)$").str.replace("^", f"{day} ")
    frames = {
        name: frame(text.replace("2016-08-10", str(day))).with_columns(on_the_day) for name, text in COMPLETE.items()
    }
    return frames | {name: change(frames[name]) for name, change in changes.items()}


CASES = [
    ("commitments", without(resource_id="STEAM"), "STEAM", "missing_commitment", "from 10:00 to 12:00"),
    ("energy_bids", without(resource_id="STEAM"), "STEAM", "missing_bid", "No IFM or RTM bid"),
    ("energy_bids", without(resource_id="STEAM", market="RTM"), "STEAM", "missing_bid", "No RTM bid"),
    ("pump_bids", without(resource_id="PUMP"), "PUMP", "missing_pump_bid", "from 10:00 to 11:00"),
    ("reserve_bids", without(resource_id="STEAM"), "STEAM", "missing_reserve_bid", "too high"),
    ("awards", without(resource_id="BATTERY", market="IFM"), "BATTERY", "no_day_ahead_award", "no IFM row"),
    ("awards", without(resource_id="BATTERY", market="FMM"), "BATTERY", "no_real_time_award", "no FMM or RTD"),
    ("awards", without(resource_id="STEAM", market="FMM"), "STEAM", "no_fmm_award", "no FMM row"),
    ("awards", without(product="spinning"), "STEAM", "no_pay_without_award", "10 MW of spinning"),
    ("meter", metered("BATTERY", "12"), "BATTERY", "meter_never_negative", "negative mwh"),
    ("meter", metered("BATTERY", "-1"), "BATTERY", "battery_short_of_schedule", "from 10:00 to 11:00"),
    ("meter", metered("STEAM", "57"), "STEAM", "start_nearly_reached", "is 57 MW"),
    ("instructed_energy", without(resource_id="BATTERY"), "BATTERY", "missing_regulation_energy", "with 0"),
    ("instructed_energy", without(resource_id="STEAM"), "STEAM", "missing_ramping_energy", "standard_ramping"),
]
COMPLETE_ON, *DAYS = (date(2016, 6, 1) + timedelta(weeks=at) for at in range(len(CASES) + 1))


@pytest.fixture(scope="module")
def findings():
    """The cases settle together, a week apart so that none is judged by its neighbour."""
    each = [portfolio(day, **{table: change}) for day, (table, change, *_) in zip(DAYS, CASES, strict=True)]
    complete = portfolio(COMPLETE_ON)
    frames = {name: pl.concat(one[name] for one in (complete, *each)) for name in COMPLETE}
    return makewhole.settle(frames | {"resources": complete["resources"]})["findings"]


def test_complete_data_has_no_findings(findings):
    assert findings.remove(pl.col("trading_day").is_in(DAYS)).rows() == []


@pytest.mark.parametrize(("day", "case"), list(zip(DAYS, CASES, strict=True)), ids=[case[3] for case in CASES])
def test_a_missing_input_is_named_once(findings, day, case):
    table, _, resource_id, code, says = case
    (finding,) = findings.filter(trading_day=day).to_dicts()
    assert (finding["resource_id"], finding["severity"], finding["code"]) == (resource_id, "warning", code)
    assert table in finding["message"]
    assert says in finding["message"]


def test_a_day_with_no_schedules_is_judged_by_the_day_next_to_it():
    first = {name: rows for name, rows in portfolio().items() if name in ("resources", "awards", "meter", "lmps")}
    second = {
        name: first[name].with_columns(pl.all().str.replace("08-10", "08-11")) for name in ("awards", "meter", "lmps")
    }
    second["awards"] = second["awards"].remove(market="IFM")

    def warned(frames):
        findings = makewhole.settle(first | frames)["findings"].filter(code="no_day_ahead_award")
        return findings.select(pl.col("trading_day").dt.day(), "resource_id").rows()

    assert warned(second) == []
    both = {name: pl.concat([first[name], rows]) for name, rows in second.items()}
    assert warned(both) == [(11, "BATTERY"), (11, "PUMP"), (11, "STEAM")]
