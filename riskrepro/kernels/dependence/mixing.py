"""The total under factors: the weighted sum of its laws in the scenarios."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels import individual
from riskrepro.kernels.arrays import Floats, Ints, on_two_cores
from riskrepro.kernels.dependence import prices, spectra
from riskrepro.kernels.dependence.batches import Batch, Router, span
from riskrepro.kernels.dependence.cohorts import Cohort, groups_given, largest_claim, support
from riskrepro.kernels.dependence.outline import Outline, outline
from riskrepro.kernels.dependence.pooling import pools
from riskrepro.kernels.dependence.pools import Given, Pool
from riskrepro.kernels.dependence.samples import TooManyScenariosError
from riskrepro.kernels.dependence.scenarios import scenarios
from riskrepro.kernels.transform import invert
from riskrepro.kernels.window import TOLERANCE, Window, cut_depth

Report = Callable[[float], None]  # takes the share of the work that is done
Averages = tuple[Cohort, Floats, Floats]

_STRETCHES = 2**14  # of the lattice, on each of which errors are summed


@dataclass(frozen=True)
class Mixing:
    """The work of a total, laid out so that its size is known before it starts."""

    cohorts: Sequence[Cohort]
    pools: Sequence[Pool]
    values: Floats
    outline: Outline
    tail: float
    doubt: float
    batches: Sequence[Batch]

    @property
    def seconds(self) -> float:
        return sum(batch.seconds for batch in self.batches)

    @property
    def support(self) -> tuple[float, float]:
        return self.outline.support

    @property
    def weights(self) -> Floats:
        return self.outline.weights

    def moments(self) -> tuple[float, float]:
        return self.outline.moments()

    def divided(self, point: int, least: float) -> tuple[Ints, list[Averages]]:
        """The scenarios in which the total is near the point with a chance above `least`.

        The likeliest come first. With them come each row's chances summed over the scenarios: all
        of them, and those in which the total lies beyond the point.
        """
        shape = self.outline
        below, above = shape.log_tails(point, point)
        within = shape.log_tails(point, point - largest_claim(self.cohorts))[1]
        bar = math.log(least) - np.log(shape.weights)
        near = np.flatnonzero(np.minimum(below, within) > bar)
        weights = np.stack([shape.weights, shape.weights * (below <= bar)])
        averages = [(p.cohort, *p.averaged(self.values, weights)) for p in self.pools]
        return near[np.argsort((bar - np.minimum(below, above))[near])], averages

    def smooth(self, scenario: int) -> bool:
        """Whether the pools are the quickest way to this scenario's law."""
        many = sum(map(len, self.cohorts)) > 1000
        return many and bool(self.outline.surprises[scenario] > 2 * prices.SMOOTH)

    def law(self, scenario: int, point: int, tail: float) -> Window:
        """The total in one scenario down to `tail`, accurate in its bulk and near the point."""
        members, depth = np.array([scenario]), cut_depth(tail, largest_claim(self.cohorts))
        profile, weight = self.outline.profile(members), float(self.weights[scenario])
        bounds = profile.value - profile.theta * np.clip(point, *profile.span(depth))
        tilts = [0.0, float(profile.theta[bounds.argmin()])]
        return _together(self, Batch(members, weight, profile, depth, tilts, -36.0))

    def total(self, report: Report) -> tuple[Window, float]:
        """The law, and the tail probability down to which it holds."""
        window, reached, failing = _attempt(self, self.batches, report)
        if failing:
            router = Router(self.pools, self.values, self.outline, self.tail)
            batches = [router.retried(b) if i in failing else b for i, b in enumerate(self.batches)]
            window, reached = min(
                (window, reached), _attempt(self, batches, report)[:2], key=lambda r: r[1]
            )
        return window, max(reached, _depth(self.doubt))


def _depth(doubt: float) -> float:
    """The tail probability down to which an absolute error of `doubt` leaves nine digits."""
    return min(1.0, 10.0 ** math.ceil(math.log10(doubt / TOLERANCE))) if doubt else 0.0


