"""Panjer's recursion, as a banded triangular system that BLAS solves a block at a time.

What the solved blocks add to later equations is a convolution. It is paid in instalments: the last
2^k points pay the next 2^k as soon as they are all known, so a long severity costs n log² n.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from riskrepro.kernels import costs
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.long_convolution import stretch

_LEVEL = 100  # the largest value is kept from 2^100 up, with room above to grow and below for tails


def panjer(a: float, a_plus_b: float, g: Floats, points: int) -> tuple[Floats, int]:
    """Solve x f(x) = sum over j >= 1 of g[j] (a (x - j) + (a + b) j) f(x - j), from f(0) = 1.

    Returns f divided by 2^exponent, and the exponent, since f(0) may be far too small a start.
    """
    from scipy.linalg.blas import dtbsv

    g = np.concatenate(([0.0], g[1:points]))
    width = len(g)
    weighted = a_plus_b * np.arange(width) * g
    sizes = g.nonzero()[0]
    sparse = _is_sparse(width, len(sizes))
    longest = _block(width)
    if sparse and len(sizes):  # no claim links two points that lie closer than the least one
        apart = min(int(sizes[0]), 2**17 // len(sizes))
        longest = max(longest, 1 << (apart.bit_length() - 1))
    reach = width if width <= longest else int(sizes[sizes < longest].max(initial=0)) + 1
    band = (-weighted[None, :reach]).repeat(min(longest, points), axis=0).T
    positive = points > longest and a >= 0 and g.min() >= 0
    # Beyond what is solved, `f` gathers what the solved part adds to each equation.
    f = np.zeros(points + width)
    f[0] = 2.0**_LEVEL
    exponent, first, size = -_LEVEL, 0, longest
    left_behind = [(0, 0)]  # where each stretch ends that kept an older exponent, and that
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
        f[first:end] = block
        if end == points:
            break
        if top > 2.0 ** (2 * _LEVEL):
            excess = math.frexp(top)[1] - _LEVEL
            left_behind.append((max(0, end - width), exponent))
            f[left_behind[-1][0] : end + width] *= 2.0**-excess
            exponent += excess
        due = end & -end
        if sparse:
            terms = weighted[sizes, None] + a * g[sizes, None] * x if a else weighted[sizes, None]
            places = sizes[:, None] + np.arange(first, end)
            block = f[first:end].copy()
            np.add.at(f, places.ravel(), (terms * block).ravel())
            f[first:end] = block
        else:
            span = min(due, width)
            past, ahead = f[end - span : end], f[end : min(end + span, points)]
            known = ahead if positive else None
            ahead += stretch(past, weighted, span, span + len(ahead), known)
            if a:
                moved = a * np.arange(end - span, end) * past
                ahead += stretch(moved, g, span, span + len(ahead), known)
        first, size = end, min(longest, due, size * 2 if top < 1e150 else size)
    for (first, _), (end, own) in pairwise(left_behind):
        f[first:end] = np.ldexp(f[first:end], max(own - exponent, -2000))
    return f[:points], exponent


def _is_sparse(width: int, sizes: int) -> bool:
    return sizes <= costs.SCATTERED_SIZES and costs.SCATTERED_SPACING * sizes < width


def _block(width: int) -> int:
    """Points solved at once: a power of two whose band fits the cache."""
    return max(256, 2**16 >> width.bit_length())


def seconds(a: float, width: int, sizes: int, points: float, signed: bool = False) -> float:
    """Roughly how long `panjer` takes for a `g` of `width` entries, `sizes` of them not 0."""
    solving = costs.BAND_ENTRY * min(width, _block(width))
    convolving = costs.SHORT_PRODUCT * width
    if _is_sparse(width, sizes):
        convolving = costs.SCATTERED_PRODUCT * sizes
    elif a >= 0 and not signed:
        convolving = min(convolving, costs.INSTALMENT_POINT)
    each = 4 * solving + 2 * convolving if a else solving + convolving
    return points * (costs.RECURSION_POINT + each)
