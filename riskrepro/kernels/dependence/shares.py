"""Each policy's expected claim: in all, on the event S = point, and on the event S > point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.kernels import convolution, costs, individual
from riskrepro.kernels.arrays import Floats, Ints, Mask, matmul
from riskrepro.kernels.dependence import leaving_out
from riskrepro.kernels.dependence.cohorts import Cohort
from riskrepro.kernels.dependence.leaving_out import Around
from riskrepro.kernels.dependence.mixing import Mixing, Report
from riskrepro.kernels.groups import Group

DEPTH = 1e-30  # of the totals from which shares are taken, beside the probability of the events
_CELL = 3e-8  # seconds to divide one row out of a transform at one frequency


@dataclass(frozen=True)
class Shares:
    """For one policy of each row: its mean, and the two expectations with their errors."""

    cohort: Cohort
    mean: Floats
    found: Floats

    def unsettled(self, new: Floats, rows: Ints | slice, events: Floats, least: float) -> Mask:
        """Whether `new` errs by over 1e-8 of the sum so far, and by over `least` of the mean."""
        allowed = (
            1e-8 * (self.found[:2, rows] + new[:2]) + least * events[:, None] * self.mean[rows]
        )
        return ~(new[2:] <= allowed).all(axis=0)


def independent(cohorts: Sequence[Cohort], around: Around, events: Floats) -> list[Shares]:
    """`events` has about the probabilities of the two events."""
    shares = [
        Shares(c, c.rates.q * c.plain.claim_cumulants()[0], np.zeros((4, len(c)))) for c in cohorts
    ]
    _add(shares, [c.rates.q for c in cohorts], 1.0, around, events, costs.PATIENCE)
    return shares


def mixed(work: Mixing, point: int, events: Floats, report: Report) -> list[Shares]:
    """Only the scenarios in which the total can come near the point need its law."""
    shape = work.outline
    reach = max(int(pool.shift[-1]) + pool.shapes.shape[1] for pool in work.pools)
    up, down = shape.theta >= 0, shape.theta <= 0
    below = (shape.bound[:, down] - shape.theta[down] * point).min(axis=1)
    above, within = (
        (shape.bound[:, up] - shape.theta[up] * x).min(axis=1) for x in (point, point - reach)
    )
    least = math.log(1e-18 * events.min()) - np.log(shape.weights)
    near = np.flatnonzero(np.minimum(below, within) > least)
    beyond = shape.weights * (below <= least)
    shares = []
    for pool in work.pools:
        rates, weights = np.zeros((2, len(pool.levels))), np.stack([shape.weights, beyond])
        step = max(1, 2**20 // len(pool.levels))
        for first in range(0, len(beyond), step):
            part = slice(first, first + step)
            rates += matmul(weights[:, part], pool.levels.given(work.values[part])[0])
        size, found = pool.cohort.plain.claim_cumulants()[0], np.zeros((4, len(pool.cohort)))
        found[1] = np.maximum(pool.by_row(rates[1]), 0) * size
        shares.append(Shares(pool.cohort, pool.by_row(rates[0]) * size, found))
    # The likeliest come first, so that the others are judged against what those have added.
    near = near[np.argsort((least - np.minimum(below, above))[near])]
    for done, i in enumerate(near.tolist(), 1):
        weight = float(shape.weights[i])
        chances = [share.cohort.rates.given(work.values[i][None])[0][0] for share in shares]
        groups = [g for s, q in zip(shares, chances, strict=True) for g in s.cohort.groups(q)]
        window, _ = individual.total(groups, min(1e-6, 1e-9 * events.min() / weight))
        _add(shares, chances, weight, Around(window, point), events, 4 * costs.PATIENCE / len(near))
        report(done / len(near))
    return shares


def _add(
    shares: Sequence[Shares],
    chances: Sequence[Floats],
    weight: float,
    around: Around,
    events: Floats,
    patience: float,
) -> None:
    """Add one scenario, by the cheapest way that settles each row."""
    book = [replace(s.cohort.plain, q=q) for s, q in zip(shares, chances, strict=True)]
    news = [_series(around, rows, weight) for rows in book]

    def unsettled(least: float) -> list[Ints]:
        masks = (
            s.unsettled(new, slice(None), events, least)
            for s, new in zip(shares, news, strict=True)
        )
        return [np.flatnonzero(mask) for mask in masks]

    def improve(index: int, rows: Ints, new: Floats) -> None:
        better = np.tile(weight * new[2:] < news[index][2:, rows], (2, 1))
        news[index][:, rows] = np.where(better, weight * new, news[index][:, rows])

    def convolving(left: list[Ints]) -> float:
        chosen = [
            rows[r[np.argsort(rows.shift[r])]] for rows, r in zip(book, left, strict=True) if len(r)
        ]
        single = [replace(g, shapes=np.broadcast_to(g.shapes, (len(g), g.width))) for g in chosen]
        return convolution.seconds(single, len(around.window.masses), 100) * math.log2(
            2 + sum(map(len, left))
        )

    def groups(keep: Sequence[Mask | bool]) -> list[Group]:
        return [
            g for s, q, k in zip(shares, chances, keep, strict=True) for g in s.cohort.groups(q, k)
        ]

    left = unsettled(1e-20)
    if (count := sum(map(len, left))) > 8 or (count and convolving(left) > patience / 400):
        divide = leaving_out.Division(
            around, groups([True] * len(book)), 1e-21 * events.min() / weight
        )
        if count * len(divide.k) * _CELL < convolving(left):
            for index, rows in enumerate(left):
                if len(rows):
                    improve(index, rows, divide(book[index][rows]))
            left = unsettled(1e-20)
        if convolving(left) > patience / 400:
            left = unsettled(1e-10)
    if any(map(len, left)) and convolving(left) <= patience:
        keep = [~np.isin(np.arange(len(rows)), r) for rows, r in zip(book, left, strict=True)]
        rest, _ = individual.total(groups(keep), min(1e-6, DEPTH * events.min() / weight))
        places = [
            (index, rows[i : i + 1]) for index, rows in enumerate(left) for i in range(len(rows))
        ]
        singles = [book[index][row] for index, row in places]
        found = leaving_out.by_convolution(
            Around(rest, around.point), singles, DEPTH**2 * events.min()
        )
        for (index, row), new in zip(places, found, strict=True):
            improve(index, row, new[:, None])
    for share, new in zip(shares, news, strict=True):
        share.found.__iadd__(new)


def _series(around: Around, rows: Group, weight: float) -> Floats:
    """The rows that suit the series, times `weight`. The others get an infinite error."""
    # Powers of a long claim law cost more than dividing its few policies out one by one.
    short = rows.width <= (64 if not rows.shared else 10**6 if len(rows) > 64 else 256)
    if short and rows.highest_q <= 1 / 16:
        out = leaving_out.by_series(around, rows)
    else:
        out = np.zeros((4, len(rows)))
        out[2:, rows.q > 1e-290] = np.inf
        # The few rows with high odds need many terms, which the others are spared.
        for low, high in ((0, 1 / 16), (1 / 16, 1 / 3)) * short:
            if len(tier := np.flatnonzero((rows.q > low) & (rows.q <= high))):
                out[:, tier] = leaving_out.by_series(around, rows[tier])
    return out if weight == 1 else out * weight
