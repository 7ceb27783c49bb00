"""The differences from the ISO's statement, each with the section and the figures on which our amount rests."""

import io
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from makewhole.published import Published
from makewhole.show.rows import write_csv
from schemas.charges import CHARGE_CODES, CHARGE_SECTIONS

_DISPUTES = """
    SELECT r.trading_day, r.sc_id, r.resource_id, r.charge_code, r.charge, kind, iso_usd, our_usd, difference_usd,
        CASE WHEN difference_usd > 0 THEN 'the ISO' ELSE 'the coordinator' END AS owed_by, note,
        b.cost_usd AS our_cost_usd, b.revenue_usd AS our_revenue_usd, e.mwh AS our_mwh, version AS our_version
    FROM reconciliation AS r
    LEFT JOIN bcr_daily AS b ON (b.trading_day, b.resource_id) = (r.trading_day, r.resource_id)
        AND b.market = CASE r.charge_code WHEN $2 THEN 'IFM' WHEN $3 THEN 'RT' END
    LEFT JOIN energy_charges AS e ON (e.trading_day, e.resource_id, e.charge) = (r.trading_day, r.resource_id, r.charge)
    LEFT JOIN versions AS v ON v.trading_day = r.trading_day AND is_newest
    WHERE list_contains($1, r.trading_day)
    ORDER BY abs(difference_usd) DESC, 1, 2, 3, 4
"""


def write_dispute_sheet(views: Published, days: Sequence[date], out: Path) -> None:
    columns, disputes = views.table(
        _DISPUTES, days, CHARGE_CODES["ifm_bid_cost_recovery"], CHARGE_CODES["rt_bid_cost_recovery"]
    )
    names = [*columns, "tariff_section"]
    rows = [(*row, CHARGE_SECTIONS.get(row[names.index("charge_code")])) for row in disputes]
    if out.suffix.lower() == ".xlsx":
        from makewhole.show.workbook import workbook

        out.write_bytes(workbook({"Disputes": (names, rows)}))
    else:
        text = io.StringIO()
        write_csv(text, names, rows, for_spreadsheet=True)
        out.write_text(text.getvalue(), encoding="utf-8-sig")  # the mark tells Excel the encoding
