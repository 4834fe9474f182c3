"""The unit of a portfolio's lattice, when the user gave none."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from riskrepro.kernels.arrays import inner
from riskrepro.kernels.groups import CERTAIN, Group
from riskrepro.kernels.individual import portfolio_profile
from riskrepro.kernels.window import MAX_POINTS, cut_depth
from riskrepro.model import lattice
from riskrepro.model.laws import DEFAULT_TAIL
from riskrepro.model.parts import Rows

# The common divisor is kept up to this many points; a unit of our choosing aims at fewer.
EXACT_POINTS, ROUNDED_POINTS = 2**22, 2**20
_DEPTH = cut_depth(DEFAULT_TAIL, 1e4)


def choose_unit(parts: Sequence[Rows]) -> float:
    """The amounts' greatest common divisor, or a round number if that makes too many points."""
    live = [part.live_values() for part in parts]
    values = np.concatenate(live) if len(live) > 1 else live[0]
    divisor = lattice.common_step(values)
    largest = float(values.max(initial=0))
    claims = sum(inner(part.count, part.q) for part in parts)
    # Bernstein's inequality settles most portfolios at a glance.
    if divisor and largest * (math.sqrt(8 * _DEPTH * claims) + _DEPTH) <= divisor * EXACT_POINTS:
        return divisor
    width, typical = _extent(parts, largest)
    if divisor and width <= divisor * EXACT_POINTS:
        return divisor
    # Sharing claims between points adds to the variance, so stay well below a typical claim.
    least = max(min(width / ROUNDED_POINTS, typical / 100), 4 * width / MAX_POINTS)
    unit = lattice.round_unit(max(least, largest / 2**40))
    return divisor if divisor and unit < 2 * divisor and width < divisor * MAX_POINTS / 2 else unit


def _extent(parts: Sequence[Rows], largest: float) -> tuple[float, float]:
    """The width of the total's window and the root mean square claim, from pooled amounts."""
    policies, claims = np.zeros(2**9), np.zeros(2**9)
    for part in parts:
        # Sixteen classes an octave, counted down from the largest amount.
        with np.errstate(divide="ignore"):
            size = np.clip(np.log2(largest / part.values) * 16, 0, 2**9 - 1).astype(np.int64)
        for total, weights in zip((policies, claims), part.expected(), strict=True):
            total += np.bincount(size, weights, 2**9)
    used = np.flatnonzero(claims[:-1])[::-1]
    if not len(used):
        return 0.0, largest
    shift = np.ceil(2.0 ** (32 - used / 16)).astype(np.int64)
    group = Group(np.minimum(claims[used] / policies[used], 0.5), policies[used], shift, CERTAIN)
    low, high = portfolio_profile([group]).span(_DEPTH)
    typical = math.sqrt(inner(claims[used], shift.astype(float) ** 2) / claims[used].sum())
    return (high - low) * largest / 2**32, typical * largest / 2**32
