"""The report's figures. No text from a user's file goes into them."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from riskrepro.kernels.arrays import Floats
from riskrepro.model.distribution import Distribution
from riskrepro.plots import PALETTE
from riskrepro.plots.drawing import legend, panels
from riskrepro.summary.answers import Summary
from riskrepro.summary.tables import percent

_BARS = 100
_POINTS = 2000


def histogram(summary: Summary) -> Figure:
    """Each bar holds the same number of lattice points, so that none stands out by chance."""
    total, record = summary.total, summary.record
    top = max(record["levels"], key=lambda row: row["level"])
    low, high = _span(summary, 5e-4)
    steps = int((high - low) / total.unit // _BARS) + 1
    width = steps * total.unit
    edges = low - total.unit / 2 + width * np.arange((high - low) // width + 2)
    figure, (axes,) = panels()
    axes.stairs(np.diff(total.cdf(edges)), edges, fill=True, color=PALETTE[0], alpha=0.75)
    axes.axvline(record["mean"], color="black", linewidth=1, label="mean")
    for i, (name, style) in enumerate([("VaR", "--"), ("TVaR", ":")]):
        label = f"{name} at {percent(top['level'])}"
        axes.axvline(top[name.lower()], color=PALETTE[i + 1], linestyle=style, label=label)
    axes.set_ylabel(f"Probability, in bars {_short(width)} wide")
    _money_axis(axes, "Total claims")
    legend(figure, 3)
    return figure


def tail(summary: Summary) -> Figure:
    """The chance of passing each total, and the cost of covering what lies past it."""
    total, record = summary.total, summary.record
    depth = max(min(1e-6, 0.01 * (1 - max(row["level"] for row in record["levels"]))), total.tail)
    steps = np.linspace(*_span(summary, depth, lowest=1e-3), _POINTS) / total.unit
    totals = np.unique(np.rint(steps)) * total.unit
    figure, (left, right) = panels(2, sharey=False)
    left.step(totals, _positive(total.sf(totals)), where="post", color=PALETTE[0], label="total")
    right.plot(totals, _positive(total.stop_loss(totals)), color=PALETTE[0])
    if summary.bracket:
        down, up = summary.bracket
        shade = {"color": PALETTE[0], "alpha": 0.2, "linewidth": 0}
        label = "amounts rounded down to up"
        left.fill_between(totals, down.sf(totals), up.sf(totals), step="post", label=label, **shade)  # type: ignore[arg-type]
        right.fill_between(totals, down.stop_loss(totals), up.stop_loss(totals), **shade)  # type: ignore[arg-type]
    for axes, marks, marker, colour, name in [
        (left, [(row["var"], 1 - row["level"]) for row in record["levels"]], "o", 1, "VaR levels"),
        (right, _premiums(summary, totals), "s", 2, "retentions in the table"),
    ]:
        axes.plot(*np.reshape(marks, (-1, 2)).T, marker, color=PALETTE[colour], label=name)
        if any(np.any(np.asarray(line.get_ydata()) > 0) for line in axes.lines):
            axes.set_yscale("log")
    left.set_ylim(bottom=max(depth / 10, left.get_ylim()[0]))
    left.set_ylabel("Probability of a larger total")
    right.set_ylabel("Net stop-loss premium")
    _money_axis(left, "Total claims")
    _money_axis(right, "Retention")
    legend(figure, 4)
    return figure


def concentration(summary: Summary) -> Figure:
    """How much of the mean and of the variance the largest policies make."""
    rows = summary.rows
    order = np.argsort(-rows.amount, kind="stable")
    order = order[rows.count[order] > 0]
    q, amount, count = rows.q[order], rows.amount[order], rows.count[order]
    policies = np.concatenate([[0], np.cumsum(count)])
    shown = np.unique(np.rint(np.geomspace(1, max(policies[-1], 1), _POINTS)))
    figure, (axes,) = panels()
    parts = {"of the variance": q * (1 - q) * amount**2, "of the mean": q * amount}
    for i, (label, part) in enumerate(parts.items()):
        running = np.concatenate([[0], np.cumsum(count * part)])
        share = np.interp(shown, policies, running / (running[-1] or 1))
        axes.plot(shown, share, ["-", "--"][i], color=PALETTE[i], label=label)
    axes.set(xscale="log", ylim=(0, 1.03), xlim=(1, max(policies[-1], 10)), ylabel="Their share")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.set_xlabel("Number of policies, from the largest amount down")
    legend(figure, 2)
    return figure


def _span(summary: Summary, depth: float, lowest: float | None = None) -> tuple[float, float]:
    """The totals between which all but `depth` of the probability lies, and every VaR."""
    total: Distribution = summary.total
    marked = [row["var"] for row in summary.record["levels"]]
    ends = [float(total.ppf(lowest or depth)), float(total.isf(depth)), *marked]
    return min(ends), max(ends)


def _premiums(summary: Summary, totals: Floats) -> list[tuple[float, float]]:
    pairs = [(row["retention"], row["premium"]) for row in summary.record["retentions"]]
    return [(d, premium) for d, premium in pairs if totals[0] <= d <= totals[-1] and premium > 0]


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _short(value: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e4, "k")):
        if abs(value) >= size:
            return f"{value / (1e3 if suffix == 'k' else size):,.9g}{suffix}"
    return f"{value:z,.9g}"


def _money_axis(axes: Axes, label: str) -> None:
    axes.set_xlabel(label)
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
