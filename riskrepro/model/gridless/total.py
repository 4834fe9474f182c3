"""The sum of independent terms, each a random number of like claims.

Outcomes in which every claim is an atom, or all but one, are summed as they are: they hold the
jumps and the sharpest kinks. The rest is read from its Laplace transform, on a tile that suits the
total asked about, with more and more frequencies until the answer settles.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from riskrepro.kernels.arrays import BLOCK, Floats, Ints
from riskrepro.kernels.laplace import CAP, READ, Contour, read
from riskrepro.model.gridless import ripples, tiles
from riskrepro.model.gridless.atoms import ZERO, Atoms
from riskrepro.model.gridless.loss import Loss
from riskrepro.model.gridless.terms import Term

# The cells in a period at each try, and the relative error at which that try is the last.
_TRIES = ((2**13, 1e-9), (2**14, 1e-8), (2**16, 3e-7), (2**18, 5e-7), (2**20, 0.0))
_FARTHEST = 1e305
_ROOM = 2**17  # atoms, among all terms


class Total(Loss):
    """`given` are the terms before they were rearranged, if they were."""

    def __init__(self, terms: Sequence[Term], given: Sequence[Term] = ()) -> None:
        self.terms, self.given = tuple(terms), tuple(given or terms)
        self.low = math.fsum(term.count.fewest * term.claim.low for term in terms)
        self.high = sum(term.count.most * term.claim.high for term in terms)
        self.index = min(term.claim.index for term in terms)
        self._tiles: dict[tuple[int, int], tiles.Tile] = {}

    @cached_property
    def scale(self) -> float:  # type: ignore[override]
        return sum(term.scale for term in self.terms)

    @cached_property
    def _explicit(self) -> tuple[Atoms, list[Atoms]]:
        """The atoms; and for each term, those that come with just one continuous claim of it."""
        own = [term.atoms for term in self.terms]
        room = max(_ROOM // len(own), 32 * max(len(atoms.points) for atoms in own))

        def plus(a: Atoms, b: Atoms) -> Atoms:
            return a.plus(b, room)

        before = list(itertools.accumulate(own, plus, initial=ZERO))
        after = list(itertools.accumulate(own[:0:-1], plus, initial=ZERO))[::-1]
        sides = zip(self.terms, before, after, strict=False)
        return before[-1], [plus(plus(term.beside, a), b) for term, a, b in sides]

    @cached_property
    def atoms(self) -> Atoms:  # type: ignore[override]
        return self._explicit[0]

    @cached_property
    def mass(self) -> float:  # type: ignore[override]
        mass = -math.expm1(sum(term.log(-term.claim.mass) for term in self.terms))
        listed = 1 - self.atoms.total
        return listed if listed > mass + 1e-14 else mass

    @cached_property
    def _singles(self) -> list[tuple[Atoms, Loss]]:
        pairs = zip(self._explicit[1], self.terms, strict=True)
        return [(atoms, term.claim) for atoms, term in pairs if atoms.total > 1e-20]

    @cached_property
    def _is_explicit(self) -> bool:
        """Whether there is no rest: at most one continuous claim, and no atom left out."""
        if sum(term.count.most for term in self.terms if term.claim.mass) > 1:
            return False
        atoms, beside = self._explicit
        missed = max(part.missed for part in (atoms, *beside))
        return missed < 1e-17 or tiles.Problem(self.terms, atoms, beside, ()).mass < 1e-13

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(sum(term.number * term.claim.mean for term in self.terms))

    def central(self, order: int) -> Floats:
        if self.index <= order:
            return np.array([math.inf, 0.0])
        return np.asarray(sum(term.central(order) for term in self.terms))

    @cached_property
    def _problem(self) -> tiles.Problem:
        return tiles.posed(self.terms, self.atoms, self._explicit[1], ripples.found(self.terms))

    def _located(self, x: Floats) -> tuple[Floats, Ints]:
        """How far each x is from the origin, and the even power of 2 at which its tile ends."""
        y = np.clip(x - self._problem.origin, self._problem.nearest, _FARTHEST)
        return y, 2 * np.ceil(np.log2(y) / 2).astype(np.int64)

    def _rest(self, x: Floats, n: int, integral: bool) -> Floats:
        """The rest's mass above each x, or the integral of that with the claims capped.

        The rows are the values, the errors that more cells would mend, and the other errors.
        """
        (y, octaves), result = self._located(x), np.zeros((3, len(x)))
        for octave in np.unique(octaves).tolist():
            width = 2.0**octave * READ / n
            if (octave, n) not in self._tiles:
                self._tiles[octave, n] = tiles.solved(self._problem, Contour(n, width))
            here = octaves == octave
            result[:, here] = read(self._tiles[octave, n][integral], y[here] / width)
        result[2] += np.abs(result[0]) * (x > _FARTHEST)
        return result

    def _refined(
        self,
        known: Floats,
        rest: Callable[[Ints, int], Floats],
        size: Callable[[Floats, Ints], Floats],
        todo: Ints,
        rough: bool = False,
    ) -> Floats:
        """`known` plus the rest at the places `todo`, to a small error relative to `size`."""
        result = known.copy()
        if self._is_explicit:
            return result
        last = np.full(known.shape[1], math.inf)
        for n, aim in _TRIES[: 1 if rough else None]:
            if not len(todo):
                break
            value, blur, noise = rest(todo, n)
            result[:, todo] = known[:, todo] + [value, blur + noise]
            # A blur that is near the noise, and does not shrink, is noise.
            mendable = blur > np.where(blur < 0.8 * last[todo], 3, 100) * noise + known[1, todo]
            last[todo] = blur
            todo = todo[mendable & (blur > aim * size(result[0, todo], todo))]
        return result

    def _over_singles(self, function: Callable[..., Floats], *ends: Floats) -> Floats:
        """The sum, over the atoms beside one continuous claim, of `function` for that claim."""
        result = np.zeros((2, len(ends[0])))
        for atoms, claim in self._singles:
            rows = max(1, BLOCK // len(atoms.points))
            for first in range(0, len(ends[0]), rows):
                moved = [(end[first : first + rows, None] - atoms.points).ravel() for end in ends]
                values = function(claim, *moved).reshape(2, -1, len(atoms.points))
                result[:, first : first + rows] += (values * atoms.masses).sum(axis=2)
        return result

    def _unlisted(self, x: Floats) -> Floats:
        """The error from atoms that were too slight to list: they are smoothed over, or lost."""
        if self._is_explicit:
            return np.full(len(x), 8 * sum(term.atoms.missed for term in self.terms))
        return np.where(x < 2 * self.atoms.points.max(initial=0), self.atoms.missed, 0.0)

    def beyond(self, x: Floats, rough: bool = False) -> Floats:
        def size(value: Floats, todo: Ints) -> Floats:
            above = value + self.atoms.above(x[todo])
            return np.minimum(above, np.maximum(1 - above, 1e-4))

        inside = (x > self.low) & (x < self.high)
        known = np.array([np.where(x <= self.low, self.mass, 0.0), np.zeros(len(x))])
        known[:, inside] = self._over_singles(lambda claim, y: claim.beyond(y, rough), x[inside])
        known[1, inside] += self._unlisted(x[inside])
        todo = np.flatnonzero(inside)
        return self._refined(known, lambda i, n: self._rest(x[i], n, False), size, todo, rough)

    def area(self, a: Floats, b: Floats) -> Floats:
        result = np.zeros((2, len(a)))
        result[0] = self.mass * (np.minimum(b, self.low) - np.minimum(a, self.low))
        a, b = np.maximum(a, self.low), np.where(b < self.high, b, math.inf)
        endless = (b == math.inf) & (self.index <= 1)
        result[0, endless] = math.inf
        inside = (a < np.minimum(b, self.high)) & ~endless
        a, b = a[inside], b[inside]
        known = self._over_singles(lambda claim, start, stop: claim.area(start, stop), a, b)
        if not self._is_explicit:
            start = self._problem.origin + self._problem.nearest * bool(self._problem.origin)
            known[0] += np.minimum(b, start) - np.minimum(a, start)
            known += self._between_caps(a, b)
        else:
            known[1] += self._unlisted(a) * np.minimum(b - a, self.atoms.points.max(initial=0))

        def rest(i: Ints, n: int) -> Floats:
            part, bounded = self._rest(a[i], n, True), b[i] < math.inf
            part[:, bounded] += self._rest(b[i][bounded], n, True) * [[-1], [1], [1]]
            return part

        def size(value: Floats, i: Ints) -> Floats:
            return value + self.atoms.area(a[i], b[i])

        result[:, inside] += self._refined(known, rest, size, np.arange(len(a)))
        return result

    def _between_caps(self, a: Floats, b: Floats) -> Floats:
        """What the rest's mean gains from the cap on the tile of a to the cap on that of b."""
        caps = [np.where(x < math.inf, CAP * 2.0 ** self._located(x)[1], x) for x in (a, b)]
        result = np.array([-self.atoms.area(*caps), np.zeros(len(a))])
        for term, beside in zip(self.terms, self._explicit[1], strict=True):
            claim = term.claim
            result += max(term.number - beside.total, 0) * claim.curve.area(*caps)
            result[0] += term.number * claim.atoms.area(*caps) - claim.mass * beside.area(*caps)
        return result
