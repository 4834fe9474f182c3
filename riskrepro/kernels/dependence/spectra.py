"""The transform of a mixture of neighbouring scenarios, all computed at once.

With w a claim's transform less 1, ln(1 + q w) = q w - (q w)²/2 + ... Summed over the policies, each
term is a matrix product: power sums of q by scenario and class, times powers of w by class and
frequency. Policies for which q w is too large are multiplied in one by one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels import fourier
from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Ints, Mask, matmul
from riskrepro.kernels.dependence import waves
from riskrepro.kernels.dependence.cohorts import Cohort
from riskrepro.kernels.dependence.pools import MOST_RATIO, MOST_WAVE, Pool
from riskrepro.kernels.transform import Spectrum, Tilted

_CELLS = 2**16


class Given:
    """A pool in some scenarios, with what all tilts and frequencies need of it."""

    def __init__(self, pool: Pool, values: Floats) -> None:
        self.pool, self.values = pool, values
        self.q, p = pool.levels.given(values)
        self.highest, self.lowest = (
            pool.highest(self.q.max(axis=0)),
            -pool.highest(-self.q.min(axis=0)),
        )
        self.surprises = pool.sums((self.q * p).min(axis=0, keepdims=True))[0]
        self.policies = np.add.reduceat(pool.cohort.count, pool.starts)
        self._power, self._sums = self.q, [pool.sums(self.q)]

    def sums(self, order: int) -> Floats:
        """The sums of q^order, by scenario and class."""
        while len(self._sums) < order:
            self._power = self._power * self.q
            self._sums.append(self.pool.sums(self._power))
        return self._sums[order - 1]

    def converges(self, wave: Floats, blocks: slice = slice(None)) -> Mask:
        """The blocks for which the series is used, if their |w| are at most `wave`."""
        ratio = self.highest[blocks] * wave
        return (ratio <= MOST_RATIO) & (wave <= np.where(ratio < 1e-9, 1e40, MOST_WAVE))


@dataclass
class _Transform:
    """exp(`log`) times `product`, by scenario and frequency; `scale` is that of its round-off."""

    log: Complexes
    product: Complexes
    scale: Floats


def frequencies(book: Sequence[Given], theta: float, n: int) -> tuple[Ints, Floats]:
    """Those that may matter in any of the scenarios, and a bound on the transforms there."""
    size = min(n, max(int(g.pool.shift[-1]) + g.pool.shapes.shape[1] for g in book))
    surprises = np.zeros(size)
    for given in book:
        pool = given.pool
        log_gain, shapes = waves.tilted(pool.shift, pool.shapes, theta)
        gain = np.exp(np.clip(log_gain, -300, 300))
        q = np.repeat(given.highest if theta > 0 else given.lowest, pool.classes_in_block)
        least = (
            np.where(np.abs(log_gain) < 300, given.surprises, 0) * gain / (1 - q + q * gain) ** 2
        )
        surprises += waves.spread(least, pool.shift, shapes, size)
    return waves.alive(surprises, n)


def tilt_mixture(book: Sequence[Given], weights: Floats, theta: float) -> Tilted:
    """The tilted law of the total, if the scenarios have these `weights`."""
    log_weights = np.log(weights)[:, None]
    value = 0.0
    if theta:
        at_zero = _transform(book, theta, np.zeros(1, dtype=np.int64), 2, np.ones(1))
        value = float(np.logaddexp.reduce((at_zero.log.real + log_weights).ravel()))

    def spectrum(n: int) -> Spectrum:
        k, bound = frequencies(book, theta, n)
        values, errors = np.empty(len(k), dtype=complex), np.empty(len(k))
        # A long claim law needs an FFT for each part, so then there are few parts.
        step = max(4 * _CELLS // len(weights), *(16 * g.pool.shapes.shape[1] for g in book))
        for first in range(0, len(k), step):
            part = slice(first, first + step)
            found = _transform(book, theta, k[part], n, bound[part])
            terms = np.exp(found.log + (log_weights - value)) * found.product
            values[part] = terms.sum(axis=0)
            errors[part] = ROUNDOFF * ((np.abs(terms) * found.scale).sum(axis=0) + 4 * bound[part])
        return Spectrum(k, values, errors)

    return Tilted(value, 4 * ROUNDOFF * abs(value), spectrum)


def _transform(book: Sequence[Given], theta: float, k: Ints, n: int, bound: Floats) -> _Transform:
    shape = len(book[0].values), len(k)
    out = _Transform(np.zeros(shape, dtype=complex), np.ones(shape, dtype=complex), np.ones(shape))
    for given in book:
        pool = given.pool
        step = max(1, _CELLS // (len(k) * pool.classes_in_block))
        summed = [
            _add_series(out, given, slice(first, first + step), theta, k, n, bound)
            for first in range(0, len(pool.starts), step)
        ]
        if not (done := np.concatenate(summed)).all():
            left = pool.cohort[np.repeat(~done, np.diff(pool.starts, append=len(pool.cohort)))]
            step = max(1, 4 * _CELLS // max(shape))
            for first in range(0, len(left), step):
                _multiply(out, left[first : first + step], given.values, theta, k, n)
    return out


def _add_series(
    out: _Transform, given: Given, blocks: slice, theta: float, k: Ints, n: int, bound: Floats
) -> Mask:
    """Add the series of those `blocks` for which it is accurate, and say which they are."""
    pool, each = given.pool, given.pool.classes_in_block
    classes = slice(blocks.start * each, blocks.stop * each)
    shift = pool.shift[classes]
    log_gain, shapes = waves.tilted(
        shift, pool.shapes if len(pool.shapes) == 1 else pool.shapes[classes], theta
    )
    wave, scale = waves.waves(shift, shapes, k, n)
    if theta:
        log_gain = np.minimum(log_gain, 100)[:, None]
        wave = np.expm1(log_gain) + np.exp(log_gain) * wave
        scale = np.abs(np.expm1(log_gain)) + np.exp(log_gain) * scale
    size, scale = (x.reshape(-1, each, len(k)).max(axis=1) for x in (np.abs(wave), scale))
    good = given.converges(size.max(axis=1), blocks)
    highest, policies = given.highest[blocks], given.policies[blocks]
    if each > 1:  # what interpolating the shares can cost
        slope = np.minimum(highest[:, None] * np.abs(wave[::each] - wave[each - 1 :: each]), 1)
        good &= policies * ((slope / 2) ** each * bound).max(axis=1) <= 1e-15
    if not good.any():
        return good
    wave[np.repeat(~good, each)] = 0
    ratio = (highest * good)[:, None] * size
    left = (policies[:, None] * ratio).sum(axis=0) * bound
    most = np.maximum(ratio.max(axis=0), 1e-300)
    order = math.ceil((np.log(1e-15 / np.maximum(left, 1e-15)) / np.log(most)).max())
    power, total = wave.copy(), np.zeros((len(out.log), 2 * len(k)))
    for term in range(1, max(order, 1) + 1):
        if term > 1:
            power *= wave
        total += matmul(
            given.sums(term)[:, classes] * ((-1) ** (term + 1) / term), power.view(float)
        )
    out.log += total.view(complex)
    expected = given.sums(1)[:, classes].reshape(len(total), -1, each).sum(axis=2)
    out.scale += matmul(np.abs(expected) * (2.0 * good), scale)
    return good


def _multiply(out: _Transform, rows: Cohort, values: Floats, theta: float, k: Ints, n: int) -> None:
    log_gain, shapes = waves.tilted(rows.shift, rows.shapes, theta)
    value, q, _ = waves.tilted_chances(*rows.rates.given(values), log_gain)
    out.log.real += (value * rows.count).sum(axis=1, keepdims=True)
    if not k.any():
        return
    wave, scale = waves.waves(rows.shift, shapes, k, n)
    out.scale += (
        matmul(q * rows.count, scale)
        + (np.abs(value) * rows.count).sum(axis=1, keepdims=True)
        + math.sqrt(len(rows))
    )
    step = max(1, _CELLS // 4 // out.log.size)
    single = rows.count == 1
    for chosen in (np.flatnonzero(single), np.flatnonzero(~single)):
        for first in range(0, len(chosen), step):
            some = chosen[first : first + step]
            terms = (q.T[some, :, None] * wave[some, None].view(float)).view(complex)
            if single[some[0]]:
                terms += 1
                out.product *= terms.prod(axis=0) if len(some) > 1 else terms[0]
            else:
                out.log += (rows.count[some, None, None] * fourier.log1p(terms)).sum(axis=0)
