"""Policies whose chances of a claim wait for the factors' values."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, Mask
from riskrepro.kernels.dependence.variables import Chances, Factor, Shock, Vasicek
from riskrepro.kernels.groups import COUNTLESS, Group

Selection = Mask | Ints | slice


@dataclass(frozen=True)
class Rates:
    """Chances `q` before the `factors`. `rows` are their places in the whole portfolio."""

    q: Floats
    rows: Ints
    poisson: bool
    factors: tuple[Factor, ...]

    def __len__(self) -> int:
        return len(self.q)

    def __getitem__(self, which: Selection) -> Rates:
        return Rates(self.q[which], self.rows[which], self.poisson, self.factors)

    def given(self, values: Floats) -> Chances:
        """q and p, with a row for each row of `values`: t for each factor, or NaN to pass it by."""
        q, p = self.q, 1 - self.q
        with np.errstate(all="ignore"):
            for factor, t in zip(self.factors, values.T[:, :, None], strict=True):
                if math.isnan(t[0, 0]):
                    continue
                if self.poisson and not isinstance(factor, Vasicek):
                    q = factor.frequencies(q * COUNTLESS, t) / COUNTLESS
                else:
                    q, p = factor.chances(q, p, self.rows, t)
        shape = len(values), len(self)
        return np.broadcast_to(q, shape), np.broadcast_to(p, shape)

    @cached_property
    def log_odds(self) -> Floats:
        with np.errstate(divide="ignore"):
            odds = np.subtract(1, self.q)
            return np.log(np.divide(self.q, odds, out=odds), out=odds)

    def correlations(self) -> list[Floats]:
        """Those that differ from row to row."""
        each = (f.of(self.rows) for f in self.factors if isinstance(f, Vasicek))
        return [own for own in each if own.ndim and own.min() < own.max()]


@dataclass(frozen=True)
class Cohort:
    """A `Group` with `rates` in place of q, and its rows in any order. A claim may be 0."""

    rates: Rates
    count: Floats
    shift: Ints
    shapes: Floats

    def __len__(self) -> int:
        return len(self.rates)

    def __getitem__(self, which: Selection) -> Cohort:
        rates = self.rates[which]
        count = self.count[: len(rates)] if self.count.strides == (0,) else self.count[which]
        return Cohort(
            rates, count, self.shift[which], self.shapes[:1] if self.shared else self.shapes[which]
        )

    @property
    def shared(self) -> bool:
        return len(self.shapes) == 1

    @cached_property
    def plain(self) -> Group:
        """The rows before any factor, for what a `Group` knows of its claims."""
        return Group(self.rates.q, self.count, self.shift, self.shapes)

    @cached_property
    def order(self) -> Ints:
        """The rows by ascending shift."""
        # NumPy's stable sort takes short integers by radix, several times faster.
        return np.argsort(self.shift.astype(np.min_scalar_type(self.shift.max())), kind="stable")

    def groups(self, q: Floats, keep: Mask | bool = True) -> list[Group]:
        """Those of the rows to `keep` that can claim, if their chances are `q`."""
        rows = self.order[((q > 1e-290) & keep)[self.order]]
        return [replace(self.plain, q=q)[rows]] if len(rows) else []


def groups_given(cohorts: Sequence[Cohort], values: Floats) -> list[Group]:
    """The independent policies of the one scenario `values`."""
    return [g for cohort in cohorts for g in cohort.groups(cohort.rates.given(values[None])[0][0])]


def largest_claim(cohorts: Sequence[Cohort]) -> int:
    return max((int(c.shift.max()) + c.plain.width - 1 for c in cohorts), default=0)


def branches(factors: Sequence[Factor], others: float) -> Iterator[tuple[Floats, float]]:
    """Each way that the shocks can fall, with its chance. The other factors are at `others`."""
    options = [f.outcomes() if isinstance(f, Shock) else [(others, 1.0)] for f in factors]
    for way in itertools.product(*options):
        yield np.array([t for t, _ in way]), math.prod(chance for _, chance in way)


def support(cohorts: Sequence[Cohort]) -> tuple[int, float]:
    """The smallest and largest possible totals."""
    low, high = 0, 0.0
    for cohort in cohorts:
        rates = cohort.rates
        certain, possible = (_extreme(rates, t) for t in (-1e190, 1e190))
        if np.any(certain):
            low += int(np.sum(cohort.count * cohort.shift * certain))
        if np.any(possible):
            most = np.sum(cohort.count * cohort.plain.largest * possible)
            high += math.inf if rates.poisson else float(most)
    return low, high


def _extreme(rates: Rates, t: float) -> Mask:
    """For a very low t the rows that always claim; for a very high one, those that can."""
    values = np.array([way for way, _ in branches(rates.factors, t)])

    def test(some: Rates) -> Mask:
        q, p = some.given(values)
        return np.asarray((q > 0).any(axis=0) if t > 0 else (p == 0).all(axis=0))

    # A factor keeps the order of the chances, so the least and the greatest may speak for all.
    ends = test(rates[np.array([rates.q.argmin(), rates.q.argmax()])])
    return ends[:1] if ends[0] == ends[1] and not rates.correlations() else test(rates)
