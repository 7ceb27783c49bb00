"""Why a cost can be refused in bid cost recovery."""

from collections.abc import Mapping
from typing import Any

REFUSALS = {
    "self_committed": "the coordinator committed it itself",
    "rmr": "it ran under its RMR contract",
    "testing": "it ran under a dispatch for a test",
    "off": "the meter shows it off, or more than the tolerance band below minimum load",
    "not_dispatched": "it was not dispatched in real time",
    "shut_down_rule": "the shut-down rule disqualifies it",
    "overlaps_ifm": "the RUC period overlaps an IFM period",
    "continuation": "the period continues a commitment of the day before, in which the unit was on",
    "never_on": "the meter never reached PMin in the period",
    "already_on": "it was on before the day began",
    "already_claimed": "an earlier market or period has claimed it",
    "not_made": "the unit did not make this move",
    "other_configuration": "the unit started in another configuration",
    "hourly_block": "hourly block imports get no recovery",
    "non_participating_load": "load that does not participate gets no recovery",
    "not_resource_specific": "an import that is not resource-specific recovers no commitment cost",
}

# SQL on commitment_periods. The period of a unit that never stopped has a refusal too, but there was no start to pay.
TRIED_TO_START = "(started_at IS NOT NULL OR refusal_reason = 'never_on' OR share <> 1)"


def tried_to_start(period: Mapping[str, Any]) -> bool:
    """The same for a row."""
    return bool(period["started_at"]) or period["refusal_reason"] == "never_on" or period["share"] not in (1, None)
