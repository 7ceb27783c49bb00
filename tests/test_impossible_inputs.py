"""Input that cannot be true is refused, held or warned of. Everything here is made up."""

import polars as pl
import pytest

import makewhole
from readers.frames import read_frame
from tests.support import frame, tables
from transforms.core.demand import days_of_own_demand
from transforms.settling.in_memory import settle_together
from transforms.settling.tariff import overridable

HOUR, NEXT = "2026-07-14 10:00,2026-07-14 11:00", "2026-07-14 11:00,2026-07-14 12:00"
OVERRIDES = "resource_id,start,end,determinant,value"
OF_SIGNS = ["award_of_wrong_sign", "meter_of_opposite_sign", "meter_never_negative", "load_never_negative"]
# Technology and range; each hour's award and meter; the finding.
LEVELS = {
    "LOAD": ("load,-500,0", [(-300, -290)], None),
    "LOAD_POSITIVE": ("load,-500,0", [(300, -300)], "award_of_wrong_sign"),
    "LOAD_SMALL": ("load,-500,0", [(3, 0)], "award_of_wrong_sign"),
    "EXPORT_POSITIVE": ("import,-100,0", [(50, 0)], "award_of_wrong_sign"),
    "STEAM_NEGATIVE": ("steam,50,300", [(-200, 0)], "award_of_wrong_sign"),
    "IMPORT_NEGATIVE": ("import,0,100", [(-50, 0)], "award_of_wrong_sign"),
    "PUMP": ("pumped_storage,0,200", [(-100, -100)], None),
    "SOLAR_AT_NIGHT": ("solar,0,100", [(-0.2, -0.3)], None),
    "LOAD_METER": ("load,-500,0", [(-300, 300)], "meter_never_negative"),
    "LOAD_METER_ALONE": ("load,-500,0", [(0, 30)], "meter_of_opposite_sign"),
    "LOAD_ALL_POSITIVE": ("load,0,500", [(300, 300)], "load_never_negative"),
    "STEAM_METER": ("steam,50,300", [(200, -200)], "meter_of_opposite_sign"),
    "STEAM_TRIPPED": ("steam,50,300", [(200, -12), (0, -12)], None),
    "BATTERY_METER": ("battery,-50,50", [(-40, 40), (40, -40)], "meter_of_opposite_sign"),
    "BATTERY_ONE_HOUR": ("battery,-50,50", [(-40, -40), (40, -40)], None),
}


def fleet(levels):
    hours = [
        (name, *each) for name, (_, given, *_) in levels.items() for each in zip((HOUR, NEXT), given, strict=False)
    ]
    return {
        "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\n"
        + "\n".join(f"{name},SC1,N,{each[0]}" for name, each in levels.items()),
        "lmps": "node,market,start,end,usd_per_mwh\n"
        + "\n".join(f"N,{market},{span},50" for market in ("IFM", "FMM", "RTD") for span in (HOUR, NEXT)),
        "awards": "resource_id,market,start,end,mw\n" + "\n".join(f"{n},IFM,{span},{mw}" for n, span, (mw, _) in hours),
        "meter": "resource_id,start,end,mwh\n" + "\n".join(f"{n},{span},{mwh}" for n, span, (_, mwh) in hours),
    }


def test_a_wrong_sign_is_held_or_warned_of():
    results = settle_together(tables(**fleet(LEVELS)))
    found = results["findings"].filter(pl.col("code").is_in(OF_SIGNS))
    assert sorted(found.select("resource_id", "code").rows()) == sorted((n, c) for n, (*_, c) in LEVELS.items() if c)
    assert all("sign" in message and "negate" in message for message in found["message"])
    held = {name for name, (*_, code) in LEVELS.items() if code == "award_of_wrong_sign"}
    assert set(results["findings"].filter(severity="error")["resource_id"]) == held
    assert not held & set(results["statement_lines"]["resource_id"])


