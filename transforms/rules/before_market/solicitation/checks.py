"""Offers that CAISO would not take as they are (§43A.4.1, §43A.4.2.4 to .6, §43A.4.3). They still count as given."""

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.exact import above, below, total
from transforms.core.fleet import covers
from transforms.core.names import suggestion
from transforms.core.outputs import dollars, error, figure, merge, warning
from transforms.rules.capacity.days import CAPACITY_MW

_OFFER = ["need_id", "resource_id"]
_MW, _PRICE, _CAP = pl.col("mw"), pl.col("usd_per_kw_month"), pl.col("cap_usd_per_kw_month")


def unknown_needs(cpm_offers: pl.DataFrame, cpm_needs: pl.DataFrame) -> Results:
    unknown = cpm_offers.join(cpm_needs, on="need_id", how="anti").group_by("need_id").agg(pl.col("line").min())
    message = "cpm_offers, line {}: need {} is not in cpm_needs, so its offers are in no selection.{} Mend or add it."
    hint = suggestion(unknown["need_id"], cpm_needs["need_id"])
    return error(unknown.sort("need_id"), "cpm_unknown_need", pl.format(message, "line", "need_id", hint))


def offer_findings(offers: pl.DataFrame, resources: pl.DataFrame, capacity: pl.DataFrame) -> Results:
    """`offers` has the columns of each offer's need."""
    offers = offers.filter(~pl.col("excluded"))
    eligible_mw = (pl.col("pmax_mw") - pl.col("committed_mw")).clip(lower_bound=0.0)
    above_cap = (
        "Its offer for need {} is {} a kW-month, and counts at that. It is paid more than the soft offer cap of {} "
        "only if FERC approves (§43A.4.1.1.1)."
    )
    too_much = (
        "It has {} MW in cpm_offers for need {}, but PMax less RA and RMR capacity leaves {} MW that are eligible "
        "(§43A.4.2.4 to .6). The offer counts as given."
    )
    return merge(
        warning(
            offers.filter(above(_PRICE, _CAP)),
            "cpm_offer_above_cap",
            pl.format(above_cap, "need_id", dollars(_PRICE), dollars(_CAP)),
        ),
        warning(
            _with_master_data(_whole(offers), resources, capacity).filter(above(_MW, eligible_mw)),
            "cpm_offer_not_eligible",
            pl.format(too_much, figure(_MW), "need_id", figure(eligible_mw)),
        ),
    )


def below_pmin(
    selections: pl.DataFrame, offers: pl.DataFrame, resources: pl.DataFrame, capacity: pl.DataFrame
) -> Results:
    """RA and RMR capacity count towards PMin, as in the checks of a designation."""
    selected_mw, pmin_mw = pl.col("selected_mw"), pl.col("pmin_mw")
    selected = _whole(offers).join(
        selections.filter(selected_mw > 0).group_by(_OFFER).agg(total(selected_mw)), on=_OFFER
    )
    short = _with_master_data(selected, resources, capacity).filter(
        below(selected_mw + pl.col("committed_mw"), pmin_mw)
    )
    message = "It is selected for {} MW of need {}, which is below its PMin of {} MW (§43A.4.3). Give that as least_mw."
    return warning(
        short, "cpm_selection_below_pmin", pl.format(message, figure(selected_mw), "need_id", figure(pmin_mw))
    )


def _whole(offers: pl.DataFrame) -> pl.DataFrame:
    """One row for each resource, with the MW that it offered and those that it did not."""
    return offers.group_by(*_OFFER, "solicitation", "trading_day", "first_day", "last_day").agg(total(_MW))


def _with_master_data(offers: pl.DataFrame, resources: pl.DataFrame, capacity: pl.DataFrame) -> pl.DataFrame:
    """For registered resources: the range on the first day, and the most RA and RMR capacity on days that count."""
    ranges = resources.select("resource_id", "first_day", "last_day", "pmin_mw", CAPACITY_MW)
    until = pl.when(solicitation="intra_monthly").then("first_day").otherwise("last_day")
    terms = offers.select(*_OFFER, "trading_day", until=until)
    committed = (
        terms.join(capacity.filter(pl.col("kind") != "csp_offer"), on="resource_id")
        .filter(pl.col("first_day") <= pl.col("until"), pl.col("last_day") >= pl.col("trading_day"))
        .group_by(*_OFFER, "kind")
        .agg(_MW.max())
        .group_by(_OFFER)
        .agg(committed_mw=_MW.sum())
    )
    registered = terms.join(ranges, on="resource_id").filter(covers()).select(*_OFFER, "pmin_mw", "pmax_mw")
    known = offers.join(registered, on=_OFFER).join(committed, on=_OFFER, how="left")
    return known.with_columns(pl.col("committed_mw").fill_null(0.0)).sort(_OFFER)
