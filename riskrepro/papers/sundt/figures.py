"""The paper's three figures of errors."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from riskrepro.model.distribution import Distribution
from riskrepro.papers.sundt.tables import tabulate
from riskrepro.plots import drawing

_FUNCTIONS = {"pmf": "density", "sf": "tail", "stop_loss": "stop-loss premium"}
_LEGEND = {"Poisson": "compound Poisson", "f^N": "natural, $f^{N*}$", "k^M": "binomial, $k^{M*}$"}


def error_figure(models: Mapping[str, Distribution], function: str) -> Figure:
    """Figures 1-3: the percentage errors, between the 0.1% and 99.9% points of the total."""
    totals = np.arange(models["exact"].ppf(0.001), models["exact"].ppf(0.999) + 1)
    table = tabulate(models, function, totals)
    truth = table["exact"].where(table["exact"] > 0)
    figure, (axes,) = drawing.panels()
    axes.axhline(0, color="0.4", linewidth=0.8)
    for index, name in enumerate(table.columns.drop("exact")):
        error = (100 * (table[name] / truth - 1)).round(6)
        look = drawing.series(index, markers=totals.size <= 60)
        axes.plot(totals, error, label=_LEGEND[name], **look)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    drawing.percent_axis(axes, f"error in the {_FUNCTIONS[function]}", linear=1)
    axes.set_xlabel("total claims $y$")
    drawing.legend(figure, 3)
    return figure
