"""Convolution of long positive arrays, at nearly an FFT's speed and accurate in every tail.

An FFT's noise is a few round-offs of the largest value that it computes. So one stretch of the
result is computed at a time, from pairs of blocks that land on it or next to it: the noise is then
set by the values nearby. Where they are too unlike for that, the stretch is halved, and the
shortest stretches are summed term by term. A slowly falling tail takes a few stretches an octave.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from riskrepro.kernels import costs
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.fourier import fast_length
from riskrepro.kernels.window import SMALLEST, Window

_NOISE = 16 * ROUNDOFF  # of the largest value in a stretch; typical errors are a tenth of this
_RANGE = 5e4  # how far below that largest value another may lie


def stretch(a: Floats, b: Floats, first: int, end: int, known: Floats | float | None) -> Floats:
    """`np.convolve(a, b)[first:end]`, with errors that are small beside the result plus `known`.

    That holds for the sums from either end; a single value in a deep valley may come back as 0.
    With `known` None the terms may have either sign, and they are summed one by one.
    """
    size = end - first
    low, high = max(0, first - len(b) + 1), min(len(a), end)
    if high <= low:
        return np.zeros(size)
    terms = high - low
    if known is None or size * terms <= costs.FFT_TERMS * (size + terms) + costs.FFT_CALL:
        return np.convolve(_padded(b, first - high + 1, end - low), a[low:high], "valid")
    block = min(size, terms)
    rows, n = -(-terms // block), fast_length(size + block - 1)
    reached = _padded(b, first - low - rows * block + 1, end - low)
    spectra = np.fft.rfft(sliding_window_view(reached, size + block - 1)[::-block], n)
    spectra *= np.fft.rfft(_padded(a[:high], low, low + rows * block).reshape(rows, block), n)
    around = np.fft.irfft(spectra.sum(axis=0), n)
    values, largest = around[block - 1 : block - 1 + size], float(around.max())
    if largest < SMALLEST:  # too near underflow to have digits, or to matter
        return np.zeros(size)
    sums = values + known
    if largest <= _RANGE * sums.min():
        return values
    values[(values < _NOISE * largest) & (sums * _RANGE < largest)] = 0
    # The noise may stay wherever enough of the result lies before it and after it.
    excess = 1 - sums * (_RANGE / largest)
    head, tail = (max(0, math.ceil(np.cumsum(v).max())) for v in (excess, excess[::-1]))
    head, half = min(head, size), size // 2
    rest = max(size - tail, head)
    for i, j in (0, min(head, half)), (half, head), (rest, half), (max(rest, half), size):
        if i < j:
            part = known[i:j] if isinstance(known, np.ndarray) else known
            values[i:j] = stretch(a, b, first + i, first + j, part)
    return values


def _padded(values: Floats, first: int, end: int) -> Floats:
    """`values[first:end]`, with zeros where there are none."""
    if first >= 0 and end <= len(values):
        return values[first:end]
    out = np.zeros(end - first)
    inside = values[max(first, 0) : max(end, 0)]
    out[max(-first, 0) :][: len(inside)] = inside
    return out


def add(a: Window, b: Window, floor: float, last: float = math.inf) -> Window:
    """The law of the sum, up to `last`. Masses below `floor` are negligible."""
    start = a.start + b.start
    size = int(max(1, min(len(a.masses) + len(b.masses) - 1, last - start + 1)))
    short, long = sorted((a.masses, b.masses), key=len)
    edges = sorted({0, *(size >> octave for octave in range(1 + size.bit_length() // 2))})
    known = floor / _NOISE / _RANGE
    masses = np.concatenate([stretch(short, long, i, j, known) for i, j in pairwise(edges)])
    return Window(start, np.where(masses > floor, masses, 0.0)).trimmed(0.0)


def power(law: Window, n: int, floor: float, last: float) -> Window:
    """The law of the sum of n like terms, by repeated squaring."""
    result = law
    for bit in bin(n)[3:]:
        result = add(result, result, floor / n, last)
        if bit == "1":
            result = add(result, law, floor / n, last)
    return result


def mixture(count: Window, claim: Window, floor: float, last: float) -> Window:
    """The law of the sum of `count` claims, of which there is at least one.

    Paterson and Stockmeyer's rule takes about 2√n convolutions for n numbers of claims.
    """
    step = math.isqrt(len(count.masses) - 1) + 1
    powers = [Window(0, np.ones(1)), claim]
    while len(powers) <= step:
        powers.append(add(powers[-1], claim, floor, last))
    total = None
    for first in reversed(range(0, len(count.masses), step)):
        terms = list(zip(count.masses[first : first + step].tolist(), powers, strict=False))
        if total is not None:
            terms.append((1.0, add(total, powers[step], floor, last)))
        masses = np.zeros(max(law.start + len(law.masses) for _, law in terms))
        for chance, law in terms:
            masses[law.start : law.start + len(law.masses)] += chance * law.masses
        total = Window(0, masses).trimmed(0.0)
    assert total is not None
    return add(total, power(claim, count.start, floor, last), floor, last)


def seconds(points: float) -> float:
    """Roughly how long `add` takes for a result of this length."""
    return costs.LONG_SUM + costs.LONG_SUM_POINT * points
