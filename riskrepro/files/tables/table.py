"""A table: the named columns under one header, and what stands around them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from riskrepro.files.formats.cells import Column, Grid, Rows
from riskrepro.files.tables.areas import Area


@dataclass(frozen=True)
class Table(Grid):
    """`area` runs from the header to the last row in use.

    `likeness` is how much the header looks like one: 2 right above figures, 1 a little above them,
    0 with none under it. `margin` has the columns at its edges that have no header and few cells.
    `spill` is the column into which a cell that holds the separator would push the last one.
    `asides` are texts beside the table, and `warnings` those `notes` that may change the answer.
    """

    area: Area | None = None
    header_line: int | None = None
    header_width: int = 0
    likeness: int = 2
    margin: tuple[Column, ...] = ()
    spill: tuple[Column, ...] = ()
    titles: tuple[str, ...] = ()
    asides: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def where_header(self) -> str:
        line = self.header_line
        return self.name if line is None else f"{self.name}, {self.noun} {line}"

    def without(self, rows: Rows) -> Table:
        if not len(rows):
            return self
        kept = np.delete(np.arange(len(self)), rows)
        return replace(
            self,
            columns=tuple(column.take(kept) for column in self.columns),
            margin=tuple(column.take(kept) for column in self.margin),
            spill=tuple(column.take(kept) for column in self.spill),
            lines=self.lines[kept],
            widths=None if self.widths is None else self.widths[kept],
        )

    def noting(self, *notes: str) -> Table:
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def warning(self, *warnings: str) -> Table:
        known = tuple(dict.fromkeys((*self.warnings, *warnings)))
        return replace(self.noting(*warnings), warnings=known)
