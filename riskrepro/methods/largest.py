"""The largest single claim M.

P(M ≤ k) is the product over the policies of 1 − q P(claim > k). All that is summed here is the
positive steps of its logarithm, ln P(M ≤ k) − ln P(M < k), so neither tail loses digits.
"""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import groups
from riskrepro.kernels.arrays import BLOCK, ROUNDOFF, Floats, sum_from_right
from riskrepro.kernels.groups import Group
from riskrepro.kernels.window import Window, require_room
from riskrepro.model import lattice
from riskrepro.model.distribution import Distribution
from riskrepro.model.laws import Law
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio

_SERIES_Q = 0.9  # up to which ln(1 − qx) is summed as a series, in at most 400 terms


def largest_claim(book: Portfolio) -> Distribution:
    """The distribution of the largest single claim, which is 0 if there is none.

    Parameters
    ----------
    book : Portfolio
        Independent rows of any kind, with their amounts as they lie on its lattice.

    Returns
    -------
    Distribution
        Its `sf` is the occurrence exceedance curve (OEP), and `isf(1 / T)` the occurrence loss for
        a return period of T years. Both tails keep nine digits.

    Examples
    --------
    >>> events = Portfolio.from_frequencies([0.5, 0.2, 0.05], [1e6, 3e6, 10e6])
    >>> M = largest_claim(events)
    >>> round(M.sf(2e6), 4), M.isf(1 / 10)
    (0.2212, 3000000.0)
    """
    rows = as_portfolio(book)._groups
    with lattice.room(book.unit, COARSER):
        require_room(points := groups.largest_claim(rows) + 1)
    steps = np.zeros(points)
    for group in rows:
        if group.shared and group.width > 2 and len(group.runs) == 1:
            mild = group.q <= _SERIES_Q
            steps[group.shift[0] :][: group.width] += _steps_of_one_law(group[mild])
            group = group[~mild]
        for block in group.blocks(BLOCK // group.width + 1):
            np.add.at(steps, block.shift[:, None] + np.arange(block.width), _steps(block))
    steps[0] = math.inf  # P(M < 0) is 0
    masses = np.exp(-np.append(sum_from_right(steps[1:]), 0)) * -np.expm1(-steps)
    low, high = np.flatnonzero(np.isinf(steps))[-1], np.flatnonzero(steps)[-1]
    kept, slack = Window(0, masses).trimmed(0.0), book._slack()
    tail = min(1.0, 1e9 * slack)
    return Distribution(Law(kept.start, kept.masses, book.unit, int(low), int(high), tail, slack))


def _steps(group: Group) -> Floats:
    """Each row's step at each of its possible claims; infinite at the least of a certain claim."""
    q, shapes = group.q[:, None], group.shapes
    smaller = np.zeros_like(shapes)
    np.cumsum(shapes[:, :-1], axis=1, out=smaller[:, 1:])
    at, before = q * shapes, (1 - q) + q * smaller
    with np.errstate(divide="ignore", over="ignore"):
        odds = np.divide(at, before, out=np.zeros_like(at), where=at > 0)
    return np.asarray(group.count[:, None] * np.log1p(odds))


def _steps_of_one_law(group: Group) -> Floats:
    """The sum of `_steps` over rows that differ in q alone, in time for the rows plus the width.

    With a = P(claim ≥ k) and b = P(claim > k), a step is the sum over n of qⁿ (aⁿ − bⁿ) / n.
    """
    mass = group.shapes[0]
    a = sum_from_right(mass)
    b = np.append(a[1:], 0)
    steps, difference, b_power = np.zeros(len(mass)), mass, b
    weights, n = group.count * group.q, 1
    enough = ROUNDOFF * (1 - _SERIES_Q) * weights.sum()
    while (weight := weights.sum()) > enough:
        steps += weight / n * difference
        difference, b_power = a * difference + b_power * mass, b_power * b
        weights, n = weights * group.q, n + 1
    return steps
