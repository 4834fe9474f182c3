"""Kornya's width-norm bounds for Hipp's and Kornya's approximations (Theorems 1.1-1.6)."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels import costs
from riskrepro.kernels.arrays import Floats, Ints, run_starts
from riskrepro.model.containers import plain
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import Portfolio


def require_small_q(book: Portfolio) -> None:
    """The series converge, and the bounds hold, only if every q is below a half."""
    highest = max((group.highest_q for group in book._groups), default=0.0)
    if highest >= 0.5:
        rows = np.flatnonzero((book.q == highest) & (book.count > 0) & (book.largest() > 0))
        raise InputError(
            f"q[{rows[0]}] is {book.q[rows[0]]:.15g}, but the approximations of Hipp, Kornya and "
            "De Pril and their bounds need every q below 1/2. The exact model has no such limit."
        )


def deltas(book: Portfolio, order: int) -> tuple[Ints, Floats]:
    """Each largest claim l, in units, and its δ_l of (1.13)."""
    return _by_largest(book, lambda q: (2 * q) ** (order + 1) / (1 - 2 * q) / (order + 1))


def gammas(book: Portfolio, order: int) -> tuple[Ints, Floats]:
    """Each largest claim l, in units, and its γ_l of (1.26)."""
    return _by_largest(
        book, lambda q: (1 - q) / (1 - 2 * q) * (q / (1 - q)) ** (order + 1) / (order + 1)
    )


def _by_largest(book: Portfolio, term: Callable[[Floats], Floats]) -> tuple[Ints, Floats]:
    require_small_q(book)
    sizes, sums = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    for group in book._groups:
        starts = run_starts(group.largest)
        sizes.append(group.largest[starts])
        sums.append(np.add.reduceat(group.count * term(group.q), starts))
    largest, index = np.unique(np.concatenate(sizes), return_inverse=True)
    return largest, np.bincount(index, np.concatenate(sums)).astype(float)


def hipp_bound(
    book: Portfolio,
    approx: Distribution,
    order: int,
    *,
    by_amount: bool = False,
    at: ArrayLike | None = None,
) -> Any:
    """The bound (1.7) on |F − F_K|, or (1.12) `by_amount`; `at` given points, (1.6) or (1.11)."""
    largest, delta = deltas(book, order)
    return _bound(approx, largest, delta, by_amount, at) / 4


def kornya_bound(
    book: Portfolio,
    approx: Distribution,
    order: int,
    *,
    by_amount: bool = False,
    at: ArrayLike | None = None,
) -> Any:
    """The bound (1.22) on |F − F*|, or (1.25) `by_amount`; `at` given points, (1.21) or (1.24)."""
    largest, gamma = gammas(book, order)
    return _bound(approx, largest, 2 * gamma, by_amount, at) * (order + 1) / 2


def _bound(
    approx: Distribution, largest: Ints, terms: Floats, by_amount: bool, at: ArrayLike | None
) -> Any:
    """Sum of terms_l w_l + (e^t − t − 1) w_max + 2 (e^t − 1) ε, where t is the terms' sum."""
    shape = () if at is None else np.shape(at)
    total = float(terms.sum())
    if not 0 < total < 700:
        return plain(np.full(shape, math.inf if total else 0.0))
    points = len(approx.masses) + 1
    reach = min(int(largest[-1]), points)
    padded = np.zeros(points + 2 * reach)  # the cdf, level for `reach` points at either end
    padded[-reach:] = np.cumsum(approx.masses, out=padded[reach + 1 : -reach])[-1]
    # Past the last mass the widths can only change for another `reach` points.
    where = None
    if at is not None:
        position = np.floor(approx._position(at, "at")) + 1
        where = np.asarray(np.clip(position, 0, points + reach - 1)).astype(np.int64)

    def width(size: int) -> Any:
        first = reach - min(size, reach)
        gaps = padded[reach:] - padded[first : first + points + reach]
        np.abs(gaps, out=gaps)
        widest = gaps.max() if where is None else np.maximum.accumulate(gaps)[where]
        return widest + 2 * approx._law.slack  # else a width lost in the round-off would count as 0

    negative = np.minimum(approx.masses, 0)
    epsilon = -(negative.sum() if where is None else np.cumsum(np.pad(negative, (1, reach)))[where])
    widest = width(int(largest[-1]))
    first_order = total * widest
    if by_amount and where is None and len(largest) * points > costs.WIDTH_PRODUCTS:
        pooled = (
            _pooled_widths(padded, np.minimum(largest, reach), terms)
            + 2 * approx._law.slack * total
        )
        first_order = min(first_order, pooled)
    elif by_amount:
        first_order = sum(t * width(size) for size, t in _classes(largest, terms, points))
    rest = math.expm1(total) - total
    return plain(np.asarray(first_order + rest * widest + 2 * math.expm1(total) * epsilon))


def _classes(largest: Ints, terms: Floats, points: int) -> list[tuple[int, float]]:
    """The theorems hold for any partition, so amounts within 10% may share their largest."""
    if len(largest) * points > costs.WIDTH_PRODUCTS:
        starts = run_starts((10 * np.log(largest)).astype(np.int64))
        largest, terms = np.maximum.reduceat(largest, starts), np.add.reduceat(terms, starts)
    return list(zip(largest.tolist(), terms.tolist(), strict=True))


def _pooled_widths(cdf: Floats, largest: Ints, terms: Floats) -> float:
    """A bound on the sum of terms_l w_l that takes a few passes over a `cdf` with flat ends.

    Each width is bounded from the highest and lowest cdf on stretches of at most a 64th of it.
    """
    high = low = np.pad(cdf, (0, largest[-1] // 16), mode="edge")  # for the odd points left over
    stride, total = 1, 0.0
    # Widths far below the mean one add little, so they are spared passes over the whole cdf.
    sizes = np.maximum(largest, int(largest @ terms / terms.sum()) // 16)
    for size, term in _classes(sizes, terms, len(cdf)):
        while size >= 128 * stride:
            even = len(high) // 2 * 2
            high = np.maximum(high[:even:2], high[1::2])
            low = np.minimum(low[:even:2], low[1::2])
            stride *= 2
        total += term * max(
            float(max((high[k:] - low[:-k]).max(), (high[:-k] - low[k:]).max()))
            for k in {size // stride, -(-size // stride)}
        )
    return total
