import numpy as np
import pytest

from riskrepro.kernels.arrays import BLOCK
from riskrepro.kernels.sorting import sort_by


@pytest.mark.parametrize("rows", [1, 1000, 8 * BLOCK + 1, 9 * BLOCK, 500_001])
@pytest.mark.parametrize(
    ("kind", "low", "high"),
    [(np.uint8, 0, 256), (np.uint8, 7, 8), (np.uint16, 3, 60_000), (np.int64, 1, 10**12)],
)
def test_rows_stay_together(rows, kind, low, high):
    keys = np.random.default_rng(1).integers(low, high, rows).astype(kind)
    row = np.arange(rows, dtype=float)
    ordered, (first, same, second) = sort_by(keys, [row, np.broadcast_to(2.0, rows), -row])
    assert ordered.dtype == np.int64
    assert np.array_equal(ordered, np.sort(keys))
    assert np.array_equal(keys[first.astype(int)], ordered)
    assert np.array_equal(np.sort(first), row)
    assert np.array_equal(second, -first)
    assert np.array_equal(same, np.full(rows, 2.0))
