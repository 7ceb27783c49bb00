"""A finding about a bid states the limit and the dollars over it."""

import pytest

import makewhole
from tests.support import ROOT


@pytest.fixture(scope="module")
def findings():
    return makewhole.settle(makewhole.read(ROOT / "tests/scenarios/costs/bid-validation/inbox"))["findings"]


@pytest.mark.parametrize(
    ("resource_id", "words"),
    [
        ("CAP", "$100.00 above the cap of $2000.00"),
        ("FLOOR", "$10.00 below the floor of -$150.00"),
        ("OVER_LIMIT", "$7.50 over its limit of $312.50"),
        ("TRANSITION", "$50.00 over its limit of $750.00"),
        ("RESERVE", "$10.00 above the cap of $250.00"),
    ],
)
def test_the_limit_and_the_excess_are_stated(findings, resource_id, words):
    assert words in findings.filter(resource_id=resource_id)["message"].item()


def test_a_bid_at_its_limit_is_not_a_finding(findings):
    assert findings.filter(resource_id="AT_LIMIT").is_empty()
