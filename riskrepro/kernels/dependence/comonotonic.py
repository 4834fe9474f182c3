"""The total at a correlation of 1: a policy claims only if all with a higher chance do."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskrepro.kernels import convolution, costs
from riskrepro.kernels.arrays import Floats, Ints, inner, sum_from_right
from riskrepro.kernels.dependence.cohorts import Cohort, largest_claim, support
from riskrepro.kernels.dependence.mixing import Averages, Report
from riskrepro.kernels.groups import Group
from riskrepro.kernels.window import Window, cut_depth, negligible, require_room


@dataclass(frozen=True)
class Ladder:
    """With the chance `weights[s]`, the rows on the steps up to s claim. Step 0 has q = 1."""

    cohorts: Sequence[Cohort]
    tail: float

    @cached_property
    def _chances(self) -> Floats:
        return np.unique(np.concatenate([[1.0], *(c.rates.q for c in self.cohorts)]))[::-1]

    @property
    def weights(self) -> Floats:
        return -np.diff(self._chances, append=0)

    @cached_property
    def values(self) -> Floats:
        """For each step, a value of the factor at which it is the last to claim."""
        from scipy.special import ndtri

        return np.asarray(-ndtri(self._chances - self.weights / 2)[:, None])

    @cached_property
    def _steps(self) -> list[Ints]:
        return [np.searchsorted(-self._chances, -cohort.rates.q) for cohort in self.cohorts]

    @cached_property
    def _moments(self) -> Floats:
        """At each step the total's mean and variance, and the sum of its claims' squared ranges."""
        sums = np.zeros((3, len(self._chances)))
        for cohort, step in zip(self.cohorts, self._steps, strict=True):
            mean, variance, _ = cohort.plain.claim_cumulants()
            ranges = np.full(1, (cohort.plain.width - 1.0) ** 2)
            for total, own in zip(sums, (mean, variance, ranges), strict=True):
                total += np.bincount(step, cohort.count * own, len(total))
        return sums.cumsum(axis=1)

    @cached_property
    def support(self) -> tuple[float, float]:
        return support(self.cohorts)

    @property
    def seconds(self) -> float:
        require_room(self.support[1] - self.support[0] + 1, self.support[1])
        if not self._moments[1, -1]:
            return 0.0
        points = 30 * np.sqrt(self._moments[1].mean())
        products = sum(len(c) * c.plain.width for c in self.cohorts) * costs.SPARSE_PRODUCT
        return float(sum(map(len, self.cohorts)) * 5 * costs.PYTHON_STEP + points * 4 * products)

    def moments(self) -> tuple[float, float]:
        means, variances, _ = self._moments
        mean = inner(self.weights, means)
        return mean, inner(self.weights, variances + (means - mean) ** 2)

    def divided(self, point: int, least: float) -> tuple[Ints, list[Averages]]:
        """As `Mixing.divided`, with Hoeffding's bound on how far a total strays from its mean."""
        away, ranges = self._moments[0] - point, self._moments[2]
        near = (2 * away * away <= -math.log(least) * ranges) & (self.weights > 0)
        beyond = sum_from_right(self.weights * (~near & (away > 0)))
        averages = [
            (c, c.rates.q, beyond[s]) for c, s in zip(self.cohorts, self._steps, strict=True)
        ]
        return np.flatnonzero(near), averages

    def total(self, report: Report) -> tuple[Window, float]:
        start, weights = int(self.support[0]), self.weights
        if not self._moments[1, -1]:
            totals = self._moments[0].astype(np.int64) - start
            return Window(start, np.bincount(totals, weights).astype(float, copy=False)), self.tail
        masses = np.zeros(int(self.support[1]) - start + 1)
        for step, window in enumerate(self.windows()):
            masses[window.start - start :][: len(window.masses)] += weights[step] * window.masses
            report(step / len(weights))
        return Window(start, masses, np.broadcast_to(0.0, len(masses))), self.tail

    def windows(self) -> Iterator[Window]:
        """The law of the total at each step."""
        floor = negligible(cut_depth(self.tail, largest_claim(self.cohorts)))
        arrivals: list[list[Group]] = [[] for _ in self._chances]
        for cohort, step in zip(self.cohorts, self._steps, strict=True):
            order = np.lexsort((cohort.shift, step))
            claiming = Group(np.ones(len(cohort)), cohort.count, cohort.shift, cohort.shapes)
            for rows in np.split(order, np.flatnonzero(np.diff(step[order])) + 1):
                arrivals[step[rows[0]]].append(claiming[rows])
        window = Window(0, np.ones(1))
        for groups in arrivals:
            yield (window := convolution.add_groups(window, groups, floor))
