"""Proven brackets for a total S, from the total S′ of its amounts split between lattice points.

Given which claims occur, Z = S′ − S is a sum of independent terms with mean 0, one for each of the
N claims that were split, and each within a range of one unit. That holds however the claims
depend on each other. docs/analyze.md derives the brackets from it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.window import TOLERANCE
from riskrepro.model.distribution import Distribution

DEEPER = 1e-4  # how much deeper than S′ the number of split claims must be known

Ends = tuple[Floats, Floats]


@dataclass(frozen=True)
class Bracket:
    """Each method gives two ends between which the `Distribution`'s method of that name lies for S.

    For each `shift` t, neither P(Z > t) nor P(Z < −t) is above `chance`, and E[|Z|; |Z| > t] is not
    above `excess`. Every t gives a valid bracket, so the best ends are taken.
    """

    split: Distribution
    shift: Floats
    chance: Floats
    excess: Floats
    down_and_up: tuple[Distribution, ...] = ()

    def sf(self, x: ArrayLike) -> Ends:
        at = np.asarray(x, dtype=float)[..., None]
        low = self.split.sf(at + self.shift) * (1 - TOLERANCE) - self.chance
        high = self.split.sf(at - self.shift) * (1 + TOLERANCE) + self.chance
        return self._narrowed(low.max(axis=-1), high.min(axis=-1, initial=1), "sf", x)

    def ppf(self, p: float) -> Ends:
        usable = self.chance <= min(p, 1 - p) / 2
        shift, move = self.shift[usable], self.chance[usable] * np.array([[-1], [1]])
        below, above = self.split.ppf(p + move) if p < 0.5 else self.split.isf(1 - p - move)
        return self._narrowed(np.max(below - shift), np.min(above + shift), "ppf", p)

    def stop_loss(self, d: ArrayLike) -> Ends:
        premium = self.split.stop_loss(d)
        low = premium * (1 - TOLERANCE) - self._overstated(d)
        return self._narrowed(low, premium * (1 + TOLERANCE), "stop_loss", d)

    def tvar(self, p: float) -> Ends:
        """TVaR is the least of d + stop_loss(d) / (1 − p), which it reaches at the VaR.

        It is also subadditive, so splitting adds no more than the TVaR of Z.
        """
        value, var = self.split.tvar(p), self.ppf(p)
        added = np.minimum(self._crossing(*var) / (1 - p), self.shift + self.excess / (1 - p))
        low = max(value * (1 - TOLERANCE) - added.min(), var[0])
        return self._narrowed(low, value * (1 + TOLERANCE), "tvar", p)

    def layer(self, attachment: float, limit: float) -> Ends:
        """A difference of two premiums; for a thin layer the chances at its edges say more."""
        value, top = self.split.layer(attachment, limit), attachment + limit
        low = value * (1 - TOLERANCE) - self._overstated(attachment)
        high = value * (1 + TOLERANCE) + self._overstated(top)
        low, high = max(low, limit * self.sf(top)[0]), min(high, limit * self.sf(attachment)[1])
        return self._narrowed(low, high, "layer", attachment, limit)

    def _crossing(self, first: ArrayLike, last: ArrayLike) -> Floats:
        """By shift, the most that splitting adds to the premium at a retention in this range.

        It adds |S′ − d| where S and S′ lie on opposite sides of d, and then |S′ − d| ≤ |Z|.
        """
        left, right = (np.asarray(end, dtype=float)[..., None] for end in (first, last))
        near = self.split.sf(left - self.shift) * (1 + 2 * TOLERANCE)
        return np.asarray(self.shift * (near - self.split.sf(right + self.shift)) + self.excess)

    def _overstated(self, d: ArrayLike) -> Floats:
        """The same at one retention, where S′ within t of d counts as |S′ − d| and not as t."""
        at = np.asarray(d, dtype=float)[..., None]
        left, middle, right = (self.split.stop_loss(at + k * self.shift) for k in (-1, 0, 1))
        spared = np.maximum(left * (1 - 4 * TOLERANCE) - 2 * middle + right, 0)
        return np.asarray((self._crossing(d, d) - spared).min(axis=-1))

    def _narrowed(self, low: Any, high: Any, method: str, *arguments: ArrayLike) -> Ends:
        if self.down_and_up:
            down, up = (getattr(end, method)(*arguments) for end in self.down_and_up)
            allowed = 0 if method == "ppf" else TOLERANCE
            low, high = np.maximum(low, down * (1 - allowed)), np.minimum(high, up * (1 + allowed))
        return np.maximum(low, 0), high


def bracket(
    split: Distribution, claims: Distribution, down_and_up: tuple[Distribution, ...] = ()
) -> Bracket:
    """`claims` is the law of N, down to a tail of `DEEPER` times that of `split`.

    The totals with every amount rounded down, and up, may be given too: with few claims they can
    be the sharper.
    """
    rare = np.geomspace(0.3, split.tail * DEEPER, 64)
    most = claims.isf(rare)
    beyond = claims.sf(most)
    # By Hoeffding's inequality, up to `most` claims pass this shift with a chance below `rare`.
    likely = np.sqrt(most * np.log(1 / rare) / 2)
    shift = np.minimum(likely, most) * split.unit
    passed = np.where(likely < most, rare, 0)
    # Given N, the mean of |Z| is at most unit √N / 2; and √N ≤ N / √(most + 1) beyond `most`.
    of_many = split.unit / 2 * (claims.stop_loss(most) + most * beyond) / np.sqrt(most + 1)
    return Bracket(split, shift, beyond + passed, 3 * shift * passed + of_many, down_and_up)
