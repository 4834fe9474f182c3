"""Sundt and Dhaene's bounds on the difference between two compound laws' stop-loss premiums."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.bounds.claim_costs import claim_costs
from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, sum_from_right
from riskrepro.model.counts import as_count


def stop_loss_bounds(
    p: Any,
    q: Any,
    severity: Any,
    x: ArrayLike,
    r: int | None = None,
    *,
    improved: bool = True,
    tolerance: float | None = None,
) -> tuple[Any, Any]:
    """Bracket the stop-loss premium with claim count `p` less that with claim count `q`.

    The first `r` claims are treated exactly, which takes r − 1 convolutions. Each later one is
    priced between its premium alone and its mean (Sundt and Dhaene, Theorems 1 and 2).

    Parameters
    ----------
    p, q : frozen scipy.stats law or array
        The two laws of the number of claims; an array holds the probabilities of 0, 1, ...
    severity : array, dict, Distribution, or a discrete or gamma scipy.stats law
        The law of one claim; an array holds the probabilities of 0, 1, ... units.
    x : float or array
        The retentions, at least 0.
    r : int
        The bounds close on the true difference as `r` grows.
    improved : bool
        Theorem 2, whose bracket is never the wider, or else Theorem 1.
    tolerance : float
        In place of `r`: the least r that keeps upper − lower below this at every retention.

    Returns
    -------
    lower, upper : float or array
        Of the shape of `x`.

    Examples
    --------
    >>> import riskrepro as rr
    >>> from scipy import stats
    >>> p, q, claim = stats.poisson(2), stats.binom(20, 0.1), stats.gamma(2, scale=50)
    >>> lower, upper = rr.stop_loss_bounds(p, q, claim, 300, r=6)
    >>> print(f"{lower:.3f} {upper:.3f}")
    1.867 2.169
    >>> lower, upper = rr.stop_loss_bounds(p, q, claim, 300, tolerance=1e-4)
    >>> print(f"{lower:.3f} {upper:.3f}")
    2.168 2.168
    """
    if (r is None) == (tolerance is None):
        raise InputError("Give either r or tolerance, and not both.")
    both, costs = tails(p, q), claim_costs(severity, x)
    rest = _unmatched(both, improved)
    r = check_r(r) if tolerance is None else _least_r(rest, costs.mean, tolerance)
    # The (k+1)-th claim happens with probability P(N > k), which turns (3) into this sum.
    exact = np.zeros_like(costs.first)
    for weight, cost in zip(
        np.trim_zeros((both[0] - both[1])[:r], "b"), costs.each(), strict=False
    ):
        exact += weight * cost
    in_p, in_q = rest[:, r:].sum(axis=1)
    lower = exact + (costs.first * in_p - costs.mean * in_q)
    upper = exact + (costs.mean * in_p - costs.first * in_q)
    return (lower, upper) if np.ndim(lower) else (float(lower), float(upper))


def smallest_r(p: Any, q: Any, severity: Any, tolerance: float, *, improved: bool = True) -> int:
    """The r that `stop_loss_bounds` chooses for a tolerance, as in the paper's Section 3.3."""
    return _least_r(_unmatched(tails(p, q), improved), claim_costs(severity, 0).mean, tolerance)


def tails(*counts: Any) -> Floats:
    """A row of P(N > 0), P(N > 1), ... for the count p, or for p and q. All rows end in zero."""
    rows = [
        sum_from_right(as_count(c, name).masses()[1:])
        for c, name in zip(counts, "pq", strict=False)
    ]
    table = np.zeros((len(rows), max(map(len, rows)) + 1))
    for padded, row in zip(table, rows, strict=True):
        padded[: len(row)] = row
    return table


def check_r(r: Any) -> int:
    if isinstance(r, bool) or not isinstance(r, Integral) or r < 0:
        raise InputError(f"r counts claims, so it must be a whole number from 0 up, not {r!r}.")
    return int(r)


def _unmatched(both: Floats, improved: bool) -> Floats:
    """The chance of each claim that is priced, not computed. Theorem 2 cancels the shared part."""
    return both - both.min(axis=0) if improved else both


def _least_r(rest: Floats, mean: float, tolerance: Any) -> int:
    if not isinstance(tolerance, Real) or not float(tolerance) > 0:
        raise InputError(f"tolerance must be a number above 0, not {tolerance!r}.")
    return int(np.argmax(mean * sum_from_right(rest.sum(axis=0)) < float(tolerance)))
