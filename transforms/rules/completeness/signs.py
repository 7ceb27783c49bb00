"""Meter data and awards whose sign looks reversed, though it could be true."""

import polars as pl
from polars import Expr

from transforms.core.exact import above, below
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, daily, determinant, warning


@daily()
def meter_lacks_its_sign(rtd_instruction: Internal, metered_mw: Expr, is_battery: Flag) -> Internal:
    """It is told to charge or pump, and its meter is never negative; a pump that reads zero just did not run."""
    return below(rtd_instruction.min(), 0) & ~below(metered_mw.min(), 0) & (is_battery | above(metered_mw.max(), 0))


@warning(only="meter_lacks_its_sign")
def meter_never_negative(rtd_instruction: Internal) -> Flag:
    """It is told to consume, charge or pump {when}, but its meter is never negative, so all of that is settled as
    uninstructed energy. Check the sign: give consumption in meter as negative mwh, net of output, or negate = "mwh"
    in the file's layout."""
    return below(rtd_instruction, 0)


@determinant()
def metered_as_expected(
    metered_mw: Expr, rtd_instruction: Internal, registered_sign: Internal, sign_margin: Internal
) -> Internal:
    """The meter, positive where it has the sign of the registered range or else of the dispatch. It is 0 where it may
    be station load: under a quarter of the dispatch, or near zero."""
    sign = pl.when(registered_sign != 0).then(registered_sign).otherwise(rtd_instruction.sign())
    least_mw = pl.max_horizontal(rtd_instruction.abs() / 4, pl.when(registered_sign >= 0).then(sign_margin))
    return pl.when(above(metered_mw.abs(), least_mw)).then(metered_mw * sign).otherwise(0.0)


@daily()
def meter_is_reversed(metered_as_expected: Internal, meter_lacks_its_sign: Internal) -> Internal:
    """Nine tenths of the day's metered energy has the sign that is not expected."""
    return below(metered_as_expected.sum(), -0.8 * metered_as_expected.abs().sum()) & ~meter_lacks_its_sign


@warning(only="meter_is_reversed")
def meter_of_opposite_sign(metered_as_expected: Internal) -> Flag:
    """Its meter has the opposite sign to its awards, or to its registered range, {when}, so all of that is settled as
    uninstructed energy. Output is positive and consumption negative: correct meter, or give negate = "mwh" in the
    file's layout."""
    return metered_as_expected < 0


@warning(only="is_load")
def load_never_negative(grid: Grid, metered_mw: Expr, pmax_mw: Expr) -> Flag:
    """It is a load whose registered range is positive, so it is paid for its MW {when} as output. If they are
    consumption, their sign is negative: give a negative pmin_mw, and negate its awards and meter."""
    return (grid.of_plant("pmin_mw") >= 0) & (pmax_mw > 0) & above(metered_mw, 0)
