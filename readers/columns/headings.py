"""The headings that people give to our columns. Each is written without its spaces, and without a unit or zone."""

from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from readers.sheets.sheet import squeezed
from schemas.inputs import INPUT_TABLES
from schemas.names_in_force import cached_for_these_rules
from schemas.settings import units, zones
from schemas.settings.layout_checks import names_for
from schemas.settings.units import Unit
from schemas.settings.zones import Zone
from schemas.tables.columns import TIME
from schemas.tables.input_table import InputTable

HOURLY = ("trading_day", "hour_ending", "interval")
OWN_SPELLINGS = {
    "trading_day": ("tradeday", "tradingdate", "tradedate"),
    "hour_ending": ("he",),
    "resource_id": ("resource",),
    "amount_usd": ("amount",),
    "start": ("starttime",),
    "end": ("endtime",),
}
# By column, or by table.column. These mean one thing wherever they stand.
_USUAL = {
    "trading_day": "oprdt oprdate operatingdate operatingday operationdate tradedt marketdate marketday flowdate "
    "deliverydate gasday",
    "hour_ending": "tradehour tradinghour tradehr oprhr oprhour operatinghour hourend hourended hrending hre "
    "deliveryhour markethour tradehourending hourendinghe",
    "hour_beginning": "hb hourbegin hourstarting",
    "interval": "tradeinterval tradinginterval tradeint oprinterval operatinginterval intervalnumber intervalnum "
    "intervalno intervalid intervalindex settlementinterval dispatchinterval deliveryinterval marketinterval intvl int "
    "subhour 5mininterval 5minuteinterval fiveminuteinterval",
    "interval_minutes": "intervallength intervallengthminutes intervallengthmin intervalduration durationminutes "
    "durationmin intervalmin",
    "start": "intervalstart intervalstarttime intervalstartdatetime intervalbegin intervalbeginning intervalstarting "
    "startdatetime starttimestamp startdttm begin begintime begindatetime periodstart fromtime timefrom",
    "end": "intervalend intervalendtime intervalenddatetime intervalending enddatetime endtimestamp enddttm stop "
    "stoptime periodend periodending totime timeto",
    "start_date": "begindate fromdate startday startdt",
    "end_date": "stopdate todate endday enddt",
    "time_zone": "tz utcoffset gmtoffset tzoffset timezonename timezonecode timezoneid tzinfo",
    "dst_flag": "dst isdst dstind dstindicator daylightsaving daylightsavings daylightsavingtime daylightsavingstime "
    "daylightsavingflag daylightsavingsflag repeatedhour repeatedhourflag repeathour duplicatehour extrahour",
    "unit": "uom unitofmeasure unitsofmeasure unitofmeasurement measurementunit energyunit priceunit valueunit "
    "currency",
    "resource_id": "resid rsrcid resourcename resname rsrcname unitid unitname generatorid genid",
    "sc_id": "sc schedulingcoordinator schedulingcoordinatorid",
    "config_id": "config configuration configurationid configname msgconfig msgconfigid",
    "node": "nodeid nodename pnode pnodeid apnode apnodeid pricingnode pricenode",
    "market": "marketrunid markettype marketrun marketid mkt mkttype",
    "product": "producttype marketproduct marketproducttype commodity commoditytype anctype astype",
    "technology": "technologytype gentech gentechtype generationtechnology",
    "fuel_region": "fuelregionid gasregion",
    "region": "ancregion asregion",
    "first_day": "effectivedate effectivefrom effectivestart effectivestartdate effstartdt validfrom",
    "last_day": "effectiveto effectiveend effectiveenddate effenddt validto",
    "pmin_mw": "mingen",
    "pmax_mw": "maxgen",
    "self_schedule_mw": "selfscheduled selfsched",
    "charge_code": "cc chargecodeid chargecodenumber chargetype",
    "iso_statement.statement": "statementtype settlementtype",
    "iso_statement.published_on": "publicationdate publishdate",
    "iso_statement.quantity": "currentquantity currentqty",
    "iso_statement.price": "currentprice",
    "amount_usd": "currentamount settlementamount currentamt",
    "usd_per_mmbtu": "gasprice",
    "usd_per_tonne": "ghgprice allowanceprice",
    "lmps.usd_per_mwh": "lmp lmpprice",
    "meter.mwh": "meteredenergy metered meter meterenergy netenergy metervalue",
    "awards.mw": "award awarded cleared",
    "energy_bids.usd_per_mwh": "bidprice",
    "min_load_bids.usd_per_hour": "minloadcost minimumloadcost",
    "start_up_bids.usd": "startupcost",
    "transition_bids.usd": "transitioncost",
    "operating_points.avg_btu_per_kwh": "averageheatrate avgheatrate",
    "outages.outage_id": "outagenumber omsid",
    "outages.reason": "natureofwork",
}
# These say little alone, so they stand only for a needed column, in a file whose table is known.
_LOOSE = {
    "trading_day": "date day",
    "hour_ending": "hour hr",
    "start": "from",
    "end": "to",
    "first_day": "startdate",
    "last_day": "enddate",
    "resource_id": "unit generator",
    "node": "location",
    "iso_statement.charge_code": "billdeterminant billdeterminantname name",
    "iso_determinants.name": "billdeterminant billdeterminantname determinant",
    "determinant_names.iso_name": "name billdeterminant",
    "product": "service",
    "mwh": "energy value quantity",
    "mw": "quantity value",
    "forecast_mw": "mw",
    "start_minutes": "startuptime",
    "down_minutes": "coolingtime downtime",
    "fuel_mmbtu": "startupfuel",
    "awards.mw": "schedule scheduled dispatch",
    "usd_per_mwh": "price value",
    "usd_per_mw": "price value clearingprice mcp",
    "usd_per_mmbtu": "price value",
    "usd_per_tonne": "price value",
    "usd_per_hour": "cost price",
    "usd": "cost price",
    "interval_minutes": "minutes duration",
    "time_zone": "zone offset",
    "unit": "units",
}


