"""The paper's two figures of errors, and ours of the growing portfolio."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from riskrepro.papers.kuon.growth import Growth
from riskrepro.papers.kuon.models import MODELS, Laws, errors
from riskrepro.plots import drawing


def stop_loss_errors(laws: Laws, title: str) -> Figure:
    """Every model's error against the stop-loss point, from the median to the 99% point."""
    truth = laws["exact"]
    grid = np.linspace(truth.ppf(0.5), truth.ppf(0.99), 100)
    points = pd.Series(np.unique(grid.round()))
    figure, (axes,) = drawing.panels()
    for name in list(laws)[1:]:
        error = errors(truth, laws[name], points).round(6)
        axes.plot(points, error, markevery=max(1, points.size // 12), **_look(name))
    drawing.percent_axis(axes, "error in the stop-loss premium", linear=0.1)
    axes.set_ylim(bottom=0)
    axes.set(title=title, xlabel="stop-loss point")
    drawing.legend(figure, 3)
    return figure


def growth(grown: Growth, level: float) -> Figure:
    """The Kolmogorov distance and the gap in the percentile premium as the portfolio grows."""
    figure, (left, right) = drawing.panels(2, sharey=False)
    for name in grown.distance:
        left.plot(grown.distance[name].round(10).replace(0, np.nan), **_look(str(name)))
        right.plot(grown.gap[name].round(6), **_look(str(name)))
    for limit in grown.limit[grown.limit > 1e-9]:
        left.axhline(limit, color="0.4", linestyle=":", linewidth=1, label="normal limit", zorder=1)
    left.set(yscale="log", ylabel="Kolmogorov distance")
    right.set_yscale("symlog", linthresh=1, linscale=0.6)
    right.yaxis.set_major_formatter("{x:g}")
    right.set(ylabel=f"{level:g}% premium: model − exact\nlogarithmic beyond 1")
    for axes in (left, right):
        axes.set(xscale="log", xlabel="copies of the portfolio")
    drawing.legend(figure, 4)
    return figure


def _look(name: str) -> dict[str, Any]:
    count, link = MODELS[name]
    index = 3 if link == "reduced" else ["poisson", "binomial", "negative_binomial"].index(count)
    return {"label": name, **drawing.series(index, dashed=link != "standard")}
