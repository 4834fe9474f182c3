"""Interpolation at Chebyshev's nodes on [-1, 1], and its transpose: rows to weights at nodes."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebadd, chebval, chebvander

from riskrepro.kernels.arrays import Floats, Ints, matmul

_SIDE = 7
ORDER = _SIDE**2
_BLOCK = 2**13


@cache
def transform(size: int) -> Floats:
    """The matrix from a function's values at the nodes to its coefficients."""
    turns = np.arange(size)[:, None] * (2 * np.arange(size) + 1) % (4 * size)
    cosines: Floats = np.cos(turns * (np.pi / 2 / size))
    return cosines * (np.where(np.arange(size), 2.0, 1.0)[:, None] / size)


def nodes(size: int) -> Floats:
    """From the highest down."""
    return np.asarray(transform(size)[1] * (size / 2))


def scaled(x: Floats) -> Floats:
    """`x` moved and stretched to fill [-1, 1]."""
    low, high = float(x.min()), float(x.max())
    return (x - (low + high) / 2) * (2 / (high - low))


def evaluated(series: Floats, x: Floats) -> Floats:
    return np.concatenate(
        [chebval(some, series) for some in np.array_split(x, len(x) // _BLOCK + 1)]
    )


def fitted(x: Floats, y: Floats) -> Floats:
    """The series that comes closest to a sample of the points, refined once to its round-off."""
    some, series = slice(None, None, len(x) // 2048 + 1), y[:1]
    table = chebvander(x[some], ORDER - 1)
    for _ in range(2):
        left = y[some] - chebval(x[some], series)
        series = chebadd(series, np.linalg.lstsq(table, left, rcond=1e-10)[0])
    return series


def basis(at: Floats, x: Floats) -> Floats:
    """Lagrange's polynomials for the nodes `at`: a row for each, with its values at `x`."""
    inverse = np.linalg.inv(_polynomials(at, len(at))).astype(float)
    return matmul(inverse, _polynomials(x, len(at)))


def _polynomials(x: Floats, size: int) -> Floats:
    table, twice = np.empty((size, len(x))), 2 * x
    table[0], table[1] = 1, x
    for k in range(2, size):
        np.multiply(twice, table[k - 1], out=table[k])
        table[k] -= table[k - 2]
    return table


def weights(x: Floats, amounts: Floats, starts: Ints) -> Floats:
    """For each run of `x` from `starts` and each row of `amounts`, the weights at `ORDER` nodes.

    As T(7j + i) = 2 T(7j) T(i) - T(7j - i), the 49 sums are one product of two tables of 7.
    """
    sums = np.zeros((len(starts), len(amounts) * _SIDE, _SIDE))
    edges, run = [*starts.tolist(), len(x)], 0
    for first in range(0, len(x), _BLOCK):
        end = min(first + _BLOCK, len(x))
        fine = _polynomials(x[first:end], _SIDE + 1)
        coarse = _polynomials(fine[-1], _SIDE)
        if amounts.shape[0] > 1 or amounts.strides[1] or amounts[0, 0] != 1:
            coarse = (amounts[:, None, first:end] * coarse).reshape(-1, end - first)
        at = first
        while at < end:
            stop = min(end, edges[run + 1], at + 2**12 // len(amounts))
            part = slice(at - first, stop - first)
            sums[run] += coarse[:, part] @ fine[:-1, part].T
            at, run = stop, run + (stop == edges[run + 1])
    moments = sums.reshape(-1, ORDER)
    for j in range(_SIDE, ORDER, _SIDE):
        moments[:, j + 1 : j + _SIDE] *= 2
        moments[:, j + 1 : j + _SIDE] -= moments[:, j - 1 : j - _SIDE : -1]
    return matmul(moments, transform(ORDER))
