"""What the cut series for ln P(z) holds: its terms, its constant, and its moments in closed form.

`kind` is "hipp", "kornya" or "de_pril"; the equation numbers are Kornya's.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from riskrepro.bounds import width_norm
from riskrepro.kernels import groups, log_series
from riskrepro.kernels.arrays import Floats, Ints, inner
from riskrepro.kernels.window import require_room
from riskrepro.model import lattice
from riskrepro.model.portfolio import COARSER, Portfolio


def closed_moments(book: Portfolio, kind: str, order: int) -> tuple[float, float, float]:
    """The approximation's mean and variance in closed form, and the round-off of the variance."""
    mean = variance = doubt = 0.0
    k = np.arange(1, order + 1)
    for group in book._groups:
        for block in group.blocks():
            size, spread, _ = block.claim_cumulants()
            q, odds = block.q, block.q / (1 - block.q)
            if kind == "hipp":
                first, second = q, q * (1 - q) if order > 1 else q
            else:
                first, second = (
                    -odds * np.polyval(c[::-1], odds) for c in ((-1) ** k, (-1) ** k * k)
                )
            mean += inner(block.count * first, size)
            variance += inner(block.count, first * spread + second * size * size)
            doubt += 1e-13 * inner(block.count * odds / (1 - odds) ** 2, size * size)
    return mean, variance, doubt


def cut_terms(book: Portfolio, kind: str, order: int) -> tuple[Ints, Floats]:
    """The powers j above 0 and the coefficients b_j of the cut series."""

    def terms() -> Iterator[tuple[Ints, Floats]]:
        for group in book._groups:
            if kind == "hipp":
                yield from log_series.expand(group, group.q, log_series.hipp_weights(order))
            else:
                odds = group.q / (1 - group.q)
                yield from log_series.expand(group, odds, log_series.logarithm_weights(order))

    powers, values = log_series.collect(terms())
    return powers[powers > 0], values[powers > 0]


def log_coefficients(book: Portfolio, kind: str, order: int) -> Floats:
    """b_0, b_1, ... of (1.27): the logarithm of the approximation's generating function."""
    width_norm.require_small_q(book)
    with lattice.room(book.unit, COARSER):
        require_room(order * groups.largest_claim(book._groups))
    coefficients = np.bincount(*cut_terms(book, kind, order), 1).astype(float, copy=False)
    coefficients[0] = -coefficients.sum() + (log_factor(book, order) if kind == "de_pril" else 0)
    return coefficients


def log_factor(book: Portfolio, order: int) -> float:
    """ln(F(0) / F*(0)) of (1.29): minus the terms of ln(1 + q/p) that were cut."""
    total = 0.0
    for group in book._groups:
        odds = group.q / (1 - group.q)
        k = np.arange(1, order + 1)
        # Subtracting the kept terms from the logarithm would cancel where the odds are small.
        small = odds < 0.1
        cut = np.arange(order + 1, order + 17)
        rest = np.polyval(((-1.0) ** cut / cut)[::-1], odds[small]) * odds[small] ** (order + 1)
        kept = np.polyval(((-1.0) ** (k + 1) / k)[::-1], odds[~small]) * odds[~small]
        total += inner(group.count[small], rest)
        total += inner(group.count[~small], kept - np.log1p(odds[~small]))
    return total
