"""Made-up rows for each table that the sample lacks, so that the recorded home stores every kind of input."""

_HOUR = "2016-07-26 14:00,2016-07-26 15:00"
_JULY = "2016-07-01,2016-07-31"

OTHER_TABLES = {
    "transition_bids": "resource_id,market,trading_day,from_config_id,to_config_id,usd\n"
    "DOGWOOD_CC,IFM,2016-07-26,1X1,2X1,4100\n",
    "pump_bids": "resource_id,market,trading_day,pumping_usd_per_hour\nJUNIPER_PUMP,IFM,2016-07-26,2200\n",
    "resources_more": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\n"
    "JUNIPER_PUMP,SC_CITY,ORCHARD_N001,pumped_storage,-70,90\nKAURI_DR,SC_CITY,ORCHARD_N001,load,0,10\n",
    "instructed_energy": f"resource_id,start,end,energy_type,mwh\nCEDAR_STEAM,{_HOUR},standard_ramping,0.6\n",
    "no_pay": f"resource_id,product,start,end,mw\nALDER_CT,spinning,{_HOUR},2\n",
    "shut_down_flags": f"resource_id,start,end\nBIRCH_CT,{_HOUR}\n",
    "fuel_regions": "fuel_region,hub,transport_usd_per_mmbtu\nGAS_COAST,HUB_WEST,0.31\n",
    "gas_quotes": "hub,publisher,published_on,usd_per_mmbtu\nHUB_WEST,ice,2016-07-25,2.74\n",
    "ghg_quotes": "publisher,published_on,vintage,usd_per_tonne\nice,2016-07-25,2016,12.7\n",
    "gas_futures": "hub,traded_on,henry_hub_usd_per_mmbtu,basis_usd_per_mmbtu\nHUB_WEST,2016-06-07,2.5,0.1\n",
    "deb_options": "resource_id,first_choice\nALDER_CT,variable_cost\n",
    "deb_curves": "resource_id,kind,from_mw,to_mw,usd_per_mwh\nHAZEL_SOLAR,temporary,0,100,4\n",
    "mitigation_history": "resource_id,month,run_hours,mitigated_hours\nFIR_CT,2016-04-01,90,12\n",
    "registered_costs": "resource_id,kind,usd,first_day\nBIRCH_CT,min_load,950,2016-07-01\n",
    "ramp_rates": "resource_id,from_mw,to_mw,min_mw_per_minute,max_mw_per_minute\nALDER_CT,40,100,5,10\n",
    "ramp_rate_bids": "resource_id,market,trading_day,from_mw,to_mw,mw_per_minute\nALDER_CT,RTM,2016-07-26,40,100,9\n",
    "path_tests": f"constraint_id,market,start,end,competitive\nRIDGE_LINE,IFM,{_HOUR},false\n",
    "counter_flows": "constraint_id,market,start,end,supply_id,sc_id,shift_factor,scheduled_mw,bid_max_mw\n"
    f"CREEK_LINE,IFM,{_HOUR},FIR_CT,SC_VALLEY,-0.4,30,50\n",
    "portfolios": "sc_id,portfolio_id\nSC_VALLEY,INLAND\n",
    "transmission_constraints": "constraint_id,path\nRIDGE_LINE,other\n",
    "cpm_approved_prices": "resource_id,approved_on,usd_per_kw_year\nCEDAR_STEAM,2016-05-02,81\n",
    "cpm_availability": f"resource_id,first_day,last_day,availability_percent\nCEDAR_STEAM,{_JULY},96\n",
    "cpm_load_shares": f"sc_id,tac_area,first_day,last_day,load_mw\nSC_CITY,TAC_CITY,{_JULY},400\n",
    "ufe_shares": f"sc_id,first_day,last_day,share\nSC_CITY,{_JULY},1\n",
    "gmc_payments": "year,sc_id,gmc_usd\n2016,SC_VALLEY,52000\n",
    "trust_accounts": "year,interest_usd\n2016,14\n",
    "transition_matrix": "resource_id,from_config_id,to_config_id\nDOGWOOD_CC,1X1,2X1\nDOGWOOD_CC,2X1,1X1\n",
    "iso_default_energy_bids": "resource_id,market,trading_day,from_mw,to_mw,usd_per_mwh\n"
    "ALDER_CT,IFM,2016-07-26,40,100,44\n",
    "overrides": f"resource_id,start,end,determinant,value\nALDER_CT,{_HOUR},ifm_min_load_cost_factor,1\n",
    "virtual_awards": f"sc_id,node,start,end,direction,mw\nSC_CITY,ORCHARD_N001,{_HOUR},supply,5\n",
    "trades": f"trade_id,sc_id,market,node,start,end,side,mw\nT1,SC_CITY,IFM,ORCHARD_N001,{_HOUR},sell,5\n",
    "crrs": "crr_id,sc_id,source,sink,first_day,last_day,time_of_use,mw\n"
    "R1,SC_CITY,ORCHARD_N001,HUB_N001,2016-09-01,2016-09-30,on_peak,5\n",
    "charge_rates": f"charge_code,start,end,usd_per_mwh\n9100,{_HOUR},0.2\n",
    "charge_bases": "charge_code,charge,base\n9100,new_fee,measured_demand\n",
    "virtual_bids": "sc_id,node,start,end,direction,from_mw,to_mw,usd_per_mwh\n"
    f"SC_CITY,ORCHARD_N001,{_HOUR},supply,0,5,12\n",
    "locational_limits": "node,limit_mw\nORCHARD_N001,600\n",
    "reliability_demand_response": "resource_id,dispatch_option\nKAURI_DR,marginal\n",
    "net_benefits_months": "month,forward_gas_usd_per_mmbtu,reference_gas_usd_per_mmbtu\n2017-07-01,3.1,2.8\n",
    "cpm_needs": f"need_id,solicitation,first_day,last_day,mw\nJULY,monthly,{_JULY},20\n",
    "cpm_offers": "need_id,resource_id,mw,usd_per_kw_month\nJULY,BIRCH_CT,48,4\n",
    "interties": "year,intertie,max_import_mw\n2017,NORTH_TIE,500\n",
    "import_load_shares": "year,lse_id,share\n2017,LSE_CITY,0.4\n2017,LSE_COAST,0.6\n",
    "import_commitments": "year,lse_id,intertie,kind,mw\n2017,LSE_CITY,NORTH_TIE,pre_ra,50\n",
    "import_transfers": "year,from_lse_id,to_lse_id,mw\n2017,LSE_COAST,LSE_CITY,10\n",
    "import_requests": "year,lse_id,intertie,step,mw\n2017,LSE_CITY,NORTH_TIE,9,30\n",
    "determinant_names": "iso_name,determinant\nMadeUpMeteredMW,metered_mw\n",
    "disputes": "dispute_id,trading_day,charge_code,claimed_usd,filed_on\nD-1,2026-08-27,6011,120,2026-09-15\n",
    "decisions": "trading_day,charge_code,decision,up_to_usd\n2026-08-27,6475,accept,1\n",
    "statement_holidays": "holiday\n2026-09-25\n",
}
