"""Where a commitment cost or a default energy bid came from."""

from collections.abc import Iterator

from makewhole.explain.steps import Step, Subject
from makewhole.published import Row
from makewhole.show.text import figure, usd

_COMPONENTS = {
    "fuel_usd": "fuel",
    "ghg_usd": "carbon",
    "aux_usd": "auxiliary power",
    "vom_usd": "VOM",
    "gmc_usd": "grid management",
    "maintenance_usd": "maintenance",
}
_SAME_COST = ("market", "kind", "config_id", "to_config_id", "down_minutes")
_OPTION_SECTIONS = {"variable_cost": 1, "lmp": 2, "negotiated": 3, "frequently_mitigated": 4, "temporary": 5, "rmr": 6}


def basis(subject: Subject, market: str, kind: str, **which: object) -> Iterator[Step]:
    """The cost that settles. RUC has no costs of its own, so it shows the IFM's."""
    wanted = {"market": market.replace("RUC", "IFM"), "kind": kind, **which}
    for cost in subject.rows("commitment_costs"):
        if all(cost[name] == value for name, value in wanted.items()) and cost["cost_usd"] is not None:
            yield _basis(subject, cost)


def _basis(subject: Subject, cost: Row) -> Step:
    what = f"{usd(cost['cost_usd'])}{' an hour' * (cost['kind'] == 'min_load')}"
    what += f" in {cost['to_config_id'] or cost['config_id']}" if cost["config_id"] else ""
    if cost["basis"] == "registered":
        return Step(f"{what} is the registered cost", section="§30.4.1.2")
    if cost["basis"] == "bid":
        over = cost["limit_usd"] is not None and cost["cost_usd"] > round(cost["limit_usd"], 2)
        readings = ["commitment_bid_findings"] * over
        readings += ["cost_that_settles"] * (cost["bid_market"] != cost["market"])
        limit = f", above its limit of {usd(cost['limit_usd'])}" if over else ""
        return Step(f"{what} is the {cost['bid_market']} bid{limit}", section="§30.4.1.1", readings=readings)
    proxy = next(each for each in subject.rows("proxy_costs") if all(each[name] == cost[name] for name in _SAME_COST))
    if cost["kind"] == "transition":
        parts = f"start-up costs {usd(proxy['to_start_up_usd'])} - {usd(proxy['from_start_up_usd'])}"
    else:
        parts = " + ".join(f"{words} {usd(proxy[name])}" for name, words in _COMPONENTS.items() if proxy[name])
    burnt = f" ({figure(proxy['fuel_mmbtu'])} MMBtu)" if proxy["fuel_mmbtu"] else ""
    text = f"{what} is the {cost['market']} proxy cost: {parts or 'no data'}{burnt}"
    text += f". {cost['caveat']}" * bool(cost["caveat"])
    has_adder = cost["kind"] == "transition" or proxy["vom_usd"] or proxy["maintenance_usd"]
    return Step(text, readings=_default_adders(subject) * bool(has_adder), section="§30.4.1.1")


def default_bids(
    subject: Subject, market: str, from_mw: float, to_mw: float, configurations: set[str | None]
) -> Iterator[Step]:
    for segment in subject.rows("default_energy_bids", "config_id, period, from_mw"):
        covers = segment["from_mw"] < to_mw and segment["to_mw"] > from_mw
        if segment["market"] == market and segment["config_id"] in configurations and covers:
            option = _OPTION_SECTIONS.get(segment["method"])
            readings = ["storage_default_bid"] * (segment["method"] == "storage")
            readings += _default_adders(subject) * (segment["method"] in ("variable_cost", "frequently_mitigated"))
            yield Step(_segment(segment), readings=readings, section=f"§39.7.1.{option}" if option else "§39.7.1")


def _default_adders(subject: Subject) -> list[str]:
    """Their rule, if an amount of the day holds one of the defaults of 2022."""
    is_warned = any(each["code"] == "default_adders_outdated" for each in subject.rows("findings"))
    return ["default_adders_used"] * is_warned


def _segment(row: Row) -> str:
    what = f"{row['market']} default energy bid, {figure(row['from_mw'])} to {figure(row['to_mw'])} MW"
    what += f", {row['period'].replace('_', ' ')}" * (row["period"] != "all")
    price = "unknown" if row["usd_per_mwh"] is None else f"{figure(row['usd_per_mwh'])} $/MWh"
    how = "as CAISO published it" if row["method"] == "iso" else row["method"].replace("_", " ")
    if row["method"] == "storage":
        how += f": it fills at {figure(row['charging_usd_per_mwh'])} $/MWh"
        how += f", and its opportunity cost is {figure(row['opportunity_usd_per_mwh'])}"
    if row["incremental_btu_per_kwh"] and row["fuel_usd_per_mmbtu"] is not None:
        how += f": {figure(row['incremental_btu_per_kwh'])} Btu/kWh, fuel {figure(row['fuel_usd_per_mmbtu'])} $/MMBtu"
        how += f", VOM {figure(row['vom_usd_per_mwh'])}"
    return f"{what}: {price} ({how})"
