"""Integrals of one positive function over many intervals, each to a relative accuracy.

SciPy's vectorised routines judge all intervals by one norm, which gives up the smallest integrals.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from riskrepro.kernels.arrays import BLOCK, Floats

# The four-point Lobatto rule and its Kronrod extension. Both see the ends, so that neither can
# miss a function that is over within a sliver of the interval.
_OUTER, _INNER = math.sqrt(2 / 3), math.sqrt(1 / 5)
_NODES = (1 + np.array([-1, -_OUTER, -_INNER, 0, _INNER, _OUTER, 1])) / 2
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
_TOLERANCE = 1e-13


def integrate(
    function: Callable[[Floats], Floats], left: Floats, right: Floats, tolerance: float = _TOLERANCE
) -> Floats:
    """The integrals from each of `left` to each of `right`."""
    total = np.zeros(len(left))
    owner, width = np.arange(len(left)), right - left
    while len(owner):
        values = function(left[:, None] + width[:, None] * _NODES)
        fine, coarse = values @ _KRONROD * width, values @ _LOBATTO * width
        estimate = total + np.bincount(owner, fine, len(total))
        done = np.abs(fine - coarse) <= tolerance * estimate[owner] + 1e-300
        # Past this many pieces, what is left to resolve is the function's own round-off.
        if len(owner) > 4 * len(total) + 2**17:
            done[:] = True
        total += np.bincount(owner[done], fine[done], len(total))
        owner, half, left = np.tile(owner[~done], 2), width[~done] / 2, left[~done]
        left, width = np.concatenate((left, left + half)), np.tile(half, 2)
    return total


def integrate_steps(function: Callable[[Floats], Floats], first: int, end: float) -> Floats:
    """The integrals of a monotone function over steps of 1 from `first`, the last cut at `end`.

    Far out on a long tail, Simpson's rule and its error term will do, at two values a step.
    """
    left = np.arange(first, math.ceil(end), dtype=float)
    total, rough = np.zeros(len(left)), np.ones(len(left), dtype=bool)
    for i in range(1, len(left) - 2, BLOCK):
        steps = slice(i, min(i + BLOCK, len(left) - 2))
        values = function(np.arange(2 * left[i] - 1, 2 * left[steps.stop] + 2) / 2)
        simpson = (values[1:-2:2] + 4 * values[2:-1:2] + values[3::2]) / 6
        error = np.diff(values, 4)[::2] / 180
        total[steps], rough[steps] = simpson - error, np.abs(error) > _TOLERANCE * simpson
    total[rough] = integrate(function, left[rough], np.minimum(left[rough] + 1, end))
    return total
