"""The estimated seconds of a batch of scenarios by either route. See `kernels.costs`."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from riskrepro.kernels import costs, fourier
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.chernoff import Profile
from riskrepro.kernels.dependence import spectra, waves
from riskrepro.kernels.dependence.pools import Pool

TRIFLE = 0.03  # seconds gladly spent on sums of positive terms, which are right in every mass
BATCH_WIDTH = 2.5  # a batch's window over its narrowest scenario's; frequencies grow with it

_SCENARIO, _ROW = 3e-4, 6e-8  # making a scenario's independent policies, and each row of them
_TILT, _POINT = 1.5e-3, 1.2e-8  # a tilt's fixed cost for each pool, and each point that it inverts
_EXPONENTIAL = 5e-8  # one scenario at one frequency
_WAVE, _TERMS = 8e-8, 2e-9  # one class at one frequency, and its series in one scenario
_PRODUCT, _LOGARITHM = 3e-9, 7e-8  # a row of one policy or of more, at a frequency in a scenario


def alone(pools: Sequence[Pool], claims: Floats, points: int) -> float:
    """A scenario at a time, if each has so many expected `claims`."""
    rows = sum(len(pool.cohort) for pool in pools)
    typical, points = max(float(claims.mean()), 0.0), points // 2 + 1
    convolving = 0.0
    for pool in pools:
        blocks = len(pool.starts) if pool.cohort.shared else len(pool.cohort)
        numbers = min(
            float(pool.cohort.count.sum()) / blocks, 10 + 20 * math.sqrt(typical / blocks)
        )
        products = min(numbers * (1 + (pool.shapes.shape[1] - 1) * numbers), points)
        each = 2 * costs.PYTHON_STEP + points * (
            costs.POINT_COPIED + products * costs.SPARSE_PRODUCT
        )
        convolving += blocks * each + len(pool.cohort) * costs.POOLED_ROW
    cheaper = min(convolving, costs.transform_seconds(points, typical))
    return len(claims) * (_SCENARIO * len(pools) + _ROW * rows + cheaper)


def together(
    ends: Sequence[spectra.Given],
    scenarios: int,
    profile: Profile,
    tilts: Sequence[float],
    points: int,
) -> float:
    """By transforms, judging by the pools at the batch's two `ends`."""
    n = fourier.fast_length(points)
    k = spectra.frequencies(ends, 0.0, n)[0]
    seconds = 0.0
    for theta in tilts:
        low, high = profile.span(50, theta, float(np.interp(theta, profile.theta, profile.value)))
        length = max(high - low, points / len(tilts))
        frequencies = len(k) * length / n
        seconds += (
            length * _POINT * (1 + 4 * (len(k) > fourier.FEW))
            + frequencies * scenarios * _EXPONENTIAL
        )
        for given in ends:
            pool, each = given.pool, given.pool.classes_in_block
            shift, width = pool.shift[::each], pool.shapes.shape[1]
            gain = np.exp(np.minimum(waves.tilted(pool.shift, pool.shapes, theta)[0][::each], 100))
            turn = 2 * math.pi * int(k[-1]) / n
            good = given.converges(abs(gain - 1) + gain * np.minimum(2, (shift + width - 1) * turn))
            if each > 1:
                good &= given.highest * gain * min(turn, 2) < 0.05
            counts = pool.cohort.count[
                np.repeat(~good, np.diff(pool.starts, append=len(pool.cohort)))
            ]
            direct = len(counts) * _PRODUCT + np.count_nonzero(counts > 1) * _LOGARITHM
            series = good.sum() * each * _TERMS
            seconds += _TILT + len(pool.shapes) * (width > 64) * length * _POINT
            seconds += frequencies * (
                scenarios * (series + direct) + (len(pool.shift) + len(counts)) * _WAVE
            )
            seconds += scenarios * (len(pool.levels) + 4 * len(counts)) * _ROW
    return float(seconds)
