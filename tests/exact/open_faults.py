"""Where the product is known to differ from the reference, and to be wrong. Delete an entry with its fault.

Each says whether an interval of the reference meets the fault. That resource's recovery is not compared on that day.
"""

from tests.reference import pumps
from tests.reference.clock import day_of
from tests.reference.intervals import levels


def self_scheduled_configuration_is_paid(i):
    """Nothing is due for the configuration that is self-scheduled, or for the step up to it (§11.8.3.1, §11.8.4.1)."""
    owns = ((i.self_scheduled_in(market), unit) for market, unit in i.configuration.items())
    return any(own and (own.size >= unit.size or own.size > i.scheduled.size) for own, unit in owns)


def transition_is_judged_before_it_is_made(i):
    """Who committed it, and the self-schedule, count where the unit moves (§11.8.2.1.7.1), not where the plan began."""
    if not (i.stay and i.stay.came_from and i.stay.slots[0] == i.slot):
        return False
    for market, unit in i.configuration.items():
        earlier = i.previous
        while earlier and unit.config_id == i.stay.config_id and earlier.configuration.get(market) is unit:
            if len({(each.committed[market], each.self_scheduled_in(market)) for each in (earlier, i)}) > 1:
                return True
            earlier = earlier.previous
    return False


def the_rtm_repeats_a_ruc_self_commitment(i):
    """A step that the ISO did not commit earns no minimum load cost."""
    repeated = i.configuration.get("RTM") is i.configuration.get("RUC") is not i.scheduled
    return repeated and i.committed["RUC"] in ("self", "rmr")


def the_fmm_step_takes_the_wrong_curve(i):
    """MW above the schedule go by the running configuration's bid, even if the RTD ends below the schedule."""
    return i.running is not i.scheduled and (i.fmm - i.ifm) * (i.rtd - i.ifm) <= 0 and i.fmm != i.ifm


def a_reduced_load_has_cost_or_revenue_alone(i):
    """Its minimum load cost and the revenue of what it gave up count together, or not at all."""
    return i.unit.technology == "load" and i.configuration and i.ifm < i.rtd and pumps.rt_pumping(i) == (0, 0)


def a_pump_stop_is_matched_to_the_wrong_run(i):
    """The meter must show the run that the IFM scheduled: any part of it, even on the day before, and no other run."""
    ends_a_schedule = i.ifm < 0 <= levels(i.unit.resource, i.slot + 1)[0]
    return i.unit.technology in pumps.PUMPING and ends_a_schedule and i.metered >= 0


FAULTS = (
    self_scheduled_configuration_is_paid,
    transition_is_judged_before_it_is_made,
    the_rtm_repeats_a_ruc_self_commitment,
    the_fmm_step_takes_the_wrong_curve,
    a_reduced_load_has_cost_or_revenue_alone,
    a_pump_stop_is_matched_to_the_wrong_run,
)


def days_that_meet_one(expected):
    met = [i for day in expected.days.values() for i in day.intervals if any(fault(i) for fault in FAULTS)]
    return {(day_of(slot), i.unit.resource.id) for i in met for slot in (i.slot, i.slot + 1)}
