import pickle

import pytest

from flows.run import run
from flows.running import cluster
from schemas.user_rules import RuleError, RuleFile, UserRules
from tests.homes import SmallHome
from tests.support import write_inbox
from tests.user_rules.examples import DEVIATION, DEVIATION_USD, FEE, INPUTS, SCHEDULES, SETTINGS
from transforms.settling.tariff import charge_codes, rules_in_force

RULES = FEE + DEVIATION
ISO = "trading_day,resource_id,charge_code,amount_usd\n2026-07-15,UNIT,9001,12\n2026-07-15,TIE,6456,375"
THEIR_TAG = "resource_id,start,end,name,value\nTIE,2026-07-15 10:00,2026-07-15 10:15,tagged_mw,100"


@pytest.fixture
def own(tmp_path, command):
    home = SmallHome(tmp_path)
    home.root.mkdir()
    home.file, home.settings = home.root / "my_rules.py", home.root / "settings.toml"
    home.file.write_text(RULES, encoding="utf-8")
    home.settings.write_text(SETTINGS, encoding="utf-8")
    write_inbox(home.inbox, **INPUTS, intertie_schedules=SCHEDULES)
    home.do = lambda *arguments: command(*arguments, "--home", home.root)
    assert home.run().ok
    return home


def amounts(home):
    sql = "SELECT amount_usd FROM statement_lines WHERE charge_code IN (6456, 9001) ORDER BY trading_day, charge_code"
    return [usd for (usd,) in home.sql(sql)]


def test_init_writes_the_template_of_a_users_table(own, tmp_path):
    assert own.do("init", tmp_path / "new", "--table", "intertie_schedules").status == 0
    assert (tmp_path / "new/intertie_schedules.csv").read_text().strip() == SCHEDULES.splitlines()[0]
    assert "The final tag" in (tmp_path / "new/guide_table_intertie_schedules.md").read_text("utf-8")


def test_a_table_is_declared_in_the_types_that_the_catalog_keeps(own):
    declared = '\ninput_table("lines", {}, per="days", firm_mw=column("What flows free", optional=1))\n'
    own.file.write_text(RULES + declared.format("None"), encoding="utf-8")
    with pytest.raises(RuleError, match="say what lines holds"):
        own.run()
    own.file.write_text(RULES + declared.format('"Firm rights."'), encoding="utf-8")
    assert own.run().ok
    assert own.do("status").status == 0


def test_from_a_file_to_a_reconciled_line(own):
    assert amounts(own) == [10, DEVIATION_USD, 12]
    assert own.sql("SELECT tagged_mw, line FROM input_intertie_schedules") == [(70, 2)]
    assert own.do("check", own.inbox).status == 0
    assert "deviation_mw" in own.do("determinants").out
    assert "30" in own.do("determinants", "TIE", "2026-07-15", "deviation_mw").out
    assert "Twelve cents" in own.do("explain", "UNIT", "2026-07-15").out
    assert "750.00" in own.do("explain", "TIE", "2026-07-15").out
    own.deliver(iso_determinants=THEIR_TAG)
    own.do("reconcile", write_inbox(own.folder / "iso", iso=ISO) / "iso.csv", "--out", own.folder / "packet.xlsx")
    compared = own.sql("SELECT charge_code, kind FROM compared_lines WHERE charge_code IN (6456, 9001) ORDER BY 1")
    assert compared == [(6456, "differs"), (9001, "matches")]
    assert "tagged_mw" in str(own.sql("FROM difference_causes WHERE charge_code = 6456"))
    own.do("report", "2026-07-15", "--out", own.folder / "report.html")
    assert "scheduling_fee_usd" in (own.folder / "report.html").read_text(encoding="utf-8")


def test_a_change_settles_the_days_that_it_bears_on_and_diff_names_it(own):
    own.file.write_text("# A comment.\n" + RULES, encoding="utf-8")
    assert own.run().settled == []
    own.file.write_text(RULES.replace("0.12", "0.15"), encoding="utf-8")
    assert "my_rules.py" in own.do("status").err
    assert "0.00" not in own.do("determinants", "UNIT", "2026-07-15", "scheduling_fee_usd").err
    assert "3.00" in own.do("run", "--dry-run").out
    summary = own.deliver(awards="resource_id,market,start,end,mw\nUNIT,IFM,2026-07-15 10:00,2026-07-15 12:00,60")
    assert [day.day for day in summary.settled] == [15]
    assert amounts(own) == [10, DEVIATION_USD, 18]
    rows = [
        row for row in own.do("diff", "2026-07-15", "--by-input", "--format", "csv").out.splitlines() if "9001" in row
    ]
    assert "2.40" in rows[0] and "awards" in rows[0]
    assert rows[1].endswith("3.60,the rule file my_rules.py")
    assert "The rule file my_rules.py was changed" in own.do("diff", "2026-07-15", "--quick").out


def test_a_home_whose_file_is_gone_opens_and_loses_nothing(own):
    own.deliver(tariff_values="name,first_day,value\ndeviation_floor_usd_per_mwh,2026-01-01,10")
    own.file.unlink()
    refused = own.do("run")
    assert refused.status == 2 and "my_rules.py cannot be read" in refused.err
    assert own.do("status", "--verify").status == own.do("prune").status == 0
    assert "750.00" in own.do("explain", "TIE", "2026-07-15").out
    own.settings.write_text("", encoding="utf-8")
    assert own.run().ok and amounts(own) == []
    assert own.sql("SELECT tagged_mw FROM input_intertie_schedules") == [(70,)]
    told = own.do("diff", "2026-07-15").out
    assert "was taken out" in told and "unexplained" not in told
    own.file.write_text(RULES, encoding="utf-8")
    own.settings.write_text(SETTINGS, encoding="utf-8")
    assert own.run().ok and amounts(own) == [10, DEVIATION_USD, 12]


def test_mistakes_leave_the_amounts_alone(own):
    own.file.write_text(RULES.replace("tagged_mw", "final_mw"), encoding="utf-8")
    assert "Only optional columns can be added" in own.do("run").err
    own.file.write_text(RULES.replace(".abs() * 0.12", ".str.len_chars()"), encoding="utf-8")
    failed = own.do("run")
    assert failed.status == 1 and "my_rules.py, line 10: scheduling_fee_usd failed" in failed.err
    assert amounts(own) == [10, DEVIATION_USD, 12]
    assert "Twelve cents" in own.do("explain", "UNIT", "2026-07-15").out
    (own.inbox / "mine.py").write_text("raise SystemExit", encoding="utf-8")
    own.settings.write_text('rules = ["../inbox/mine.py"]', encoding="utf-8")
    with pytest.raises(RuleError, match="never loaded from an inbox"):
        own.run()


def test_a_layout_may_be_of_a_users_table(own):
    layout = '[layouts.tags]\ntable = "intertie_schedules"\nfiles = ["tags.csv"]\ncolumns = { tagged_mw = "Final" }\n'
    own.settings.write_text(SETTINGS + layout, encoding="utf-8")
    tags = SCHEDULES.replace("tagged_mw", "Final").replace(",70", ",85")
    assert run(own.root, [write_inbox(own.folder / "more", tags=tags)]).ok
    assert amounts(own) == [10, DEVIATION_USD / 2, 12]


def test_a_worker_is_sent_the_rules():
    with rules_in_force(UserRules((RuleFile("mine.py", FEE),))):
        sent = pickle.dumps(cluster._Job(charge_codes, ()))
    assert "scheduling_fee" not in charge_codes()
    assert cluster._on_worker(pickle.loads(sent))["scheduling_fee"] == 9001
