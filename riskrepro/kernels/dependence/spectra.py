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
from riskrepro.kernels.dependence import coefficients, waves
from riskrepro.kernels.dependence.cohorts import Cohort
from riskrepro.kernels.dependence.pools import Given
from riskrepro.kernels.transform import Spectrum, Tilted

FEW_POLICIES = 64  # in a row whose transform is raised to a power without its logarithm
_CELLS = 2**16


@dataclass
class _Transform:
    """exp(`log`) times `product`, by scenario and frequency; `scale` is that of its round-off."""

    theta: float
    k: Ints
    n: int
    log: Complexes
    product: Complexes | float = 1.0
    scale: Floats | float = 1.0


def surprises(book: Sequence[Given], theta: float, n: int) -> Floats:
    """What `waves.alive` takes, at its least over the scenarios."""
    size = min(n, max(int(g.pool.shift[-1]) + g.pool.width for g in book))
    total = np.zeros(size)
    for given in book:
        pool = given.pool
        log_gain, shapes = waves.tilted(pool.shift, pool.shapes, theta)
        gain = np.exp(np.clip(log_gain, -300, 300))
        q = np.repeat(given.highest if theta > 0 else given.lowest, pool.classes_in_block)
        least = (
            np.where(np.abs(log_gain) < 300, given.surprises, 0) * gain / (1 - q + q * gain) ** 2
        )
        total += waves.spread(least, pool.shift, shapes, size)
    return total


def reach(theta: float, k: Ints, n: int) -> float:
    """The largest |s| at which E exp(s claim) is needed."""
    return math.hypot(theta, 2 * math.pi * int(k[-1]) / n)


def tilt_mixture(book: Sequence[Given], weights: Floats, theta: float, floor: float) -> Tilted:
    """The tilted law of the total if the scenarios have these `weights`, to within exp(`floor`)."""
    log_weights, value = np.log(weights)[:, None], 0.0
    if theta:
        at_zero = _Transform(
            theta, np.zeros(1, dtype=np.int64), 2, np.zeros((len(weights), 1), complex)
        )
        _add_pools(
            at_zero,
            [g.of(g.pool.coarsened(abs(theta))) for g in book],
            [None] * len(book),
            np.full(1, 1e15),
        )
        value = float(np.logaddexp.reduce((at_zero.log.real + log_weights).ravel()))

    def spectrum(n: int) -> Spectrum:
        k, bound = waves.alive(surprises(book, theta, n), n, floor)
        own = [given.of(given.pool.coarsened(reach(theta, k, n))) for given in book]
        done: Sequence[Mask | None] = [None] * len(book)
        logs, scale = np.broadcast_to(0j, (len(weights), len(k))), np.zeros(len(weights))
        classes = sum(len(given.pool.shift) for given in own)
        if by_fft := coefficients.preferred(book, classes, theta, floor, len(k), n):
            own = by_fft
            logs, scale, done = coefficients.logarithms(own, theta, k, n, floor)
        values, errors = np.empty(len(k), dtype=complex), np.empty(len(k))
        # A long claim law needs an FFT for each part, so then there are few parts.
        step = max(_CELLS // len(weights), *(16 * g.pool.width for g in book), 256)
        for first in range(0, len(k), step):
            part = slice(first, first + step)
            found = _Transform(theta, k[part], n, logs[:, part] + (log_weights - value))
            _add_pools(found, own, done, bound[part] * math.exp(-floor))
            terms = np.exp(found.log, out=found.log) * found.product
            values[part] = terms.sum(axis=0)
            errors[part] = (np.abs(terms) * (found.scale + scale[:, None])).sum(axis=0)
        return Spectrum(k, values, ROUNDOFF * (errors + 4 * bound))

    return Tilted(value, 4 * ROUNDOFF * abs(value), spectrum)


def _add_pools(
    out: _Transform, book: Sequence[Given], done: Sequence[Mask | None], care: Floats
) -> None:
    """Add the blocks that are not `done`. `care` is 1 over the error allowed at each frequency."""
    for given, summed in zip(book, done, strict=True):
        pool = given.pool
        if summed is None or pool.width > coefficients.WIDEST:
            step = max(1, _CELLS // 2 // (len(out.k) * pool.classes_in_block))
            blocks = (slice(first, first + step) for first in range(0, len(pool.starts), step))
            summed = np.concatenate([_add_series(out, given, some, care) for some in blocks])
        if not summed.all():
            left, step = pool.rows(~summed), max(1, 2 * _CELLS // max(out.log.shape))
            for first in range(0, len(left), step):
                _multiply(out, left[first : first + step], given.values)


def _add_series(out: _Transform, given: Given, blocks: slice, care: Floats) -> Mask:
    """Add the series of those `blocks` for which it is accurate, and say which they are."""
    pool, each, theta, k, n = given.pool, given.pool.classes_in_block, out.theta, out.k, out.n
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
    good = given.converges(size.max(axis=1), -wave.real.reshape(len(size), -1).min(axis=1), blocks)
    highest, policies = given.highest[blocks], given.policies[blocks]
    if pool.shares > 1:
        across = np.abs(wave[:: pool.shares] - wave[pool.shares - 1 :: pool.shares])
        across = across.reshape(len(size), -1, len(k)).max(axis=1)
        good &= (given.share_errors(across, blocks) * care).max(axis=1) <= 0.1
    if not good.any():
        return good
    wave[np.repeat(~good, each)] = 0
    ratio = (highest * good)[:, None] * size
    left = (policies[:, None] * ratio).sum(axis=0) * care
    most = np.maximum(ratio.max(axis=0), 1e-300)
    order = math.ceil((-np.log(np.maximum(10 * left, 1)) / np.log(most)).max())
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


def _multiply(out: _Transform, rows: Cohort, values: Floats) -> None:
    theta, k, n = out.theta, out.k, out.n
    log_gain, shapes = waves.tilted(rows.shift, rows.shapes, theta)
    value, q, _ = waves.tilted_chances(*rows.rates.given(values), log_gain)
    out.log.real += (value * rows.count).sum(axis=1, keepdims=True)
    if not k.any():
        return
    wave, scale = waves.waves(rows.shift, shapes, k, n)
    few = rows.count <= FEW_POLICIES
    out.scale += matmul(q * rows.count, scale) + float(np.linalg.norm(rows.count[few]))
    out.scale += (np.abs(value) * rows.count).sum(axis=1, keepdims=True)
    step = max(1, _CELLS // 4 // out.log.size)
    for count in np.unique(np.where(few, rows.count, 0)).astype(int).tolist():
        chosen = np.flatnonzero(rows.count == count if count else ~few)
        product: Complexes | float = 1.0
        for first in range(0, len(chosen), step):
            some = chosen[first : first + step]
            terms = (q.T[some, :, None] * wave[some, None].view(float)).view(complex)
            if count:
                terms += 1
                product *= terms.prod(axis=0) if len(some) > 1 else terms[0]
            else:
                out.log += (rows.count[some, None, None] * fourier.log1p(terms)).sum(axis=0)
        out.product *= product**count
