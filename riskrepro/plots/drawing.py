"""What the figures of the papers and of the report have in common."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, StrMethodFormatter

from riskrepro.plots.style import PALETTE

_MARKERS = "osD^v"


def panels(count: int = 1, *, sharey: bool = True) -> tuple[Figure, list[Axes]]:
    """A row of axes on a figure that pyplot does not know, so a notebook shows it only once."""
    figure = Figure(figsize=(7.0 if count == 1 else 9.0, 4.2), layout="constrained")
    return figure, list(figure.subplots(1, count, sharey=sharey, squeeze=False)[0])


def series(index: int, *, dashed: bool = False, markers: bool = True) -> dict[str, Any]:
    """The look of the index-th curve: its marker tells it apart where its colour does not."""
    return {
        "color": PALETTE[index],
        "linestyle": "--" if dashed else "-",
        "marker": _MARKERS[index] if markers else "",
        "markersize": 4.5,
        "markerfacecolor": "white" if dashed else PALETTE[index],
    }


def percent_axis(axes: Axes, label: str, linear: float) -> None:
    """A y axis that is linear near zero and logarithmic beyond, to show small and large errors."""
    axes.set_yscale("symlog", linthresh=linear, linscale=0.6)
    ticks = [linear * sign * n * 10**k for sign in (-1, 1) for k in range(9) for n in (1, 3)]
    axes.yaxis.set_major_locator(FixedLocator(sorted([0, *ticks])))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set_ylabel(f"{label} (%)\nlogarithmic beyond {linear:g}%")


def legend(figure: Figure, columns: int) -> None:
    """One legend for all panels, below them, where it cannot hide a curve."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(), entries.keys(), loc="outside lower center", ncols=columns, frameon=False
    )
