"""Made-up MarketAwards documents."""

from datetime import UTC, datetime

import pytest

USUAL = {"executionType": "IFM", "resource": "ELM", "resourceType": "GEN", "bindingFlag": "Y"}
HOUR = {"intervalStartTime": "2023-05-09T17:00:00-00:00", "intervalEndTime": "2023-05-09T18:00:00-00:00"}


def elements(fields):
    return "".join(f"<{name}>{text}</{name}>" for name, text in fields.items())


def record(product, kind, mw, **fields):
    interval = elements({"TradeIntervalData": elements({**HOUR, "MW": mw})})
    own = elements({**USUAL, "product": product, "scheduleType": kind, **fields})
    return elements({"MarketResultRecord": own + interval})


def document(*records):
    return "\n".join(['<MarketAwards xmlns="urn:x"><MessagePayload>', *records, "</MessagePayload></MarketAwards>"])


def event(result, description):
    log = elements({"EventLog": elements({"Event": elements({"result": result, "description": description})})})
    return f'<outputDataType xmlns="urn:x">{log}</outputDataType>'


def quantities(reading):
    return reading.rows.select("product", "mw", "self_schedule_mw").rows()


def test_a_quantity_that_comes_three_times_counts_once(read):
    records = [record("EN", "MARKET", 45), record("EN", "CLEARED", 65), record("EN", "SELF", 20)]
    records += [record("SR", "CLEARED", 8), record("SR", "MARKET", 8), record("RC_AWD", "MARKET", 12)]
    reading = read("download", document(*records))
    assert quantities(reading) == [("energy", 65, 20), ("spinning", 8, None), ("ruc", 12, None)]
    assert reading.rows.select("resource_id", "market", "start", "line").row(0) == (
        *("ELM", "IFM"),
        *(datetime(2023, 5, 9, 17, tzinfo=UTC), 3),
    )
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("parts", "mw", "self_mw", "words"),
    [
        ({"MARKET": 6, "SELF": 4}, 10, 4, None),
        ({"CLEARED": 10, "MARKET": 6}, 10, 4, None),
        ({"MARKET": 6}, 6, None, "no CLEARED"),
        ({"CLEARED": 11, "MARKET": 6, "SELF": 4}, 11, 4, "not MARKET plus SELF"),
    ],
)
def test_parts_that_are_missing_or_do_not_add_up(read, parts, mw, self_mw, words):
    reading = read("a.xml", document(*(record("RU", kind, part) for kind, part in parts.items())))
    assert quantities(reading) == [("regulation_up", mw, self_mw)]
    assert [words in warning for warning in reading.warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    "other",
    [
        {"executionType": "RTUC"},
        {"bindingFlag": "N"},
        {"resourceType": "LOAD"},
        {"product": "RC_CAP"},
        {"scheduleType": "BASE"},
    ],
    ids=str,
)
def test_whatever_else_it_holds_is_named(read, other):
    ((field, said),) = other.items()
    odd = record(other.get("product", "EN"), "CLEARED", 99, **{} if field == "product" else other)
    reading = read("a.xml", document(record("EN", "CLEARED", 65), odd))
    assert quantities(reading) == [("energy", 65, None)]
    (warning,) = reading.warnings
    assert "line 3" in warning and field in warning and warning.endswith(f"{said}.")


@pytest.mark.parametrize("content", [event("FMWK0008", "Nothing"), document()])
def test_no_data_is_no_mistake(read, content):
    reading = read("a.xml", content)
    assert reading.rows.is_empty()
    assert "no data" in reading.warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (event("FMWK0001", "Not allowed"), "FMWK0001: Not allowed"),
        (document(record("EN", "CLEARED", 65), record("EN", "CLEARED", 66)), "disagrees with line 2"),
        (document(record("EN", "CLEARED", "")), "line 2, column MW"),
        (document(record("EN", "", 65)), "no scheduleType"),
        (document(record("EN", "CLEARED", 65))[:-20], "damaged"),
    ],
    ids=["error", "twice", "empty", "untyped", "cut"],
)
def test_what_is_refused(refusal, content, words):
    assert words in refusal("a.xml", content)
