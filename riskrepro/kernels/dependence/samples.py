"""A few rows that stand for a portfolio while its scenarios are chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.kernels.dependence.cohorts import Cohort, Rates
from riskrepro.kernels.dependence.variables import Chances, Shock, Vasicek

_WANTED, _MOST = 128, 2048  # rows in a sample


class TooManyScenariosError(InputError):
    """The factors need more scenarios than can be computed, on any lattice."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            "For nine digits these factors need more scenarios than can be computed for this "
            "portfolio, whatever the unit. Use fewer factors, round q and the correlations to "
            "fewer distinct values, or draw totals with book.simulate(size, factor=...)."
        )


@dataclass(frozen=True)
class Sample:
    """A few of the rows, each standing for `count` policies whose claims would come to `sums`."""

    rates: list[Rates]
    count: Floats
    sums: Floats

    def given(self, values: Floats) -> Chances:
        q, p = zip(*(rates.given(values) for rates in self.rates), strict=True)
        return np.hstack(q), np.hstack(p)

    def distances(self, values: Floats) -> Floats:
        """How far apart the outcomes of successive `values` lie, in standard deviations."""
        q, p = self.given(values)
        moves = np.diff(np.sqrt(q), axis=0) ** 2 + np.diff(np.sqrt(p), axis=0) ** 2
        return np.asarray(2 * np.sqrt(moves @ self.count))


def sample(cohorts: Sequence[Cohort]) -> Sample:
    """For each narrow class of rows, one with their mean chance and their highest correlation."""
    kinds = [[c for c in cohorts if c.rates.poisson == poisson] for poisson in (False, True)]
    rates, count, sums = zip(*map(_sample, filter(None, kinds)), strict=True)
    return Sample(list(rates), np.concatenate(count), np.concatenate(sums))


def _sample(cohorts: Sequence[Cohort]) -> tuple[Rates, Floats, Floats]:
    rates, count, shift = cohorts[0].rates, cohorts[0].count, cohorts[0].shift
    if len(cohorts) > 1:
        columns = ((c.rates.q, c.rates.rows, c.count, c.shift) for c in cohorts)
        q, rows, count, shift = map(np.concatenate, zip(*columns, strict=True))
        rates = Rates(q, rows, rates.poisson, rates.factors)
    for width in (0.25, 0.5, 1.0):
        key = _classes(rates, width)
        if len(used := np.flatnonzero(np.bincount(key))) <= _WANTED:
            break
    if len(used) > _MOST:
        raise TooManyScenariosError

    def total(values: Floats | None) -> Floats:
        if count.strides == (0,):
            return np.asarray(np.bincount(key, values)[used] * count[0])
        return np.asarray(np.bincount(key, count if values is None else count * values)[used])

    def highest(values: Floats) -> Floats:
        np.maximum.at(most := np.zeros(used[-1] + 1), key, values)
        return most[used]

    policies, top = total(None), highest(rates.q)
    q = np.minimum(total(rates.q) / policies, top)
    factors = (
        Vasicek(highest(f.of(rates.rows))) if isinstance(f, Vasicek) and f.correlation.ndim else f
        for f in rates.factors
    )
    # A class of equal chances keeps that very number, so that its kink is the rows' own.
    q = np.where(q > top * (1 - 1e-11), top, q)
    return (
        Rates(q, np.arange(len(q)), rates.poisson, tuple(factors)),
        policies,
        total(shift.astype(float)),
    )


def _classes(rates: Rates, width: float) -> Ints:
    """Rows of a class are within `width` in the log odds of a claim and of a correlation."""
    steepness = math.prod(
        f.steepness(rates.rows) for f in rates.factors if not isinstance(f, Shock)
    )
    key = _steps(rates.log_odds * (steepness / width))
    for correlation in rates.correlations():
        with np.errstate(divide="ignore"):
            own = _steps(np.log(correlation / (1 - correlation)) / width)
        key = np.unique(key * (own.max() + 1) + own, return_inverse=True)[1]
    return key


def _steps(x: Floats) -> Ints:
    """Small whole numbers that tell apart the whole parts of `x`, infinite ones too."""
    if math.isfinite(low := float(x.min())) and x.max() - low < 2**16:
        return np.subtract(x, low, out=x).astype(np.int64)
    return np.unique(np.floor(x), return_inverse=True)[1]
