"""Values of the factors, and their weights, that stand for all values to nine digits."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Floats, sum_from_right
from riskrepro.kernels.dependence import rules
from riskrepro.kernels.dependence.cohorts import Cohort, Rates, branches, largest_claim
from riskrepro.kernels.dependence.likelihoods import Rule, Trial
from riskrepro.kernels.dependence.samples import Sample, TooManyScenariosError, sample
from riskrepro.kernels.dependence.variables import Factor, Shock, Vasicek
from riskrepro.kernels.window import cut_depth, require_room

MOST_SCENARIOS = 300_000
_MOST_BREAKS = 5000
_MOST_KINKS = 1000


@dataclass(frozen=True)
class Scenarios:
    """A row of `values` has t for each factor. The weights may be out by `doubt` in all."""

    values: Floats
    weights: Floats
    doubt: float = 0.0

    def __len__(self) -> int:
        return len(self.weights)


def scenarios(cohorts: Sequence[Cohort], tail: float) -> Scenarios:
    """Enough for every event of the policies that has a probability of `tail` or more."""
    factors = cohorts[0].rates.factors
    if not factors:
        return Scenarios(np.zeros((1, 0)), np.ones(1))
    cut = math.exp(-cut_depth(tail, largest_claim(cohorts)))
    policies = sample(cohorts)

    def expand(values: Floats, weight: float) -> Iterator[Scenarios]:
        """A factor's rule is made with the later ones passed by, since they can only smooth."""
        if weight <= cut:
            return
        if not len(waiting := np.flatnonzero(np.isnan(values))):
            yield Scenarios(values[None], np.array([weight]))
            return
        axis = int(waiting[0])
        (nodes, weights), doubt = _rule(
            cohorts, policies, values, axis, tail / weight, -math.log(cut / weight)
        )
        grid = np.tile(values, (len(nodes), 1))
        grid[:, axis] = nodes
        if len(waiting) == 1:
            yield Scenarios(grid, weights * weight, doubt * weight)
            return
        if len(nodes) ** 2 > 4 * MOST_SCENARIOS:
            raise TooManyScenariosError
        for row, share in zip(grid, weights.tolist(), strict=True):
            yield from expand(row, weight * share)

    parts, size = [], 0
    for part in itertools.chain.from_iterable(expand(*way) for way in branches(factors, math.nan)):
        parts.append(part)
        if (size := size + len(part)) > MOST_SCENARIOS:
            raise TooManyScenariosError
    weights = np.concatenate([part.weights for part in parts])
    values, matter = np.vstack([part.values for part in parts]), weights > cut / len(weights)
    return Scenarios(values[matter], weights[matter], sum(part.doubt for part in parts))


def _rule(
    cohorts: Sequence[Cohort],
    policies: Sample,
    values: Floats,
    axis: int,
    tail: float,
    depth: float,
) -> tuple[Rule, float]:
    """The rule for the factor `axis` if the others are at `values`, and the weight in doubt."""
    factor = cohorts[0].rates.factors[axis]
    assert not isinstance(factor, Shock)
    low, high = factor.span(depth)
    grid = np.tile(values, (257, 1))
    grid[:, axis] = np.linspace(low, high, 257)
    least, most = policies.given(grid[[0, -1]])[0] @ policies.sums
    require_room(most - least, most)
    length = np.append(0, np.cumsum(policies.distances(grid)))
    breaks, doubt = _breaks(cohorts, policies, values, axis, low, high)
    doubt *= min(0.3, (high - low) / (length[-1] + 1))
    if 2 * length[-1] > MOST_SCENARIOS:
        raise TooManyScenariosError
    marks = np.linspace(0, length[-1], int(length[-1] / rules.PANEL) + 2)[1:-1]
    edges = np.unique([low, high, *breaks, *np.interp(marks, length, grid[:, axis])])
    test = Trial(policies, values, axis, tail)
    nodes, weights = rules.joined(
        [rules.panel(test, factor.density, *ends) for ends in itertools.pairwise(edges.tolist())]
    )
    return (nodes, weights / weights.sum()), doubt


def _breaks(
    cohorts: Sequence[Cohort], policies: Sample, values: Floats, axis: int, low: float, high: float
) -> tuple[Floats, float]:
    """Where a chance jumps, or a later shock lifts it to 1.

    Of very many such kinks only the weightiest are given. The others err as often up as down, each
    by about its weight times the nodes' spacing; the second result is their sum for a spacing of 1.
    """
    factor = cohorts[0].rates.factors[axis]
    assert not isinstance(factor, Shock)
    levels = _saturating(cohorts[0].rates.factors[axis + 1 :], values[axis + 1 :])
    before = np.where(np.arange(len(values)) < axis, values, math.nan)[None]

    def reaching(rates: Rates, level: float | None) -> Floats:
        """For each row, or NaN. Without a level, where a correlation of 1 makes it jump."""
        (q,), (p,) = rates.given(before)
        with np.errstate(all="ignore"):
            t = factor.reaching(q, p, rates.rows, level or 0.5)
        sudden = isinstance(factor, Vasicek) and factor.of(rates.rows) == 1
        return np.where((t > low) & (t < high) & np.equal(sudden, level is None), t, np.nan)

    sudden = [None] * (isinstance(factor, Vasicek) and bool(factor.correlation.max() == 1))
    ordinary = [cohort for cohort in cohorts if not cohort.rates.poisson]
    heeded = [
        reaching(r, level) for r in policies.rates if not r.poisson for level in [*levels, *sudden]
    ]
    heeded += [reaching(cohort.rates, None) for cohort in ordinary * len(sudden)]
    doubt = 0.0
    if pairs := list(itertools.product(ordinary, levels)):
        t = np.concatenate([reaching(cohort.rates, level) for cohort, level in pairs])
        sums = np.concatenate([c.count * c.plain.claim_cumulants()[0] for c, _ in pairs])
        kinks, which = np.unique(t[~np.isnan(t)], return_inverse=True)
        weights = factor.density(kinks) * np.bincount(which, sums[~np.isnan(t)]) / sums.sum()
        order = np.argsort(-weights)
        left = np.sqrt(sum_from_right(np.append(weights[order] ** 2, 0)))
        most = min(len(kinks), _MOST_KINKS)
        most *= int(left[most] <= left[0] / 30)  # or they are not worth their cost
        heeded, doubt = [*heeded, kinks[order[:most]]], float(left[most])
    breaks = np.unique(np.concatenate([[], *heeded]))
    if len(breaks) > _MOST_BREAKS:
        raise TooManyScenariosError
    return breaks[~np.isnan(breaks)], doubt


def _saturating(later: Sequence[Factor], values: Floats) -> list[float]:
    """The chances that the `later` shocks, those of them that strike, just lift to 1."""
    levels, times, plus = [], 1.0, 0.0
    for factor, t in zip(later, values.tolist(), strict=True):
        if isinstance(factor, Shock) and t:
            times, plus = factor.times * times, factor.times * plus + factor.plus
            if plus < 1 < times + plus and (level := (1 - plus) / times) < 1:
                levels.append(level)
    return levels
