"""Two counts and a claim law, with premiums from the full compound distributions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

import riskrepro as rr
from riskrepro.bounds.stop_loss import smallest_r
from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats


@dataclass(frozen=True)
class Case:
    """The counts' pmfs p and q, the claim law H, and `premium(count, x)` for any count pmf."""

    p: Floats
    q: Floats
    severity: Any
    premium: Callable[[Floats, Floats], Floats]

    @property
    def mean(self) -> float:
        return float(self.severity.mean())

    def of_claims(self, n: int, x: Floats) -> Floats:
        """The premium of exactly n claims."""
        return self.premium(certain(n), x)

    def difference(self, x: Floats) -> Floats:
        return self.premium(self.p, x) - self.premium(self.q, x)


def build(
    poisson_mean: float, binomial_mean: float, trials: int, weights: Sequence[float], shape: float
) -> dict[str, Case]:
    """A Poisson against a binomial count, with lattice claims and with gamma claims."""
    if binomial_mean > trials:
        raise InputError(f"binomial_mean is {binomial_mean:g}; it cannot exceed {trials} trials.")
    if sum(weights[1:]) <= 0:
        raise InputError("weights needs a positive weight on a claim of at least one unit.")
    # Past this point both counts have less than 1e-40 of their mass.
    top = max(poisson_mean, binomial_mean)
    n = np.arange(int(top + 15 * top**0.5) + 50)
    p = stats.poisson.pmf(n, poisson_mean)
    q = stats.binom.pmf(n, trials, binomial_mean / trials)
    claim = rr.Distribution(np.divide(weights, sum(weights)))
    scale = claim.mean() / shape

    @cache
    def total(count: tuple[float, ...]) -> rr.Distribution:
        return rr.compound(count, claim)

    def on_lattice(count: Floats, x: Floats) -> Floats:
        return np.asarray(total(tuple(count)).stop_loss(x))

    def with_gamma(count: Floats, x: Floats) -> Floats:
        shapes, y = shape * np.arange(1, count.size)[:, None], x / scale
        each = shapes * special.gammaincc(shapes + 1, y) - y * special.gammaincc(shapes, y)
        return np.asarray(scale * count[1:] @ each)

    return {
        "lattice claims": Case(p / p.sum(), q / q.sum(), claim, on_lattice),
        "gamma claims": Case(p / p.sum(), q / q.sum(), stats.gamma(shape, scale=scale), with_gamma),
    }


def certain(n: int) -> Floats:
    """The count that is always n."""
    return np.append(np.zeros(n), 1.0)


def capped(count: Floats, r: int) -> Floats:
    """P_r of Section 2: the count, with every value above r set to r."""
    return np.append(count[:r], count[r:].sum())


def beyond(count: Floats, r: int) -> float:
    """The count's stop-loss transform at r: the expected number of claims after the r-th."""
    return float(count @ np.maximum(np.arange(count.size) - r, 0))


def scale(case: Case, largest_r: int) -> float:
    """The size of the largest premiums in the checks, which their rounding error is relative to."""
    return case.mean * (beyond(case.p, 0) + beyond(case.q, 0) + largest_r + 1)


def retentions(case: Case, retention: float) -> Floats:
    """Points from 0 to far in the tail, on the lattice and off it, with `retention` among them."""
    reach = 6 * case.mean * (1 + beyond(case.p, 0))
    spread = np.linspace(0, reach, 20)
    return np.unique([*spread, *spread.round(), retention])


def everywhere(
    statement: Callable[[Case, Floats, int], Sequence[Floats | float]],
    cases: Iterable[Case],
    retention: float,
    largest_r: int,
) -> list[Floats]:
    """The quantities in a statement, each for every case, retention and r."""
    found = []
    for case in cases:
        x = retentions(case, retention)
        found += [np.broadcast_arrays(*statement(case, x, r)) for r in range(largest_r + 1)]
    return [np.concatenate(side, axis=None) for side in zip(*found, strict=True)]


def by_r(case: Case, retention: float, largest_r: int) -> pd.DataFrame:
    """Both theorems' bounds at one retention, around the true difference."""
    truth = case.difference(np.array([retention]))[0]
    rows = []
    for r in range(largest_r + 1):
        plain = rr.stop_loss_bounds(case.p, case.q, case.severity, retention, r, improved=False)
        improved = rr.stop_loss_bounds(case.p, case.q, case.severity, retention, r)
        rows.append([plain[0], improved[0], truth, improved[1], plain[1]])
    columns = ["Theorem 1 lower", "Theorem 2 lower", "true difference"]
    columns += ["Theorem 2 upper", "Theorem 1 upper"]
    return pd.DataFrame(rows, columns=columns).rename_axis("r")


def enough(case: Case, retention: float, tolerance: float) -> pd.DataFrame:
    """The r that each theorem needs for a tolerance, and its widest bracket with that r."""
    arguments, x = (case.p, case.q, case.severity), retentions(case, retention)
    rows = {}
    for name, improved in (("Theorem 1", False), ("Theorem 2", True)):
        lower, upper = rr.stop_loss_bounds(*arguments, x, improved=improved, tolerance=tolerance)
        rows[name] = smallest_r(*arguments, tolerance, improved=improved), np.max(upper - lower)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["r", "widest bracket"])
