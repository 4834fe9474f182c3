"""Array types, and the few array operations that every kernel needs."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Mask = NDArray[np.bool_]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

ROUNDOFF = 2.0**-53
BLOCK = 2**15  # entries at a time, so that temporaries stay in the cache
_AFRESH = 2**13


def run_starts(values: Ints) -> Ints:
    """Where each run of equal values starts."""
    return np.concatenate(([0], np.flatnonzero(values[1:] != values[:-1]) + 1))


def sum_from_right(values: Floats) -> Floats:
    """Sums of `values[i:]`, added from the far end so that small ones keep their digits."""
    return values[::-1].cumsum()[::-1]


def accumulate(values: Floats, out: Floats) -> None:
    """Running sums. They start afresh in each block, as round-off adds up along equal values."""
    for first in range(0, len(values), _AFRESH):
        part = values[first : first + _AFRESH].cumsum(out=out[first : first + _AFRESH])
        if first:
            part += out[first - 1]


def matmul(a: Floats, b: Floats) -> Floats:
    """`a @ b`, in tiles too small to wake BLAS's threads, which on a busy machine takes 10 ms."""
    (rows, depth), columns = a.shape, b.shape[1]
    if rows * depth * columns <= 2**18:
        return a @ b
    out = np.empty((rows, columns))
    wide = min(columns, max(8, math.isqrt(2**18 // depth)))
    tall = max(8, 2**18 // (depth * wide))
    for j in range(0, columns, wide):
        right = np.ascontiguousarray(b[:, j : j + wide])
        for i in range(0, rows, tall):
            np.matmul(a[i : i + tall], right, out=out[i : i + tall, j : j + wide])
    return out


def inner(a: Floats, b: Floats) -> float:
    """The dot product. For long arrays BLAS would wake threads that cost more than the sum."""
    if a.strides == (0,) and len(a):
        return float(a[0] * b.sum())
    return float(a @ b if len(a) < 2**13 else np.einsum("i,i->", a, b))


def on_two_cores(
    work: Callable[[_Item], _Result], items: Sequence[_Item], worthwhile: bool
) -> list[_Result]:
    """`work` of each item, in two threads if that is `worthwhile` and there is a second core."""
    if not worthwhile or (os.cpu_count() or 1) == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, items))
