"""The largest single claim M.

P(M ≤ k) is the product over the policies of 1 − q P(claim > k). All that is summed here is the
positive steps of its logarithm, ln P(M ≤ k) − ln P(M < k), so neither tail loses digits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from riskrepro.errors import AccuracyWarning
from riskrepro.kernels import groups
from riskrepro.kernels.arrays import BLOCK, ROUNDOFF, Floats, sum_from_right
from riskrepro.kernels.dependence.variables import Factor
from riskrepro.kernels.groups import Group
from riskrepro.kernels.window import SMALLEST, TOLERANCE, Window, require_room
from riskrepro.methods import dependent
from riskrepro.model import checks, lattice
from riskrepro.model.distribution import Distribution
from riskrepro.model.factors import Factors, acting
from riskrepro.model.laws import Law
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio

_SERIES_Q = 0.9  # up to which ln(1 − qx) is summed as a series, in at most 400 terms


def largest_claim(book: Portfolio, *, factor: Factors = None) -> Distribution:
    """The distribution of the largest single claim, which is 0 if there is none.

    Parameters
    ----------
    book : Portfolio
        Rows of any kind, with their amounts as they lie on its lattice.
    factor : factor or list of factors, optional
        As for `exact`. By default the rows are independent.

    Returns
    -------
    Distribution
        Its `sf` is the occurrence exceedance curve (OEP), and `isf(1 / T)` the occurrence loss for
        a return period of T years. Both tails keep nine digits, under a factor down to 1e-9.

    Examples
    --------
    >>> events = Portfolio.from_frequencies([0.5, 0.2, 0.05], [1e6, 3e6, 10e6])
    >>> M = largest_claim(events)
    >>> round(M.sf(2e6), 4), M.isf(1 / 10)
    (0.2212, 3000000.0)
    """
    factors = acting(factor, as_portfolio(book)._parts)
    book = dependent.prepared(book, factors)
    masses, low, high, some = np.zeros(0), math.inf, 0, 0.0
    for weight, case in _cases(book, factors):
        steps = _all_steps(case)
        masses = np.pad(masses, (0, max(len(steps) - len(masses), 0)))
        at_most = np.exp(-np.append(sum_from_right(steps[1:]), 0))
        masses[: len(steps)] -= weight * at_most * np.expm1(-steps)
        low = min(low, int(np.flatnonzero(np.isinf(steps))[-1]))
        high = max(high, int(np.flatnonzero(steps)[-1]))
        some += weight * _chance_of_a_claim(case)
    kept = Window(0, masses).trimmed(0.0)
    slack = book._slack() + (TOLERANCE * dependent.DEFAULT_TAIL if factors else 0)
    if not np.allclose([masses.sum(), masses[1:].sum()], [1, some], rtol=TOLERANCE, atol=SMALLEST):
        slack = 1.0
        checks.warn(
            AccuracyWarning(
                "The largest claim's masses do not agree with the chance of a claim in closed "
                "form. This is a fault in riskrepro; please report it with the input."
            )
        )
    tail = min(1.0, slack / TOLERANCE)
    return Distribution(Law(kept.start, kept.masses, book.unit, low, high, tail, slack))


def _cases(book: Portfolio, factors: Sequence[Factor]) -> Iterator[tuple[float, Portfolio]]:
    """Independent portfolios, of which `book` under the factors is the weighted mixture."""
    if not factors:
        yield 1.0, book
        return
    ends = np.cumsum([len(part.q) for part in book._parts])[:-1]
    for weight, q in dependent.scenarios(book, factors):
        pairs = zip(book._parts, np.split(q, ends), strict=True)
        yield weight, Portfolio._of([replace(part, q=each) for part, each in pairs], book.unit)


def _chance_of_a_claim(book: Portfolio) -> float:
    of_none = 0.0
    for group in book._groups:
        paid = np.where(group.shift == 0, group.shapes[:, 1:].sum(axis=1), 1)
        with np.errstate(divide="ignore"):
            of_none += (group.count * np.log1p(-np.minimum(group.q * paid, 1))).sum()
    return -math.expm1(of_none)


def _all_steps(book: Portfolio) -> Floats:
    with lattice.room(book.unit, COARSER):
        require_room(points := groups.largest_claim(book._groups) + 1)
    steps = np.zeros(points)
    for group in book._groups:
        if group.shared and group.width > 2 and len(group.runs) == 1:
            mild = group.q <= _SERIES_Q
            steps[group.shift[0] :][: group.width] += _steps_of_one_law(group[mild])
            group = group[~mild]
        for block in group.blocks(BLOCK // group.width + 1):
            np.add.at(steps, block.shift[:, None] + np.arange(block.width), _steps(block))
    steps[0] = math.inf  # P(M < 0) is 0
    return steps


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
