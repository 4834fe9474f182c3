"""The report's figures. One that does not apply to a summary is None."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from riskrepro.kernels.arrays import Floats
from riskrepro.model.distribution import Distribution
from riskrepro.plots import PALETTE
from riskrepro.plots.drawing import legend, panels
from riskrepro.summary import closed_forms, extras, sentences
from riskrepro.summary.answers import Summary
from riskrepro.summary.digits import percent
from riskrepro.summary.occurrence import PERIODS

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
    for law, look in _models(summary):
        chances = law.sf(totals)
        known = chances >= law.tail
        left.step(totals, _positive(chances * known), where="post", **look)
        right.plot(totals, _positive(law.stop_loss(totals) * known), **look)
    if bracket := summary.solution.bracket:
        shade: dict[str, Any] = {"color": PALETTE[0], "alpha": 0.2, "linewidth": 0}
        left.fill_between(totals, *bracket.sf(totals), step="post", label="bracket", **shade)
        right.fill_between(totals, *bracket.stop_loss(totals), **shade)
    for axes, marks, marker, colour, name in [
        (left, [(row["var"], 1 - row["level"]) for row in record["levels"]], "o", 1, "VaR levels"),
        (right, _premiums(summary, totals), "s", 2, "retentions in the table"),
    ]:
        axes.plot(*np.reshape(marks, (-1, 2)).T, marker, color=PALETTE[colour], label=name)
        if any(np.any(np.asarray(line.get_ydata()) > 0) for line in axes.lines):
            axes.set_yscale("log")
    left.set_ylim(bottom=max(depth / 10, left.get_ylim()[0]))
    if summary.independent and (least := total.stop_loss(totals[-1])) > 0:
        right.set_ylim(bottom=max(least / 10, right.get_ylim()[0]))
    left.set_ylabel("Probability of a larger total")
    right.set_ylabel("Net stop-loss premium")
    _money_axis(left, "Total claims")
    _money_axis(right, "Retention")
    legend(figure, 5)
    return figure


def concentration(summary: Summary) -> Figure:
    """How much of the mean and of the variance the largest policies make."""
    rows = summary.rows
    order = np.argsort(-rows.amount, kind="stable")
    order = order[rows.count[order] > 0]
    policies = np.concatenate([[0], np.cumsum(rows.count[order])])
    shown = np.unique(np.rint(np.geomspace(1, max(policies[-1], 1), _POINTS)))
    figure, (axes,) = panels()
    alone = ", if independent" * bool(summary.independent)
    parts = {
        f"of the variance{alone}": closed_forms.variances(rows),
        f"of the mean{alone}": closed_forms.expected_claims(rows) * rows.amount,
    }
    for i, (label, part) in enumerate(parts.items()):
        running = np.concatenate([[0], np.cumsum(part[order])])
        share = np.interp(shown, policies, running / (running[-1] or 1))
        axes.plot(shown, share, ["-", "--"][i], color=PALETTE[i], label=label)
    axes.set(xscale="log", ylim=(0, 1.03), xlim=(1, max(policies[-1], 10)), ylabel="Their share")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.set_xlabel(f"Number of {sentences.noun(summary.record)}, from the largest amount down")
    legend(figure, 2)
    return figure


def return_periods(summary: Summary) -> Figure | None:
    """The exceedance curves of a year's total and of its largest claim."""
    if not summary.largest:
        return None
    years = np.geomspace(PERIODS[0], PERIODS[-1], _POINTS)
    figure, (axes,) = panels()
    axes.plot(years, summary.total.isf(1 / years), color=PALETTE[0], label="aggregate (AEP)")
    axes.plot(
        years, summary.largest.isf(1 / years), "--", color=PALETTE[1], label="occurrence (OEP)"
    )
    axes.set(xscale="log", xlabel="Return period in years", ylabel="Loss", ylim=(0, None))
    axes.set_xticks(ticks := [n for n in PERIODS if n != 200], map("{:,}".format, ticks))
    axes.minorticks_off()
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
    legend(figure, 2)
    return figure


def contributions(summary: Summary) -> Figure | None:
    """The shares of the mean and of TVaR: of the largest groups, or else of the largest rows."""
    if not (whole := summary.record["contributions"]):
        return None
    noun = summary.rows.policies.noun
    if parts := (whole["groups"] or [])[: extras.GROUPS]:
        title = _label(whole["by"], "Group")
        labels = [_label(part["group"], f"group {i}") for i, part in enumerate(parts, 1)]
    else:
        parts, title = whole["rows"], "The largest rows"
        labels = [_label(part["identifier"], f"{noun} {part['line']}") for part in parts]
    figure, (axes,) = panels()
    places = np.arange(len(parts))
    for i, (key, name) in enumerate(
        [("mean", "the mean"), ("tvar", f"TVaR {percent(whole['level'])}")]
    ):
        shares = [part[key] / (whole[key] or 1) for part in parts]
        axes.barh(places + 0.38 * (i - 0.5), shares, 0.38, color=PALETTE[i], label=f"of {name}")
    axes.set_yticks(places, labels, parse_math=False)
    axes.set_ylabel(title, parse_math=False)
    axes.set(xlabel="Share", ylim=(len(parts) - 0.4, -0.6))
    axes.grid(visible=False, axis="y")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend(figure, 2)
    return figure


def _label(text: str | None, otherwise: str) -> str:
    """Text from a file, if there is any and the font can draw it."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    name = extras.name(text)
    drawn = text is not None and all(font.get_char_index(ord(letter)) for letter in name)
    return name if drawn else otherwise


def _models(summary: Summary) -> list[tuple[Distribution, dict[str, Any]]]:
    """The total, and with a factor the independent one, each with the look of its curve."""
    if not summary.independent:
        return [(summary.total, {"color": PALETTE[0], "label": "total"})]
    return [
        (summary.total, {"color": PALETTE[0], "label": "dependent"}),
        (
            summary.independent.total,
            {"color": "#555555", "linestyle": "--", "label": "independent"},
        ),
    ]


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
