"""The net benefits test (§30.6.3.1). Price = a × exp(MW / b) has an elasticity of one at b MW, where it is a × e."""

import math
import warnings

import polars as pl
import pytest

import makewhole
from makewhole.plots import net_benefits_plot
from tests.before_market.support import called, codes, csv, message
from tests.support import SHARED, frame, needs_shared
from transforms.rules.before_market.net_benefits.ledger import net_benefits

JULY = "2016-07-01 00:00,2016-08-01 00:00"
BIDS = "resource_id,market,start,end,from_mw,to_mw,usd_per_mwh,config_id"
RESOURCES = csv(
    "resource_id,sc_id,node,technology,pmin_mw,pmax_mw",
    ["G,S,N,steam,0,9000", "H,S,N,steam,0,9000", "TIE,S,N,import,0,9000"],
)


def curve(price, top_mw=3000, span=JULY, market="RTM"):
    return [f"G,{market},{span},{mw},{mw + 50},{price(mw + 25):.4f}," for mw in range(0, top_mw, 50)]


def rising(a, **options):
    return curve(lambda mw: a * math.exp(mw / 1000), **options)


def run(bids, **month):
    month = {"month": "2017-07-01", "forward_gas_usd_per_mmbtu": 4, "reference_gas_usd_per_mmbtu": 4} | month
    months = csv(",".join(month), [month.values()])
    return called(net_benefits, net_benefits_months=months, energy_bids=csv(BIDS, bids), resources=RESOURCES)


def thresholds(results):
    """Off-peak, then on-peak."""
    return pytest.approx(results["net_benefits_thresholds"]["threshold_usd_per_mwh"].to_list(), abs=0.01)


def steps(results, period):
    return results["net_benefits_curves"].filter(period=period).select("usd_per_mwh", "to_mw").rows()


def test_the_threshold_is_scaled_for_gas_and_the_fit_is_shown():
    results = run(rising(12), forward_gas_usd_per_mmbtu=6)
    assert (thresholds(results), codes(results)) == ([18 * math.e] * 2, [])
    fit = results["net_benefits_thresholds"].select("c0", "c1", "threshold_mw").row(0)
    assert fit == pytest.approx((math.log(18), 1 / 1000, 1000), rel=1e-3)


def test_imports_day_ahead_bids_and_other_months_are_left_out():
    others = [
        f"TIE,RTM,{JULY},0,900,25,",
        f"H,IFM,{JULY},0,900,25,",
        "H,RTM,2016-08-01 00:00,2016-08-02 00:00,0,900,25,",
    ]
    assert thresholds(run([*rising(15), *others])) == [15 * math.e] * 2


def test_supply_is_averaged_over_the_hours_of_each_period():
    # July 2016 has 25 working days, with Saturdays and without the 4th: 400 on-peak hours, and 344 others.
    holiday, saturday = "2016-07-04 00:00,2016-07-05 00:00", "2016-07-09 05:00,2016-07-09 08:00"
    results = run([f"G,RTM,{JULY},0,100,10,", f"H,RTM,{holiday},0,344,20,", f"H,RTM,{saturday},0,688,30,"])
    assert steps(results, "off_peak") == [(10, 100), (20, 124), (30, 126)]
    assert steps(results, "on_peak") == [(10, 100), (30, 100 + 688 * 2 / 400)]


def test_pmin_comes_with_the_first_segment_and_configurations_count_once():
    results = run([f"G,RTM,{JULY},40,100,20,ONE", f"G,RTM,{JULY},80,200,30,TWO", f"H,RTM,{JULY},-50,10,25,"])
    assert steps(results, "on_peak") == [(20, 100), (25, 110), (30, 210)]


def test_unpriced_supply_moves_the_threshold_down():
    results = run(rising(15), on_peak_unpriced_mw=200, off_peak_unpriced_mw=400)
    assert thresholds(results) == [15 * math.exp(0.6), 15 * math.exp(0.8)]


@pytest.mark.parametrize(("a", "window"), [(6, (20 / 1.5, 100)), (40, (20, 150))])
def test_the_window_is_widened_towards_the_threshold(a, window):
    results = run(rising(a))
    assert thresholds(results) == [a * math.e] * 2
    assert results["net_benefits_thresholds"].select("low_usd_per_mwh", "high_usd_per_mwh").row(0) == window


