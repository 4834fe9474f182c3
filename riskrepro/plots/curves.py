"""Plots of distributions and of their errors. Each draws on `ax`, or on new axes, and returns them.

A curve of many points is thinned to the highest and lowest value in each of 2,000 stretches, so
that it draws at once and no spike is lost.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.model.distribution import Distribution
from riskrepro.model.gridless.result import Continuous
from riskrepro.plots.style import PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Total = Distribution | Continuous

_DASHES = ("-", "--", "-.", ":")
_STRETCHES = 2000
_BINS = 400  # of a density


def mass(S: Total, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The probability of each total, over the range in which it can be seen.

    A continuous total is drawn as its density, with a labelled stem at each atom.

    Parameters
    ----------
    S : Distribution
        Or the result of `compound` for a continuous law.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on new axes.
    label : str, optional
        The curve's name in a legend.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import riskrepro as rr
    >>> from matplotlib.figure import Figure
    >>> book = rr.Portfolio(0.01, [1000, 5000], count=[900, 100])
    >>> mass(rr.exact(book), Figure().subplots()).get_ylabel()
    'Probability'
    """
    ax, colour = _axes(S, ax, "Density" if isinstance(S, Continuous) else "Probability")
    if isinstance(S, Continuous):
        _density(S, ax, colour, label)
        return _finished(ax, label)
    size = np.abs(S.masses)
    share = np.cumsum(size) / size.sum()
    seen = slice(int(np.searchsorted(share, 1e-5)), int(np.searchsorted(share, 1 - 1e-5)) + 1)
    x, y = S.points[seen], S.masses[seen]
    if len(x) <= 120:
        ax.vlines(x, 0, y, color=colour, linewidth=1)
        ax.plot(x[y != 0], y[y != 0], "o", color=colour, markersize=3.5, label=label)
    else:
        ax.plot(*_thinned(x, y), color=colour, linewidth=1.2, label=label)
    return _finished(ax, label)


def tail(S: Total, ax: Axes | None = None, label: str | None = None) -> Axes:
    """P(S > x) on a logarithmic scale, as far down as the distribution holds.

    A continuous total that spans many orders of magnitude gets a logarithmic x axis too.

    Parameters
    ----------
    S : Distribution
        Or the result of `compound` for a continuous law.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on new axes.
    label : str, optional
        The curve's name in a legend.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import riskrepro as rr
    >>> from matplotlib.figure import Figure
    >>> book = rr.Portfolio(0.01, [1000, 5000], count=[900, 100])
    >>> ax = tail(rr.exact(book), Figure().subplots(), "exact")
    >>> len(tail(rr.collective(book), ax, "compound Poisson").lines)
    2
    """
    ax, colour = _axes(S, ax, "Probability of exceeding")
    x = S.points
    y = S.sf(x)
    if isinstance(S, Continuous):  # It falls straight down at an atom.
        x, y = np.repeat(x, 2), np.column_stack((y + S.pmf(x), y)).ravel()
    falling = y < 1 - 1e-4
    seen = (y > 0) & ((y >= S.tail) & falling | (np.arange(len(x)) == np.argmax(falling)))
    style = "default" if isinstance(S, Continuous) else "steps-post"
    ax.plot(*_thinned(x[seen], y[seen]), color=colour, drawstyle=style, label=label)
    _stretch(S, x[seen], ax)
    if seen.any():
        ax.set_yscale("log")
    return _finished(ax, label)


