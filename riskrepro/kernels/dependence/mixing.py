"""The total under factors: the weighted sum of its laws in the scenarios.

Scenarios whose totals overlap make a batch. A batch is mixed as transforms and inverted once or,
if that is dearer or proves inaccurate, computed a scenario at a time as independent policies.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.kernels import costs, individual
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.kernels.dependence import prices, spectra
from riskrepro.kernels.dependence.cohorts import Cohort, groups_given, largest_claim, support
from riskrepro.kernels.dependence.outline import Outline, outline
from riskrepro.kernels.dependence.pools import Pool, pools
from riskrepro.kernels.dependence.scenarios import scenarios
from riskrepro.kernels.transform import invert
from riskrepro.kernels.window import TOLERANCE, Window, cut_depth, require_room

Report = Callable[[float], None]  # takes the share of the work that is done

_GAPS = 5.0, 1.0  # ln of the round-off that tilts may let grow: at first, and on a retry
_STRETCHES = 2**14  # of the lattice, on each of which errors are summed


@dataclass(frozen=True)
class Batch:
    """Scenarios whose own tails matter down to exp(-depth). Without `tilts` they go one by one."""

    members: Ints
    depth: float
    span: tuple[int, int]
    tilts: list[float]
    seconds: float


@dataclass(frozen=True)
class Mixing:
    """The work of a total, laid out so that its size is known before it starts."""

    cohorts: Sequence[Cohort]
    pools: Sequence[Pool]
    values: Floats
    outline: Outline
    tail: float
    doubt: float
    batches: Sequence[Batch] = ()

    @property
    def seconds(self) -> float:
        return sum(batch.seconds for batch in self.batches)

    @property
    def support(self) -> tuple[float, float]:
        return self.outline.support

    def moments(self) -> tuple[float, float]:
        return self.outline.moments()

    def total(self, report: Report) -> tuple[Window, float]:
        """The law, and the tail probability down to which it holds."""
        window, reached, failing = _attempt(self, self.batches, report)
        if failing:
            batches = [_retried(self, b) if i in failing else b for i, b in enumerate(self.batches)]
            window, reached = min(
                (window, reached), _attempt(self, batches, report)[:2], key=lambda r: r[1]
            )
        if self.doubt > reached * TOLERANCE:
            reached = min(1.0, 10.0 ** math.ceil(math.log10(self.doubt / TOLERANCE)))
        return window, reached


def plan(cohorts: Sequence[Cohort], tail: float) -> Mixing:
    cases = scenarios(cohorts, tail)
    pooled = [pool for c in cohorts for pool in pools(c[c.order], cases.values)]
    shape, values = outline(pooled, cases, support(cohorts), tail)
    work = Mixing(cohorts, pooled, values, shape, tail, cases.doubt)
    depth, stretches = cut_depth(tail, largest_claim(cohorts)), []
    for members in _overlapping(
        shape, max(8, 2**23 // sum(len(p.levels) + len(p.shift) for p in pooled))
    ):
        if (own := depth + math.log(shape.weights[members].sum())) > 0:
            low, high = shape.profile(members).span(own + 3)
            stretches.append(Batch(members, own + 3, (int(low), int(high)), [], 0.0))
    end = max(batch.span[1] for batch in stretches)
    require_room(end - min(batch.span[0] for batch in stretches) + 1, end)
    # 1 - q cannot hold the digits of a tiny chance of no claim, but the transforms can.
    delicate = any(((c.rates.q > 1 - 1e-6) & (c.rates.q < 1)).any() for c in cohorts)
    batches = []
    for batch in stretches:
        alone, together = _routes(work, batch, _GAPS[0])
        enough = costs.PATIENCE / len(stretches) if delicate else 0.0
        by_transform = together.seconds < enough or alone.seconds > max(
            together.seconds, prices.TRIFLE
        )
        batches.append(together if by_transform else alone)
    return replace(work, batches=batches)


def _overlapping(shape: Outline, most: int) -> Iterator[Ints]:
    """Runs of up to `most` scenarios that together are not much wider than the narrowest."""
    lows, highs = (ends.tolist() for ends in shape.spans(np.full(len(shape.mean), 40.0)))
    first, low, high, narrowest = 0, math.inf, -math.inf, math.inf
    for i, (left, right) in enumerate(zip(lows, highs, strict=True)):
        low, high, narrowest = min(low, left), max(high, right), min(narrowest, right - left)
        if i - first == most or high - low > prices.BATCH_WIDTH * narrowest + 256:
            yield np.arange(first, i)
            first, low, high, narrowest = i, left, right, right - left
    yield np.arange(first, len(lows))


def _routes(work: Mixing, batch: Batch, gap: float) -> tuple[Batch, Batch]:
    """The batch a scenario at a time, and by transforms."""
    members, points = batch.members, batch.span[1] - batch.span[0] + 1
    tilts = work.outline.tilts(members, batch.depth, work.tail, gap)
    alone = prices.alone(work.pools, work.outline.claims[members], points)
    ends = [spectra.Given(pool, work.values[members[[0, -1]]]) for pool in work.pools]
    together = prices.together(ends, len(members), work.outline.profile(members), tilts, points)
    return replace(batch, tilts=[], seconds=alone), replace(batch, tilts=tilts, seconds=together)


def _retried(work: Mixing, batch: Batch) -> Batch:
    """By the other route or, if a scenario at a time is too slow, with closer tilts."""
    alone, together = _routes(work, batch, _GAPS[1])
    if batch.tilts:
        return alone if alone.seconds <= costs.PATIENCE / 4 else together
    return together if together.seconds <= costs.PATIENCE / 4 else alone


def _attempt(
    work: Mixing, batches: Sequence[Batch], report: Report
) -> tuple[Window, float, set[int]]:
    """The law, the depth that it reaches, and the batches that keep it from the one asked for."""
    start = min(batch.span[0] for batch in batches)
    points = max(batch.span[1] for batch in batches) - start + 1
    # The stretches narrow to single points at both ends, where a tail can be one atom.
    turns = np.linspace(0, math.pi / 2, min(_STRETCHES, 2 * points), endpoint=False)
    edges = np.unique((points * np.sin(turns) ** 2).astype(np.int64))
    masses, found = np.zeros(points), list[tuple[int, slice, Floats]]()
    done, seconds = 0.0, sum(batch.seconds for batch in batches)
    for index, batch in enumerate(batches):
        for weight, piece, share in (_together if batch.tilts else _alone)(work, batch):
            first, end = (
                max(piece.start - start, 0),
                min(piece.start - start + len(piece.masses), points),
            )
            part = slice(first + start - piece.start, end + start - piece.start)
            if first < end:
                masses[first:end] += weight * piece.masses[part]
            if first < end and piece.errors is not None:
                among = slice(
                    np.searchsorted(edges, first, "right") - 1, np.searchsorted(edges, end)
                )
                sums = np.add.reduceat(piece.errors[part], np.maximum(edges[among] - first, 0))
                found.append((index, among, weight * sums))
            report((done := done + share * batch.seconds) / seconds)
    coarse = np.add.reduceat(masses, edges)

    def depth(only: int | None = None) -> float:
        errors = np.zeros(len(edges))
        for index, among, sums in found:
            errors[among] += sums * (1 if only is None else 4 * (index == only))
        return Window(0, coarse, errors).depth(work.tail)

    reached = depth()
    failing = {i for i in range(len(batches)) if reached > work.tail and depth(i) > work.tail}
    return Window(start, masses, np.broadcast_to(0.0, points)), reached, failing


def _together(work: Mixing, batch: Batch) -> Iterator[tuple[float, Window, float]]:
    weights, profile = work.outline.weights[batch.members], work.outline.profile(batch.members)
    book = [spectra.Given(pool, work.values[batch.members]) for pool in work.pools]
    weight = float(weights.sum())
    laws = {
        theta: spectra.tilt_mixture(book, weights / weight, theta) for theta in [0.0, *batch.tilts]
    }
    # A tilt may turn out to spread the law too far; then there is always the law itself.
    longest = max(2**20, 8 * (batch.span[1] - batch.span[0]))
    tilts = {
        t if np.ptp(profile.span(60, t, laws[t].value)) <= longest else 0.0 for t in batch.tilts
    }
    yield weight, invert(laws.__getitem__, profile, sorted(tilts), batch.depth), 1.0


def _alone(work: Mixing, batch: Batch) -> Iterator[tuple[float, Window, float]]:
    for i in batch.members.tolist():
        weight = float(work.outline.weights[i])
        groups = groups_given(work.cohorts, work.values[i])
        window, _ = individual.total(groups, min(1e-3, work.tail / weight / len(batch.members)))
        yield weight, window, 1 / len(batch.members)
