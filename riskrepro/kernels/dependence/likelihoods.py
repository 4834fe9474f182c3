"""The test of a quadrature over a factor: does it give the probabilities of outcomes?

Every probability of the total is a sum of those of outcomes: of which policies claim. A rule that
integrates each outcome's likelihood to a relative accuracy gives the total to that accuracy,
whatever the amounts are. So it is tried on outcomes from the typical to the barely relevant.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Floats, matmul
from riskrepro.kernels.dependence.samples import Sample
from riskrepro.kernels.dependence.variables import Chances

Rule = tuple[Floats, Floats]  # nodes and weights

ACCURACY = 2e-11
_TINY = 1e-280


@dataclass(frozen=True)
class Trial:
    """Tries rules for the factor `axis`, with the others at `values`.

    Outcomes that are rarer than `tail` need only the absolute accuracy that those at `tail` have.
    """

    policies: Sample
    values: Floats
    axis: int
    tail: float

    def _chances(self, nodes: Floats) -> Chances:
        grid = np.tile(self.values, (len(nodes), 1))
        grid[:, self.axis] = nodes
        q, p = self.policies.given(grid)
        return np.maximum(q, _TINY), np.maximum(p, _TINY)

    def surprises(self, nodes: Floats) -> Floats:
        """The variance of the number of claims at each node."""
        return np.asarray(np.multiply(*self._chances(nodes)) @ self.policies.count)

    def first_accurate(self, finest: Rule, rules: Sequence[Rule]) -> Rule | None:
        """The first of `rules` that agrees with `finest`."""
        nodes, weights = (np.concatenate(part) for part in zip(finest, *rules, strict=True))
        (q, p), count, size = self._chances(nodes), self.policies.count, len(finest[0])
        if np.all(q == q[0]) and np.all(p == p[0]):
            return nodes[[size // 2]], finest[1].sum(keepdims=True)
        some = np.linspace(0, size - 1, min(size, 13)).astype(int)
        claims, rarity = _outcomes(q[some], p[some], count, self.tail)
        # Both logarithms start from one difference, so that its round-off cancels between them.
        q0, p0 = q[size // 2], p[size // 2]
        change = np.where(q0 < 0.5, q - q0, p0 - p)
        logs = np.hstack([_log_ratio(q, q0, change), _log_ratio(p, p0, -change)])
        likelihood = matmul(np.hstack([claims, count - claims]), logs.T)
        likelihood -= likelihood.max(axis=1, keepdims=True) + rarity[:, None]
        starts = np.cumsum([0, size, *(len(rule[0]) for rule in rules[:-1])])
        sums = np.add.reduceat(np.exp(np.maximum(likelihood, -600)) * weights, starts, axis=1)
        allowed = ACCURACY * np.maximum(sums[:, :1], self.tail / 10)
        agrees = (np.abs(sums[:, 1:] - sums[:, :1]) <= allowed).all(axis=0)
        return rules[int(agrees.argmax())] if agrees.any() else None


def _log_ratio(x: Floats, base: Floats, change: Floats) -> Floats:
    near = np.abs(change) < base / 2
    return np.where(near, np.log1p(np.where(near, change, 0) / base), np.log(x / base))


def _outcomes(q: Floats, p: Floats, count: Floats, tail: float) -> tuple[Floats, Floats]:
    """Numbers of claims around each row of chances, and -ln of about how likely each is there."""
    variance = np.maximum((q * p) @ count, 1e-100)[:, None, None]
    away = np.geomspace(1, math.sqrt(6 - 2 * math.log(min(tail, 0.1))), 5)[:, None]
    step = np.log1p((away * np.sqrt(variance) + away**2 / 2) / variance)
    tilt = np.concatenate([-step, 0 * variance, step], axis=1)
    raised = q[:, None] * np.exp(tilt)
    total = p[:, None] + raised
    expected = count * (raised / total)
    excess = q[:, None] * np.expm1(tilt)
    rarity = (expected * tilt - count * _log_ratio(total, np.ones(1), excess)).sum(axis=2).ravel()
    # Whole numbers of claims, rounded so that their sum is kept.
    expected = expected.reshape(len(rarity), -1)
    whole = np.floor(expected)
    offsets = np.arange(len(rarity))[:, None] * 0.6180339887 % 1
    extra = np.diff(np.floor(np.cumsum(expected - whole, axis=1) + offsets), axis=1, prepend=0)
    return np.minimum(whole + extra, count), np.maximum(rarity, 0)
