"""Smoothing a supply curve, and finding its threshold (§30.6.3.1(iii))."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.polynomial import Polynomial

from transforms.graph import R, rule

_WIDER, _MOST_WIDENINGS = 1.5, 8
_PRICE = pl.col("usd_per_mwh")
MIDDLE_MW = (pl.col("from_mw") + pl.col("to_mw")) / 2


@dataclass(frozen=True)
class Fit:
    FEWEST_PRICES = 5  # a cubic passes through any four

    low_usd_per_mwh: float
    high_usd_per_mwh: float
    inside: pl.DataFrame
    """The steps of the curve that are in the window."""
    log_price: Polynomial | None = None
    """Of MW. None if the window holds too few prices."""
    error: float | None = None
    candidates_mw: tuple[float, ...] = ()

    def price_at(self, mw: float) -> float:
        assert self.log_price is not None
        return float(np.exp(self.log_price(mw)))

    def fitted(self) -> pl.DataFrame:
        """The steps in the window, each with the fit at its middle."""
        middles = self.inside.select(MIDDLE_MW).to_series().to_numpy()
        prices = None if self.log_price is None else pl.Series(np.exp(self.log_price(middles)))
        return self.inside.select(_PRICE, fitted_usd_per_mwh=pl.lit(prices, pl.Float64))

    def coefficients(self) -> dict[str, float]:
        powers = () if self.log_price is None else np.pad(self.log_price.convert().coef, (0, 3))[:4]
        return {f"c{power}": float(coefficient) for power, coefficient in enumerate(powers)}


@rule("§30.6.3.1(iii)", R, part_of=["net_benefits"])
def fit_with_threshold(steps: pl.DataFrame, low: float, high: float) -> Fit:
    """The net benefits threshold is where the elasticity of the fitted supply curve falls through one.

    Of two such points the higher is taken. A price window that holds none is widened towards it by a factor of 1.5, up
    to eight times.
    """
    fits = [_fit(steps, low, high)]
    while not fits[-1].candidates_mw and len(fits) <= _MOST_WIDENINGS:
        fits.append(_fit(steps, *_widened(fits[-1], steps)))
    return fits[-1] if fits[-1].candidates_mw else max(fits, key=lambda fit: min(fit.inside.height, Fit.FEWEST_PRICES))


def _fit(steps: pl.DataFrame, low: float, high: float) -> Fit:
    """Least squares of ln(price) as a cubic in MW, at the middles of the steps, in which every MW counts alike."""
    inside = steps.filter(_PRICE.is_between(low, high))
    if inside.height < Fit.FEWEST_PRICES:
        return Fit(low, high, inside)
    from_mw, to_mw, price = (inside[name].to_numpy() for name in ("from_mw", "to_mw", "usd_per_mwh"))
    mw, width = (from_mw + to_mw) / 2, to_mw - from_mw
    log_price = Polynomial.fit(mw, np.log(price), 3, w=np.sqrt(width))
    error = float(np.sqrt(np.average((log_price(mw) - np.log(price)) ** 2, weights=width)))
    gain = _net_benefit(log_price)
    crossings = (float(root.real) for root in gain.trim(1e-10).roots() if not root.imag)
    # Where the elasticity falls through one, supply is concave in price, as the tariff asks of a candidate.
    falling = (at for at in crossings if from_mw[0] <= at <= to_mw[-1] and gain.deriv()(at) > 0)
    in_window = sorted(at for at in falling if np.log(low) <= log_price(at) <= np.log(high))
    return Fit(low, high, inside, log_price, error, tuple(in_window))


def _net_benefit(log_price: Polynomial) -> Polynomial:
    """MW × d ln(price) / d MW − 1. It is positive where a MW less saves buyers more than it is paid."""
    return Polynomial.identity(log_price.domain, log_price.window) * log_price.deriv() - 1


def _widened(fit: Fit, steps: pl.DataFrame) -> tuple[float, float]:
    """Downwards if the window's top has a net benefit already, else upwards; both ways if that finds no more bids."""
    low, high = fit.low_usd_per_mwh, fit.high_usd_per_mwh
    if fit.log_price is not None:
        is_below = _net_benefit(fit.log_price)(fit.inside["to_mw"][-1]) > 0
        if is_below and steps.select(_PRICE.is_between(0, low, closed="none").any()).item():
            return low / _WIDER, high
        if not is_below and steps["usd_per_mwh"][-1] > high:
            return low, high * _WIDER
    return low / _WIDER, high * _WIDER
