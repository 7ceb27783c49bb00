"""A small market in July 2016, with three coordinators."""

from .clock import DAYS, Clock, hours
from .plans import Commitment, Dispatch, Plan, Rerate, Reserve, Sample
from .tables_2016 import FIXED_TABLES

_PLANS = (
    Plan(
        "ALDER_CT",
        {"": ((40, 70, 47), (70, 100, 53))},
        tuple(Commitment("IFM", hours(day, 16, 21)) for day in DAYS),
        reserves=tuple(Reserve("non_spinning", hours(day, 10, 16), 40) for day in DAYS),
    ),
    Plan(
        "BIRCH_CT",
        {"": ((20, 48, 49),)},
        (
            Commitment("RTM", hours(26, 14.5, 17)),
            Commitment("RTM", hours(27, 18, 20), "self"),
            Commitment("RTM", hours(28, 18, 19)),
        ),
        fails=hours(28, 18, 19),
    ),
    Plan(
        "CEDAR_STEAM",
        {"": ((60, 190, 48), (190, 320, 56))},
        (Commitment("IFM", hours(26, 8, 70)),),
        (
            Rerate("OUT-1", hours(27, 0, 24), "PLANT_TROUBLE", 100, "2016-07-26 09:10", known_to_ifm=True),
            Rerate("OUT-2", hours(28, 8, 13), "UNIT_TESTING", 120, "2016-07-28 06:30", known_to_ifm=False),
        ),
    ),
    Plan(
        "DOGWOOD_CC",
        {"1X1": ((140, 280, 33),), "2X1": ((290, 430, 44), (430, 560, 52))},
        tuple(
            Commitment("IFM", hours(day, start, end), config_id=config_id)
            for day in DAYS
            for start, end, config_id in ((7, 12, "1X1"), (12, 22, "2X1"), (22, 23, "1X1"))
        ),
        (Rerate("OUT-3", hours(27, 13, 18), "AMBIENT_DUE_TO_TEMP", 330, "2016-07-26 08:45", True, "2X1"),),
        reserves=tuple(Reserve("spinning", hours(day, 12, 16), 30) for day in DAYS),
    ),
    Plan(
        "ELM_BATTERY",
        {"": ((-20, 0, 26), (0, 20, 48))},
        hourly_mw={2: -15, 3: -20, 4: -20, 5: -15, 18: 20, 19: 20, 20: 20},
        reserves=tuple(Reserve("regulation_up", hours(day, 8, 16), 10) for day in DAYS),
    ),
    Plan(
        "FIR_CT",
        {"": ((20, 50, 520),)},
        tuple(Commitment("RTM", hours(day, 13, 20)) for day in DAYS),
        dispatches=tuple(Dispatch(f"ED-{n}", hours(day, 13, 20), 45) for n, day in enumerate(DAYS, 1)),
    ),
    Plan("GINKGO_CT", {"": ((25, 50, 54),)}, (Commitment("RUC", hours(27, 12, 17)),)),
    Plan("HAZEL_SOLAR"),
)

_HOURLY_USD_PER_MWH = (29, 27, 25, 24, 25, 28, 30, 28, 27, 28, 30, 32, 34, 37, 40, 43, 47, 53, 61, 64, 54, 44, 36, 31)

SAMPLE = Sample(
    Clock(2016, 7),
    FIXED_TABLES,
    _PLANS,
    _HOURLY_USD_PER_MWH,
    node_scales={"FOOTHILL_N001": 1.03, "HARBOR_N001": 1.0, "ORCHARD_N001": 0.96},
    reserve_shares={"regulation_up": 0.17, "spinning": 0.11, "non_spinning": 0.01},
    corrected_on="2016-11-14",
    demand={"SC_CITY": (900, "TAC_INLAND"), "SC_COAST": (1400, "TAC_SHORE"), "SC_VALLEY": (600, "TAC_INLAND")},
)
