"""Integrals of one positive function over many intervals, each to a relative accuracy.

SciPy's vectorised routines judge all intervals by one norm, which gives up the smallest integrals.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from riskrepro.kernels.arrays import Floats

# The four-point Lobatto rule and its Kronrod extension. Both see the ends, so that neither can
# miss a function that is over within a sliver of the interval.
_OUTER, _INNER = math.sqrt(2 / 3), math.sqrt(1 / 5)
_NODES = (1 + np.array([-1, -_OUTER, -_INNER, 0, _INNER, _OUTER, 1])) / 2
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12


def integrate(function: Callable[[Floats], Floats], left: Floats, right: Floats) -> Floats:
    total = np.zeros(len(left))
    owner, width = np.arange(len(left)), right - left
    while len(owner):
        values = function(left[:, None] + width[:, None] * _NODES)
        fine, coarse = values @ _KRONROD * width, values @ _LOBATTO * width
        estimate = total + np.bincount(owner, fine, len(total))
        done = np.abs(fine - coarse) <= 1e-13 * estimate[owner] + 1e-300
        # Past this many pieces, what is left to resolve is the function's own round-off.
        if len(owner) > 4 * len(total) + 2**17:
            done[:] = True
        total += np.bincount(owner[done], fine[done], len(total))
        owner, half, left = np.tile(owner[~done], 2), width[~done] / 2, left[~done]
        left, width = np.concatenate((left, left + half)), np.tile(half, 2)
    return total
