"""Between Arrow and NumPy by way of buffers.

Arrow's own conversions import pandas, which takes as long as reading a million rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def from_numbers(values: NDArray[Any]) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, data])


def from_texts(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
    return from_bytes(offsets_of(lengths), np.frombuffer(b"".join(encoded), np.uint8))


def blanks(count: int) -> pa.Array:
    return from_bytes(np.zeros(count + 1, np.int32), np.zeros(0, np.uint8))


def from_bytes(offsets: NDArray[np.integer], data: NDArray[np.uint8]) -> pa.Array:
    """Text cells from their bytes end to end, and the offset of each cell among them."""
    ends = pa.py_buffer(offsets.astype(np.int32, copy=False))
    return pa.StringArray.from_buffers(len(offsets) - 1, ends, pa.py_buffer(data))


def offsets_of(lengths: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.concatenate([[0], np.cumsum(lengths)])


def to_bytes(cells: pa.Array) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """The inverse of `from_bytes`."""
    if not len(cells):
        return np.zeros(1, dtype=np.int32), np.zeros(0, dtype=np.uint8)
    _, ends, data = cells.buffers()
    offsets = np.frombuffer(ends, np.int32, len(cells) + 1, 4 * cells.offset)
    return offsets - offsets[0], np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]]


def to_numbers(values: pa.Array | pa.ChunkedArray, dtype: type) -> NDArray[Any]:
    """Numbers or truth values, none of them null, as a new array."""
    stored = np.dtype(np.uint8 if dtype is bool else dtype)
    values = values.cast(pa.from_numpy_dtype(stored))
    parts = [
        np.frombuffer(chunk.buffers()[1], stored, len(chunk), stored.itemsize * chunk.offset)
        for chunk in getattr(values, "chunks", [values])
        if len(chunk)
    ]
    return np.concatenate([np.zeros(0, stored), *parts]).view(dtype)


def take(cells: pa.ChunkedArray, rows: NDArray[np.int64]) -> pa.ChunkedArray:
    """The cells at `rows`, which rise. Arrow's `take` would first join all the chunks."""
    starts = offsets_of(np.array([len(chunk) for chunk in cells.chunks], dtype=np.int64))
    parts = np.split(rows, np.searchsorted(rows, starts[1:-1]))
    taken = [
        chunk if len(part) == len(chunk) else chunk.take(from_numbers(part - start))
        for chunk, start, part in zip(cells.chunks, starts, parts, strict=False)
        if len(part)
    ]
    return pa.chunked_array(taken, cells.type)
