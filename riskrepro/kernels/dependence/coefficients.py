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
from riskrepro.kernels.dependence.pools import MOST_RATIO, MOST_WAVE, Given, Pool

_MOST_ODDS = 0.7
WIDEST = 8  # claim law whose powers are cheaper than its transform


def preferred(
    book: Sequence[Given], classes: int, theta: float, floor: float, frequencies: float, n: float
) -> list[Given]:
    """`book` as the FFT takes it, or nothing if products over so many `classes` are cheaper."""
    if frequencies <= fourier.FEW or classes * frequencies <= 8 * n:
        return []
    pools = [_suited(given, theta, floor) for given in book]
    entries = sum(len(pool.shift) * pool.width**2 for pool in pools if pool.width <= WIDEST)
    if not entries or (8 * frequencies < n and classes * frequencies < 50 * entries):
        return []
    return [given.of(pool) for given, pool in zip(book, pools, strict=True)]


def _suited(given: Given, theta: float, floor: float) -> Pool:
    """With each row's own share of a split claim, unless the chances are too small to tell."""
    pool = given.pool
    gain = np.exp(np.clip(theta * (pool.cohort.shift[pool.starts, None] + 1), 0, 100))
    if pool.shares == 1 or given.share_errors(2 * gain).sum() <= math.exp(floor):
        return pool
    return pool.unshared


def converging(given: Given, theta: float) -> tuple[Mask, Floats]:
    """The blocks that the series suits, and the ratio of their terms."""
    pool = given.pool
    gain = np.exp(np.clip(waves.tilted(pool.shift, pool.shapes, theta)[0], 0, 100))
    gain = gain.reshape(-1, pool.shares).max(axis=1)
    ratio = given.highest / np.maximum(1 - given.highest, 0.5) * gain
    good = (ratio <= _MOST_ODDS) & (gain < np.where(ratio < 1e-9, 1e40, MOST_WAVE - 1))
    if pool.level is None:
        good &= given.highest * (1 + gain) <= MOST_RATIO
    return good & (pool.width <= WIDEST), ratio


def logarithms(
    book: Sequence[Given], theta: float, k: Ints, n: int, floor: float
) -> tuple[Complexes, Floats, list[Mask]]:
    """By scenario and frequency, with the scale of the round-off; and the blocks that are in."""
    scenarios = len(book[0].q)
    sums, value, included = [np.zeros((scenarios, 0))], np.zeros(scenarios), []
    positions, owners, chances, columns = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)], 0
    for given in book:
        pool, (good, ratio) = given.pool, converging(given, theta)
        included.append(good)
        good, ratio = np.repeat(good, pool.shares), np.repeat(ratio, pool.shares)
        policies = np.repeat(given.policies, pool.shares)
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
            more = policies[active] * ratio[active] ** term > math.exp(floor) / len(good)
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
