"""Tables that come with typed columns: Parquet files and pandas DataFrames."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.formats.cells import Column, Grid, header_names

if TYPE_CHECKING:
    import pandas as pd


def read_parquet(data: bytes, name: str) -> Grid:
    import pyarrow.parquet

    try:
        about = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        limits.check_shape(name, sum(group.num_rows for group in groups), about.num_columns)
        unpacked = sum(group.total_byte_size for group in groups)
        limits.check(name, "bytes once unpacked", unpacked, limits.UNPACKED_BYTES)
        columns, unpacked = [], 0
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        batches = []
        for batch in file.iter_batches(batch_size=8192):  # A repeated text is stored only once.
            unpacked += batch.nbytes
            limits.check(name, "bytes once unpacked", unpacked, limits.UNPACKED_BYTES)
            batch.validate(full=True)
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
        for i, heading in enumerate(header_names(table.column_names)):
            columns.append(_column(heading, i, table.column(i)))
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError(f"{name} cannot be opened as a Parquet file: it is damaged.") from None
    lines = np.arange(table.num_rows) + 1
    return Grid(name, tuple(columns), lines, {"format": "Parquet"}, named=True)


def read_frame(frame: pd.DataFrame, name: str) -> Grid:
    """A named index counts as a column. Rows are numbered from 1, whatever the index."""
    limits.check_shape(name, *frame.shape)
    if levels := [level for level in frame.index.names if level not in (None, *frame.columns)]:
        frame = frame.reset_index(levels)
    columns = []
    for i, heading in enumerate(header_names(frame.columns)):
        series = frame.iloc[:, i]
        try:
            cells = pa.array(series, from_pandas=True)
        except (pa.ArrowException, OverflowError, UnicodeError):  # Cells of several types.
            values = [None if gap else v for v, gap in zip(series, series.isna(), strict=True)]
            columns.append(Column.of_values(heading, i, values))
        else:
            chunked = cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])
            columns.append(_column(heading, i, chunked))
    lines = np.arange(len(frame)) + 1
    return Grid(name, tuple(columns), lines, {"format": "DataFrame"}, named=True)


def _column(heading: str, position: int, cells: pa.ChunkedArray) -> Column:
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if pa.types.is_float32(cells.type) or pa.types.is_decimal(cells.type):
        # By way of their digits, so that a single-precision 0.1 is 0.1.
        cells = cells.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        stored = np.asarray(cells.cast(pa.float64(), safe=False), dtype=float)
        return Column.of_numbers(heading, position, stored)
    try:
        text = cells.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # Lists, images and the like, which only an unused column may hold.
        text = pa.chunked_array([pa.repeat("(no text or number)", len(cells))])
    return Column(heading, position, text)
