"""The logarithm of each scenario's transform by an FFT, for when most frequencies matter.

With r = q/p and g a claim's transform, ln(p + q g) is the sum of -(-r)^k (g^k - 1) / k. Its
coefficients are power sums of the odds, laid out on the lattice.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from riskrepro.kernels import fourier
from riskrepro.kernels.arrays import Complexes, Floats, Ints, Mask
from riskrepro.kernels.dependence import waves
from riskrepro.kernels.dependence.pools import MOST_RATIO, MOST_WAVE, Given

_MOST_ODDS = 0.7
WIDEST = 8  # claim law whose powers are cheaper than its transform


def worthwhile(book: Sequence[Given], frequencies: float, n: float) -> bool:
    """Whether an FFT for each scenario beats matrix products at each frequency."""
    classes = sum(len(g.pool.shift) for g in book if g.pool.width <= WIDEST)
    return frequencies > fourier.FEW and classes * frequencies > 8 * n


def converging(given: Given, theta: float) -> tuple[Mask, Floats]:
    """The classes that the series suits, and the ratio of their terms."""
    pool = given.pool
    gain = np.exp(np.clip(waves.tilted(pool.shift, pool.shapes, theta)[0], 0, 100))
    ratio = given.highest / np.maximum(1 - given.highest, 0.5) * gain
    good = (ratio <= _MOST_ODDS) & (gain < np.where(ratio < 1e-9, 1e40, MOST_WAVE - 1))
    if pool.level is None:
        good &= given.highest * (1 + gain) <= MOST_RATIO
    return good & (pool.width <= WIDEST), ratio


def logarithms(
    book: Sequence[Given], theta: float, k: Ints, n: int, floor: float
) -> tuple[Complexes, Floats, list[Mask]]:
    """By scenario and frequency, with the scale of the round-off; and the classes that are in."""
    scenarios = len(book[0].q)
    sums, value, included = [np.zeros((scenarios, 0))], np.zeros(scenarios), []
    positions, owners, chances, columns = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)], 0
    for given in book:
        pool, (good, ratio) = given.pool, converging(given, theta)
        included.append(good)
        log_gain, shapes = waves.tilted(pool.shift, pool.shapes, theta)
        odds = given.q / np.maximum(1 - given.q, 0.5)
        active, power, powers, term = np.flatnonzero(good), odds, np.ones((1, 1)), 1
        while len(active):
            powers = waves.convolved(powers, shapes if len(shapes) == 1 else shapes[active])
            plain = pool.sums(power)[:, active] * ((-1) ** (term + 1) / term)
            value += (plain * np.expm1(term * log_gain[active])).sum(axis=1)
            sums.append(plain * np.exp(term * log_gain[active]))
            where = term * pool.shift[active, None] + np.arange(powers.shape[1])
            positions.append(where.ravel() % n)
            owners.append(np.repeat(columns + np.arange(len(active)), powers.shape[1]))
            chances.append(np.broadcast_to(powers, where.shape).ravel())
            columns, term, power = columns + len(active), term + 1, power * odds
            more = given.policies[active] * ratio[active] ** term > math.exp(floor) / len(good)
            active, powers = active[more], powers if len(powers) == 1 else powers[more]
    table, (position, owner, chance) = (
        np.hstack(sums),
        map(np.concatenate, (positions, owners, chances)),
    )
    logs = np.empty((scenarios, len(k)), dtype=complex)
    for row, own, constant in zip(logs, table, value, strict=True):
        dense = np.bincount(position, own[owner] * chance, 1).astype(float, copy=False)
        np.add(fourier.rough_excess(dense, n)[k], constant, out=row)
    return logs, 2 * np.abs(table).sum(axis=1) + np.abs(value), included
