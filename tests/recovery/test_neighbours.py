"""What is skipped for speed must not make a resource's amounts depend on who is settled with it, or in what order."""

import polars as pl

from tests.recovery.units import Fleet, uplift
from transforms.core.curves import Curves

HOUR = "10:00 11:00"


def multi_stage(fleet, name):
    fleet.unit(name, "combined_cycle").costs(config_id="HIGH").run("IFM", HOUR, 120, "iso", config_id="HIGH")
    fleet.add("configurations", config_id="LOW", pmin_mw=50, pmax_mw=100)
    fleet.add("configurations", config_id="HIGH", pmin_mw=120, pmax_mw=200)
    return fleet.meter("09:00 10:00", 0).meter(HOUR, 120)


def test_an_override_of_is_multi_stage_gives_the_same_beside_another_multi_stage_unit():
    fleet = multi_stage(Fleet(), "A").add("overrides", HOUR, determinant="is_multi_stage", value=0)
    alone = uplift(fleet.settle(), "A")
    assert uplift(multi_stage(fleet, "B").settle(), "A") == alone


def test_the_area_between_unknown_levels_is_unknown_in_the_first_row_too():
    """A user's rule may leave a level empty, and that must hold its resource and no other."""
    curve = pl.Series("curve", [0], pl.UInt32)
    curves = Curves.of(pl.DataFrame({"curve": curve, "from_mw": 0.0, "to_mw": 5.0, "usd_per_mwh": 2.0}), 1)
    rows = pl.DataFrame({"curve": curve.gather([None, 0]), "low": [None, 1.0], "high": [None, 4.0]})
    assert curves.area(rows, *map(pl.col, rows.columns))["usd_per_hour"].to_list() == [None, 6.0]
