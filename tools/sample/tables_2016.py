"""The tables of 2016 that need no arithmetic, as they are written to the inbox."""

FIXED_TABLES = {
    "resources": """
resource_id,sc_id,node,technology,pmin_mw,pmax_mw,fuel_region,ghg_tonnes_per_mmbtu,aux_usd_per_mwh,\
maintenance_usd_per_start,maintenance_usd_per_hour,ramp_mw_per_minute,reserve_regions,made_up,last_day
ALDER_CT,SC_COAST,HARBOR_N001,combustion_turbine,40,100,GAS_COAST,0.053165,60,1800,45,10,AS_SYSTEM,true,2016-12-31
BIRCH_CT,SC_COAST,HARBOR_N001,combustion_turbine,20,48,GAS_COAST,0.053165,60,700,25,8,,true,2016-12-31
CEDAR_STEAM,SC_COAST,HARBOR_N001,steam,60,320,GAS_COAST,0.053165,60,4000,90,4,,true,2016-12-31
DOGWOOD_CC,SC_VALLEY,ORCHARD_N001,combined_cycle,140,560,GAS_VALLEY,0.053165,55,,,12,AS_SYSTEM,true,2016-12-31
ELM_BATTERY,SC_VALLEY,ORCHARD_N001,battery,-20,20,,,,,,20,AS_SYSTEM,true,2016-12-31
FIR_CT,SC_VALLEY,FOOTHILL_N001,combustion_turbine,20,50,GAS_VALLEY,0.053165,55,700,25,8,,true,2016-12-31
GINKGO_CT,SC_CITY,FOOTHILL_N001,combustion_turbine,25,50,GAS_VALLEY,0.053165,55,750,25,8,,true,2016-12-31
HAZEL_SOLAR,SC_CITY,ORCHARD_N001,solar,0,100,,,,,,,,true,2016-12-31
""",
    "configurations": """
resource_id,config_id,pmin_mw,pmax_mw,maintenance_usd_per_start,maintenance_usd_per_hour
DOGWOOD_CC,1X1,140,280,6000,150
DOGWOOD_CC,2X1,290,560,11000,300
""",
    "operating_points": """
resource_id,config_id,mw,avg_btu_per_kwh
ALDER_CT,,40,12600
ALDER_CT,,70,11200
ALDER_CT,,100,10800
BIRCH_CT,,20,12900
BIRCH_CT,,48,10900
CEDAR_STEAM,,60,13400
CEDAR_STEAM,,190,10900
CEDAR_STEAM,,320,10600
DOGWOOD_CC,1X1,140,8300
DOGWOOD_CC,1X1,280,7500
DOGWOOD_CC,2X1,290,8100
DOGWOOD_CC,2X1,430,7650
DOGWOOD_CC,2X1,560,7550
FIR_CT,,20,13200
FIR_CT,,50,11300
GINKGO_CT,,25,12700
GINKGO_CT,,50,11200
""",
    "start_ups": """
resource_id,config_id,down_minutes,start_minutes,fuel_mmbtu,aux_mwh
ALDER_CT,,0,10,180,2
BIRCH_CT,,0,10,70,1
CEDAR_STEAM,,0,180,1400,20
CEDAR_STEAM,,720,420,2900,45
DOGWOOD_CC,1X1,0,60,700,8
DOGWOOD_CC,1X1,480,150,1300,14
DOGWOOD_CC,2X1,0,90,1350,14
DOGWOOD_CC,2X1,480,210,2500,26
FIR_CT,,0,10,75,1
GINKGO_CT,,0,20,90,1
""",
    "negotiated_bids": """
resource_id,from_mw,to_mw,usd_per_mwh
ELM_BATTERY,-20,0,24
ELM_BATTERY,0,20,50
HAZEL_SOLAR,0,100,0
""",
    "tariff_values": """
name,first_day,value
market_services_usd_per_mwh,2016-01-01,0.09
system_operations_usd_per_mwh,2016-01-01,0.29
bid_segment_fee_usd,2016-01-01,0.005
""",
    "gas_prices": """
fuel_region,trading_day,usd_per_mmbtu
GAS_COAST,2016-07-26,3.41
GAS_COAST,2016-07-27,3.52
GAS_COAST,2016-07-28,3.47
GAS_VALLEY,2016-07-26,3.28
GAS_VALLEY,2016-07-27,3.35
GAS_VALLEY,2016-07-28,3.31
""",
    "ghg_prices": """
trading_day,usd_per_tonne
2016-07-25,12.71
2016-07-26,12.73
2016-07-27,12.72
2016-07-28,12.76
""",
    "start_up_bids": """
resource_id,market,trading_day,usd
ALDER_CT,IFM,2016-07-26,2900
ALDER_CT,IFM,2016-07-27,2900
ALDER_CT,IFM,2016-07-28,2900
""",
    "min_load_bids": """
resource_id,market,trading_day,usd_per_hour
ALDER_CT,IFM,2016-07-26,2600
ALDER_CT,IFM,2016-07-27,2600
ALDER_CT,IFM,2016-07-28,3200
""",
    "reserve_bids": """
resource_id,market,product,start,end,usd_per_mw
ALDER_CT,IFM,non_spinning,2016-07-26 00:00,2016-07-29 00:00,0.1
DOGWOOD_CC,IFM,spinning,2016-07-26 00:00,2016-07-29 00:00,2
ELM_BATTERY,IFM,regulation_up,2016-07-26 00:00,2016-07-29 00:00,3
""",
    "capacity": """
resource_id,kind,first_day,last_day,mw
ALDER_CT,ra,2016-07-01,2016-07-31,100
CEDAR_STEAM,ra,2016-07-01,2016-07-31,320
DOGWOOD_CC,ra,2016-07-01,2016-07-31,560
""",
    "cpm_designations": """
designation_id,resource_id,kind,status,first_day,last_day,mw,usd_per_kw_month,tac_area
CPM-1,GINKGO_CT,local_monthly,accepted,2016-07-01,2016-07-31,50,4.5,TAC_INLAND
CPM-2,FIR_CT,exceptional_dispatch,declined,2016-07-26,2016-08-24,20,,TAC_INLAND
""",
    "cpm_deficiencies": """
sc_id,kind,first_day,last_day,deficiency_mw,tac_area
SC_CITY,local_monthly,2016-07-01,2016-07-31,20,TAC_INLAND
SC_VALLEY,local_monthly,2016-07-01,2016-07-31,30,TAC_INLAND
""",
    "meter_errors": """
error_id,resource_id,first_day,last_day,found_by,rerun
ERR-1,HAZEL_SOLAR,2016-07-27,2016-07-27,sc,true
""",
    "violations": """
violation_id,kind,trading_day,resource_id
VIO-1,late_outage_report,2016-07-06,BIRCH_CT
VIO-2,late_outage_report,2016-07-15,BIRCH_CT
VIO-3,late_outage_report,2016-07-28,BIRCH_CT
""",
}
