import threading

import polars as pl
import pytest

import makewhole
from schemas.inputs import INPUT_TABLES
from tests.support import frame, write_inbox
from tests.user_rules.examples import DEVIATION, DEVIATION_USD, FEE, IMPORTS, INPUTS, REPLACEMENT, SCHEDULES, TOLL


@pytest.fixture
def settle(tmp_path):
    def settle(text, **more):
        (path := tmp_path / "mine.py").write_text(text, encoding="utf-8")
        return makewhole.settle({name: frame(rows) for name, rows in (INPUTS | more).items()}, rules=[path])

    return settle


def lines(results, code):
    rows = results["statement_lines"].filter(charge_code=code)
    return {(day.day, name): usd for day, name, usd in rows["trading_day", "resource_id", "amount_usd"].rows()}


def charge_of(arguments, body, options=""):
    return (
        f'{IMPORTS}@charge("A", code=9001{options})\ndef fee_usd({arguments}):\n    """A fee."""\n    return {body}\n'
    )


def test_each_edition_bills_its_days_and_is_marked(settle):
    results = settle(FEE)
    assert lines(results, 9001) == {(14, "UNIT"): 10, (15, "UNIT"): 12}
    assert results["user_rules"]["charge", "rule"].rows() == [("scheduling_fee", "scheduling_fee_usd")] * 2


def test_a_charge_is_absent_outside_its_editions(settle):
    results = settle(charge_of("ifm_mw", "over_the_day(ifm_mw)", ', first_day="2026-07-15"'))
    assert lines(results, 9001) == {(15, "UNIT"): 100}
    assert results["user_rules"].height == 1


def test_two_editions_may_have_one_function_name(settle):
    assert len(lines(settle(FEE.replace("scheduling_fee_from_july", "scheduling_fee_usd")), 9001)) == 2


def test_the_intertie_deviation_charge(settle):
    assert lines(settle(DEVIATION, intertie_schedules=SCHEDULES), 6456) == {(15, "TIE"): DEVIATION_USD}
    floor = "name,first_day,value\ndeviation_floor_usd_per_mwh,2026-07-01,40"
    assert lines(settle(DEVIATION, intertie_schedules=SCHEDULES, tariff_values=floor), 6456) == {(15, "TIE"): 1275}
    assert "intertie_schedules" not in INPUT_TABLES


def test_an_idle_resource_is_overridden_and_says_so(settle):
    override = "resource_id,start,end,determinant,value\nTIE,2026-07-15 10:00,2026-07-15 10:15,tagged_mw,100"
    results = settle(DEVIATION, intertie_schedules=SCHEDULES, overrides=override)
    assert lines(results, 6456) == {(15, "TIE"): DEVIATION_USD - 375}
    assert results["findings"].filter(code="overridden")["resource_id"].to_list() == ["TIE"]


CONTRACT = "resource_id,first_day,last_day,firm_mw\nUNIT,2026-07-15,,30"


def test_a_charge_falls_only_where_its_flag_is_true(settle):
    results = settle(TOLL, line_contracts=CONTRACT)
    assert lines(results, 9100) == {(15, "UNIT"): 80}  # 20 MW for two hours, at $2
    assert results["held"].is_empty()


def test_a_charge_that_lacks_a_value_holds_its_resource_and_says_so_once(settle):
    results = settle(TOLL.replace(', only="has_line_contract"', ""), line_contracts=CONTRACT)
    errors = results["findings"].filter(severity="error")
    assert [(day.day, code) for day, code in errors["trading_day", "code"].rows()] == [(14, "unknown_amount")]


RATIO = f'''{IMPORTS}
@daily()
def NAME() -> Expr:
    """What the fee is multiplied by."""
    return pl.lit(1.0)

@charge("Agreement 7", code=9001)
def fee_usd(ifm_mw: Expr, NAME: Expr) -> Expr:
    """A dollar for each MWh, times that."""
    return over_the_day(ifm_mw * NAME)
'''
OVERRIDE = "resource_id,start,end,determinant,value\nUNIT,2026-07-15 00:00,2026-07-16 00:00,{},{}"


