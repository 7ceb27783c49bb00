"""XML by a layout, and the rows of a statement that do not count. All files are made up."""

import tomllib

import pytest
from pydantic import ValidationError

from readers import limits
from readers.reading import Refusal
from schemas.settings.model import ReadingSettings
from tests.readers.support import shown

COLUMNS = {"trading_day": "ancestor::Statement/day", "charge_code": "code", "amount_usd": "currentAmount"}
HEADER = "Trade Date,Charge Code,Amount"


def layout(records="Line", columns=(), **keys):
    keys = {"files": "*", "table": "iso_statement", "records": records, "columns": COLUMNS | dict(columns), **keys}
    return {"layouts": {"mine": keys}}


def line(usd, within="<code>6011</code>"):
    return f"<Line>{within}<currentAmount>{usd}</currentAmount></Line>"


def statement(*parts):
    return f"<Statement>{''.join(parts)}<day>2025-07-15</day></Statement>"


def test_paths_hold_whatever_the_namespaces_case_and_order(read):
    text = """<a:All xmlns:a="urn:a" xmlns="urn:b">
        <a:Statement><Group a:id="A">
        <LINE><code>6011</code><Val>x</Val><Val>7</Val><a:currentAmount> -1.5 </a:currentAmount></LINE></Group>
        <Group id="B"><Line><code>6630</code><currentAmount><![CDATA[2]]></currentAmount></Line></Group>
        <Line><code>4575</code><currentAmount>3</currentAmount></Line><day>2025-07-15</day></a:Statement></a:All>"""
    reading = read("s.xml", text.encode(), **layout(columns={"resource_id": "../@x:id", "quantity": "Val[2]"}))
    assert shown(reading, "resource_id", "charge_code", "amount_usd", "quantity", "line") == [
        ("A", "6011", -1.5, 7, 3),
        ("B", "6630", 2, None, 4),
        (None, "4575", 3, None, 5),
    ]
    assert not reading.warnings


def test_records_that_hold_others_are_totals(read):
    charge = line(-30, f"<level>charge</level><code>6011</code>{line(-10, '')}{line(-20, '')}")
    other = line(5, f"<level>charge</level><code>6475</code>{line(4, '')}")
    keys = layout(columns={"charge_code": "ancestor::Line[level=charge]/code"})
    reading = read("s.xml", statement(line(-25, f"<code>DAY</code>{charge}{other}")).encode(), **keys)
    assert shown(reading, "charge_code", "amount_usd") == [("6011", -10), ("6011", -20), ("6475", 4)]
    assert "3 rows are left out as totals" in reading.warnings[0]
    assert "1 row is not the sum" in reading.warnings[1]


def test_credit_runs_and_cancelled_statements_are_left_out_of_xml(read):
    statements = (
        statement("<Run><type>CREDIT</type></Run>", line(1)),
        statement(line(2), "<Header><status>Cancelled</status></Header>"),
        statement("<Previous><status>CANCELLED</status></Previous>", line(3, "<code>1</code><type>CREDIT</type>")),
        statement("<status>CANCELLED</status>"),
    )
    content = f"<All>{''.join(statements)}</All>".encode()
    reading = read("s.xml", content, **layout())
    assert shown(reading, "amount_usd") == [3]
    assert ["credit run" in reading.warnings[0], "cancelled statement" in reading.warnings[1]] == [True, True]
    assert shown(read("s.xml", content, **layout(keep={"../Run/type": ["credit"]})), "amount_usd") == [1]


@pytest.mark.parametrize(
    ("heading", "words", "kept"),
    [
        ("Run Type", ("Credit", "Initial"), [2]),
        ("Statement", ("T+9B", "Credit run"), [1]),
        ("Statement Status", ("CANCELED", "Final"), [2]),
        ("Amount Type", ("Previous", "Current", "Net"), [2]),
        ("Amount Type", ("Net", "Net"), [1, 2]),
        ("Type", ("Credit", "Debit"), [1, 2]),
    ],
)
def test_the_same_holds_for_a_sheet(read, heading, words, kept):
    rows = (f"2025-07-15,6011,{usd},{word}" for usd, word in enumerate(words, 1))
    reading = read("iso_statement.csv", "\n".join([f"{HEADER},{heading}", *rows]))
    assert shown(reading, "amount_usd") == kept
    assert ("left out" in reading.warnings[0]) == (len(kept) < len(words))


