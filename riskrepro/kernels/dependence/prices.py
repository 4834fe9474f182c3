"""The estimated seconds of a batch of scenarios by either route. See `kernels.costs`."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from riskrepro.kernels import costs, fourier
from riskrepro.kernels.arrays import Floats, Mask
from riskrepro.kernels.chernoff import Profile
from riskrepro.kernels.dependence import coefficients, spectra, waves
from riskrepro.kernels.dependence.pools import Given, Pool

TRIFLE = 0.03  # seconds gladly spent on sums of positive terms, which are right in every mass
BATCH_WIDTH = 3.0  # a batch's window over its narrowest scenario's; frequencies grow with it
SMOOTH = 45  # the variance of the number of claims from which few frequencies matter
MOST_CHANCES = 2e9  # distinct ones in all scenarios, at about a tenth of a microsecond each
THREADED_POINTS = 2**19
DIVISION = 3e-8  # dividing one row out of a transform, at one frequency

_PROBES = 2 * 3**7  # a length that round amounts do not divide
_COEFFICIENTS = 2e-7  # one class's series on the lattice, in one scenario
_SCENARIO, _ROW = 3e-4, 6e-8  # making a scenario's independent policies, and each row of them
_TILT, _POINT = 3e-3, 2e-8  # a tilt's fixed cost for each pool, and each point that it inverts
_EXPONENTIAL = 5e-8  # one scenario at one frequency
_WAVE, _TERMS = 8e-8, 2e-9  # one class at one frequency, and its series in one scenario
_PRODUCT, _LOGARITHM = 3e-9, 7e-8  # a row of one policy or of more, at a frequency in a scenario


def alone(pools: Sequence[Pool], claims: Floats, points: int) -> float:
    """A scenario at a time, if each has so many expected `claims`."""
    rows = sum(len(pool.cohort) * min(pool.width, 2) ** 2 for pool in pools)
    typical, points = max(float(claims.mean()), 0.0), points // 2 + 1
    convolving = 0.0
    for pool in pools:
        blocks = len(pool.starts) if pool.cohort.shared else len(pool.cohort)
        numbers = min(
            float(pool.cohort.count.sum()) / blocks, 10 + 20 * math.sqrt(typical / blocks)
        )
        products = min(numbers * (1 + (pool.width - 1) * numbers), points)
        each = 2 * costs.PYTHON_STEP + points * (
            costs.POINT_COPIED + products * costs.SPARSE_PRODUCT
        )
        convolving += blocks * each + len(pool.cohort) * costs.POOLED_ROW
    cheaper = min(convolving, costs.transform_seconds(points, typical))
    return len(claims) * (_SCENARIO * len(pools) + 2 * _ROW * rows + 3 * cheaper)


def together(
    ends: Sequence[Given],
    scenarios: int,
    profile: Profile,
    tilts: Sequence[float],
    points: int,
    floor: float,
) -> float:
    """By transforms, judging by the pools at the batch's two `ends`."""
    (share, turn), seconds = _alive(ends, floor), 0.0
    for theta in tilts:
        low, high = profile.span(50, theta, float(np.interp(theta, profile.theta, profile.value)))
        length = max(high - low, points / len(tilts))
        frequencies = share * length / 2 + 1
        book = [given.of(given.pool.coarsened(math.hypot(theta, turn))) for given in ends]
        classes = sum(len(given.pool.shift) for given in book)
        by_fft = coefficients.preferred(ends, classes, theta, floor, frequencies, length)
        seconds += (
            length * _POINT * (1 + 2 * (frequencies > fourier.FEW) + bool(by_fft) * scenarios)
        )
        seconds += frequencies * scenarios * _EXPONENTIAL
        for given in by_fft or book:
            pool, series = given.pool, len(given.pool.shift)
            if by_fft and pool.width <= coefficients.WIDEST:
                series, good = 0, coefficients.converging(given, theta)[0]
                seconds += scenarios * len(pool.shift) * pool.width**2 * _COEFFICIENTS
            else:
                good = _converging(given, theta, turn)
            counts = pool.cohort.count[:0] if good.all() else pool.rows(~good).count
            direct = (
                len(counts) * _PRODUCT
                + np.count_nonzero(counts > spectra.FEW_POLICIES) * _LOGARITHM
            )
            each = scenarios * (series * _TERMS + direct) + (series + len(counts)) * _WAVE
            chances = scenarios * (2 * len(pool.levels) + 4 * len(counts))
            seconds += _TILT + frequencies * each + chances * _ROW
            seconds += len(pool.shapes) * (pool.width > 64) * length * _POINT
    return float(seconds)


def _alive(ends: Sequence[Given], floor: float) -> tuple[float, float]:
    """About the share of the frequencies that matter, and the angle of the highest of them."""
    k = np.flatnonzero(
        fourier.rough_excess(spectra.surprises(ends, 0.0, _PROBES), _PROBES).real > floor
    )
    variance = sum(float(g.surprises @ (g.pool.shift + g.pool.width / 2) ** 2) for g in ends)
    lobe = min(math.pi, math.sqrt(-2 * floor / max(variance, 1e-9)))  # may lie between probes
    return max(lobe / math.pi, 2 * (len(k) - 1) / _PROBES), max(lobe, spectra.reach(0, k, _PROBES))


def _converging(given: Given, theta: float, turn: float) -> Mask:
    """About the blocks that the series in w suits, at frequencies up to the angle `turn`."""
    pool, each = given.pool, given.pool.classes_in_block
    gain = np.exp(
        np.minimum(waves.tilted(pool.shift, pool.shapes, theta)[0][each - 1 :: each], 100)
    )
    chord = np.minimum(2, (pool.shift[each - 1 :: each] + pool.width - 1) * turn)
    good = given.converges(
        np.hypot(gain - 1, np.sqrt(gain) * chord), 1 - gain + gain * chord**2 / 2
    )
    return good & ((pool.shares == 1) | (given.highest * gain * min(turn, 2) < 0.05))
