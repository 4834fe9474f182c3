"""Quadrature rules for a stretch of a factor's values, with as few nodes as pass the trial."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.dependence.likelihoods import Rule, Trial

PANEL = 32.0  # standard deviations of the outcomes that the highest order can span
_ORDERS = (3, 6, 14, 30, 48, 64)
_THINNED_ORDERS = (4, 6, 8, 10, 12, 15, 18, 22, 26, 31, 37, 44, 52, 62, 74)
_FEW_CLAIMS = 100  # below which a scenario is dear, since no frequency is negligible in it


def joined(rules: Sequence[Rule]) -> Rule:
    return np.concatenate([t for t, _ in rules]), np.concatenate([w for _, w in rules])


def panel(trial: Trial, density: Callable[[Floats], Floats], left: float, right: float) -> Rule:
    rule = _halved(trial, density, left, right)
    if 14 < len(rule[0]) < 400:
        surprises = trial.surprises(rule[0])
        # Thinning pays where scenarios are dear, or where the density takes most of the nodes.
        if surprises.min() < _FEW_CLAIMS or rule[1].sum() > 0.99:
            return trial.first_accurate(rule, _thinned(rule, surprises)) or rule
    return rule


@cache
def _legendre() -> list[Rule]:
    """Rules on [-1, 1]: Lobatto's of 97 nodes, which sees the ends, and Gauss's of each order."""
    legendre = np.polynomial.legendre
    k = np.arange(1, 95)
    inner = np.linalg.eigvalsh(np.diag(np.sqrt(k * (k + 2) / (2 * k + 1) / (2 * k + 3)), -1))
    nodes = np.concatenate(([-1.0], inner, [1.0]))
    weights = 2 / (97 * 96 * legendre.legval(nodes, [0] * 96 + [1]) ** 2)
    nodes[[0, -1]] *= 1 - 1e-11  # just inside, on the near side of a jump
    return [(nodes, weights), *map(legendre.leggauss, _ORDERS)]


def _halved(trial: Trial, density: Callable[[Floats], Floats], left: float, right: float) -> Rule:
    """Legendre's rules, on halves of halves until each agrees with a finer one."""
    middle, half = (left + right) / 2, (right - left) / 2
    x, weights = joined(_legendre())
    nodes, cuts = middle + half * x, np.cumsum([len(x) for x, _ in _legendre()[:-1]])
    finest, *rules = zip(
        np.split(nodes, cuts), np.split(half * weights * density(nodes), cuts), strict=True
    )
    if half < 1e-11:  # too narrow to tell its nodes apart, and to matter
        return rules[0]
    return trial.first_accurate(finest, rules) or joined(
        [_halved(trial, density, left, middle), _halved(trial, density, middle, right)]
    )


def _thinned(rule: Rule, surprises: Floats) -> list[Rule]:
    """Gauss's rules for the law that `rule` is, which spend no nodes on following its density.

    They are taken in a variable exp(bend t) that grows like the root of the `surprises`. In it all
    outcomes are about equally wide, and the values with next to no claims shrink to a point.
    """
    from scipy.linalg import eigh_tridiagonal, hessenberg

    t, weights = rule
    peak = int(surprises.argmax())
    bend = float(np.gradient(np.log(surprises), t)[peak]) / 2 or 1e-9
    y = np.expm1(np.clip(bend * (t - t[peak]), -30, 30)) / bend
    # Reducing this matrix gives the recurrence of the law's orthonormal polynomials, stably.
    arrow = np.diag(np.append(0, y))
    arrow[0, 1:] = arrow[1:, 0] = np.sqrt(weights / weights.sum())
    recurrence, rules = hessenberg(arrow)[1:, 1:], []
    for order in (order for order in _THINNED_ORDERS if order < len(t)):
        nodes, vectors = eigh_tridiagonal(
            np.diag(recurrence)[:order], np.diag(recurrence, -1)[: order - 1]
        )
        nodes = t[peak] + np.log1p(bend * np.clip(nodes, y[0], y[-1])) / bend
        rules.append((nodes, weights.sum() * vectors[0] ** 2))
    return rules
