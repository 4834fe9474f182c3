"""Tail sums, quantiles and premiums of masses at 0, 1, 2, ..., without cancellation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskrepro.kernels.arrays import ROUNDOFF, Floats, Ints, accumulate, inner

_TIE = 1e-12  # a probability this near, relatively, to the one asked for has reached it


@dataclass(frozen=True)
class Sums:
    """Positions count from the first mass. Unless `signed`, the masses are a probability law."""

    masses: Floats
    signed: bool

    @cached_property
    def _both(self) -> tuple[Floats, Floats]:
        # In place, as passes over memory are most of the time on a long lattice.
        below, above = np.zeros(len(self.masses) + 1), np.zeros(len(self.masses) + 1)
        accumulate(self.masses, below[1:])
        middle = 0 if self.signed else int(np.searchsorted(below, 0.5))
        accumulate(self.masses[middle:][::-1], above[middle:-1][::-1])
        if not self.signed:
            # The larger of the two is 1 less the smaller, and must not step back in the middle.
            right, left = below[middle:], above[:middle]
            np.maximum(np.subtract(1, above[middle:], out=right), below[middle - 1], out=right)
            np.maximum(np.subtract(1, below[:middle], out=left), above[middle], out=left)
        return below, above

    @property
    def below(self) -> Floats:
        """`below[i]` is the mass before position i."""
        return self._both[0]

    @property
    def above(self) -> Floats:
        """`above[i]` is the mass from position i on."""
        return self._both[1]

    @cached_property
    def _premiums(self) -> Floats:
        """The stop-loss premium at each position, and 0 at the one after."""
        premiums = np.zeros(len(self.above))
        accumulate(self.above[:0:-1], premiums[-2::-1])
        return premiums

    @cached_property
    def moments(self) -> tuple[float, float, float]:
        """The total mass, the centre of mass, and the second moment about that."""
        positions = np.arange(len(self.masses), dtype=float)
        total = float(self.masses.sum())
        centre = inner(self.masses, positions) / (total or 1)
        positions -= centre
        return total, centre, inner(self.masses, np.square(positions, out=positions))

    def after(self, x: Floats) -> Ints:
        """The first position above x, or the nearest end."""
        return np.asarray(np.clip(np.floor(x) + 1, 0, len(self.masses))).astype(np.int64)

    def stop_loss(self, x: Floats) -> Floats:
        after = self.after(x)
        return self._premiums[after] + (after - np.minimum(x, after)) * self.above[after]

    def layer(self, x: Floats, width: Floats) -> Floats:
        """The integral of the survival function from x over `width`."""
        first, last = self.after(x), self.after(x + width)
        head = np.clip(first - x, 0, width)
        rest = np.clip(width - head - (last - 1 - first), 0, 1) * (last > first)
        stop = np.maximum(last - 1, first)
        whole = np.array(self._premiums[first] - self._premiums[stop])
        # Where the difference of two premiums has lost digits, add up the steps instead.
        for i in np.flatnonzero((stop > first) & (whole < 1e-4 * self._premiums[first])):
            whole.flat[i] = self.above[np.ravel(first)[i] + 1 : np.ravel(stop)[i] + 1].sum()
        return np.asarray(head * self.above[first] + whole + rest * self.above[last])

    def quantile(self, p: Floats, rest: Floats) -> Ints:
        """The first position with at least `p` up to it, or with at most `rest` = 1 - p beyond."""
        from_left = np.searchsorted(self.below[1:], p * (1 - _TIE))
        backwards = self.above[:0:-1]
        from_right = len(backwards) - np.searchsorted(backwards, rest * (1 + _TIE), side="right")
        return np.asarray(np.where(p <= 0.5, from_left, from_right))

    def ppf(self, p: Floats) -> Ints:
        if self.signed:
            return np.asarray(
                np.searchsorted(np.maximum.accumulate(self.below[1:]), p * (1 - _TIE))
            )
        return self.quantile(p, 1 - p + ROUNDOFF / 2)  # p itself was rounded

    def isf(self, p: Floats) -> Ints:
        if self.signed:
            return np.asarray(
                np.searchsorted(np.maximum.accumulate(-self.above[1:]), -p * (1 + _TIE))
            )
        return self.quantile(1 - p - ROUNDOFF / 2, p)