@pytest.mark.parametrize(
    ("name", "value"), [("peak_factor", 2.5), ("peak_percent", 250), ("net_mwh", -3), ("dead_band_mw", -3)]
)
def test_an_override_of_a_users_determinant_is_not_held_to_the_ranges_of_ours(settle, name, value):
    results = settle(RATIO.replace("NAME", name), overrides=OVERRIDE.format(name, value))
    assert lines(results, 9001) == {(14, "UNIT"): 100, (15, "UNIT"): 100 * value}


@pytest.mark.parametrize(("name", "value"), [("adjustment_factor", 2.5), ("peak_factor", 1e30)])
def test_an_impossible_override_is_still_refused_beside_a_users_rules(settle, name, value):
    with pytest.raises(makewhole.MakewholeError, match="it must be from"):
        settle(RATIO.replace("NAME", "peak_factor"), overrides=OVERRIDE.format(name, value))


def test_a_replacement_holds_on_its_days_with_a_warning(settle):
    results = settle(REPLACEMENT)
    assert lines(results, 6011) == {(14, "UNIT"): -3000, (15, "UNIT"): -2000}
    assert [day.day for day in results["findings"].filter(code="replaced_rule")["trading_day"]] == [15]


def test_a_replaced_determinant_beside_a_warning(settle):
    text = f'''{IMPORTS}
@determinant(replaces=True)
def ifm_usd_per_mwh():
    """One price."""
    return 7

@warning()
def is_paid(day_ahead_energy_usd, ifm_mw) -> Flag:
    """It is paid {{when}}."""
    return (day_ahead_energy_usd < 0) & (ifm_mw > 0)
'''
    results = settle(text)
    assert lines(results, 6011) == {(14, "UNIT"): -700, (15, "UNIT"): -700}
    assert results["findings"].filter(code="is_paid")["message"].to_list() == ["It is paid from 10:00 to 12:00."] * 2


def test_an_idle_resource_gets_its_line_and_nothing_else_moves(settle):
    results, before = settle(charge_of("pmax_mw", "over_the_day(pmax_mw * 0.01)")), settle("")
    assert lines(results, 9001) == {(14, "UNIT"): 24, (15, "UNIT"): 24, (14, "TIE"): 48, (15, "TIE"): 48}
    results["statement_lines"] = results["statement_lines"].filter(pl.col("charge_code") != 9001)
    assert [name for name in before if not before[name].equals(results[name])] == ["user_rules"]


def test_what_is_unknown_holds_an_active_resource_and_warns_of_an_idle_one(settle):
    results = settle(charge_of("ifm_mw", "over_the_day(1 / ifm_mw)"))
    assert not lines(results, 9001)
    found = results["findings"].filter(pl.col("code").str.contains("unknown"))
    assert set(found["resource_id", "severity"].rows()) == {("UNIT", "error"), ("TIE", "warning")}


def test_a_sum_stays_within_the_resources_day(settle):
    share = '@determinant()\ndef own_share(ifm_mw):\n    """A share."""\n    return ifm_mw / (ifm_mw.sum() + 1200)\n'
    assert lines(settle(charge_of("own_share", "own_share.sum()") + share), 9001) == {
        (14, "UNIT"): 0.5,
        (15, "UNIT"): 0.5,
    }


