"""Tilted claims' transforms, and the frequencies at which a total's transform can matter."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import fourier
from riskrepro.kernels.arrays import Complexes, Floats, Ints, matmul, run_starts
from riskrepro.kernels.tilting import tilt_shapes
from riskrepro.kernels.transform import NEGLIGIBLE


def tilted(shift: Ints, shapes: Floats, theta: float) -> tuple[Floats, Floats]:
    """ln E exp(theta claim), and the tilted shapes."""
    log_shape, shapes = tilt_shapes(shapes, theta)
    return theta * shift + log_shape, shapes


def tilted_chances(q: Floats, p: Floats, log_gain: Floats) -> tuple[Floats, Floats, Floats]:
    """ln(p + q exp(log_gain)), and the tilted q and p."""
    with np.errstate(all="ignore"):
        log_claim, log_none = np.log(q) + log_gain, np.log(p)
        excess = q * np.expm1(log_gain)
        value = np.where(np.abs(excess) < 0.5, np.log1p(excess), np.logaddexp(log_none, log_claim))
        # Dividing, where nothing overflows, spares the chance the round-off of ln q.
        tame = np.abs(log_gain) < 300
        raised = np.where(tame, q * np.exp(log_gain - value), np.exp(log_claim - value))
        return value, raised, np.exp(log_none - value)


def waves(shift: Ints, shapes: Floats, k: Ints, n: int) -> tuple[Complexes, Floats]:
    """Each claim's transform less 1 at the frequencies `k`, and the scale of its round-off."""
    starts = run_starts(shift)
    wave = fourier.less_one(shift[starts], k, n)
    if len(starts) < len(shift):
        wave = np.repeat(wave, np.diff(starts, append=len(shift)), axis=0)
    if (width := shapes.shape[1]) == 1:
        return wave, np.abs(wave)
    if width <= 64:
        shape = matmul(shapes, fourier.less_one(np.arange(width), k, n).view(float)).view(complex)
        scale = np.minimum(2, (shapes @ np.arange(width))[:, None] * (2 * math.pi / n) * k)
    else:
        shape, scale = np.empty((len(shapes), len(k)), complex), np.empty((len(shapes), len(k)))
        for i, own in enumerate(shapes):
            folded = fourier.fold(own, n)
            rough = fourier.rough_excess(folded, n)[k] if len(k) > fourier.FEW else shape[i]
            shape[i], error = fourier.refined(folded, k, n, rough, -k.astype(float))
            scale[i] = error / fourier.ROUNDOFF
    return wave + (1 + wave) * shape, np.abs(wave) + scale


def spread(weights: Floats, shift: Ints, shapes: Floats, size: int) -> Floats:
    """The sum of the claims' laws with these weights, on `size` points that wrap around."""
    if len(shapes) == 1 and shapes.shape[1] > 2:
        starts = run_starts(shift)
        weights, shift = np.add.reduceat(weights, starts), shift[starts]
    positions = (shift[:, None] + np.arange(shapes.shape[1])) % size
    return np.bincount(positions.ravel(), (weights[:, None] * shapes).ravel(), size).astype(
        float, copy=False
    )


def alive(surprises: Floats, n: int) -> tuple[Ints, Floats]:
    """The frequencies that may matter, and a bound on the total's transform at each.

    `surprises[y]` sums p q P(claim = y) over the policies; ln |p + q g| <= p q (Re g - 1).
    """
    coarse = fourier.fast_length(8 * len(surprises))
    k = None
    if 8 * coarse <= n:
        # The root of the exponent has a bounded slope, so a coarse grid rules out most of them.
        root = np.sqrt(np.maximum(-fourier.rough_excess(surprises, coarse).real, 0))
        slope = math.sqrt(max(float(surprises @ np.arange(len(surprises)) ** 2), 0) / 2)
        near = np.flatnonzero(root - slope * math.pi / coarse < math.sqrt(-NEGLIGIBLE))
        if len(near) * math.sqrt(len(surprises)) < coarse / 2:
            k = ((near[:, None] - 0.5) * (n / coarse)).astype(np.int64) + np.arange(n // coarse + 3)
            k = np.unique(np.clip(k, 0, n // 2))
            ceiling = fourier.excess(surprises, k, n).real
    if k is None:
        k, ceiling = np.arange(n // 2 + 1), fourier.rough_excess(surprises, n).real
    matter = ceiling > NEGLIGIBLE
    return k[matter], np.exp(np.minimum(ceiling[matter], 0))
