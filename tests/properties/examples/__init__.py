"""For each input column, a case in which it decides a result. A new column needs one, or a reason here."""

from tests.properties.examples import (
    capacity,
    conduct,
    coordinators,
    costs,
    later,
    load_and_wind,
    paths,
    products,
    recovery,
)

EXAMPLES = [
    example
    for module in (coordinators, recovery, costs, paths, capacity, conduct, later, load_and_wind, products)
    for example in module.EXAMPLES
]

# These move no amount. Their examples must change a finding.
ONLY_CHECKED = {
    "ramp_rate_bids": "the market used the bid, so it is only checked (§30.7.7)",
    "overrides.note": "it says why, in the warning that the override gives",
    "transition_matrix": "a move that a market made is paid, and only checked against it (§30.7.8)",
    "ramp_rates.min_mw_per_minute": "it is the least that may be bid; amounts go by the highest rate",
    "resources.made_up": "it only shows that a home mixes made-up and real resources",
    "resources.use_limited": "a registered cost settles as the market used it, even if the unit may not have one",
    "outages.reported_on": "it orders deliveries; within one, it only shows that a report dropped an open card",
    "cpm_designations.need": "it sets the term that a designation is checked against (§43A.3.6)",
    "cpm_designations.needed_mw": "it is the quantity that a designation is checked against (§43A.2.5.2.1)",
}
# These change nothing in one delivery, and need no example.
DESCRIPTIVE = {
    "trades.trade_id": "it names the trade, and says what a later delivery replaces",
    "crrs.crr_id": "it names the right, and says what a later delivery replaces",
    "charge_bases.period": "it says which statement bears the code; the lines stay on their days",
    "outages.outage_id": "it names the card, and says what a later delivery replaces",
    "outages.segment": "it says which part of a card a later delivery replaces",
    "exceptional_dispatches.dispatch_id": "it names the dispatch, and says what a later delivery replaces",
    "cpm_designations.designation_id": "it names the designation, and says what a later delivery replaces",
    "violations.violation_id": "it names the violation, and says what a later delivery replaces",
    "cpm_deficiencies.lse_id": "it tells a coordinator's rows apart, each of which counts alone",
    "counter_flows.supply_id": "it tells a test's rows apart; portfolios go by coordinator",
}
