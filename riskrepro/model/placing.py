"""Masses at any amounts, put on one lattice: exactly if one can hold them, else split."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.errors import RoundingWarning
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.window import MAX_POINTS, Window
from riskrepro.model import checks, lattice

# A common divisor is kept up to this many points; a unit of our choosing aims at fewer.
EXACT_POINTS, _SPLIT_POINTS = 2**23, 2**18
_FARTHEST = 2.0**44  # steps from 0; beyond that, floats blur where between two points a value lies


def fitted(
    terms: Floats,
    low: float,
    high: float,
    points: float = 0,
    anchor: float = 0.0,
    most: float = 0,
) -> float:
    """The unit for masses from `low` to `high`, at sums of multiples of `terms`.

    It is the terms' common divisor if that makes few enough points, or else, with a warning, a
    unit that divides `anchor` alone. The caller may allow the divisor at `most` so many. Masses
    that come from `points` points may take up to twice as many.
    """
    points, far = min(points + min(points, 2**21), MAX_POINTS), max(abs(low), abs(high))
    step = lattice.common_step(np.abs(terms))
    if step and high - low <= step * max(EXACT_POINTS, most, points) and far <= step * 2.0**52:
        return step
    least = max((high - low) / max(_SPLIT_POINTS, points), far / _FARTHEST)
    unit = lattice.round_unit(least) if least else anchor or 1.0
    if unit <= anchor < unit * _FARTHEST:
        unit = lattice.times(anchor, 1 / math.floor(lattice.steps(np.array(anchor), unit)))
    checks.warn(
        RoundingWarning(
            "No lattice of a workable size holds this result exactly, so each total was split "
            f"between its neighbours on steps of {unit:.6g}. That keeps the mean; a quantile may "
            "be off by about a step."
        )
    )
    return unit


def gathered(positions: Floats, masses: Floats) -> Window:
    """Each mass at its position, or shared between its two neighbours so as to keep the mean."""
    index = np.floor(positions).astype(np.int64)
    start, raised = int(index.min()), (positions - index) * masses
    index -= start
    if not raised.any():
        return Window(start, np.bincount(index, masses).astype(float, copy=False))
    shared = np.append(np.bincount(index, masses - raised), 0.0)
    shared[1:] += np.bincount(index, raised)
    return Window(start, shared if shared[-1] else shared[:-1])
