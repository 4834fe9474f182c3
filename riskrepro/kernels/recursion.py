"""Panjer's recursion, as a banded triangular system that BLAS solves a block at a time."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.convolution import convolve

_LEVEL = 100  # the largest value is kept near 2^100, with room above to grow and below for tails
_SPARSE = 40  # a scattered addition costs about this many in a convolution


def panjer(a: float, a_plus_b: float, g: Floats, points: int) -> tuple[Floats, int]:
    """Solve x f(x) = sum over j >= 1 of g[j] (a (x - j) + (a + b) j) f(x - j), from f(0) = 1.

    Returns f divided by 2^exponent, and the exponent, since f(0) may be far too small a start.
    """
    from scipy.linalg.blas import dtbsv

    g = np.concatenate(([0.0], g[1:points]))
    weighted = a_plus_b * np.arange(len(g)) * g
    sizes = g.nonzero()[0]
    sparse = _SPARSE * len(sizes) < len(g)
    longest = min(points, _block(len(g), len(sizes)))
    reach = len(g) if len(g) <= longest else int(sizes[sizes < longest].max(initial=0)) + 1
    band = (-weighted[None, :reach]).repeat(longest, axis=0).T
    # Beyond what is solved, `f` gathers what the solved part adds to each equation.
    f = np.zeros(points + len(g))
    f[0] = 2.0**_LEVEL
    exponent, first, size = -_LEVEL, 0, longest
    scales: list[tuple[int, int, int]] = []
    while first < points:
        end = min(first + size, points)
        x = np.arange(first, end, dtype=float)
        if a:
            np.multiply(x[:, None], -a * g[:reach], out=band.T[: len(x)])
            band.T[: len(x)] -= weighted[:reach]
        band[0, : len(x)] = x
        band[0, 0] = max(first, 1)
        block = dtbsv(reach - 1, band[:, : len(x)], f[first:end], lower=1)
        top = float(np.abs(block).max())
        if not top < 1e290:
            if size == 1:
                raise OverflowError("The recursion's coefficients are too large.")
            size //= 2
            continue
        if top > 2.0 ** (_LEVEL + 1) and end < points:
            excess = math.frexp(top)[1] - _LEVEL
            block *= 2.0**-excess
            f[end : end + len(g)] *= 2.0**-excess
            exponent += excess
        if sparse:
            terms = weighted[sizes, None] + a * g[sizes, None] * x if a else weighted[sizes, None]
            np.add.at(f, (sizes[:, None] + np.arange(first, end)).ravel(), (terms * block).ravel())
        elif end < points:
            last = min(len(block), len(g))
            ahead = slice(end, end + len(g) - 1)
            f[ahead] += convolve(block[-last:], weighted)[last:]
            if a:
                f[ahead] += convolve((a * x * block)[-last:], g)[last:]
        f[first:end] = block
        scales.append((first, end, exponent))
        first, size = end, min(longest, size * 2 if top < 1e150 else size)
    for first, end, own in scales:
        if own != exponent:
            f[first:end] = np.ldexp(f[first:end], max(own - exponent, -2000))
    return f[:points], exponent


def _block(width: int, sizes: int) -> int:
    """Points solved at once: a band that fits the cache, unless convolving outweighs solving."""
    return 1024 if 20_000 <= width <= _SPARSE * sizes else max(256, 2**16 // width)


def seconds(a: float, width: int, sizes: int, points: float) -> float:
    """Roughly how long `panjer` takes for a `g` of `width` entries, `sizes` of them not 0."""
    solving = 5e-10 * min(width, _block(width, sizes))
    convolving = 1e-10 * min(width, _SPARSE * sizes)
    return points * (2e-8 + (4 * solving + 2 * convolving if a else solving + convolving))
