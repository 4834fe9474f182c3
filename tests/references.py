"""Slow, plain computations that share no code with riskrepro, and the promise as a test."""

import math
from collections import defaultdict
from fractions import Fraction

import mpmath
import numpy as np

import riskrepro as rr

mpmath.mp.dps = 40
GERBER_Q = np.array([[0.03], [0.04], [0.05], [0.06]])
GERBER_COUNTS = [[2, 3, 1, 2, 0], [0, 1, 2, 2, 1], [0, 2, 4, 2, 2], [0, 2, 2, 2, 1]]


def gerber():
    return rr.Portfolio(GERBER_Q, [1, 2, 3, 4, 5], GERBER_COUNTS)


def log_uniform(generator, low, high, size):
    return np.exp(generator.uniform(math.log(low), math.log(high), size))


def rational(policies):
    """{total: probability} in fractions. A policy is q and {amount: probability}."""
    law = {0: Fraction(1)}
    for q, severity in policies:
        new = defaultdict(Fraction)
        for total, chance in law.items():
            new[total] += chance * (1 - Fraction(q))
            for amount, mass in severity.items():
                new[total + amount] += chance * Fraction(q) * Fraction(mass)
        law = {total: chance for total, chance in new.items() if chance}
    return law


def _trim(start, masses, floor):
    kept = np.flatnonzero(masses > floor)
    return start + int(kept[0]), masses[kept[0] : kept[-1] + 1]


def binomial(n, q, floor):
    """The first number that matters and the masses from it on, in 40-digit arithmetic."""
    n = int(n)
    if q in (0, 1):
        return n * int(q), np.ones(1)
    if n == 1:
        return 0, np.array([1 - q, q])
    q, mode = mpmath.mpf(float(q)), min(n, int((n + 1) * q))
    peak, odds = mpmath.binomial(n, mode) * q**mode * (1 - q) ** (n - mode), q / (1 - q)
    right, left = [peak], [peak]
    while right[-1] > floor and (k := mode + len(right)) <= n:
        right.append(right[-1] * odds * (n - k + 1) / k)
    while left[-1] > floor and (k := mode - len(left) + 1) > 0:
        left.append(left[-1] / odds * k / (n - k + 1))
    return mode - len(left) + 1, np.array(left[:0:-1] + right, dtype=float)


def fixed_amounts(q, amount, count=1, floor=1e-60):
    """Start and masses of the total, by positive terms: amount by amount, and row by row."""
    q, amount, count = (a.ravel() for a in np.broadcast_arrays(q, amount, count))
    start, law = 0, np.ones(1)
    for size in np.unique(amount).astype(int):
        first, numbers = 0, np.ones(1)
        for i in np.flatnonzero(amount == size):
            least, row = binomial(count[i], q[i], floor)
            first, numbers = _trim(first + least, np.convolve(numbers, row), floor)
        new = np.zeros(len(law) + size * (len(numbers) - 1))
        for k, chance in enumerate(numbers):
            new[k * size : k * size + len(law)] += chance * law
        start, law = _trim(start + first * size, new, floor)
    return start, law


def severities(q, laws, count=1, floor=1e-60):
    """The same for policies with a law of their own, by repeated squaring."""
    start, law = 0, np.ones(1)
    for chance, severity, n in zip(q, laws, np.broadcast_to(count, len(q)), strict=True):
        first, power, n = 0, chance * np.asarray(severity, dtype=float), int(n)
        power[0] += 1 - chance
        while n:
            if n % 2:
                start, law = _trim(start + first, np.convolve(law, power), floor)
            if n := n // 2:
                first, power = _trim(2 * first, np.convolve(power, power), floor)
    return start, law / law.sum()


def mixture(counts, severity, floor=1e-60):
    """The sum over n of P(N = n) times the n-fold convolution."""
    law, first, power = np.zeros(len(counts) * len(severity)), 0, np.ones(1)
    for chance in counts:
        law[first : first + len(power)] += chance * power
        first, power = _trim(first, np.convolve(power, severity), floor)
    return _trim(0, law, 0)


def worst_error(S, start, masses, tail):
    """The largest relative error in cdf, sf and stop_loss where the promise applies."""
    masses = masses.astype(np.longdouble)
    x = (start + np.arange(len(masses))) * S.unit
    cdf = np.cumsum(masses)
    sf = np.append(np.cumsum(masses[::-1])[::-1][1:], 0)
    premium = np.cumsum(sf[::-1])[::-1] * S.unit
    checks = ((S.cdf, cdf, cdf >= tail), (S.sf, sf, sf >= tail), (S.stop_loss, premium, sf >= tail))
    return max(
        float(np.max(np.abs(found(x[held]) / true[held] - 1), initial=0))
        for found, true, held in checks
    )


def assert_promise(S, reference, tail=1e-30):
    assert S.tail == tail
    assert S.masses.min() >= 0
    assert worst_error(S, *reference, tail) < 1e-9
    start, masses = reference
    gaps = (start + np.flatnonzero(masses == 0)) * S.unit
    assert not np.any(S.pmf(gaps) > 1e-9 * tail)
