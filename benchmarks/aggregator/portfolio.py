"""What the aggregator's seven resources do, in our own columns. Values come from hashes, so they never change."""

from datetime import date, timedelta

import polars as pl

from benchmarks.market import HOUR, MINUTES, PMAX, PMIN, START, N, chance, spans

FIRST_DAY, DAYS = date(2026, 7, 1), 31
SC_ID = "SC_VALLEY"
NAME, TECHNOLOGY = pl.col("resource_id"), pl.col("technology")
_SPAN = ("start", "end")
_EVENING = HOUR.is_between(17, 20)
_SUN = ((START.dt.hour() + START.dt.minute() / 60 - 6) * 0.224).clip(0, 3.14).sin()
_UNITS = pl.DataFrame(
    [
        ("VALLEY_LOAD", "load", -400, 0),
        ("NORTH_BATTERY", "battery", -50, 50),
        ("SOUTH_BATTERY", "battery", -20, 20),
        ("FLATS_SOLAR", "solar", 0, 120),
        ("RIDGE_WIND", "wind", 0, 80),
        ("CREEK_PEAKER", "combustion_turbine", 20, 50),
        ("BORDER_IMPORT", "import", 0, 40),
    ],
    ["resource_id", "technology", "pmin_mw", "pmax_mw"],
    orient="row",
).with_columns(n=pl.int_range(pl.len()), node=NAME + "_N1")


def kind(*technologies):
    return TECHNOLOGY.is_in(technologies)


def master_file():
    battery, peaker = pl.when(kind("battery")), pl.when(kind("combustion_turbine"))
    of_peaker = {"resource_id": "CREEK_PEAKER"}
    rates = {"market_services_usd_per_mwh": "0.15", "system_operations_usd_per_mwh": "0.25"}
    return {
        "resources": _UNITS.drop("n").with_columns(
            sc_id=pl.lit(SC_ID),
            storage_mwh=battery.then(4 * PMAX),
            round_trip_efficiency=battery.then(0.87),
            reserve_regions=battery.then(pl.lit("AS_SYSTEM")),
            fuel_region=peaker.then(pl.lit("GAS_VALLEY")),
            ghg_tonnes_per_mmbtu=peaker.then(0.053165),
        ),
        "operating_points": pl.DataFrame({**of_peaker, "mw": [20, 50], "avg_btu_per_kwh": [11_500, 10_000]}),
        "start_ups": pl.DataFrame({**of_peaker, "down_minutes": [0], "start_minutes": 10, "fuel_mmbtu": 120}),
        "tariff_values": pl.DataFrame({"name": list(rates), "first_day": date(2026, 1, 1), "value": rates.values()}),
    }


def _level(market):
    """Each market moves a little from the one before, but an import keeps its schedule."""
    hour = START.dt.truncate("1h")
    stray = 1 if market == "IFM" else 0.9 + 0.2 * chance(MINUTES[market], START)
    cycle = pl.when(_EVENING).then(0.7).when(HOUR.is_between(10, 14)).then(-0.65).otherwise(0)
    return (
        pl.when(kind("load"))
        .then(PMIN * (0.5 + 0.3 * _SUN))
        .when(kind("battery"))
        .then(PMAX * cycle * stray)
        .when(kind("solar"))
        .then(PMAX * 0.85 * _SUN * stray)
        .when(kind("wind"))
        .then(PMAX * (0.2 + 0.6 * chance(1, hour)) * stray)
        .when(kind("import"))
        .then(PMAX * (HOUR >= 6))
        .otherwise(PMAX * 0.8 * _EVENING * stray)
        .round(2)
    )


def trading_day(day):
    grids = {market: spans(_UNITS, day, minutes) for market, minutes in MINUTES.items()}
    hours, intervals = grids["IFM"], grids["RTD"]
    price = (35 - 20 * _SUN + 30 * _EVENING + 12 * chance(2, START, "end") + N).round(5)
    bidding = hours.filter(kind("battery", "combustion_turbine")).join(pl.DataFrame({"step": range(3)}), how="cross")
    edges = [(PMIN + (PMAX - PMIN) * (pl.col("step") + upper) / 3).round(2) for upper in (0, 1)]
    peaker, batteries = hours.filter(kind("combustion_turbine")), hours.filter(kind("battery"))
    spinning = {"market": pl.lit("IFM"), "product": pl.lit("spinning")}
    noise = pl.when(kind("import")).then(1).otherwise(0.98 + 0.04 * chance(3, START))

    def in_markets(markets, where, *columns, **named):
        return pl.concat(
            grids[m].filter(where(m)).select(*columns, *_SPAN, market=pl.lit(m), **{k: v(m) for k, v in named.items()})
            for m in markets
        )

    energy = in_markets(MINUTES, lambda market: ~kind("load") | (market == "IFM"), NAME, mw=_level)
    return {
        "lmps": in_markets(MINUTES, lambda _: True, "node", usd_per_mwh=lambda _: price),
        "awards": pl.concat(
            [energy.with_columns(product=pl.lit("energy")), batteries.select(NAME, *_SPAN, **spinning, mw=PMAX / 5)],
            how="diagonal",
        ),
        "forecasts": in_markets(("FMM", "RTD"), lambda _: kind("solar", "wind"), NAME, forecast_mw=_level),
        "meter": intervals.select(NAME, *_SPAN, mwh=(_level("RTD") * noise / 12).round(4)),
        "energy_bids": pl.concat(
            bidding.select(
                NAME, *_SPAN, market=pl.lit(m), from_mw=edges[0], to_mw=edges[1], usd_per_mwh=45.0 + 10 * pl.col("step")
            )
            for m in ("IFM", "RTM")
        ),
        "commitments": peaker.filter(_EVENING).select(
            NAME.first(), START.min(), pl.col("end").max(), market=pl.lit("IFM"), committed_by=pl.lit("iso")
        ),
        "min_load_bids": peaker.head(1).select(NAME, trading_day=day, market=pl.lit("IFM"), usd_per_hour=1_400.0),
        "reserve_prices": peaker.select(
            *_SPAN, **spinning, region=pl.lit("AS_SYSTEM"), usd_per_mw=(price / 10).round(2)
        ),
        "gas_prices": pl.DataFrame({"fuel_region": ["GAS_VALLEY"], "trading_day": day, "usd_per_mmbtu": 3.6}),
        "ghg_prices": pl.DataFrame({"trading_day": [day - timedelta(days=1), day], "usd_per_tonne": 29.0}),
    }
