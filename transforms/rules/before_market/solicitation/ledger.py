"""Every need's solicitation: who is in the pool, the set of least cost, its rivals and any shortfall (§43A.4.2)."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

import polars as pl

from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.outputs import error, merge
from transforms.graph import R, ledger
from transforms.rules.before_market.rows import Row, about, as_written, shown
from transforms.rules.before_market.solicitation.checks import below_pmin, offer_findings, unknown_needs
from transforms.rules.before_market.solicitation.sets import Offer, Part, whole
from transforms.rules.before_market.solicitation.solver import least_cost
from transforms.rules.before_market.solicitation.views import solicitation_views


@ledger(
    "§43A.4.2",
    R,
    reads=["cpm_intra_monthly_rival_share", "cpm_soft_offer_cap_usd_per_kw_month"],
    writes=["cpm_solicitations", "cpm_selections", "cpm_rival_sets", "findings"],
)
def solicitations(
    cpm_needs: pl.DataFrame,
    cpm_offers: pl.DataFrame,
    resources: pl.DataFrame,
    capacity: pl.DataFrame,
    values: TariffValues,
) -> Results:
    """For each need, the set of offers that meets it at least cost, with its rivals and any shortfall.

    An offer above the soft offer cap counts at its own price, and the 10% within which sets are rivals is of their
    whole cost. A set that only adds resources to one that costs no more is no rival.
    """
    if cpm_needs.is_empty() and cpm_offers.is_empty():
        return {}
    first_day = pl.col("first_day")
    rival_share = values.number("cpm_intra_monthly_rival_share", first_day)
    needs = cpm_needs.sort("need_id").with_columns(
        trading_day=first_day,
        cap_usd_per_kw_month=values.number("cpm_soft_offer_cap_usd_per_kw_month", first_day),
        rival_share=pl.when(solicitation="intra_monthly").then(rival_share).fill_null(0.0),
    )
    offers = cpm_offers.join(needs.drop("mw"), on="need_id").sort("resource_id")
    offers = offers.with_columns(pl.col("least_mw").max().over("need_id", "resource_id"))
    solved = merge(*(_solicit(need, offers.filter(need_id=need["need_id"]).to_dicts()) for need in needs.to_dicts()))
    return merge(
        solved,
        unknown_needs(cpm_offers, cpm_needs),
        offer_findings(offers, resources, capacity),
        below_pmin(solved["cpm_selections"], offers, resources, capacity) if "cpm_selections" in solved else {},
    )


def _solicit(need: Row, rows: Sequence[Row]) -> Results:
    needed_mw = as_written(need["mw"])
    usable = [row for row in rows if not row["excluded"] and row["mw"] and row["effectiveness"]]
    pool = _pool([row for row in usable if row["usd_per_kw_month"] is not None], need)
    if any(row["usd_per_kw_month"] is None for row in usable) and (offered_mw := whole(pool).effective_mw) < needed_mw:
        if need["cap_usd_per_kw_month"] is None:
            return _no_cap(need, offered_mw)
        pool = _pool(usable, need)
    return solicitation_views(need, rows, pool, least_cost(pool, needed_mw, as_written(need["rival_share"])))


def _pool(rows: Sequence[Row], need: Row) -> list[Offer]:
    """`rows` are in order of resource. One whose parts here are less than its smallest designation cannot be taken."""
    offers = []
    for resource_id, group in groupby(rows, key=lambda row: row["resource_id"]):
        own = list(group)
        parts = sorted((_part(row, need) for row in own), key=lambda part: (part.usd_per_kw_month, not part.offered))
        least_mw, effectiveness = (as_written(own[0][name]) for name in ("least_mw", "effectiveness"))
        offers.append(Offer(resource_id, tuple(parts), least_mw, effectiveness))
    return [offer for offer in offers if offer.least_mw <= offer.mw]


def _part(row: Row, need: Row) -> Part:
    offered = row["usd_per_kw_month"] is not None
    price = row["usd_per_kw_month"] if offered else need["cap_usd_per_kw_month"]
    return Part(as_written(row["mw"]), as_written(price), offered)


def _no_cap(need: Row, offered_mw: Fraction) -> Results:
    message = (
        f"Need {need['need_id']} has no selection: its offers meet only {shown(offered_mw)} MW, and on "
        f"{need['first_day']} no soft offer cap is in force to price the capacity that was not offered (§43A.4.2.1). "
        "Mend first_day, or give cpm_soft_offer_cap_usd_per_kw_month in tariff_values."
    )
    return error(about(need["trading_day"]), "cpm_need_without_cap", message)
