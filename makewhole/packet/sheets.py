"""The packet of a dispute: the lines that differ, why, until when, and the figures and rules on which ours rest."""

import io
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from makewhole.packet.choice import LARGEST_FIRST, Choice, LineKey
from makewhole.packet.matters import Matter, matters_of
from makewhole.packet.worked_sheets import worked_sheets
from makewhole.published import Published
from makewhole.show.rows import records, write_csv
from makewhole.show.workbook import Table, workbook
from transforms.settling.tariff import charge_codes, charges

_IFM_RECOVERY, _RT_RECOVERY = charge_codes()["ifm_bid_cost_recovery"], charge_codes()["rt_bid_cost_recovery"]
_DISPUTES = f"""
    SELECT r.trading_day, r.sc_id, r.resource_id, r.charge_code, r.charge, kind, iso_usd, our_usd, difference_usd,
        CASE WHEN difference_usd > 0 THEN 'the ISO' ELSE 'the coordinator' END AS owed_by, note,
        b.cost_usd AS our_cost_usd, b.revenue_usd AS our_revenue_usd, e.mwh AS our_mwh, version AS our_version,
        NULL AS tariff_section, statement, dispute_by, causes, unexplained_usd, iso_quantity, iso_price, matter, why
    FROM lines AS r
    LEFT JOIN bcr_daily AS b ON (b.trading_day, b.resource_id) = (r.trading_day, r.resource_id)
        AND b.market = CASE r.charge_code WHEN {_IFM_RECOVERY} THEN 'IFM' WHEN {_RT_RECOVERY} THEN 'RT' END
    LEFT JOIN energy_charges AS e ON (e.trading_day, e.resource_id, e.charge) = (r.trading_day, r.resource_id, r.charge)
    LEFT JOIN versions AS v ON v.trading_day = r.trading_day AND is_newest
    WHERE differs ORDER BY abs(difference_usd) DESC, 1, 2, 3, 4
"""
_SUMMARY = """
    SELECT trading_day, sc_id, statement, published_on, dispute_by,
        CASE WHEN dispute_by IS NULL THEN 'no deadline is known, or it cannot be disputed'
            WHEN published_on IS NULL THEN 'counted from the expected publication'
            WHEN dispute_by < current_date THEN 'it has passed' END AS deadline_note,
        count(*) FILTER (checked) AS lines_compared, count(*) FILTER (differs) AS lines_differing,
        coalesce(sum(difference_usd) FILTER (differs AND difference_usd > 0), 0) AS owed_by_the_iso_usd,
        coalesce(-sum(difference_usd) FILTER (differs AND difference_usd < 0), 0) AS owed_by_the_coordinator_usd,
        coalesce(sum(abs(unexplained_usd)), 0) AS unexplained_usd,
        coalesce(sum(iso_usd) FILTER (NOT checked), 0) AS not_checked_usd
    FROM lines GROUP BY ALL ORDER BY dispute_by, trading_day, sc_id
"""
_CAUSES = """
    SELECT trading_day, sc_id, resource_id, charge_code, kind, cause, explained_usd, our_value, iso_value,
        section, detail, hours, matter
    FROM causes WHERE cause IS DISTINCT FROM 'true_up'
    ORDER BY trading_day, sc_id, resource_id, charge_code, kind = 'unexplained', abs(explained_usd) DESC
"""
_NOT_CHECKED = f"""
    SELECT trading_day, sc_id, resource_id, charge_code, statement, iso_usd, note
    FROM lines WHERE NOT checked AND kind <> 'matches' {LARGEST_FIRST}
"""
_MADE_BY = """
    SELECT 'A shadow settlement by makewhole ' || code_version || ', run ' || run_id || ', written on ' || current_date
    FROM runs ORDER BY run_id DESC LIMIT 1
"""
_STALE = "stale: inputs have changed since our amounts were settled"
_ABOUT = {
    "Signs": "Amounts are as on CAISO's statement: negative is paid. A difference is the ISO's amount less ours.",
    "Disputes": "Each line that differs. owed_by says who would owe the difference if our amount is right.",
    "Matters": "The lines that have one cause. text is a paragraph for CAISO's dispute form.",
    "Summary": "Totals and deadlines. Check a deadline against CAISO's payments calendar before relying on it.",
    "Causes": "Leads that reproduce the ISO's figure. They do not show who is right. They add up to the difference.",
    "Derivation": "How our amount came about. Under a line's first row, a payment, a cost or a revenue is positive.",
    "Intervals": "Our determinants in the intervals at issue, with any of the ISO's beside them as iso_NAME.",
    "Hours": "The ISO's rows that differ, each with our quantity, price and amount in the same span.",
    "Readings": "The rival readings of each code, and the readings that Derivation names. R marks our reading of the "
    "tariff; any other mark, a text that we lack.",
    "Not checked": "The ISO's lines with which we have nothing to compare. Nothing is claimed on them.",
}


def packet(views: Published, lines: Iterable[LineKey]) -> bytes:
    """The workbook for some lines, whatever their status."""
    return _workbook(Choice.of_lines(views, lines))


def write_dispute_sheet(choice: Choice, out: Path) -> None:
    """CSV holds the first sheet alone."""
    if out.suffix.lower() == ".xlsx":
        out.write_bytes(_workbook(choice))
    else:
        text = io.StringIO()
        write_csv(text, *_disputes(choice), for_spreadsheet=True)
        out.write_text(text.getvalue(), encoding="utf-8-sig")  # the mark tells Excel the encoding


def _disputes(choice: Choice) -> Table:
    (names, rows), stale = choice.table(_DISPUTES), _stale_days(choice)
    lines = records((names, rows))
    for line in lines:
        sections = (each.section for each in charges().values() if each.code == line["charge_code"])
        line["tariff_section"] = ", ".join(sections) or None
        if line["trading_day"] in stale:
            line["note"] = "; ".join(filter(None, (line["note"], _STALE)))
    return names, [tuple(line.values()) for line in lines]


def _stale_days(choice: Choice) -> list[date]:
    return [day for day in choice.views.catalog.outdated_days() if day in choice.days]


def _workbook(choice: Choice) -> bytes:
    worked, left_out = worked_sheets(choice)
    sheets: dict[str, Table] = {
        "Disputes": _disputes(choice),
        "Matters": (Matter._fields, matters_of(choice)),
        "Summary": choice.table(_SUMMARY),
        "Causes": choice.table(_CAUSES),
        **worked,
        "Not checked": choice.table(_NOT_CHECKED),
    }
    sheets = {title: table for title, table in sheets.items() if table[1] or title == "Disputes"}
    about = [(title, text) for title, text in _ABOUT.items() if title in ("Signs", *sheets)]
    if stale := ", ".join(map(str, _stale_days(choice))):
        about.insert(0, ("Stale", f"{stale}: {_STALE}. Finish with `makewhole run`, and write the packet again."))
    if choice.codes:
        about.append(("Codes", f"Only these charge codes are included: {', '.join(map(str, choice.codes))}."))
    if choice.resources:
        about.append(("Resources", f"Only the lines of these are included: {', '.join(choice.resources)}."))
    if choice.only is not None:
        about.append(("Lines", "Only some chosen lines are included, and Summary counts no others."))
    elif choice.without:
        about.append(("Lines", "Differences that were accepted are left out."))
    about += [("Left out", text) for text in left_out]
    about.append(("Made by", choice.views.values(_MADE_BY)[0]))
    return workbook({**sheets, "About": (("subject", "what_it_means"), about)})
