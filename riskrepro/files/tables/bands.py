"""Where a table ends: at an empty column on either side, and at the next header below."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from riskrepro.files.formats.cells import Grid, Rows, header_names
from riskrepro.files.tables import shapes
from riskrepro.files.tables.shapes import Row
from riskrepro.kernels.arrays import Mask

_PAGE = 64
_SAMPLE = 20
# Two tables are not both exactly this long, or longer, by chance.
NO_ACCIDENT = 30


class Surveyor:
    """Measures the tables of a grid. A band is a range of columns. `passed` rows say nothing."""

    def __init__(self, grid: Grid, passed: Mask) -> None:
        self.grid, self._passed = grid, passed
        self._page, self._sparse = cache(self._read_page), cache(self._find_sparse)
        self._in_use = cache(self._find_in_use)

    def row(self, i: int, band: range | None = None) -> Row:
        cells = self._page(i // _PAGE)[i % _PAGE]
        return cells if band is None else cells[band.start : band.stop]

    def below(self, top: int, band: range | None = None) -> list[Row]:
        """The first rows under `top` that say something, up to a gap that follows figures."""
        rows: list[Row] = []
        for i in range(top + 1, min(top + 1 + _SAMPLE, len(self.grid))):
            if self._says_something(i, band):
                rows.append(self.row(i, band))
            elif any(shapes.is_figure(cell) for row in rows for cell in row):
                break
        return rows

    def bands(self, top: int) -> list[range]:
        """The columns of each table that would have its header on this row.

        A column parts two tables if it has no header and is empty in most of the first rows. It is
        only a spacer if the sides fill the same rows, and neither repeats or looks up the other.
        """
        header = self.row(top)
        below = [row for row in self.below(top) if any(map(shapes.is_figure, row))]
        filled = [sum(bool(row[i]) for row in below) for i in range(len(header))]
        in_use = [bool(name) or 2 * n > len(below) for name, n in zip(header, filled, strict=True)]
        bands: list[range] = []
        for used, run in itertools.groupby(range(len(header)), in_use.__getitem__):
            band = range((columns := list(run))[0], columns[-1] + 1)
            if not used or not any(self.row(top, band)):
                continue
            if bands and self._is_one_table(top, bands[-1], band):
                band = range(bands.pop().start, band.stop)
            bands.append(band)
        return bands

    def bottom(self, top: int, band: range) -> tuple[int, int | None]:
        """The row at which a table has ended, and the header row of the next one, if any."""
        below = self.below(top, band)
        numeric = [i for i in band if any(shapes.is_figure(row[i - band.start]) for row in below)]
        first = next((i for i in self._rows_after(top) if self._has_figure(i, band)), None)
        sparse = self._sparse(band) if len(band) > 1 else np.flatnonzero(~self._in_use(band))
        if first is None or not len(gaps := sparse[sparse > first]):
            return len(self.grid), None
        starts = np.setdiff1d(gaps + 1, np.append(gaps, len(self.grid)))
        worded = np.zeros(len(starts), dtype=bool)
        for column in (self.grid.columns[i].take(starts) for i in numeric):
            worded |= ~shapes.figures_in(column)
        for start in map(int, starts[worded]):
            if (header := self._header_from(start, band)) is None:
                continue
            between = itertools.takewhile(lambda i: i in gaps, range(start - 1, first, -1))
            titles = [
                i for i in itertools.islice(between, _SAMPLE) if self._says_something(i, band)
            ]
            if titles or header > start or self.row(header, band) != self.row(top, band):
                while start - 1 in titles:
                    start -= 1
                return start, header
        return len(self.grid), None

    def last_in_use(self, top: int, end: int, band: range) -> int:
        near = (i for i in range(end - 1, max(top, end - _PAGE), -1) if any(self.row(i, band)))
        return next(near, 0) or top + int(
            np.flatnonzero(self._in_use(band)[top:end]).max(initial=0)
        )

    def _header_from(self, start: int, band: range) -> int | None:
        """The header that begins on a row after a gap. Rows of labels may come first."""
        for i in range(start, min(start + 3, len(self.grid))):
            under = self.below(i, band)
            if not self._passed[i] and under and shapes.starts_anew(self.row(i, band), under[0]):
                return i
            if self._has_figure(i, band):
                break
        return None

    def _is_one_table(self, top: int, left: range, right: range) -> bool:
        ours, theirs = ([name.lower() for name in self.row(top, b) if name] for b in (left, right))
        goes_on = len(theirs) < len(ours) and ours[-len(theirs) :] == theirs
        if set(ours) & set(theirs) and not goes_on:
            return False
        end = min(self.bottom(top, band)[0] for band in (left, right))
        first, second = (self._in_use(band)[top:end] for band in (left, right))
        both = range(left.start, right.stop)
        gap = top + int(np.append(first | second, False).argmin())
        for i in map(int, top + np.flatnonzero(first != second)[:_PAGE]):
            # Units, footnotes and totals need not reach both sides.
            is_text = not self._has_figure(i, both) and (first[i - top] or not top + 2 < i < gap)
            if not is_text and not any(map(shapes.TOTAL_LABEL.fullmatch, self.row(i, both))):
                return False
        if len(left) == 1 or second.sum() > NO_ACCIDENT:
            return True
        own, other = self.labels(top, right), self.labels(top, left)
        if own and (len(right) == 2 or self._draws_on(top, left, own)):
            return False
        return shapes.counts_up(other) or not self._draws_on(top, right, other)

    def labels(self, top: int, band: range) -> list[str]:
        """The first cells of a band, if they name rows of figures as in a table of its own."""
        rows = [row for row in self.below(top, band) if any(map(shapes.is_figure, row[1:]))]
        cells = [row[0] for row in rows if row[0]]
        are_names = len(set(cells)) == len(cells) > 1 and not all(map(shapes.is_figure, cells))
        are_numbered = len(cells) > 2 and shapes.counts_up(cells)
        return cells if self.row(top, band)[0] and (are_names or are_numbered) else []

    def _draws_on(self, top: int, band: range, labels: Sequence[str]) -> bool:
        """Whether most cells of some column are among the labels of another table."""
        columns = zip(*self.below(top, band), strict=True)
        return any(2 * sum(cell in labels for cell in cells) > len(cells) for cells in columns)

    def _rows_after(self, top: int) -> range:
        return range(top + 1, min(top + 1 + _SAMPLE, len(self.grid)))

    def _has_figure(self, i: int, band: range) -> bool:
        return any(map(shapes.is_figure, self.row(i, band)))

    def _says_something(self, i: int, band: range | None) -> bool:
        text = "".join(self.row(i, band))
        return bool(text) and not self._passed[i] and not re.match(shapes.COMMENT, text)

    def _read_page(self, page: int) -> list[Row]:
        columns = (c.between(page * _PAGE, (page + 1) * _PAGE) for c in self.grid.columns)
        return list(zip(*(header_names(column.cells()) for column in columns), strict=True))

    def _find_sparse(self, band: range) -> Rows:
        return np.union1d(*shapes.sparse_rows(self.grid.columns[band.start : band.stop]))

    def _find_in_use(self, band: range) -> Mask:
        in_use: Mask = np.logical_or.reduce([self.grid.columns[i].filled() for i in band])
        return in_use