def errors(exact: Total, approximations: Mapping[str, Any], ax: Axes | None = None) -> Axes:
    """Each approximation's distribution function less the exact one.

    Parameters
    ----------
    exact : Distribution
        Or the result of `compound` for a continuous law.
    approximations : mapping
        From a label to anything with a vectorised `cdf`, a SciPy law included.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on new axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import riskrepro as rr
    >>> from matplotlib.figure import Figure
    >>> book = rr.Portfolio(0.01, [1000, 5000], count=[900, 100])
    >>> ax = errors(rr.exact(book), {"normal": rr.normal(book)}, Figure().subplots())
    >>> ax.get_legend().get_texts()[0].get_text()
    'normal'
    """
    if not isinstance(approximations, Mapping):
        raise InputError('Give the approximations by label, as in {"Poisson": collective(book)}.')
    ax, _ = _axes(exact, ax, "Approximate less exact P(S ≤ x)")
    x = exact.points
    truth = exact.cdf(x)
    seen = slice(
        int(np.argmax(truth > 1e-6)), int(np.argmax(truth >= min(truth.max(), 1 - 1e-6))) + 1
    )
    ax.axhline(0, color="#999999", linewidth=0.8)
    for i, (label, law) in enumerate(approximations.items()):
        curve = _thinned(x[seen], law.cdf(x[seen]) - truth[seen])
        ax.plot(*curve, color=PALETTE[i % 7], linestyle=_DASHES[i % 4], label=label)
    _stretch(exact, x[seen], ax)
    return _finished(ax, next(iter(approximations), None))


def _density(S: Continuous, ax: Axes, colour: str, label: str | None) -> None:
    """An atom's stem reaches as far up the axes as its probability."""
    points = S.points
    atoms = S.pmf(points)

    def spread(x: Floats) -> Floats:
        """The probability between neighbours in x, without the atoms."""
        passed = np.append(0, np.cumsum(atoms))[np.searchsorted(points, x, side="right")]
        return np.asarray(np.maximum(-np.diff(S.sf(x) + passed), 0))

    running = np.append(0, np.cumsum(spread(points)))
    middles = heights = np.empty(0)
    if running[-1] > S.tail:
        low, first, third, high = np.interp(
            [1e-4, 0.25, 0.75, 0.999], running / running[-1], points
        )
        edges = np.linspace(low, min(high, third + 8 * (third - first)), _BINS + 1)
        middles, heights = (edges[1:] + edges[:-1]) / 2, spread(edges) / np.diff(edges)
    (curve,) = ax.plot(middles, heights, color=colour, linewidth=1.2, label=label)
    ax.update_datalim([(0, 0)], updatex=False)
    curve.sticky_edges.y[:] = [0]
    upright = ax.get_xaxis_transform()
    for rank, i in enumerate(np.argsort(-atoms)[: np.count_nonzero(atoms >= 1e-3)]):
        ax.vlines(points[i], 0, atoms[i], color=colour, linewidth=2.5, transform=upright)
        if rank < 3:
            place = (points[i], min(atoms[i], 0.95))
            ax.annotate(
                f"P = {atoms[i]:.3g}", place, (4, 2), upright, "offset points", color=colour
            )
    ax.autoscale_view()


def _stretch(S: Total, x: Floats, ax: Axes) -> None:
    """A logarithmic x axis, where a heavy tail would squeeze the rest against the edge."""
    heavy = isinstance(S, Continuous) and np.any(x > 0) and x[-1] > 30 * np.median(x[x > 0])
    if heavy and x[0] >= 0:
        ax.set_xscale("log", nonpositive="mask")


def _axes(law: Total, ax: Axes | None, quantity: str) -> tuple[Axes, str]:
    """Labelled axes, and the colour for the next curve on them."""
    if not isinstance(law, Total):
        raise InputError(f"Expected a Distribution, such as exact(book), not {type(law).__name__}.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.set(xlabel="Total claims", ylabel=quantity)
    return ax, PALETTE[len(ax.lines) % 7]


def _finished(ax: Axes, label: str | None) -> Axes:
    if label is not None:
        ax.legend()
    return ax


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    if len(x) <= 4 * _STRETCHES:
        return x, y
    size = -(-len(y) // _STRETCHES)
    table = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    first = size * np.arange(len(table))
    keep = np.concatenate((first + table.argmin(axis=1), first + table.argmax(axis=1), [0, len(y)]))
    keep = np.unique(np.minimum(keep, len(y) - 1))
    return x[keep], y[keep]
