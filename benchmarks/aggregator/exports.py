"""A day's tables as twenty small files: zipped OASIS prices, and exports that need the layouts in `SETTINGS`."""

from datetime import timedelta
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl

from benchmarks.aggregator.portfolio import NAME
from benchmarks.market import HOUR, START
from tools.sample.prices import REPORTS

SETTINGS = """
[reading]
date_order = "mdy"

[layouts.day_ahead]
files = "day_ahead_*.csv"
table = "awards"
columns = { resource_id = "Asset", trading_day = "Flow Date", product = "Service", mw = "HE{hour_ending}" }
constants.market = "IFM"

[layouts.dispatch]
files = "dispatch_*.csv"
table = "awards"
columns = { resource_id = "Asset", market = "Run", start = "From", end = "To", mw = "Target" }

[layouts.bids]
files = "offers_*.csv"
table = "energy_bids"
points = "from_mw"

[layouts.bids.columns]
resource_id = "Asset"
market = "Run"
trading_day = "Flow Date"
hour_ending = "Hr"
from_mw = "Q{n}"
usd_per_mwh = "P{n}"

[layouts.reads]
files = "reads_*.csv"
table = "meter"
columns = { resource_id = "Site", end = "Read At", mwh = "Reading" }
interval_minutes = 5
zone = "UTC"
units.mwh = "kWh"

[layouts.forecasts]
files = "outlook_*.csv"
table = "forecasts"
columns = { resource_id = "Asset", market = "Run", start = "From", end = "To", forecast_mw = "Expected" }

[layouts.commitments]
files = "starts_*.csv"
table = "commitments"
columns = { resource_id = "Asset", market = "Run", start = "From", end = "To", committed_by = "Called By" }
"""
_HEADINGS = {"resource_id": "Asset", "market": "Run", "start": "From", "end": "To", "product": "Service"}
_HEADINGS |= {"mw": "Target", "forecast_mw": "Expected", "committed_by": "Called By"}
_FLOW_DATE = START.dt.strftime("%m/%d/%Y").alias("Flow Date")
_GROUPS = {"load": NAME.str.ends_with("LOAD"), "ties": NAME.str.ends_with("IMPORT")}
_GROUPS["plants"] = ~(_GROUPS["load"] | _GROUPS["ties"])
_SHARES_OF_A_PRICE = {"LMP": 1, "MCE": 0.95, "MCC": 0.03, "MCL": 0.02}
_ITEMS = {"LMP": "LMP_PRC", "MCE": "LMP_ENE_PRC", "MCC": "LMP_CONG_PRC", "MCL": "LMP_LOSS_PRC"}


def write_day(folder, day, tables):
    awards = tables["awards"]
    day_ahead, is_energy = awards.filter(market="IFM"), pl.col("product") == "energy"
    exports = {
        **{f"day_ahead_{name}": _hours_across(day_ahead.filter(is_energy, own)) for name, own in _GROUPS.items()},
        "day_ahead_reserves": _hours_across(day_ahead.filter(~is_energy)),
        **{f"dispatch_{market}": awards.filter(market=market).drop("product") for market in ("FMM", "RTD")},
        **{f"offers_{market}": _points(tables["energy_bids"].filter(market=market)) for market in ("IFM", "RTM")},
        **{f"reads_{name}": _reads(tables["meter"].filter(own)) for name, own in _GROUPS.items()},
        "outlook": tables["forecasts"],
        "starts": tables["commitments"],
    }
    files = {name: rows.rename(_HEADINGS, strict=False) for name, rows in exports.items()}
    files |= {name: tables[name] for name in ("min_load_bids", "reserve_prices", "gas_prices", "ghg_prices")}
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in files.items():
        rows.write_csv(folder / f"{name}_{day:%Y%m%d}.csv", datetime_format="%m/%d/%Y %H:%M")
    for market, report in REPORTS.items():
        made = day + timedelta(days=1)
        stem = f"{day:%Y%m%d}_{day:%Y%m%d}_{report.name}_{report.market_run_id}_{made:%Y%m%d}_09_00_00_v1"
        with ZipFile(folder / f"{stem}.zip", "w", ZIP_DEFLATED) as archive:
            archive.writestr(f"{stem}.csv", _oasis(tables["lmps"].filter(market=market), report).write_csv())


def _hours_across(awards):
    rows = awards.select(NAME, _FLOW_DATE, "product", "mw", hour=pl.format("HE{}", HOUR + 1))
    return rows.pivot("hour", values="mw")


def _points(bids):
    """A curve's last point repeats its price."""
    curves = bids.group_by(NAME, "market", _FLOW_DATE, Hr=HOUR + 1, maintain_order=True).agg(
        Q=pl.col("from_mw").append(pl.col("to_mw").last()), P=pl.col("usd_per_mwh").append(pl.last("usd_per_mwh"))
    )
    return curves.with_columns(pl.col(of).list.get(n).alias(f"{of}{n + 1}") for n in range(4) for of in "QP").drop(
        *"QP"
    )


def _reads(meter):
    read_at = pl.col("end").dt.convert_time_zone("UTC").alias("Read At")
    return meter.select(NAME.alias("Site"), read_at, Reading=(1_000 * pl.col("mwh")).round(1))


def _oasis(prices, report):
    def in_gmt(name):
        return pl.col(name).dt.convert_time_zone("UTC").dt.strftime("%Y-%m-%dT%H:%M:%S-00:00")

    return pl.concat(
        prices.select(
            INTERVALSTARTTIME_GMT=in_gmt("start"),
            INTERVALENDTIME_GMT=in_gmt("end"),
            OPR_DT=START.dt.date(),
            OPR_HR=HOUR + 1,
            OPR_INTERVAL=(START.dt.minute() // (5 * report.intervals) + 1) * (report.market_run_id != "DAM"),
            **dict.fromkeys(("NODE_ID_XML", "NODE_ID", "NODE"), pl.col("node")),
            MARKET_RUN_ID=pl.lit(report.market_run_id),
            LMP_TYPE=pl.lit(component),
            XML_DATA_ITEM=pl.lit(_ITEMS[component]),
            PNODE_RESMRID="node",
            GRP_TYPE=pl.lit("ALL"),
            POS=1,
            **{report.price_column: (share * pl.col("usd_per_mwh")).round(5)},
            GROUP=1,
        )
        for component, share in _SHARES_OF_A_PRICE.items()
    )
