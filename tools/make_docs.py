"""Write the reference pages that follow from the models: `python -m tools.make_docs`."""

from pathlib import Path

from makewhole.first_steps.templates import manual
from schemas.settings.model import settings_template
from schemas.tables.columns import columns_of, description_of
from schemas.tariff.values import built_in_values
from store.views import listing as views
from tools import charge_codes, findings_page, rule_pages

FOLDER = Path(__file__).parent.parent / "docs" / "reference"
NOTICE = "<!-- Written by `make docs`. Change the declarations, not this page. -->\n\n"
VIEWS = """\
# Views

These are the views of `settlement.duckdb` in the home. Each shows the newest version of each day, and exists even when
it is empty. The descriptions are also its SQL comments.

- Dollar amounts are `DECIMAL`: billed ones have two places, and their determinants six.
- `statement_lines`, `statement_history` and `reconciliation` have CAISO's signs, in which negative is paid to the
  scheduling coordinator. Elsewhere a cost, revenue, uplift or penalty is positive.
- `{detail}` are views over the home's Parquet files. Filter them by `trading_day`.
- [Charge codes](charge-codes.md) says which codes have not been confirmed against a CAISO document.
"""
VALUES = """\
# Tariff values

Every number of the tariff is a dated value. R marks a reading of ours, and U a value that is unconfirmed. A row of your
`tariff_values` table overrides a value from its `first_day` on, including any later built-in change:

    name,first_day,value
    market_services_usd_per_mwh,2016-01-01,0.085

| Name | From | Value | Section | Mark | Meaning |
|---|---|---|---|---|---|
"""
SETTINGS = """\
# Settings

A home's settings are in its `settings.toml`. `makewhole serve` writes this file if there is none. A flag of the same
name overrides a `[reading]` setting. Restart `serve` after a change to `time`, `port`, `api_url` or `deployment`.

"""


def view_section(view):
    columns = columns_of(view.model).values()
    rows = "".join(
        f"| `{each.name}` | {each.description}{': ' * bool(each.choices)}{', '.join(each.choices)} |\n"
        for each in columns
    )
    return f"\n## {view.name}\n\n{description_of(view.model)}\n\n| Column | Meaning |\n|---|---|\n{rows}"


def value_row(value):
    since = value.first_day if value.first_day.year > 2009 else ""
    cells = (f"`{value.name}`", str(since), value.value or "none", value.section, value.mark, value.description)
    return f"| {' | '.join(cells)} |\n"


def pages():
    every_view = sorted((*views.VIEWS, *views.DETAIL), key=lambda view: view.name)
    texts = {
        "inputs.md": manual("Input tables"),
        "views.md": VIEWS.format(detail="`, `".join(view.name for view in views.DETAIL))
        + "".join(map(view_section, every_view)),
        "tariff-values.md": VALUES + "".join(map(value_row, built_in_values())),
        "determinants.md": rule_pages.determinants_page(),
        "sections.md": rule_pages.sections_page(),
        "charge-codes.md": charge_codes.page(),
        "findings.md": findings_page.page(),
        "settings.md": f"{SETTINGS}```toml\n{settings_template()}```\n",
    }
    return {FOLDER / name: NOTICE + text for name, text in texts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