def cubic_with_unit_elasticity_at(roots):
    """x f'(x) − 1 = (x − p)(x − q)(x − r) / pqr, with x in thousands of MW."""
    p, q, r = roots
    return lambda mw: (
        20
        * math.exp(
            ((mw / 1000) ** 3 / 3 - (p + q + r) * (mw / 1000) ** 2 / 2 + (p * q + q * r + r * p) * mw / 1000)
            / (p * q * r)
        )
    )


def test_of_several_candidates_the_concave_one_is_taken():
    price = cubic_with_unit_elasticity_at((1, 2, 9))  # the elasticity falls through one at 1,000 MW, and rises at 2,000
    assert thresholds(run(curve(price), high_usd_per_mwh=900)) == [price(1000)] * 2


def test_of_two_concave_candidates_the_higher_is_taken_and_both_are_named():
    price = cubic_with_unit_elasticity_at((1, 2, 2.5))
    results = run(curve(price), high_usd_per_mwh=900)
    assert thresholds(results) == [price(2500)] * 2
    assert all(f"${price(1000):.2f} and" in text for text in results["findings"]["message"])
    assert codes(results) == ["net_benefits_several_thresholds"] * 2


def test_too_few_bids_is_an_error_and_gives_no_threshold():
    results = run(rising(25, top_mw=200))
    assert (codes(results), thresholds(results)) == (["net_benefits_too_few_bids"] * 2, [None, None])
    assert "have 4 prices from $20.00 to $100.00" in results["findings"]["message"][0]
    assert "none of a generating unit in 2015-07" in message(
        run(rising(15), month="2016-07-01"), "net_benefits_too_few_bids", "error"
    )


def test_a_curve_that_stays_elastic_has_no_threshold():
    results = run(curve(lambda mw: 30 + mw / 1000))
    assert (codes(results), thresholds(results)) == (["net_benefits_no_threshold"] * 2, [None, None])


def test_what_the_threshold_rests_on_is_said():
    bids = rising(15, span="2016-07-05 00:00,2016-07-06 00:00", market="IFM")
    results = run([bid.replace("G,", "MASKED,") for bid in bids])
    assert thresholds(results) == [15 * math.e] * 2
    assert codes(results) == ["net_benefits_day_ahead_bids", "net_benefits_part_month", "net_benefits_unknown_bidders"]
    assert "net_benefits_loose_fit" in codes(run(curve(lambda mw: 21 + mw / 500 + 60 * (mw > 2000))))


def test_the_plot_has_the_curve_the_fit_and_the_threshold():
    results = run(rising(15))
    views = results["net_benefits_thresholds"], results["net_benefits_curves"]
    bids, fit, threshold, *_ = net_benefits_plot(*views).data
    assert (bids.x[:4], bids.x[-1]) == ((0, 50, 50, 100), 3000)
    assert fit.y == pytest.approx([15 * math.exp(mw / 1000) for mw in fit.x], abs=0.01)
    assert (*threshold.x, *threshold.y) == pytest.approx((1000, 15 * math.e), rel=1e-4)
    with pytest.raises(makewhole.MakewholeError, match="for 2017-08"):
        net_benefits_plot(*views, "2017-08")


@needs_shared
def test_real_public_bids_give_a_threshold_at_which_supply_turns_inelastic():
    with warnings.catch_warnings(action="ignore"):
        frames = makewhole.read(next(SHARED.glob("real/oasis/*PUB_DAM*")))
    months = frame("month,forward_gas_usd_per_mmbtu,reference_gas_usd_per_mmbtu\n2019-11-01,4,4")
    results = makewhole.settle({**frames, "net_benefits_months": months})
    assert "net_benefits_unknown_bidders" not in codes(results)
    assert frames["energy_bids"]["at_intertie"].any()
    off_peak = results["net_benefits_thresholds"].row(0, named=True)
    assert (off_peak["hours"], 20 < off_peak["threshold_usd_per_mwh"] < 40) == (25, True)
    # On the unsmoothed curve, MW per dollar are at their most near the threshold.
    bids = results["net_benefits_curves"].filter(pl.col("usd_per_mwh") >= 25)
    best = bids.sort(pl.col("to_mw") / pl.col("usd_per_mwh"))["usd_per_mwh"][-1]
    assert off_peak["threshold_usd_per_mwh"] == pytest.approx(best, rel=0.15)
