"""Array types, and the few array operations that every kernel needs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Mask = NDArray[np.bool_]

ROUNDOFF = 2.0**-53


def run_starts(values: Ints) -> Ints:
    """Where each run of equal values starts."""
    return np.concatenate(([0], np.flatnonzero(values[1:] != values[:-1]) + 1))


def sum_from_right(values: Floats) -> Floats:
    """Sums of `values[i:]`, added from the far end so that small ones keep their digits."""
    return np.cumsum(values[::-1])[::-1]


def inner(a: Floats, b: Floats) -> float:
    """The dot product. BLAS would wake a thread pool that costs more than the sum."""
    return float(np.einsum("i,i->", a, b))