@pytest.mark.parametrize(
    ("options", "rows", "expected"),
    [
        ('per="day"', "resource_id,trading_day,rate_usd\nTIE,2026-07-14,3", {(14, "TIE"): 3}),
        ('per="days", key="sc_id"', "sc_id,first_day,rate_usd\nSC,2026-07-15,3", {(15, "TIE"): 3, (15, "UNIT"): 3}),
        ('per="day", key=None', "trading_day,rate_usd\n2026-07-14,3", {(14, "TIE"): 3, (14, "UNIT"): 3}),
    ],
)
def test_tables_by_day(settle, options, rows, expected):
    table = f'input_table("rates", "Rates.", {options}, rate_usd=column("The rate", otherwise=0))\n'
    assert lines(settle(charge_of("rate_usd", "rate_usd") + table, rates=rows), 9001) == expected


DATED = '@determinant(first_day="2026-07-15")\ndef late_mw(ifm_mw):\n    """Late."""\n    return ifm_mw\n'


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("x = 1\ndef f(:\n", 2, "SyntaxError"),
        ("\nimport no_such_module\n", 2, "No module named"),
        ("\n\n1 / 0\n", 3, "ZeroDivisionError"),
        ("raise SystemExit(3)", 1, "SystemExit"),
        (charge_of("ifm_mv", "ifm_mv"), 3, "Did you mean ifm_mw?"),
        (charge_of("ifm_mw", "ifm_mw.nonsense()"), 6, "AttributeError"),
        (charge_of("ifm_mw", "over_the_day(pl.col('nothing'))"), 3, "nothing"),
        (charge_of("technology", "technology"), 3, "fee_usd failed"),
        (charge_of("ifm_mw", "ifm_mw"), 3, "Add them up"),
        (charge_of("ifm_mw", "None"), 3, "must return a polars expression"),
        (charge_of("ifm_mw", "1", ', firstday="2026-07-15"'), 3, "Did you mean first_day?"),
        (charge_of("ifm_mw", "1", ', first_day="15/7/26"'), 3, "Write it as text"),
        (charge_of("ifm_mw", "1", ', name="day_ahead_energy_usd"'), 3, "replaces=True"),
        (charge_of("late_mw", "over_the_day(late_mw)") + DATED, 3, "needs late_mw, which has no edition"),
        (IMPORTS + "@determinant\ndef a_mw(): ...", 3, "needs its brackets"),
        (IMPORTS + 'input_table("meter", "", a_mw=column(""))', 3, "cannot be named meter"),
        (IMPORTS + 'input_table("tags", "", a_mwh=column("A"))', 3, "Give it as a rate"),
        (IMPORTS + 'dated_value("tolerance_band_share", "A", {"2026-01-01": 1})', 3, "is a built-in value"),
    ],
)
def test_a_mistake_has_its_file_and_line(settle, text, line, words):
    with pytest.raises(makewhole.MakewholeError) as raised:
        settle(text)
    assert f"mine.py, line {line}: " in str(raised.value) and words in str(raised.value)
    assert not any(table.is_users for table in INPUT_TABLES.values())


def test_read_and_determinants_take_rules(tmp_path):
    (path := tmp_path / "mine.py").write_text(DEVIATION + IMPORTS + DATED, encoding="utf-8")
    frames = makewhole.read(write_inbox(tmp_path / "inbox", **INPUTS, intertie_schedules=SCHEDULES), rules=[path])
    rows = makewhole.determinants(frames, "deviation_mw", "late_mw", rules=[path])
    assert rows["deviation_mw"].sum() == 30 * 12
    assert set(rows.select(pl.col("trading_day").dt.day(), pl.col("late_mw").is_null()).rows()) == {
        (14, True),
        (15, False),
    }


def test_threads_keep_their_own_rules(tmp_path):
    frames, found = {name: frame(rows) for name, rows in INPUTS.items()}, {}

    def work(usd):
        (path := tmp_path / f"{usd}.py").write_text(charge_of("", usd), encoding="utf-8")
        found[usd] = set(lines(makewhole.settle(frames, rules=[path] if usd else []), 9001).values())

    threads = [threading.Thread(target=work, args=(usd,)) for usd in (1, 0, 2)]
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    assert found == {0: set(), 1: {1}, 2: {2}}
