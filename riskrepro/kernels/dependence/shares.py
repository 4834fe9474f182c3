"""Each policy's expected claim: in all, on the event S = point, and on the event S > point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.kernels import convolution, costs, individual
from riskrepro.kernels.arrays import Floats, Ints, Mask
from riskrepro.kernels.dependence import leaving_out, prices
from riskrepro.kernels.dependence.cohorts import Cohort
from riskrepro.kernels.dependence.comonotonic import Ladder
from riskrepro.kernels.dependence.leaving_out import Around, Estimate
from riskrepro.kernels.dependence.mixing import Mixing, Report
from riskrepro.kernels.dependence.variables import Shock
from riskrepro.kernels.groups import Group
from riskrepro.kernels.window import cut_depth

DEPTH = 1e-30  # of an independent total from which shares are taken
# Errors that are accepted, as parts of a row's mean: if better is cheap, and in any case.
_SLIGHT, _BEARABLE = 1e-20, 1e-10


@dataclass(frozen=True)
class Shares:
    """For one policy of each of a cohort's rows: its mean, and the two expectations so far."""

    cohort: Cohort
    mean: Floats
    found: Estimate | None = None


def independent(
    cohorts: Sequence[Cohort], around: Around, events: Floats, report: Report
) -> list[Shares]:
    """`events` has the probabilities of the two events, roughly."""
    shares = [
        Shares(c, c.rates.q * (c.shift if c.plain.width == 1 else c.plain.claim_cumulants()[0]))
        for c in cohorts
    ]
    return _Scenario(shares, [c.rates.q for c in cohorts], 1.0, events).added(
        around, costs.PATIENCE, report
    )


def mixed(work: Mixing | Ladder, point: int, events: Floats, report: Report) -> list[Shares]:
    """Only the scenarios in which the total can come near the point need its law."""
    near, averages = work.divided(point, 1e-13 * float(events.min()))
    shares = []
    for cohort, everywhere, beyond in averages:
        size = cohort.plain.claim_cumulants()[0]
        values = np.stack([np.zeros(len(cohort)), np.maximum(beyond, 0) * size])
        if not any(isinstance(factor, Shock) for factor in cohort.rates.factors):
            everywhere = cohort.rates.q
        shares.append(Shares(cohort, everywhere * size, Estimate(values)))
    for done, i in enumerate(near.tolist()):
        weight = float(work.weights[i])
        chances = [share.cohort.rates.given(work.values[[i]])[0][0] for share in shares]
        scenario = _Scenario(shares, chances, weight, events)
        # Dividing transforms, which high chances need, takes a wider window than the series.
        wide = max(q.max() for q in chances) > 1 / 3
        tail = min(1e-3, (DEPTH if wide else 1e-4) * events.min() / weight)
        if isinstance(work, Mixing) and not wide and work.smooth(i):
            window = work.law(i, point, tail)
        else:
            window, _ = individual.total(scenario.groups(), tail)
        around = Around(window, point, math.exp(-cut_depth(tail, 1)))
        shares = scenario.added(around, 4 * costs.PATIENCE / len(near), lambda _: None)
        report((done + 1) / len(near))
    return shares


@dataclass(frozen=True)
class _Scenario:
    """The policies of `shares` with these `chances`, which have the probability `weight`."""

    shares: Sequence[Shares]
    chances: Sequence[Floats]
    weight: float
    events: Floats

    def rows(self, index: int) -> Group:
        return replace(self.shares[index].cohort.plain, q=self.chances[index])

    def groups(self, without: Sequence[Ints] | None = None) -> list[Group]:
        found = []
        for index, (share, q) in enumerate(zip(self.shares, self.chances, strict=True)):
            keep: Mask | bool = without is None or ~np.isin(np.arange(len(q)), without[index])
            found += share.cohort.groups(q, keep)
        return found

    def added(self, around: Around, patience: float, report: Report) -> list[Shares]:
        """The shares with this scenario's, each row by the cheapest way that settles it."""
        new = [leaving_out.by_series(around, self.rows(i)) for i in range(len(self.shares))]
        left, points, cheap = (
            self._unsettled(new, _SLIGHT),
            len(around.window.masses),
            patience / 400,
        )
        if (count := sum(map(len, left))) > 8 or self._convolving(left, points) > cheap:
            divide = leaving_out.Division(around, self.groups())
            if count * len(divide.k) * prices.DIVISION < min(
                self._convolving(left, points), patience
            ):
                for index, rows in enumerate(left):
                    if len(rows):
                        new[index].improve(rows, divide(self.rows(index)[rows]))
                left = self._unsettled(new, _SLIGHT)
            if self._convolving(left, points) > cheap:
                left = self._unsettled(new, _BEARABLE)
        if 0 < self._convolving(left, points) <= patience:
            tail = min(1e-6, DEPTH * self.events.min() / self.weight)
            rest = Around(individual.total(self.groups(left), tail)[0], around.point)
            places = [(index, row) for index, rows in enumerate(left) for row in rows[:, None]]
            singles = [self.rows(index)[row] for index, row in places]
            for done, found in enumerate(leaving_out.by_convolution(rest, singles, DEPTH * tail)):
                new[places[done][0]].improve(places[done][1], found)
                report(done / len(places))
        return [
            replace(share, found=own if share.found is None else share.found.plus(self.weight, own))
            for share, own in zip(self.shares, new, strict=True)
        ]

    def _unsettled(self, new: Sequence[Estimate], least: float) -> list[Ints]:
        """The rows that err by over 3e-8 of their sum so far, and by over `least` of their mean."""
        left = []
        for share, own in zip(self.shares, new, strict=True):
            if own.errors is None:
                left.append(np.zeros(0, dtype=np.int64))
                continue
            before = 0 if share.found is None else share.found.values
            allowed = 3e-10 * before + least * self.events[:, None] * share.mean
            settled = own.errors <= 3e-8 * own.values + allowed / self.weight
            left.append(np.flatnonzero(~settled.all(axis=0)))
        return left

    def _convolving(self, left: Sequence[Ints], points: int) -> float:
        """The estimated seconds of `by_convolution` for the rows `left`."""
        chosen = [self.rows(index)[rows] for index, rows in enumerate(left) if len(rows)]
        singly = [replace(g, shapes=np.broadcast_to(g.shapes, (len(g), g.width))) for g in chosen]
        return convolution.seconds(singly, points, 100) * math.log2(2 + sum(map(len, left)))