@pytest.mark.parametrize(
    ("table", "text", "fine", "odd"),
    [
        ("lmps", f"node,market,start,end,usd_per_mwh\nN,IFM,{HOUR},", -5000, -9999),
        ("lmps", f"node,market,start,end,usd_per_mwh\nN,IFM,{HOUR.replace('2026', '2016')},", 3000, 5000),
        ("reserve_prices", f"region,market,product,start,end,usd_per_mw\nN,IFM,spinning,{HOUR},", 2000, 99999),
        ("gas_prices", "fuel_region,trading_day,usd_per_mmbtu\nR,2026-07-14,", 150, -999),
        ("ghg_prices", "trading_day,usd_per_tonne\n2026-07-14,", 90, 9999),
        ("negotiated_bids", "resource_id,from_mw,to_mw,usd_per_mwh\nA,0,10,", 2000, 9999),
        ("overrides", f"{OVERRIDES}\nA,{HOUR},rtd_usd_per_mwh,", 2000, -9999),
    ],
)
def test_a_placeholder_price_is_warned_of_with_its_line(table, text, fine, odd):
    assert read_frame(table, frame(f"{text}{fine}")).warnings == ()
    (said,) = read_frame(table, frame(f"{text}{odd}")).warnings
    assert "placeholder" in said and str(odd) in said and "line" in said


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("metered_mw,150000", "from -100,000 to 100,000"),
        ("adjustment_factor,95", "from 0 to 1"),
        ("ramp_mw_per_minute,0", "from 0.001"),
        ("spinning_rescinded_mw,-5", "cannot be negative"),
        ("metered_mw,n/a", "only an empty cell"),
        ("is_on,NULL", "only an empty cell"),
        ("metered_mw,inf", "plain number"),
    ],
)
def test_an_impossible_override_is_refused(row, says):
    with pytest.raises(makewhole.MakewholeError, match=says):
        read_frame("overrides", frame(f"{OVERRIDES}\nA,{HOUR},{row}"))


def test_no_determinant_takes_a_billion():
    for name in {unit: name for name, unit in overridable().items()}.values():
        with pytest.raises(makewhole.MakewholeError):
            read_frame("overrides", frame(f"{OVERRIDES}\nA,{HOUR},{name},1e9"))


def test_an_override_that_the_resource_cannot_have_holds_it():
    given = {"FINE": "metered_mw,250", "KW": "metered_mw,90000", "SIGN": "metered_mw,-200", "OLD": "rt_cost_factor,1"}
    rows = "\n".join([OVERRIDES, *(f"{name},{HOUR},{row}" for name, row in given.items())])
    stored = tables(**fleet(dict.fromkeys(given, ("steam,50,300", [(200, 200)]))), overrides=rows)
    stored["overrides"] = stored["overrides"].with_columns(pl.col("value").replace("1", "1000000000"))  # an older home
    errors = settle_together(stored)["findings"].filter(severity="error")
    assert sorted(errors.select("resource_id", "code").rows()) == [
        (name, "implausible_override") for name in ("KW", "OLD", "SIGN")
    ]


@pytest.mark.parametrize(
    ("demand", "is_own"),
    [({"SC1": 30_000}, True), ({"SC1": 300, "SC2": 200}, True), ({"SC1": 300, "REST": 200}, False),
     ({"SC1": 9_000, "SC2": 12_000}, False), ({"SC1": 300, "REST": 0}, True)],
)  # fmt: skip
def test_whether_demand_is_only_the_homes_own(demand, is_own):
    rows = "\n".join(["sc_id,start,end,measured_mwh", *(f"{sc},{HOUR},{mwh}" for sc, mwh in demand.items())])
    resources = pl.DataFrame({"sc_id": ["SC1", "SC2"], "made_up": False})
    assert days_of_own_demand(tables(demand=rows)["demand"], resources).height == is_own


def test_uplift_that_falls_on_the_homes_own_demand_is_warned_of():
    texts = fleet({"A": ("steam,50,300", [(50, 50)])}) | {
        "commitments": f"resource_id,market,start,end,committed_by\nA,IFM,{HOUR},iso",
        "min_load_bids": "resource_id,market,trading_day,usd_per_hour\nA,IFM,2026-07-14,4000",
        "start_up_bids": "resource_id,market,trading_day,usd\nA,IFM,2026-07-14,0",
        "demand": f"sc_id,start,end,measured_mwh,day_ahead_mwh\nSC1,{HOUR},400,400",
    }
    (message,) = settle_together(tables(**texts))["findings"].filter(code="demand_not_the_market")["message"]
    assert "needs the whole market" in message