def plan(cohorts: Sequence[Cohort], tail: float) -> Mixing:
    cohorts = [cohort[cohort.order] for cohort in cohorts]
    cases = scenarios(cohorts, tail)
    if (reached := _depth(cases.doubt)) > tail:  # then the depth beyond is not worth its cost
        cases = scenarios(cohorts, min(reached, 1e-6))
    pooled = [pool for cohort in cohorts for pool in pools(cohort, cases.values)]
    if len(cases) * sum(len(pool.levels) for pool in pooled) > prices.MOST_CHANCES:
        raise TooManyScenariosError
    shape, values = outline(pooled, cases, support(cohorts), tail)
    router = Router(pooled, values, shape, tail)
    batches = router.batches(cut_depth(tail, largest_claim(cohorts)))
    return Mixing(cohorts, pooled, values, shape, tail, cases.doubt, batches)


def _attempt(
    work: Mixing, batches: Sequence[Batch], report: Report
) -> tuple[Window, float, set[int]]:
    """The law, the depth that it reaches, and the batches that keep it from the one asked for."""
    start, end = span(batches)
    masses = np.zeros(points := end - start + 1)
    # The stretches narrow to single points at both ends, where a tail can be one atom.
    turns = np.linspace(0, math.pi / 2, min(_STRETCHES, 2 * points), endpoint=False)
    edges = np.unique((points * np.sin(turns) ** 2).astype(np.int64))
    errors = list[tuple[int, slice, Floats]]()
    for index, weight, piece in _pieces(work, batches, report, points >= prices.THREADED_POINTS):
        offset = piece.start - start
        first, last = max(offset, 0), min(offset + len(piece.masses), points)
        part = slice(first - offset, last - offset)
        if first < last:
            masses[first:last] += weight * piece.masses[part]
        if first < last and piece.errors is not None:
            among = slice(edges.searchsorted(first, "right") - 1, edges.searchsorted(last))
            sums = np.add.reduceat(piece.errors[part], np.maximum(edges[among] - first, 0))
            errors.append((index, among, weight * sums))
    coarse = np.add.reduceat(masses, edges)

    def depth(only: int | None = None) -> float:
        total = np.zeros(len(edges))
        for index, among, sums in errors:
            total[among] += sums * (1 if only is None else 4 * (index == only))
        return Window(0, coarse, total).depth(work.tail)

    reached = depth()
    failing = {i for i in range(len(batches)) if reached > work.tail and depth(i) > work.tail}
    return Window(start, masses, np.broadcast_to(0.0, points)), reached, failing


def _pieces(
    work: Mixing, batches: Sequence[Batch], report: Report, threaded: bool
) -> Iterator[tuple[int, float, Window]]:
    """Each batch's number with weighted laws that add up to it, in the same order on every run."""
    tasks = [
        (index, i) for index, b in enumerate(batches) for i in ([-1] if b.tilts else b.members)
    ]
    seconds = np.cumsum(
        [batches[b].seconds / (1 if i < 0 else len(batches[b].members)) for b, i in tasks]
    )

    def piece(task: tuple[int, int]) -> tuple[int, float, Window]:
        batch, i = batches[task[0]], task[1]
        if batch.tilts:
            return task[0], batch.weight, _together(work, batch)
        weight = float(work.outline.weights[i])
        tail = min(1e-3, work.tail / weight / len(batch.members))
        return (
            task[0],
            weight,
            individual.total(groups_given(work.cohorts, work.values[i]), tail)[0],
        )

    step = 1 if not threaded else 6 if seconds[-1] < 0.2 * len(tasks) else 2
    for first in range(0, len(tasks), step):
        yield from on_two_cores(piece, tasks[first : first + step], threaded)
        report(float(seconds[: first + step][-1] / seconds[-1]))


def _together(work: Mixing, batch: Batch) -> Window:
    weights = work.outline.weights[batch.members] / batch.weight
    book = [Given(pool, work.values[batch.members]) for pool in work.pools]
    laws = {t: spectra.tilt_mixture(book, weights, t, batch.floor) for t in [0.0, *batch.tilts]}
    # A tilt may turn out to spread the law too far; then there is always the law itself.
    longest = max(2**20, 8 * np.ptp(batch.span))
    tilts = {t * (np.ptp(batch.profile.span(60, t, laws[t].value)) <= longest) for t in batch.tilts}
    return invert(laws.__getitem__, batch.profile, sorted(tilts), batch.depth)
