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
from riskrepro.plots.style import PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("-", "--", "-.", ":")
_STRETCHES = 2000


def mass(S: Distribution, ax: Axes | None = None, label: str | None = None) -> Axes:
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
    ax, colour = _axes(S, ax, "Probability")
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


def tail(S: Distribution, ax: Axes | None = None, label: str | None = None) -> Axes:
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
    seen = (y > 0) & (y >= S.tail) & (y < 1 - 1e-4) | (np.arange(len(x)) == np.argmax(y < 1 - 1e-4))
    seen &= y > 0
    ax.plot(*_thinned(x[seen], y[seen]), color=colour, drawstyle="steps-post", label=label)
    if seen.any():
        ax.set_yscale("log")
    return _finished(ax, label)


def errors(exact: Distribution, approximations: Mapping[str, Any], ax: Axes | None = None) -> Axes:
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
    seen = slice(int(np.argmax(truth > 1e-6)), int(np.argmax(truth > 1 - 1e-6)) + 1)
    ax.axhline(0, color="#999999", linewidth=0.8)
    for i, (label, law) in enumerate(approximations.items()):
        curve = _thinned(x[seen], law.cdf(x[seen]) - truth[seen])
        ax.plot(*curve, color=PALETTE[i % 7], linestyle=_DASHES[i % 4], label=label)
    return _finished(ax, next(iter(approximations), None))


def _axes(law: Distribution, ax: Axes | None, quantity: str) -> tuple[Axes, str]:
    """Labelled axes, and the colour for the next curve on them."""
    if not isinstance(law, Distribution):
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
