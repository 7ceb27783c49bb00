"""A made-up market of any size: `python benchmarks/market.py FOLDER [RESOURCES] [DAYS]`.

Each resource has its own node, prices in three markets, hourly four-segment bids in two, awards in three and
five-minute meter data: about 1,300 rows a day. Values come from hashes, so the same call gives the same files.
"""

import sys
from datetime import date, timedelta
from pathlib import Path

import polars as pl

FIRST_DAY = date(2017, 6, 1)
ZONE = "America/Los_Angeles"
MINUTES = {"IFM": 60, "FMM": 15, "RTD": 5}
N, START, PMIN, PMAX = pl.col("n"), pl.col("start"), pl.col("pmin_mw"), pl.col("pmax_mw")
HOUR = START.dt.hour().cast(pl.Int64)
IS_ON = HOUR.is_between(N % 7, 17 + N % 7) | (N % 5 == 0)  # most start and stop each day


def chance(salt, *of):
    """Even from 0 to 1."""
    return (pl.struct(N, *of).hash(salt) % 100_000).cast(pl.Float64) / 100_000


def fleet(count):
    units = pl.DataFrame({"n": range(count)}).with_columns(pmax_mw=(60 + 440 * chance(1)).round())
    name = N.cast(pl.String).str.zfill(5)
    return units.with_columns(resource_id="UNIT_" + name, node="NODE_" + name, pmin_mw=(PMAX * 0.3).round())


def master_file(units):
    points = pl.DataFrame({"step": range(5)})
    steps = pl.DataFrame({"down_minutes": [0, 480], "start_minutes": [30, 90], "fuel_mmbtu": [300, 700]})
    return {
        "resources": units.select(
            *("resource_id", "node", PMIN, PMAX),
            sc_id="SC_" + (N % 40).cast(pl.String),
            technology=pl.lit("combined_cycle"),
            fuel_region="REGION_" + (N % 4).cast(pl.String),
            ghg_tonnes_per_mmbtu=0.053165,
            ramp_mw_per_minute=(PMAX / 25).round(1),
        ),
        "operating_points": units.join(points, how="cross", maintain_order="left_right").select(
            "resource_id", mw=PMIN + (PMAX - PMIN) * pl.col("step") / 4, avg_btu_per_kwh=9_400 - 300 * pl.col("step")
        ),
        "start_ups": units.select("resource_id").join(steps, how="cross", maintain_order="left_right"),
    }


def spans(units, day, minutes):
    starts = pl.datetime_range(day, day + timedelta(days=1), f"{minutes}m", closed="left", time_zone=ZONE, eager=True)
    times = pl.DataFrame({"start": starts}).with_columns(end=START + pl.duration(minutes=minutes))
    return units.join(times, how="cross", maintain_order="left_right")


def level(market):
    """Each market moves a little from the one before."""
    share = chance(2, START.dt.truncate("1h"))
    share += 0.2 * (chance(3, START.dt.truncate("15m")) - 0.5) if market != "IFM" else 0
    share += 0.1 * (chance(4, START) - 0.5) if market == "RTD" else 0
    return pl.when(IS_ON).then(PMIN + (PMAX - PMIN) * share.clip(0, 1)).otherwise(0).round(2)


def trading_day(units, day):
    grids = {market: spans(units, day, minutes) for market, minutes in MINUTES.items()}
    span = ("start", "end")
    price = (22 + HOUR + 25 * chance(5, START) - N % 9).round(5)
    segments = grids["IFM"].join(pl.DataFrame({"step": range(4)}), how="cross", maintain_order="left_right")
    edge = [(PMIN + (PMAX - PMIN) * (pl.col("step") + upper) / 4).round(2) for upper in (0, 1)]
    bid = (28 + 4 * pl.col("step") + 8 * chance(6, START)).round(2)
    noise = pl.when(chance(7, START) < 0.02).then(0.8).otherwise(0.99 + 0.02 * chance(8, START))
    afternoon = grids["IFM"].filter(HOUR == 13).with_columns(end=START + pl.duration(hours=4), day=pl.lit(str(day)))
    return {
        "lmps": pl.concat(grid.select("node", *span, market=pl.lit(m), usd_per_mwh=price) for m, grid in grids.items()),
        "energy_bids": pl.concat(
            segments.select("resource_id", *span, market=pl.lit(m), from_mw=edge[0], to_mw=edge[1], usd_per_mwh=bid)
            for m in ("IFM", "RTM")
        ),
        "awards": pl.concat(
            grid.select("resource_id", *span, market=pl.lit(m), mw=level(m)) for m, grid in grids.items()
        ),
        "meter": grids["RTD"].select("resource_id", *span, mwh=(level("RTD") * noise / 12).round(4)),
        "commitments": grids["IFM"]
        .filter(IS_ON)
        .group_by("resource_id", "n", maintain_order=True)
        .agg(START.min(), pl.col("end").max())
        .select(
            "resource_id",
            *span,
            market=pl.lit("IFM"),
            committed_by=pl.when(N % 5 == 0).then(pl.lit("self")).otherwise(pl.lit("iso")),
        ),
        "outages": afternoon.filter(N % 20 == 1).select(
            "resource_id",
            *span,
            outage_id=pl.format("{}/{}", "day", N),
            reason=pl.lit("AMBIENT_DUE_TO_TEMP"),
            pmin_mw=PMIN + 15,
        ),
        "gas_prices": pl.DataFrame(
            {"fuel_region": [f"REGION_{n}" for n in range(4)], "trading_day": day, "usd_per_mmbtu": 3.1}
        ),
        "ghg_prices": pl.DataFrame({"trading_day": [day - timedelta(days=1), day], "usd_per_tonne": 13.5}),
    }


def write_master_file(folder, resources):
    _write(folder, master_file(fleet(resources)), "")


def write_days(folder, resources, days, first_day=FIRST_DAY):
    units = fleet(resources)
    for day in (first_day + timedelta(days=offset) for offset in range(days)):
        _write(folder, trading_day(units, day), f"_{day}", with_offsets=day.month == 11)  # for the repeated hour


def _write(folder, tables, suffix, with_offsets=False):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        rows.write_csv(folder / f"{name}{suffix}.csv", datetime_format="%Y-%m-%d %H:%M" + "%:z" * with_offsets)


if __name__ == "__main__":
    target, count, length = Path(sys.argv[1]), *map(int, [*sys.argv[2:], *("2000", "1")[len(sys.argv) - 2 :]])
    write_master_file(target, count)
    write_days(target, count, length)