class Sureness(IntEnum):
    OWN = 0
    USUAL = 1
    LOOSE = 2


class Fit(NamedTuple):
    """How a heading fits a column, and what else it says."""

    sureness: Sureness
    unit: Unit | None = None
    zone: Zone | None = None


@lru_cache(maxsize=50_000)
def fit(label: str, name: str, table: InputTable) -> Fit | None:
    heading = units.bare(label)
    plain = heading.strip("$/%¢") if units.parts_of(name)[1] is None else heading
    if plain in (squeezed(name), *OWN_SPELLINGS.get(name, ())):
        return Fit(Sureness.OWN)
    stems = (each for each in _stems(name, table) if each[0] in plain)
    fits = (_with_stem(plain, stem, sureness, name, table) for stem, sureness in stems)
    return min(filter(None, fits), key=lambda each: each.sureness, default=None)


def said_by(label: str, name: str, table: InputTable) -> Fit:
    """The unit or zone at the end of a heading that a layout has matched."""
    words = label.replace("(", " ").replace("[", " ").replace("_", " ").split()
    endings = (units.bare("".join(words[at:])) for at in range(len(words)))
    found = (_with_stem(ending, "", Sureness.USUAL, name, table) for ending in endings if ending)
    return next(filter(None, found), Fit(Sureness.OWN))


@cached_for_these_rules
def is_a_heading(label: str) -> bool:
    """Whether it could fit any column of any table."""
    heading, stems = units.bare(label), _every_stem()
    for first, rest in ((heading[:at], heading[at:]) for at in range(len(heading) + 1)):
        if first in stems and (rest.removesuffix("time") in zones.NAMED or units.unit_of(rest)):
            return True
        if rest and rest in stems and first.removesuffix("time") in zones.NAMED:
            return True
    return heading.strip("$/%¢") in stems - {""}


@cached_for_these_rules
def _every_stem() -> frozenset[str]:
    tables = INPUT_TABLES.values()
    return frozenset(stem for table in tables for name in names_for(table) for stem, _ in _stems(name, table))


@cache
def _stems(name: str, table: InputTable) -> list[tuple[str, Sureness]]:
    def listed(words: dict[str, str]) -> list[str]:
        return f"{words.get(f'{table.name}.{name}', '')} {words.get(name, '')}".split()

    usual = [squeezed(name), *OWN_SPELLINGS.get(name, ()), *listed(_USUAL)]
    stems = [(stem, Sureness.USUAL) for stem in usual] + [(stem, Sureness.LOOSE) for stem in listed(_LOOSE)]
    what, unit = units.parts_of(name)
    if unit and name in table.columns:
        stems.append((squeezed(what), Sureness.LOOSE))
    elif name.endswith("_id"):
        stems.append((squeezed(name.removesuffix("_id")), Sureness.LOOSE))
    return stems


def _with_stem(heading: str, stem: str, sureness: Sureness, name: str, table: InputTable) -> Fit | None:
    if heading == stem:
        is_vague = name.endswith("_minutes") and name in table.columns  # as likely to be in hours
        return Fit(sureness) if stem and not is_vague else None
    rest = heading.removeprefix(stem) if heading.startswith(stem) else None
    if name in (*HOURLY[:2], "hour_beginning", "start_date", "end_date") or _is_time(name, table):
        zone = zones.NAMED.get((heading.removesuffix(stem) if rest is None else rest).removesuffix("time"))
        is_beside = rest is not None or heading.endswith(stem)
        return Fit(sureness, zone=zone) if zone and is_beside and heading not in ("0", f"{stem}0") else None
    unit = units.unit_of(rest) if rest and name in table.columns else None
    conversion = unit and units.conversion(unit, name, table.has_span)
    if not unit or not conversion or (not stem and conversion.hours):
        return None
    # A unit tells what a vague word leaves open: "Energy (MWh)" is no guess. A bare "$" tells nothing.
    tells = not conversion.hours and (own := units.parts_of(name)[1]) is not None and unit.kind == own.kind
    return Fit(Sureness.USUAL if tells else sureness, unit)


def _is_time(name: str, table: InputTable) -> bool:
    return name in table.columns and table.columns[name].dtype == TIME
