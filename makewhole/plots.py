"""Pictures of results, as Plotly figures. See docs/rules/before-the-market.md."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import plotly.graph_objects as go
import polars as pl
from plotly.subplots import make_subplots

from schemas.errors import UsageError
from schemas.results.before_market import PERIODS

_BIDS, _FIT, _THRESHOLD, _WINDOW = "#1c2530", "#e08a00", "#0b62a4", "#e8f0f8"
_ABOVE_WINDOW = 1.3  # bids go on to the cap, which would flatten the part that matters


def net_benefits_plot(thresholds: pl.DataFrame, curves: pl.DataFrame, month: date | str | None = None) -> go.Figure:
    """A month's supply curves with their fits and thresholds; by default the last month's.

    It takes the views `net_benefits_thresholds` and `net_benefits_curves`.
    """
    months = {f"{each:%Y-%m}": each for each in thresholds["month"].sort()}
    name = str(month or max(months, default=""))[:7]
    if name not in months:
        raise UsageError(f"No net benefits test is there to plot{f' for {name}' * bool(name)}. Look at findings.")
    rows = [thresholds.row(by_predicate=_of(months[name], period), named=True) for period in PERIODS]
    figure = make_subplots(cols=len(rows), shared_yaxes=True, subplot_titles=[_heading(row) for row in rows])
    for column, row in enumerate(rows, 1):
        _draw(figure, column, row, curves.filter(_of(row["month"], row["period"])).sort("from_mw"))
    top = max(float(row["high_usd_per_mwh"]) for row in rows) * _ABOVE_WINDOW
    figure.update_xaxes(title="Average supply, MW", tickformat=",", rangemode="tozero")
    figure.update_yaxes(range=[0, top], tickprefix="$")
    figure.update_layout(
        title=f"Net benefits test for {name} (§30.6.3.1)",
        yaxis_title="Price, $/MWh, scaled for gas",
        template="plotly_white",
        legend={"orientation": "h", "y": -0.18},
    )
    return figure


def _of(month: date, period: str) -> pl.Expr:
    return (pl.col("month") == month) & (pl.col("period") == period)


def _heading(row: Mapping[str, Any]) -> str:
    period, price = row["period"].replace("_", "-").capitalize(), row["threshold_usd_per_mwh"]
    if price is None:
        return f"{period}: no threshold"
    return f"{period}: ${price:,.2f}/MWh at {row['threshold_mw']:,.0f} MW (fit error {row['fit_error']:.1%})"


def _draw(figure: go.Figure, column: int, row: Mapping[str, Any], steps: pl.DataFrame) -> None:
    def add(name: str, rows: pl.DataFrame, **style: Any) -> None:
        mw, prices = rows.cast(pl.Float64).drop_nulls().to_dict(as_series=False).values()
        is_new = bool(mw) and not any(trace.name == name and trace.showlegend for trace in figure.data)
        figure.add_scatter(x=mw, y=prices, name=name, legendgroup=name, showlegend=is_new, row=1, col=column, **style)

    corners = steps.select(pl.concat_list("from_mw", "to_mw"), "usd_per_mwh").explode("from_mw")
    fitted = steps.select((pl.col("from_mw") + pl.col("to_mw")) / 2, "fitted_usd_per_mwh")
    threshold = pl.DataFrame({name: [row[name]] for name in ("threshold_mw", "threshold_usd_per_mwh")})
    add("Bids", corners, mode="lines", line={"color": _BIDS, "width": 1.5})
    add("Fit, inside the shaded price window", fitted, mode="lines", line={"color": _FIT, "width": 2.5, "dash": "dash"})
    add("Threshold", threshold, mode="markers", marker={"color": _THRESHOLD, "size": 12})
    window = float(row["low_usd_per_mwh"]), float(row["high_usd_per_mwh"])
    figure.add_hrect(*window, fillcolor=_WINDOW, line_width=0, layer="below", row=1, col=column)
