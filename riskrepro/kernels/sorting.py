"""Sorting a portfolio's rows by amount, in time that stays in proportion to their number."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from riskrepro.kernels.arrays import BLOCK, Floats, Ints


def sort_by(keys: Ints, columns: Sequence[Floats]) -> tuple[Ints, list[Floats]]:
    """`keys`, none negative, in ascending order, and each of `columns` in the same order.

    A column that is one number broadcast stays so.
    """
    spelled_out = [column for column in columns if column.strides != (0,)]
    short = keys.itemsize <= 2
    if short and len(keys) > 8 * BLOCK:
        keys, moved = _by_counting(keys, spelled_out)
    else:
        # NumPy's stable sort takes short integers by radix, several times faster.
        order = np.argsort(keys, kind="stable" if short else None)
        keys = keys.take(order).astype(np.int64, copy=False)
        moved = [column.take(order) for column in spelled_out]
    return keys, [column if column.strides == (0,) else moved.pop(0) for column in columns]


def _by_counting(keys: Ints, columns: Sequence[Floats]) -> tuple[Ints, list[Floats]]:
    """Each block is sorted within the cache, and its runs are copied to their final places."""
    kinds = int(keys.max()) + 1
    size = max(BLOCK, 8 * kinds)
    blocks = [slice(first, first + size) for first in range(0, len(keys), size)]
    runs = np.array([np.bincount(keys[block], minlength=kinds) for block in blocks])
    # Where each block's run of each key ends in the result, less where it ends in the block.
    moves = runs.T.cumsum().reshape(kinds, -1).T - runs.cumsum(axis=1)
    places, results = np.arange(size), [np.empty(len(keys)) for _ in columns]
    for block, lengths, move in zip(blocks, runs, moves, strict=True):
        order = np.argsort(keys[block], kind="stable")
        target = np.repeat(move, lengths)
        target += places[: len(target)]
        for column, result in zip(columns, results, strict=True):
            result[target] = column[block].take(order)
    return np.repeat(np.arange(kinds, dtype=np.int64), runs.sum(axis=0)), results
