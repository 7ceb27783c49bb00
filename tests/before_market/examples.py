"""For each column of these rules' tables, another value for the first row that must change a result.

They move no amount, so they have their own test, beside that of tests/properties/test_columns.py.
"""

from functools import partial

from tests.before_market.support import called, of_day
from transforms.rules.before_market.bids.virtual import virtual_bid_limits
from transforms.rules.before_market.imports.ledger import import_capability
from transforms.rules.before_market.net_benefits.ledger import net_benefits
from transforms.rules.before_market.solicitation.ledger import solicitations

RESOURCES = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,S,N,hydro,0,100"
START, END, AN_HOUR_ON = "2016-07-12 14:00", "2016-07-12 16:00", "2016-07-12 15:00"
BIDS = "resource_id,market,start,end,from_mw,to_mw,usd_per_mwh"
PRICES = enumerate((22, 26, 33, 42, 58, 90))
OTHER_DAYS = {"first_day": "2016-07-13", "last_day": "2016-07-11"}
BY_WHOM = {"year": 2019, "lse_id": "Y", "intertie": "W"}

# The rule, the columns of its results that count, its tables, and the changes.
CASES = [
    (
        partial(called, solicitations),
        {"cpm_selections": "selected_mw monthly_cost_usd", "cpm_rival_sets": "selected_mw", "findings": "code"},
        {
            "resources": RESOURCES,
            "capacity": "resource_id,kind,first_day,last_day,mw\nA,ra,2016-08-01,2016-08-31,90",
            "cpm_needs": "need_id,solicitation,first_day,last_day,mw\nN,monthly,2016-07-01,2016-07-31,50",
            "cpm_offers": "need_id,resource_id,mw,usd_per_kw_month\nN,A,60,3\nN,C,60,3.1",
        },
        {
            "cpm_needs": {"need_id": "M", "solicitation": "intra_monthly", "mw": 40, "last_day": "2016-08-31"},
            "cpm_offers": {"need_id": "M", "resource_id": "D", "mw": 40, "usd_per_kw_month": 2, "least_mw": 51}
            | {"effectiveness": 0.5, "excluded": True},
        },
    ),
    (
        partial(called, solicitations),
        {"cpm_selections": "monthly_cost_usd"},
        {
            "cpm_needs": "need_id,solicitation,first_day,last_day,mw\nN,annual,2024-06-01,2024-12-31,50",
            "cpm_offers": "need_id,resource_id,mw\nN,A,60",
        },
        {"cpm_needs": {"first_day": "2024-05-01"}},
    ),
    (
        partial(called, import_capability),
        {"import_capability": "lse_id step assigned_mw", "import_entities": "post_trading_mw"},
        {
            "interties": "year,intertie,max_import_mw\n2018,E,100\n2018,W,200",
            "import_load_shares": "year,lse_id,share\n2018,X,0.6\n2018,Y,0.4",
            "import_commitments": "year,lse_id,intertie,kind,mw\n2018,X,E,pre_ra,30\n2018,X,E,existing_contract,20",
            "import_transfers": "year,from_lse_id,to_lse_id,mw\n2018,X,Z,10",
            "import_requests": "year,lse_id,intertie,step,mw,requested_at\n2018,X,E,13,50,2017-09-04 09:00\n"
            "2018,Y,E,13,50,2017-09-05 09:00\n2018,Y,W,13,1,2017-09-03 09:00",
        },
        {
            "interties": {"year": 2019, "intertie": "S", "max_import_mw": 90, "outside_rights_mw": 5},
            "import_load_shares": {"year": 2019, "lse_id": "V", "share": 0.5},
            "import_commitments": BY_WHOM | {"kind": "existing_contract", "mw": 40, "beside_contract": True},
            "import_transfers": {"year": 2019, "from_lse_id": "Y", "to_lse_id": "Y", "mw": 20},
            "import_requests": BY_WHOM | {"step": 9, "mw": 40, "requested_at": "2017-09-06 09:00"},
        },
    ),
    (
        partial(called, net_benefits),
        {"net_benefits_thresholds": "threshold_usd_per_mwh"},
        {
            "energy_bids": f"{BIDS}\nB,RTM,2016-07-09 00:00,{END},0,1,5"
            + "".join(f"\nA,RTM,2016-07-09 00:00,{END},{n},{n + 1},{usd}" for n, usd in PRICES),
            "net_benefits_months": "month,forward_gas_usd_per_mmbtu,reference_gas_usd_per_mmbtu\n2017-07-01,4,4",
        },
        {
            "net_benefits_months": {"month": "2017-08-01", "low_usd_per_mwh": 23, "high_usd_per_mwh": 80}
            | {"forward_gas_usd_per_mmbtu": 4.1, "reference_gas_usd_per_mmbtu": 4.1}
            | {"on_peak_unpriced_mw": 1, "off_peak_unpriced_mw": 1},
            "energy_bids": {"at_intertie": True},
        },
    ),
    (
        partial(called, virtual_bid_limits),
        {"position_limit_breaches": "excess_mw", "nodal_limit_ranking": "excess_percent", "findings": "code"},
        {
            "tariff_values": "name,first_day,value\nposition_limit_share,2016-01-01,0.5",
            "locational_limits": "node,limit_mw,node_group\nN,100,\nM,100,G",
            "virtual_bids": "sc_id,node,direction,start,end,from_mw,to_mw,entity_id\n"
            f"T,N,supply,{START},{END},0,30,\nU,N,supply,{START},{END},0,30,T",
        },
        {
            "virtual_bids": {"sc_id": "V", "node": "M", "direction": "demand", "start": AN_HOUR_ON, "end": AN_HOUR_ON}
            | {"from_mw": 29.5, "to_mw": 40, "usd_per_mwh": -200, "entity_id": "V"},
            "locational_limits": OTHER_DAYS
            | {"node": "O", "limit_mw": 90, "kind": "hub", "nodal_factor": 2, "node_group": "G"},
        },
    ),
    (
        partial(of_day, "demand_response_findings"),
        {"findings": "code"},
        {
            "resources": RESOURCES,
            "energy_bids": f"{BIDS}\nA,RTM,{START},{END},0,5,950\nA,RTM,{START},{END},5,9,990",
            "reliability_demand_response": "resource_id,dispatch_option\nA,discrete",
        },
        {"reliability_demand_response": OTHER_DAYS | {"resource_id": "B", "dispatch_option": "marginal"}},
    ),
]
WITH_EXAMPLES = {f"{table}.{column}" for *_, changes in CASES for table, cells in changes.items() for column in cells}
