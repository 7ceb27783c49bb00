"""Every input column can change a result: none is accepted and then ignored."""

import re
from collections import Counter, defaultdict

import pytest

from schemas.inputs import INPUT_TABLES
from tests.before_market.examples import WITH_EXAMPLES
from tests.exact import compare
from tests.exact.fleets.rows import add, squared
from tests.properties.examples import DESCRIPTIVE, EXAMPLES, ONLY_CHECKED
from tests.properties.examples.case import TAG

# What counts as a result. The other views and columns may only repeat an input.
RESULTS = {
    "statement_lines": "trading_day sc_id resource_id charge amount_usd",
    "commitment_costs": "resource_id config_id to_config_id market kind down_minutes cost_usd limit_usd",
    "default_energy_bids": "resource_id config_id market from_mw to_mw usd_per_mwh method",
    "path_test_results": "constraint_id start end withheld_mw pivotal_supply_mw fringe_supply_mw demand_mw",
    "findings": "trading_day resource_id severity code message",
}
SETTLED_ON = {name: table for name, table in INPUT_TABLES.items() if not table.compared}  # tests/disputes has the rest
COLUMNS = {f"{name}.{column}" for name, table in SETTLED_ON.items() for column in table.columns}
CASES = list(dict.fromkeys(example.case for example in EXAMPLES))
TWINS = [twin for case in CASES if not case.alone for twin in case.changes("resources", resource_id=f"UNIT{TAG}")]
A_TAG = re.compile(r"_T(\d+)T")


def name_of(example):
    return f"{example.table}.{example.column}"


def settled_together(inboxes):
    """For each inbox, the results that bear its tag, by view."""
    tables, found = defaultdict(list), [{view: Counter() for view in RESULTS} for _ in inboxes]
    for number, inbox in enumerate(inboxes):
        for name, row in ((name, row) for name, rows in inbox.items() for row in rows):
            add(tables, name, **{column: str(cell).replace(TAG, f"_T{number}T") for column, cell in row.items()})
    unique = {name: list({tuple(row.values()): row for row in rows}.values()) for name, rows in squared(tables).items()}
    results = compare.settle(unique)
    for view, columns in RESULTS.items():
        for row in map(repr, results[view].select(columns.split()).rows()):
            if tag := A_TAG.search(row):
                found[int(tag[1])][view][A_TAG.sub(TAG, row)] += 1
    return found


@pytest.fixture(scope="module")
def outcomes():
    """By case, and by example."""
    inboxes = {case: case.tables for case in CASES}
    inboxes |= {example: example.changed() for example in (*EXAMPLES, *TWINS)}
    batches = [[each for each in inboxes if not each.alone], *([each] for each in inboxes if each.alone)]
    return {
        each: outcome
        for batch in batches
        for each, outcome in zip(batch, settled_together([inboxes[each] for each in batch]), strict=True)
    }


def test_every_column_has_an_example_or_a_reason():
    exemplified = set(map(name_of, EXAMPLES)) | WITH_EXAMPLES
    assert sorted(COLUMNS - exemplified - set(DESCRIPTIVE)) == [], "add an example in tests/properties/examples/"
    assert exemplified | set(DESCRIPTIVE) | set(ONLY_CHECKED) <= COLUMNS | set(INPUT_TABLES)
    assert not exemplified & set(DESCRIPTIVE)


def test_no_case_is_held_before_it_is_changed(outcomes):
    findings = (row for case in CASES for row in outcomes[case]["findings"])
    assert not (errors := [row for row in findings if "'error'" in row]), errors[0]


def test_copies_that_settle_together_do_not_meet(outcomes):
    """If they did, an example could seem to change what its neighbours changed."""
    assert [outcomes[twin] for twin in TWINS] == [outcomes[twin.case] for twin in TWINS]


def test_every_example_changes_a_result(outcomes):
    def changes(example):
        only_checked = example.table in ONLY_CHECKED or name_of(example) in ONLY_CHECKED
        views = ["findings"] if only_checked else set(RESULTS) - {"findings"}
        return any(outcomes[example][view] != outcomes[example.case][view] for view in views)

    assert not (ignored := [name_of(example) for example in EXAMPLES if not changes(example)]), " ".join(ignored)
