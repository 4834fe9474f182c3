"""The parts of a portfolio: two kinds of rows, and how each goes onto a lattice for the kernels.

In a part that is `poisson`, `q` holds frequencies: each policy claims a Poisson number of times.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, run_starts
from riskrepro.kernels.groups import CERTAIN, COUNTLESS, Group
from riskrepro.kernels.sorting import sort_by
from riskrepro.kernels.window import SMALLEST, require_room
from riskrepro.model import lattice

_MANY = 64  # rows with one law that make a group of their own


@dataclass(frozen=True)
class Claims:
    """Outcomes on a lattice: law `law[i]` has the mass `mass[i]` at `index[i]` units."""

    law: Ints
    index: Ints
    mass: Floats


@dataclass(frozen=True)
class FixedRows:
    """Row i is `count[i]` policies that claim the money `values[i]` with chance `q[i]`."""

    q: Floats
    count: Floats
    values: Floats
    rounding: str
    poisson: bool = False

    @property
    def law(self) -> Ints:
        return np.arange(len(self.q))

    def live(self) -> FixedRows:
        """Without the rows that can have no claim, whose amounts must not decide the lattice."""
        if not len(self.q) or (_least(self.q) > 0 and _least(self.count) > 0):
            return self
        rows = (self.q > 0) & (self.count > 0)
        return replace(self, q=self.q[rows], count=self.count[rows], values=self.values[rows])

    def live_values(self) -> Floats:
        return self.live().values

    def expected(self) -> tuple[Floats, Floats]:
        """For each of `values`, the policies that could claim it, and the expected surprises.

        A surprise is a claim or, where a claim is more likely than not, its absence.
        """
        return self.count, self.count * np.minimum(self.q, 1 - self.q)

    def claims(self, unit: float) -> Claims:
        index, share, _ = lattice.place(self.values, unit, self.rounding)
        return _outcomes(self.law, index, np.ones(len(index)), share)

    def groups(self, unit: float) -> tuple[list[Group], bool]:
        """The rows that can claim anything, and whether any amount had to be rounded."""
        rows = self.live()
        shift, share, rounded = lattice.place(rows.values, unit, self.rounding)
        q = rows.q
        if share is not None and shift.min() == 0:
            # An amount below one unit is a rarer claim of one unit.
            small = shift == 0
            q, shift, share = (
                np.where(small, q * share, q),
                shift + small,
                np.where(small, 0, share),
            )
        columns = [q, rows.count] if share is None else [q, rows.count, share]
        if len(q) and (shift.min() == 0 or (q is not rows.q and q.min() == 0)):
            live = np.flatnonzero((q > 0) & (shift > 0))
            shift, columns = shift[live], [_take(column, live) for column in columns]
        if not len(shift):
            return [], rounded
        shift, (q, count, *shares) = sort_by(shift, columns)
        shapes = CERTAIN
        if shares and (len(q) > 1 or shares[0][0]):
            shapes = np.empty((2, len(q))).T
            shapes[:, 1] = shares[0]
            np.subtract(1, shares[0], out=shapes[:, 0])
        return [Group(np.ascontiguousarray(q), count, shift, shapes)], rounded


@dataclass(frozen=True)
class SeverityRows:
    """Row i claims by the law `law[i]`. Law `owner[j]` has the mass `mass[j]` at `values[j]`."""

    q: Floats
    count: Floats
    values: Floats
    rounding: str
    law: Ints
    owner: Ints
    mass: Floats
    slack: float  # the most probability that is in doubt in one law
    poisson: bool = False

    def expected(self) -> tuple[Floats, Floats]:
        laws = int(self.owner[-1]) + 1
        policies = np.bincount(self.law, self.count, laws)[self.owner].astype(float)
        return policies, np.bincount(self.law, self.count * self.q, laws)[self.owner] * self.mass

    def live_values(self) -> Floats:
        return self.values[self.expected()[1] > 0]

    def claims(self, unit: float) -> Claims:
        index, share, _ = lattice.place(self.values, unit, self.rounding)
        return _outcomes(self.owner, index, self.mass, share)

    def groups(self, unit: float) -> tuple[list[Group], bool]:
        rounded = lattice.place(self.live_values(), unit, self.rounding)[2]
        claims = self.claims(unit)
        held = claims.mass > SMALLEST
        claims = Claims(claims.law[held], claims.index[held], claims.mass[held])
        paid = claims.index > 0
        positive = np.bincount(claims.law, claims.mass * paid)
        nothing = np.bincount(claims.law, claims.mass * ~paid)
        q = self.q * np.where(nothing > 0, np.minimum(positive, 1), 1)[self.law]
        # A claim of 0 is no claim. But 1 - q cannot hold a tiny chance of nothing, so for a
        # near-certain claim that chance stays in the law.
        near_certain = (q > 0.999) & (nothing[self.law] > 0)
        live = (q > 0) & (self.count > 0)
        proper = Claims(claims.law[paid], claims.index[paid], claims.mass[paid])
        return [
            *self.by_width(proper, q, np.flatnonzero(live & ~near_certain)),
            *self.by_width(claims, self.q, np.flatnonzero(live & near_certain)),
        ], rounded

    def by_width(self, claims: Claims, q: Floats, rows: Ints) -> list[Group]:
        """A group for each law that is long or much used, and for the rest one for each width."""
        if not len(rows):
            return []
        laws = int(self.owner[-1]) + 1
        low, high = np.full(laws, 2**62), np.zeros(laws, dtype=np.int64)
        np.minimum.at(low, claims.law, claims.index)
        np.maximum.at(high, claims.law, claims.index)
        uses = np.bincount(self.law[rows], minlength=laws)
        width = np.where(uses > 0, high - low + 1, 0)
        require_room(int(width.max()))
        ends = np.cumsum(width)
        used = uses[claims.law] > 0
        cells = ((ends - width - low)[claims.law] + claims.index)[used]
        flat = np.bincount(cells, claims.mass[used], int(ends[-1])).astype(float, copy=False)
        own = (width > 1) & ((uses >= _MANY) | (width > _MANY))
        key = np.where(own, -1 - np.arange(laws), width)[self.law[rows]]
        order = np.lexsort((low[self.law[rows]], key))
        groups = []
        for part in np.split(rows[order], run_starts(key[order])[1:]):
            law = self.law[part]
            size = int(width[law[0]])
            distinct = law[:1] if size == 1 or np.all(law == law[0]) else law
            shapes = flat[(ends - width)[distinct, None] + np.arange(size)]
            shapes /= shapes.sum(axis=1, keepdims=True)
            groups.append(Group(q[part], self.count[part], low[law], shapes))
        return groups


Rows = FixedRows | SeverityRows


def by_amount(part: Rows) -> Rows:
    """Poisson rows with random claims as one row for each amount, which has the same total."""
    if isinstance(part, FixedRows) or not part.poisson:
        return part
    of_laws = np.bincount(part.law, part.count * part.q, int(part.owner[-1]) + 1)
    values, which = np.unique(part.values, return_inverse=True)
    rates = np.bincount(which, of_laws[part.owner] * part.mass).astype(float, copy=False)
    return FixedRows(rates, np.broadcast_to(1.0, len(rates)), values, part.rounding, poisson=True)


def as_policies(part: Rows) -> Rows:
    """The same rows as policies that claim at most once, which is all that the kernels know."""
    if not part.poisson:
        return part
    return replace(part, q=part.q / COUNTLESS, count=part.count * COUNTLESS, poisson=False)


def _outcomes(law: Ints, index: Ints, mass: Floats, share: Floats | None) -> Claims:
    index = index.astype(np.int64)
    if share is None:
        return Claims(law, index, mass)
    split = share > 0
    return Claims(
        np.concatenate((law, law[split])),
        np.concatenate((index, index[split] + 1)),
        np.concatenate((mass * (1 - share), (mass * share)[split])),
    )


def _least(values: Floats) -> float:
    return float(values[0] if values.strides == (0,) else values.min())


def _take(values: Floats, order: Ints) -> Floats:
    """`values[order]`, without spelling out one number that stands for all."""
    return values[: len(order)] if values.strides == (0,) else values[order]
