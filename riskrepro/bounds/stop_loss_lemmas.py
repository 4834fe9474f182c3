"""The steps by which Sundt and Dhaene reach their bounds, each as the paper states it.

The arguments are those of `stop_loss_bounds`; results are arrays of the shape of `x`.
"""

from __future__ import annotations

from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.bounds.claim_costs import ClaimCosts, claim_costs
from riskrepro.bounds.stop_loss import check_r, stop_loss_bounds, tails
from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats


def lemma_1(severity: Any, x: ArrayLike, r: int, m: int) -> tuple[Floats, Floats]:
    """Bounds on the premium of m claims less the premium of r ≤ m claims."""
    if check_r(m) < check_r(r):
        raise InputError(f"Lemma 1 needs r ≤ m, but r is {r} and m is {m}.")
    return _priced(claim_costs(severity, x), m - r)


def lemma_2(p: Any, severity: Any, x: ArrayLike, r: int) -> tuple[Floats, Floats]:
    """Bounds (1) on what the premium loses when the count is capped at r."""
    (tail,) = tails(p)
    return _priced(claim_costs(severity, x), tail[check_r(r) :].sum())


def step(p: Any, q: Any, severity: Any, x: ArrayLike, r: int) -> Floats:
    """b_r = B_r − B_{r+1}, by (9)."""
    both, costs = tails(p, q), claim_costs(severity, x)
    k = min(check_r(r), both.shape[1] - 1)
    return _step(both[:, k], costs, next(islice(costs.each(), k, None)))


def upper_by_recursion(p: Any, q: Any, severity: Any, x: ArrayLike, r: int) -> Floats:
    """B_r, Theorem 1's upper bound, from B_0 of (5) by r steps of (9).

    The steps cancel most of B_0, so `stop_loss_bounds` sums the same terms in another order.
    """
    both, costs = tails(p, q), claim_costs(severity, x)
    upper: Floats = costs.mean * both[0].sum() - costs.first * both[1].sum()
    for pair, cost in zip(both.T[: check_r(r)], costs.each(), strict=False):
        upper = upper - _step(pair, costs, cost)
    return upper


def lemma_3(p: Any, q: Any, severity: Any, x: ArrayLike, r: int) -> Floats:
    """The floor (10) under the step b_r."""
    shared, costs = tails(p, q).min(axis=0), claim_costs(severity, x)
    return (costs.mean - costs.first) * float(shared[min(check_r(r), shared.size - 1)])


def crossing(p: Any, q: Any) -> int:
    """The s of (14): Q's cdf is at most P's before s, and at least P's from there on."""
    p_tail, q_tail = tails(p, q)
    apart = ~np.isclose(p_tail, q_tail, rtol=1e-9, atol=1e-25)
    first = int(np.flatnonzero(apart & (q_tail > p_tail)).max(initial=-1)) + 1
    last = int(np.flatnonzero(apart & (p_tail > q_tail)).min(initial=p_tail.size))
    if last < first:
        raise InputError(
            "Corollary 1 needs Q's distribution function to cross P's at most once, from below. "
            "Swap p and q, or use stop_loss_bounds, which needs no such thing."
        )
    # In between, the two are too close for any one sign to be trusted, so their sum decides.
    return first + int(np.argmin(np.cumsum(np.append(0, (p_tail - q_tail)[first:last]))))


def corollary_1(p: Any, q: Any, severity: Any, x: ArrayLike, r: int) -> tuple[Floats, Floats]:
    """Theorem 2's bounds in the closed forms (15) and (16), for counts that cross once."""
    lower, upper = stop_loss_bounds(p, q, severity, x, r, improved=False)
    (p_tail, q_tail), s, costs = tails(p, q), crossing(p, q), claim_costs(severity, x)
    shared = p_tail[r:s].sum() + q_tail[s:].sum() if r < s else q_tail[r:].sum()
    gain = (costs.mean - costs.first) * shared
    return lower + gain, upper - gain


def _priced(costs: ClaimCosts, claims: float) -> tuple[Floats, Floats]:
    return claims * costs.first, np.full_like(costs.first, claims * costs.mean)


def _step(pair: Floats, costs: ClaimCosts, cost: Floats) -> Floats:
    p_tail, q_tail = map(float, pair)
    return (q_tail - p_tail) * cost + costs.mean * p_tail - costs.first * q_tail
