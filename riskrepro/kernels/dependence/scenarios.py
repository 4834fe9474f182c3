"""Values of the factors, and their weights, that stand for all values to nine digits."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.dependence import likelihoods
from riskrepro.kernels.dependence.cohorts import Cohort, Rates, branches, largest_claim
from riskrepro.kernels.dependence.likelihoods import Rule, Sample, first_accurate
from riskrepro.kernels.dependence.variables import Factor, Shock, Vasicek
from riskrepro.kernels.window import cut_depth, require_room

MOST_SCENARIOS = 300_000
MOST_JUMPS = 5000
_MOST_KINKS = 500
_ORDERS = (3, 6, 12, 20, 32, 48, 64)  # of the rules that are tried on a panel
_WHOLE_ORDERS = (4, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80)  # and on the whole line
_PANEL = 32.0  # standard deviations of the outcomes that the highest order can span


class TooManyScenariosError(Exception):
    """The factors need more scenarios than can be computed, on any lattice."""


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
    policies = likelihoods.sample(cohorts)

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


@cache
def _legendre() -> list[Rule]:
    """Rules on [-1, 1]: Lobatto's of 97 nodes, which sees the ends, and Gauss's of each order."""
    legendre = np.polynomial.legendre
    k = np.arange(1, 95)
    inner = np.linalg.eigvalsh(np.diag(np.sqrt(k * (k + 2) / (2 * k + 1) / (2 * k + 3)), -1))
    nodes = np.concatenate(([-1.0], inner, [1.0]))
    weights = 2 / (97 * 96 * legendre.legval(nodes, [0] * 96 + [1]) ** 2)
    # The ends stay just inside, on the near side of a jump.
    nodes[[0, -1]] *= 1 - 1e-11
    return [(nodes, weights), *map(legendre.leggauss, _ORDERS)]


def _rule(
    cohorts: Sequence[Cohort],
    policies: Sample,
    values: Floats,
    axis: int,
    tail: float,
    depth: float,
) -> tuple[Rule, float]:
    """Gauss's rules on panels that are halved until they pass the test, and the weight in doubt."""
    factor = cohorts[0].rates.factors[axis]
    assert not isinstance(factor, Shock)
    low, high = factor.span(depth)
    grid = np.tile(values, (257, 1))
    grid[:, axis] = np.linspace(low, high, 257)
    least, most = policies.given(grid[[0, -1]])[0] @ policies.sums
    require_room(most - least, most)
    length = np.append(0, np.cumsum(likelihoods.distances(policies, grid)))
    breaks, doubt = _breaks(cohorts, policies, values, axis, low, high)
    if 2 * length[-1] > MOST_SCENARIOS:
        raise TooManyScenariosError
    marks = np.linspace(0, length[-1], int(length[-1] / _PANEL) + 2)[1:-1]
    edges = np.unique(
        np.concatenate(([low, high], breaks, np.interp(marks, length, grid[:, axis])))
    )
    waiting, found = list(itertools.pairwise(edges.tolist())), []
    while waiting:
        left, right = waiting.pop()
        middle, half = (left + right) / 2, (right - left) / 2
        nodes = [middle + half * x for x, _ in _legendre()]
        density = np.split(factor.density(np.concatenate(nodes)), np.cumsum([*map(len, nodes)]))
        finest, *rules = (
            (t, half * w * f) for t, (_, w), f in zip(nodes, _legendre(), density, strict=False)
        )
        if half < 1e-11:  # too narrow to tell its nodes apart, and to matter
            found.append(rules[0])
        elif rule := first_accurate(policies, values, axis, finest, rules, tail):
            found.append(rule)
        else:
            waiting += [(left, middle), (middle, right)]
        if len(found) > MOST_SCENARIOS / 20:
            raise TooManyScenariosError
    rule = np.concatenate([t for t, _ in found[::-1]]), np.concatenate([w for _, w in found[::-1]])
    # A weak factor needs far fewer nodes of the Gauss rule of its own law.
    if not len(breaks) and len(rule[0]) <= 200:
        whole = [factor.gauss(order) for order in _WHOLE_ORDERS if order < len(rule[0])]
        rule = (whole and first_accurate(policies, values, axis, rule, whole, tail)) or rule
    return (rule[0], rule[1] / rule[1].sum()), doubt


def _breaks(
    cohorts: Sequence[Cohort], policies: Sample, values: Floats, axis: int, low: float, high: float
) -> tuple[Floats, float]:
    """Where a chance jumps, or a later shock lifts it to 1; and the doubt from those left out."""
    factor = cohorts[0].rates.factors[axis]
    assert not isinstance(factor, Shock)
    levels = _saturating(cohorts[0].rates.factors[axis + 1 :], values[axis + 1 :])
    before = np.where(np.arange(len(values)) < axis, values, math.nan)[None]

    def reaching(some: Sequence[Rates], levels: Sequence[float]) -> Floats:
        found = [np.zeros(0)]
        for rates, level in itertools.product(some, levels):
            if len(rates) and not rates.poisson:
                (q,), (p,) = rates.given(before)
                with np.errstate(all="ignore"):
                    t = factor.reaching(q, p, rates.rows, level)
                found.append(t[(t > low) & (t < high)])
        return np.unique(np.concatenate(found))

    rates, jumps = [cohort.rates for cohort in cohorts], np.zeros(0)
    if isinstance(factor, Vasicek) and factor.correlation.max() == 1:
        jumps = reaching([r[np.broadcast_to(factor.of(r.rows) == 1, len(r))] for r in rates], [0.5])
        if len(jumps) > MOST_JUMPS:
            raise TooManyScenariosError
    kinks, doubt = np.setdiff1d(reaching(rates, levels), jumps), 0.0
    if len(kinks) > _MOST_KINKS:
        # Each of very many kinks is slight, and their errors are as often up as down.
        t = np.linspace(kinks[_MOST_KINKS], high, 2001)
        doubt = float(np.trapezoid(factor.density(t), t)) * 0.01 / math.sqrt(len(kinks))
        kinks = np.append(kinks[:_MOST_KINKS], reaching(policies.rates, levels))
    return np.append(jumps, kinks), doubt


def _saturating(later: Sequence[Factor], values: Floats) -> list[float]:
    """The chances that the `later` shocks, those of them that strike, just lift to 1."""
    levels, times, plus = [], 1.0, 0.0
    for factor, t in zip(later, values.tolist(), strict=True):
        if isinstance(factor, Shock) and t:
            times, plus = factor.times * times, factor.times * plus + factor.plus
            if plus < 1 < times + plus and (level := (1 - plus) / times) < 1:
                levels.append(level)
    return levels
