"""The manual is true: its reference pages are current, its links and paths exist, and its examples run."""

import re

import duckdb
import pytest

from tests.support import ROOT
from tools import findings_page
from tools.make_docs import pages
from tools.mutate import MUTATIONS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGES = ("flows", "makewhole", "readers", "schemas", "store", "transforms")


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_pages_are_current():
    assert [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text] == [], (
        "run make docs"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / path if path else page, heading) for path, heading in links]
    assert [path for path, _ in targets if not path.exists()] == []
    assert [(path.name, heading) for path, heading in targets if heading and heading not in anchors(path)] == []


def test_the_pages_that_the_source_names_exist():
    sources = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", path.read_text(encoding="utf-8"))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_a_finding_is_listed_under_its_kind_and_by_the_code_that_users_see():
    text = findings_page.page()
    holds, warnings = text.split("\n## Holds")[1].split("\n## Other")[0].split("\n## Warnings")
    assert "| `missing_price` |  | No IFM price at NODE WHEN," in holds
    assert "`no_tag`" in warnings
    assert "`missing_ifm_price`" not in text


def test_there_are_ten_questions():
    assert len(blocks("sql.md", "sql")) == 10


@pytest.mark.parametrize("sql", blocks("sql.md", "sql"), ids=range(1, 11))
def test_a_question_has_an_answer_in_the_sample(sample_home, sql):
    with duckdb.connect(sample_home / "settlement.duckdb", read_only=True) as db:
        assert db.sql(sql).fetchall()


def test_the_python_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec("\n".join(blocks("python.md", "python")), names)
    assert names["uplift"].to_list() == [800]  # 50 MW for an hour: 1,800 - 50 × 20


def test_every_mutation_still_has_its_place_in_the_rules():
    assert [
        what
        for what, (name, right, _) in MUTATIONS.items()
        if right not in (ROOT / "transforms" / name).read_text("utf-8")
    ] == []
