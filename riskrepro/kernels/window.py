"""Masses on a stretch of the integers, with what is known of their errors."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import BLOCK, Floats, sum_from_right

MAX_POINTS = 2**26
SMALLEST = 1e-290  # a mass at the end of a law below this is too near underflow to be tilted
# Half of the promised 1e-9, so that the sum of two results keeps the promise too.
TOLERANCE = 5e-10
_STRIDE = 32  # points that a first look at the errors takes as one


class TooManyPointsError(Exception):
    """The result would not fit in `MAX_POINTS`. Callers know the unit and word the advice."""

    def __init__(self, points: float) -> None:
        super().__init__(points)
        self.points = points


def require_room(points: float, far_end: float = 0.0) -> None:
    """Floats tell neighbouring points apart only up to 2^52, which limits the `far_end` too."""
    points = max(points, far_end / 2**26)
    if not points <= MAX_POINTS:
        raise TooManyPointsError(points)


def cut_depth(tail: float, largest: float) -> float:
    """-ln of the probability that may be left off, if stop-loss premiums are to hold at `tail`."""
    return -math.log(tail) + math.log(1e12 * max(largest, 1.0))


def negligible(depth: float) -> float:
    """The mass that may be trimmed at each of many convolutions, if exp(-depth) may be in all."""
    return math.exp(-depth - 18)


@dataclass(frozen=True)
class Window:
    """`masses[i]` belongs to `start + i`.

    `errors` estimates each mass's absolute error. It is None after sums of positive terms,
    whose relative error is a small multiple of the round-off.
    """

    start: int
    masses: Floats
    errors: Floats | None = None

    def trimmed(self, floor: float) -> Window:
        """Without the ends that do not exceed `floor`."""
        if abs(self.masses[0]) > floor < abs(self.masses[-1]):
            return self
        size = self.masses if self.errors is None else np.abs(self.masses) + self.errors
        first, last = _first_above(size, floor), len(size) - _first_above(size[::-1], floor)
        errors = None if self.errors is None else self.errors[first:last]
        return Window(self.start + first, self.masses[first:last], errors)

    def shifted(self, by: int) -> Window:
        return Window(self.start + by, self.masses, self.errors) if by else self

    def stretched(self, step: int) -> Window:
        """The law of `step` times this one's variable."""
        if step == 1:
            return self
        points = (len(self.masses) - 1) * step + 1
        require_room(points)

        def spread(values: Floats) -> Floats:
            out = np.zeros(points)
            out[::step] = values
            return out

        errors = None if self.errors is None else spread(self.errors)
        return Window(self.start * step, spread(self.masses), errors)

    def reduced(self) -> tuple[Window, int]:
        """The inverse of `stretched`, with the largest step that there is."""
        if self.start == 1 or (len(self.masses) > 1 and self.masses[1]):
            return self, 1
        step = int(np.gcd.reduce(self.start + np.flatnonzero(self.masses))) or 1
        return Window(self.start // step, np.ascontiguousarray(self.masses[::step])), step

    def depth(self, tail: float) -> float:
        """The smallest tail probability, from `tail` up, at which the accuracy promise holds."""
        if self.errors is None or _plainly_holds(self.masses, self.errors, tail):
            return tail
        beyond, beyond_error = sum_from_right(self.masses), sum_from_right(self.errors)
        below = np.cumsum(self.masses)
        worst = 0.0
        for probability, value, error in (
            (below, below, np.cumsum(self.errors)),
            (beyond, beyond, beyond_error),
            (beyond, sum_from_right(beyond), sum_from_right(beyond_error)),
        ):
            broken = ~(error <= TOLERANCE * np.abs(value))
            if broken.any():
                worst = max(worst, float(np.max(np.abs(probability[broken]))))
        # A probability that was lost in the noise altogether shows in the errors alone.
        lost = max(
            float(np.sum(self.errors[beyond < tail])), float(np.sum(self.errors[below < tail]))
        )
        if worst < tail and lost < tail:
            return tail
        return min(1.0, 10.0 ** math.ceil(math.log10(max(worst, lost) * 1.01)))


def _first_above(values: Floats, floor: float) -> int:
    """Where the first value of that size is, or 0. It is usually near the start."""
    for first in range(0, len(values), BLOCK):
        above = np.abs(values[first : first + BLOCK]) > floor
        if above[index := int(above.argmax())]:
            return first + index
    return 0


def _plainly_holds(masses: Floats, errors: Floats, tail: float) -> bool:
    """A quick test that suffices: each stride's errors are held against the masses beyond it."""
    if len(masses) < 64 * _STRIDE or masses.min() < 0:
        return False
    starts = np.arange(0, len(masses), _STRIDE)
    both = np.stack([np.add.reduceat(values, starts) for values in (masses, errors)])
    left, right = both.cumsum(axis=1), both[:, ::-1].cumsum(axis=1)
    for (within, _), (value, error), lag in (
        (left, left, 1),
        (right, right, 1),
        (right, right.cumsum(axis=1), 2),
    ):
        first = int(within.searchsorted(tail))
        if not lag <= first < len(within):
            return False
        if not (error[first:] <= TOLERANCE * value[first - lag : -lag]).all():
            return False
    return True