def test_the_current_amount_is_taken_and_another_gets_a_warning(read):
    text = "Trade Date,Charge Code,Previous Amount,Net Amount,Current Amount\n2025-07-15,6011,1,2,3"
    assert shown(read("iso_statement.csv", text), "amount_usd") == [3]
    net = {"files": "*", "table": "iso_statement", "columns": {"amount_usd": "Net Amount"}, "ignore": "*"}
    assert "previous or net amount" in read("s.csv", text, layouts={"net": net}).warnings[0]


@pytest.mark.parametrize(
    ("content", "keys", "said"),
    [
        (
            statement(line(1)),
            layout("Lines"),
            "no element Lines, which the layout names as records. Did you mean Line?",
        ),
        (statement(line(1)), layout(columns={"trading_day": "day"}), "no record has day"),
        (statement(line(1, "<code>1</code><code>2</code>")), layout(), "code is both '1' and '2'"),
        (statement(line(1), "\n", line("x")), layout(), "line 2, column currentAmount, value 'x'"),
        (statement(line(1))[:-5], layout(), "damaged or incomplete"),
        (f'<!DOCTYPE a [<!ENTITY e "1">]>{statement(line("&e;"))}', layout(), "DOCTYPE"),
        ("<a>" * 60, layout(), "nested 50 deep"),
        (f"{HEADER}\n2025-07-15,6011,1", layout(), "this is not XML"),
    ],
)
def test_a_fault_is_named(refusal, content, keys, said):
    assert said in refusal("s.xml", content.encode(), **keys)


def test_the_limit_on_rows_holds(refusal, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 1)
    assert "more than 1 records" in refusal("s.xml", statement(line(1), line(2)).encode(), **layout())


def test_a_path_that_no_record_has_is_not_empty_in_silence(read):
    (warning,) = read("s.xml", statement(line(1)).encode(), **layout(columns={"resource_id": "unit"})).warnings
    assert "no record has unit" in warning


@pytest.mark.parametrize("keys", [layout("Line[2]"), layout("?"), layout(columns={"price": "a//b"}), layout(sheet="A")])
def test_a_mistake_in_the_layout_shows_when_it_is_loaded(keys):
    with pytest.raises(ValidationError, match=r"records|is no path"):
        ReadingSettings(**keys)


def drafted(read, name, text):
    with pytest.raises(Refusal) as refused:
        read(name, text.encode())
    return read(name, text.encode(), **tomllib.loads(refused.value.drafts[0]()))


def test_the_draft_of_a_statement_reads_it(read):
    fields = "<Field><name>RSRC_ID</name><val>A</val></Field><Field><name>TRADE_HOUR</name><val>{}</val></Field>"
    amounts = "<previousAmount>1</previousAmount><netAmount>2</netAmount><currentAmount>3</currentAmount>"
    items = "".join(f"<Item>{fields.format(hour)}{amounts}</Item>" for hour in (1, 2))
    text = f"<Doc><Head><tradeDate>2025-07-15</tradeDate></Head><ChargeCode><name>6011</name>{items}</ChargeCode></Doc>"
    assert shown(
        drafted(read, "SC_2025071501.xml", text), "resource_id", "charge_code", "hour_ending", "amount_usd"
    ) == [
        ("A", "6011", 1, 3),
        ("A", "6011", 2, 3),
    ]


def test_the_draft_of_determinants_reads_them(read):
    span = 'startTime="2025-07-15T0{0}:00:00-07:00" endTime="2025-07-15T0{0}:05:00-07:00"'
    values = "".join(f"<Data {span.format(hour)}><value>{hour}.5</value></Data>" for hour in (1, 2))
    about = "<name>metered_mw</name><Resource><mRID>A</mRID></Resource>"
    reading = drafted(read, "bd.xml", f"<Doc><BillDeterminant>{about}{values}</BillDeterminant></Doc>")
    assert shown(reading, "resource_id", "name", "start", "value") == [
        ("A", "metered_mw", "01:00", "1.5"),
        ("A", "metered_mw", "02:00", "2.5"),
    ]
