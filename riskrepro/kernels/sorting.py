"""Sorting a portfolio's rows by amount, in time that stays in proportion to their number."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from riskrepro.kernels.arrays import BLOCK, Floats, Ints

_RUN = 256  # rows of one key in a block, on average, that are worth a copy of their own


def sort_by(keys: Ints, columns: Sequence[Floats]) -> tuple[Ints, list[Floats]]:
    """`keys`, none negative, in ascending order, and each of `columns` in the same order.

    A column that is one number broadcast stays so.
    """
    if not (keys[1:] < keys[:-1]).any():
        return keys.astype(np.int64, copy=False), list(columns)
    spelled_out = [column for column in columns if column.strides != (0,)]
    kinds = int(keys.max()) + 1
    if keys.itemsize <= 2 and len(keys) > _RUN * kinds:
        keys, moved = _by_counting(keys, kinds, spelled_out)
    else:
        # NumPy's stable sort takes short integers by radix, several times faster.
        order = np.argsort(keys, kind="stable" if keys.itemsize <= 2 else None)
        keys = keys.take(order).astype(np.int64, copy=False)
        moved = [column.take(order) for column in spelled_out]
    return keys, [column if column.strides == (0,) else moved.pop(0) for column in columns]


def _by_counting(keys: Ints, kinds: int, columns: Sequence[Floats]) -> tuple[Ints, list[Floats]]:
    """Each block is sorted within the cache, and its runs are copied to their final places."""
    size, values = max(BLOCK, _RUN * kinds), np.arange(kinds, dtype=keys.dtype)
    blocks = [slice(first, first + size) for first in range(0, len(keys), size)]
    staged = [np.empty(len(keys)) for _ in range(max(len(columns), 1))]

    def sort(block: slice) -> list[int]:
        order = keys[block].argsort(kind="stable")
        for column, stage in zip(columns, staged, strict=False):
            column[block].take(order, mode="clip", out=stage[block])
        return [
            block.start,
            *(block.start + keys[block].searchsorted(values, "right", order)).tolist(),
        ]

    edges = [sort(block) for block in blocks]
    runs = [slice(ends[key], ends[key + 1]) for key in range(kinds) for ends in edges]
    results = [np.concatenate([stage[run] for run in runs]) for stage in staged[: len(columns)]]
    # Fresh memory costs as much as the sorting, so the keys take the place of a staged column.
    ordered, first = staged[0].view(np.int64), 0
    for key, end in enumerate(np.diff(edges).sum(axis=0).cumsum().tolist()):
        ordered[first:end], first = key, end
    return ordered, results
