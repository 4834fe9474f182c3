"""Tilted claims' transforms, and the frequencies at which a total's transform can matter."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import convolution, fourier, screening
from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Ints, matmul, run_starts
from riskrepro.kernels.tilting import tilt_shapes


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
            scale[i] = error / ROUNDOFF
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


def alive(surprises: Floats, n: int, floor: float) -> tuple[Ints, Floats]:
    """The frequencies at which a total's transform may exceed exp(`floor`), and a bound at each.

    `surprises[y]` sums p q P(claim = y) over the policies; ln |p + q g| <= p q (Re g - 1).
    """
    k, ceiling, _ = screening.lively(surprises, n, floor)
    matter = ceiling.real > floor
    return k[matter], np.exp(np.minimum(ceiling.real[matter], 0))


def convolved(powers: Floats, shapes: Floats) -> Floats:
    """Each row of `powers` convolved with its row of `shapes`."""
    if len(shapes) == 1:
        return convolution.convolve(powers[0], shapes[0])[None]
    out = np.zeros((powers.shape[1] + shapes.shape[1] - 1, len(shapes)))  # long in the rows
    for j, chance in enumerate(shapes.T.copy()):
        out[j : j + powers.shape[1]] += chance * powers.T
    return out.T
