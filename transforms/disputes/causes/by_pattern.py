"""Causes among the usual slips. One counts only if it reproduces the ISO's figure."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tables.input_table import Tables
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import with_slots
from transforms.disputes.causes.inquiry import Inquiry, cents
from transforms.disputes.causes.trials import VALUES, trials_frame
from transforms.disputes.causes.what_if import Amounts, WhatIf
from transforms.rules.levels.meter import as_mw
from transforms.settling.day import Inputs

_PRICES = {"IFM": "ifm_usd_per_mwh", "FMM": "fmm_usd_per_mwh", "RTD": "rtd_usd_per_mwh", "LAP": "lap_usd_per_mwh"}
_SHIFTS = {"meter": ["metered_mw"], "prices": list(_PRICES.values())}
SHIFTED = [name for names in _SHIFTS.values() for name in names]
_FACTORS = {12: "as MW and MWh do in five minutes", 1000: "as kWh and MWh do"}
_SLOT = pl.col("slot")


def try_slips(inquiry: Inquiry, earlier: Mapping[int, int]) -> None:
    """Those that the line alone shows. `earlier` has its amount in each earlier version of ours that has it."""
    if same := [number for number, amount in earlier.items() if inquiry.is_reproduced_by(amount)]:
        detail = f"The ISO's amount is that of our version {max(same)}, so it may lack a later correction."
        inquiry.add("pattern", "earlier_version", inquiry.left, detail, iso_value=f"version {max(same)}")
    ours, theirs = inquiry.so_far, inquiry.theirs
    if not (inquiry.is_open and ours and theirs):
        return
    if inquiry.is_reproduced_by(-ours):
        inquiry.add("pattern", "flipped_sign", inquiry.left, "The ISO's amount is ours with the other sign.")
    for factor, like in _FACTORS.items():
        is_larger = abs(ours) >= factor and inquiry.is_reproduced_by(ours * factor, slack=factor / 2)
        is_smaller = abs(theirs) >= factor and abs(theirs - ours / factor) <= 0.5
        if inquiry.is_open and (is_larger or is_smaller):
            detail = f"The two amounts differ by a factor of {factor:,}, {like}."
            inquiry.add("pattern", f"factor_{factor}", inquiry.left, detail)


def try_crr_shortfall(inquiry: Inquiry) -> None:
    """It reproduces nothing, as the cut cannot be worked out, so it is tried last."""
    line = inquiry.line
    if line["charge"] == "crr_payment" and line["iso_usd"] is not None and inquiry.ours < 0 < inquiry.left:
        detail = (
            "The ISO pays less than the rights' notional value. Since 2019 it cuts payments by constraint, from data "
            "that we cannot have, so this may be that cut."
        )
        inquiry.add("pattern", "crr_shortfall", inquiry.left, detail, section="§11.2.4")


def try_other_codes(inquiries: Sequence[Inquiry], unlike: pl.DataFrame) -> None:
    """`unlike` are the compared lines that do not match, checked or not."""
    by_party = defaultdict(list)
    for line in unlike.select(*RESOURCE_DAY, "sc_id", "charge_code", "iso_usd", "difference_usd").iter_rows(named=True):
        by_party[line["trading_day"], line["resource_id"], line["sc_id"]].append(line)
    for inquiry in inquiries:
        opposite = (
            line["charge_code"]
            for line in by_party[inquiry.day, inquiry.line["resource_id"], inquiry.line["sc_id"]]
            if cents(line["difference_usd"]) == -inquiry.left and (line["iso_usd"] or inquiry.theirs)
        )
        code = next((each for each in opposite if each != inquiry.code), None)
        if code is not None:
            detail = f"Code {code} differs by the same amount the other way, so it may be under the other code."
            inquiry.add("pattern", "other_code", inquiry.left, detail, iso_value=f"code {code}")


def try_shifts(what_if: WhatIf, inquiries: Sequence[Inquiry], around: Tables) -> None:
    """`around` has the meter and lmps of the days before and after, from which an hour comes in."""
    asked = trials_frame({each.trial() for each in inquiries})
    own = what_if.baseline.values.join(asked, on=RESOURCE_DAY, how="semi")
    known = own.unpivot(SHIFTED, index=["resource_id", "slot"], variable_name="determinant").drop_nulls()
    known = pl.concat([known, _around(what_if.inputs, around)]).unique(
        ["resource_id", "slot", "determinant"], keep="first"
    )
    shifts = {
        f"our {what} an hour {when}": known.filter(pl.col("determinant").is_in(names)).with_columns(_SLOT + slots)
        for what, names in _SHIFTS.items()
        for when, slots in (("later", INTERVALS_PER_HOUR), ("earlier", -INTERVALS_PER_HOUR))
    }
    changes = pl.concat(
        rows.join(own.select(*RESOURCE_DAY, "slot"), on=["resource_id", "slot"]).select(*VALUES, label=pl.lit(label))
        for label, rows in shifts.items()
    )
    trials = dict.fromkeys(each.trial(label) for each in inquiries for label in shifts)
    amounts = what_if.unless_held(trials, changes, {each.code for each in inquiries})

    def fits(inquiry: Inquiry, label: str, amounts: Amounts) -> bool:
        amount = amounts.of(inquiry.trial(label), inquiry.code)
        return bool(inquiry.is_open and amount and inquiry.is_reproduced_by(amount))

    if not (fitting := [(each, label) for each in inquiries for label in shifts if fits(each, label, amounts)]):
        return
    trials = dict.fromkeys(inquiry.trial(label) for inquiry, label in fitting)
    outcome = what_if.settle(trials, changes.join(trials_frame(trials), [*RESOURCE_DAY, "label"]), with_terms=False)
    for inquiry, label in fitting:
        if fits(inquiry, label, outcome):
            detail = f"Settling with {label} gives the ISO's figure. Check the time zone, and hour ending."
            inquiry.add("pattern", "hour_shift", inquiry.left, detail, iso_value=label)


def _around(inputs: Inputs, around: Tables) -> pl.DataFrame:
    nodes = inputs.units.select("resource_id", "node").unique()
    meter = as_mw(around["meter"].sort("submitted_on", descending=True, nulls_last=True))
    prices = with_slots(around["lmps"]).join(nodes, on="node")
    slot = pl.int_ranges("lo", "hi", dtype=pl.Int32).alias("slot")
    spans = [
        meter.select("resource_id", slot, determinant=pl.lit("metered_mw"), value="mw"),
        prices.select("resource_id", slot, determinant=pl.col("market").replace(_PRICES), value="usd_per_mwh"),
    ]
    return pl.concat(spans).explode("slot")
