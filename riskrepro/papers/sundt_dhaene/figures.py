"""The bounds as pictures. The paper has none."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from riskrepro.bounds.stop_loss import stop_loss_bounds
from riskrepro.papers.sundt_dhaene.cases import Case, beyond
from riskrepro.plots import drawing

_THEOREMS = ("Theorem 1", "Theorem 2")
_DIFFERENCE = "premium with $P$ − premium with $Q$"


def closing(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Both theorems' bounds against r, a panel for each table from `cases.by_r`."""
    figure, row = drawing.panels(len(tables))
    for axes, (title, table) in zip(row, tables.items(), strict=True):
        table = table.round(10)
        for index, theorem in enumerate(_THEOREMS):
            look = drawing.series(index, dashed=index == 0)
            lower, upper = table[f"{theorem} lower"], table[f"{theorem} upper"]
            axes.fill_between(table.index, lower, upper, color=look["color"], alpha=0.15, lw=0)
            axes.plot(lower, label=theorem, **look)
            axes.plot(upper, **look)
        axes.plot(table["true difference"], color="black", linewidth=1, label="true difference")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(title=title, xlabel="claims treated exactly, $r$")
    # Theorem 1 starts so wide that it would flatten everything else.
    inner = pd.concat(tables.values())[["Theorem 2 lower", "Theorem 2 upper"]].to_numpy()
    if (pad := 0.3 * np.ptp(inner)) > 1e-9:
        row[0].set_ylim(round(inner.min() - pad, 10), round(inner.max() + pad, 10))
    row[0].set_ylabel(_DIFFERENCE)
    drawing.legend(figure, 3)
    return figure


def widths(table: pd.DataFrame, tolerance: float) -> Figure:
    """Upper less lower bound against r, from `cases.by_r`, on a logarithmic scale."""
    figure, (axes,) = drawing.panels()
    for index, theorem in enumerate(_THEOREMS):
        width = (table[f"{theorem} upper"] - table[f"{theorem} lower"]).round(12)
        axes.plot(width.where(width > 0), label=theorem, **drawing.series(index, dashed=index == 0))
    axes.axhline(tolerance, color="0.4", linestyle=":", label="tolerance")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(yscale="log", xlabel="claims treated exactly, $r$", ylabel="upper − lower bound")
    drawing.legend(figure, 3)
    return figure


def across_retentions(case: Case, largest_r: int, in_print: pd.Series[float] | None) -> Figure:
    """Theorem 2's bracket for three values of r, with printed values on top if there are any."""
    reach = float(f"{2.6 * case.mean * (1 + beyond(case.p, 0)):.2g}")
    x = np.linspace(0, reach, 201)
    figure, (axes,) = drawing.panels()
    for index, r in enumerate(sorted({round(largest_r * share) for share in (0.4, 0.6, 0.8)})):
        lower, upper = np.round(stop_loss_bounds(case.p, case.q, case.severity, x, r), 10)
        color = drawing.series(index)["color"]
        axes.fill_between(
            x, lower, upper, color=color, alpha=0.25 + 0.2 * index, label=f"$r = {r}$"
        )
    axes.plot(x, case.difference(x).round(10), color="black", linewidth=1, label="true difference")
    if in_print is not None:
        shown = in_print[in_print.index <= reach]
        axes.plot(shown, "o", color="black", markersize=4, label="Sundt's Table 7")
    axes.set(xlabel="retention $x$", ylabel=_DIFFERENCE)
    drawing.legend(figure, 5)
    return figure
