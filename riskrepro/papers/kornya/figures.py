"""Figures for the two examples. The paper has none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from riskrepro.papers.kornya.errors import quotable
from riskrepro.papers.kornya.tables import Approximations
from riskrepro.plots import drawing

_PANELS = {
    "Hipp, $F_K$": {"width-norm (1.7)": 0, "width-norm (1.12)": 1},
    "Kornya, $F_K^*$": {"width-norm (1.22)": 0, "width-norm (1.25)": 1},
    "De Pril, $F_K^{**}$": {"De Pril (1.30)": 2},
}
_HIGHEST = 1e3  # a larger distance or bound would flatten the rest
_BOUNDS = ("width-norm (1.7), (1.22)", "by amount (1.12), (1.25)", "De Pril (1.30)")


def crossing(cases: Sequence[Approximations]) -> Figure:
    """F − F_1 around the mean, for the first and the last portfolio of Example 1."""
    figure, (axes,) = drawing.panels()
    axes.axhline(0, color="0.4", linewidth=0.8)
    for index, case in enumerate([*cases[:1], *cases[1:][-1:]]):
        deviations = (case.exact.points - case.book.mean()) / case.book.std()
        near = np.abs(deviations) <= 4
        points = case.exact.points[near]
        error = np.round(case.exact.cdf(points) - case.hipp.cdf(points), 11)
        look = drawing.series(index, dashed=index > 0, markers=points.size <= 60)
        axes.plot(deviations[near], error, label=f"{case.book.size:,} lives", **look)
    axes.set(xlabel="deaths $n$, in standard deviations from λ", ylabel="$F(n) - F_1(n)$")
    drawing.legend(figure, 2)
    return figure


def against_order(table: pd.DataFrame) -> Figure:
    """The true Kolmogorov distance and its bounds, from `errors.by_order`."""
    figure, row = drawing.panels(len(_PANELS))
    errors = quotable(table)["error"]
    for axes, (title, bounds) in zip(row, _PANELS.items(), strict=True):
        error = errors[next(iter(bounds))]
        error = error.where(error < _HIGHEST)
        axes.plot(error, ".-", color="black", linewidth=0.8, label="true distance", zorder=3)
        for name, index in bounds.items():
            bound = table["bound", name]
            look = drawing.series(index, dashed=True)
            look["markersize"] = 7
            axes.plot(bound.where(bound < _HIGHEST), label=_BOUNDS[index], **look)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(title=title, xlabel="order $K$", yscale="log")
    row[0].set_ylabel("Kolmogorov distance")
    drawing.legend(figure, 4)
    return figure
