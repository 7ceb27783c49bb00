"""One supplier's portfolio in August 2026."""

from .clock import DAYS, Clock, hours
from .plans import Commitment, Dispatch, Plan, Rerate, Reserve, Sample

_FIXED_TABLES = {
    "resources": """
resource_id,sc_id,node,technology,pmin_mw,pmax_mw,fuel_region,ghg_tonnes_per_mmbtu,vom_usd_per_mwh,aux_usd_per_mwh,\
maintenance_usd_per_hour,ramp_mw_per_minute,reserve_regions,storage_mwh,round_trip_efficiency,made_up,first_day
JUNIPER_BATTERY,SC_MESA,CANYON_N001,battery,-50,50,,,18,,,50,AS_SYSTEM,200,0.86,true,2026-01-01
LARCH_PEAKER,SC_MESA,DELTA_N001,aeroderivative,20,50,GAS_MESA,0.053165,2.6,70,240,8,AS_SYSTEM,,,true,2026-01-01
MAPLE_CC,SC_MESA,DELTA_N001,combined_cycle,150,540,GAS_MESA,0.053165,0.7,70,,12,AS_SYSTEM,,,true,2026-01-01
OLIVE_SOLAR,SC_MESA,CANYON_N001,solar,0,100,,,,,,,,,,true,2026-01-01
""",
    "configurations": """
resource_id,config_id,pmin_mw,pmax_mw,maintenance_usd_per_start,maintenance_usd_per_hour
MAPLE_CC,1X1,150,270,7000,480
MAPLE_CC,2X1,300,540,13000,950
""",
    "operating_points": """
resource_id,config_id,mw,avg_btu_per_kwh
LARCH_PEAKER,,20,12100
LARCH_PEAKER,,50,10100
MAPLE_CC,1X1,150,8000
MAPLE_CC,1X1,270,7300
MAPLE_CC,2X1,300,7800
MAPLE_CC,2X1,420,7400
MAPLE_CC,2X1,540,7300
""",
    "start_ups": """
resource_id,config_id,down_minutes,start_minutes,fuel_mmbtu,aux_mwh
LARCH_PEAKER,,0,10,65,1
MAPLE_CC,1X1,0,60,650,8
MAPLE_CC,1X1,480,140,1200,13
MAPLE_CC,2X1,0,90,1250,13
MAPLE_CC,2X1,480,200,2300,24
""",
    "tariff_values": """
name,first_day,value
market_services_usd_per_mwh,2026-01-01,0.14
system_operations_usd_per_mwh,2026-01-01,0.22
bid_segment_fee_usd,2026-01-01,0.005
""",
    "gas_prices": """
fuel_region,trading_day,usd_per_mmbtu
GAS_MESA,2026-08-26,4.35
GAS_MESA,2026-08-27,4.52
GAS_MESA,2026-08-28,4.41
""",
    "ghg_prices": """
trading_day,usd_per_tonne
2026-08-25,30.15
2026-08-26,30.2
2026-08-27,30.05
2026-08-28,30.3
""",
    "reserve_bids": """
resource_id,market,product,start,end,usd_per_mw
JUNIPER_BATTERY,IFM,regulation_down,2026-08-26 00:00,2026-08-29 00:00,2
JUNIPER_BATTERY,IFM,regulation_up,2026-08-26 00:00,2026-08-29 00:00,2
LARCH_PEAKER,IFM,non_spinning,2026-08-26 00:00,2026-08-29 00:00,0.1
MAPLE_CC,IFM,spinning,2026-08-26 00:00,2026-08-29 00:00,1.5
""",
    "mileage": """
resource_id,start,end,direction,mileage_mw,accuracy
JUNIPER_BATTERY,2026-08-26 05:00,2026-08-26 09:00,up,210,0.93
JUNIPER_BATTERY,2026-08-26 05:00,2026-08-26 09:00,down,260,0.91
JUNIPER_BATTERY,2026-08-27 05:00,2026-08-27 09:00,up,185,0.95
JUNIPER_BATTERY,2026-08-27 05:00,2026-08-27 09:00,down,240,0.92
JUNIPER_BATTERY,2026-08-28 05:00,2026-08-28 09:00,up,225,0.9
JUNIPER_BATTERY,2026-08-28 05:00,2026-08-28 09:00,down,275,0.94
""",
    "storage_limits": """
resource_id,start,end,kind
JUNIPER_BATTERY,2026-08-28 19:00,2026-08-28 20:00,state_of_charge
""",
    "capacity": """
resource_id,kind,first_day,last_day,mw
JUNIPER_BATTERY,ra,2026-08-01,2026-08-31,50
MAPLE_CC,ra,2026-08-01,2026-08-31,540
""",
    "cpm_designations": """
designation_id,resource_id,kind,status,first_day,last_day,mw,tac_area
CPM-26,LARCH_PEAKER,exceptional_dispatch,declined,2026-08-27,2026-09-25,10,TAC_INLAND
""",
}
_PLANS = (
    Plan(
        "JUNIPER_BATTERY",
        {"": ((-50, 0, 24), (0, 50, 45))},
        reserves=tuple(
            Reserve(product, hours(day, 5, 9), 15) for product in ("regulation_up", "regulation_down") for day in DAYS
        ),
        hourly_mw={10: -40, 11: -50, 12: -50, 13: -50, 14: -40, 18: 48, 19: 50, 20: 50, 21: 48},
        moves=((hours(27, 19, 20), 10), (hours(28, 19, 20), 20)),
    ),
    Plan(
        "LARCH_PEAKER",
        {"": ((20, 50, 480),)},
        (Commitment("IFM", hours(26, 16, 22)), *(Commitment("RTM", hours(day, 15, 20)) for day in DAYS[1:])),
        dispatches=tuple(Dispatch(f"ED-{day}", hours(day, 15, 20), 45) for day in DAYS[1:]),
        reserves=tuple(Reserve("non_spinning", hours(day, 6, 10), 20) for day in DAYS),
    ),
    Plan(
        "MAPLE_CC",
        {"1X1": ((150, 270, 43),), "2X1": ((300, 420, 50), (420, 540, 58))},
        (
            *(Commitment("IFM", hours(day, 11, 16), config_id="1X1") for day in DAYS),
            *(Commitment("IFM", hours(day, 16, 22), config_id="2X1") for day in (26, 28)),
        ),
        (Rerate("OUT-26", hours(27, 11, 16), "PLANT_TROUBLE", 200, "2026-08-26 08:30", True, "1X1"),),
        reserves=tuple(Reserve("spinning", hours(day, 12, 15), 30) for day in DAYS),
    ),
    Plan("OLIVE_SOLAR"),
)
_HOURLY_USD_PER_MWH = (46, 44, 42, 42, 43, 47, 48, 36, 24, 19, 16, 15, 16, 18, 22, 29, 41, 58, 82, 94, 78, 63, 53, 48)

SAMPLE = Sample(
    Clock(2026, 8),
    _FIXED_TABLES,
    _PLANS,
    _HOURLY_USD_PER_MWH,
    node_scales={"CANYON_N001": 0.95, "DELTA_N001": 1.02},
    reserve_shares={
        "regulation_up": 0.15,
        "regulation_down": 0.2,
        "spinning": 0.12,
        "non_spinning": 0.01,
        "mileage_up": 0.003,
        "mileage_down": 0.005,
    },
    corrected_on="2026-11-23",
)
