"""The grid's columns, as the rules name them. Quantities are MW and amounts are $/h; an interval is a twelfth."""

import polars as pl

IFM_MW = pl.col("ifm_mw")  # the day-ahead schedule
FMM_MW = pl.col("fmm_mw")
RTD_MW = pl.col("rtd_mw")
SELF_SCHEDULE_MW = pl.col("self_schedule_mw")
RT_SELF_SCHEDULE_MW = pl.col("rt_self_schedule_mw")
METERED_MW = pl.col("metered_mw")

PMIN_MW = pl.col("pmin_mw")  # registered, of the configuration that was committed first
RT_PMIN_MW = pl.col("rt_pmin_mw")  # registered, of the configuration in real time
IFM_MIN_LOAD_MW = pl.col("ifm_min_load_mw")  # PMin, or a re-rate that the IFM knew and scheduled
RT_MIN_LOAD_MW = pl.col("rt_min_load_mw")  # or any re-rate that was dispatched
AVAILABLE_MW = pl.col("available_mw")  # PMax, or the lowest derate
TOLERANCE_BAND_MW = pl.col("tolerance_band_mw")

IFM_LMP = pl.col("ifm_usd_per_mwh")
FMM_LMP = pl.col("fmm_usd_per_mwh")
RTD_LMP = pl.col("rtd_usd_per_mwh")

COMMITTED_BY = pl.Enum(["iso", "self", "rmr"])
IFM_COMMITMENT = pl.col("ifm_commitment")
RUC_COMMITMENT = pl.col("ruc_commitment")
RTM_COMMITMENT = pl.col("rtm_commitment")
ISO_OFF = pl.col("iso_off")
TESTING = pl.col("testing")  # under an exceptional dispatch for a test
IS_BATTERY = pl.col("is_battery")
CHANGED_CONFIGURATION = pl.col("rt_unit") != pl.col("ifm_unit")

IS_COMMITTED = IFM_COMMITMENT.is_not_null() | RUC_COMMITMENT.is_not_null() | RTM_COMMITMENT.is_not_null()
HAS_AWARD = (IFM_MW != 0) | (FMM_MW != 0) | (RTD_MW != 0)
IS_ACTIVE = IS_COMMITTED | HAS_AWARD | (METERED_MW != 0)


def by_iso(commitment: pl.Expr) -> pl.Expr:
    return commitment.eq_missing("iso")
