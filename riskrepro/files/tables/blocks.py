"""Finding the tables on a grid by their shape, with no regard to what their words mean.

Any of the first rows that has the shape of a header gives a table, so two tables may overlap, as
when a row of units stands under the header. `meaning` chooses among them.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace

import numpy as np

from riskrepro.files import limits
from riskrepro.files.formats.cells import Column, Grid, letters
from riskrepro.files.tables import shapes
from riskrepro.files.tables.areas import Area
from riskrepro.files.tables.bands import NO_ACCIDENT, Surveyor
from riskrepro.files.tables.clutter import lines_within
from riskrepro.files.tables.table import Table

_NEAR = 50


def find_tables(
    grid: Grid, area: Area | None = None, skip: Sequence[tuple[int, int]] = ()
) -> list[Table]:
    """The tables on a grid. All that is within `area`, under a header, is one table."""
    if grid.named:
        return [Table(**{field.name: getattr(grid, field.name) for field in fields(grid)})]
    if not grid.columns:
        return []
    surveyor = Surveyor(grid, lines_within(grid.lines, skip))
    return list(_anywhere(surveyor) if area is None else _within(surveyor, area))


def _anywhere(surveyor: Surveyor) -> Iterator[Table]:
    tops = list(range(min(len(surveyor.grid), limits.HEADER_LINES)))
    bodies: list[tuple[range, range]] = []  # The rows and columns under each sure header.
    found = False
    for top in tops:
        taken = {i for rows, columns in bodies if top in rows for i in columns}
        for band in surveyor.bands(top) if _may_head(surveyor, top, taken) else ():
            header, below = surveyor.row(top, band), surveyor.below(top, band)
            likeness = shapes.likeness(header, below)
            if likeness is None or (band.start in taken and not shapes.stands_out(header, below)):
                continue
            end, following = surveyor.bottom(top, band)
            if following and following not in tops and len(tops) < limits.STACKED_TABLES:
                tops.append(following)
            if likeness == 2:
                bodies.append((range(top + 1, end), band))
            found = True
            table = _cut(surveyor, top, end, band, likeness)
            yield table.warning(*_on_spacers(surveyor, top, band, table))
    if not found:
        yield from _within(surveyor, Area(1, limits.ROWS, 0, limits.COLUMNS))


def _on_spacers(surveyor: Surveyor, top: int, band: range, table: Table) -> Iterator[str]:
    """A warning where, in a short table, what follows an empty column has labels of its own."""
    used = [column.position for column in table.columns]
    for before, after in itertools.pairwise(used):
        is_spaced = after > before + 1 and len(table) <= NO_ACCIDENT
        if is_spaced and surveyor.labels(top, range(after, band.stop)):
            yield (
                f"{table.area} was read as one table across the empty column "
                f"{letters(before + 1)}, since both sides fill the same rows."
            )


def _may_head(surveyor: Surveyor, top: int, taken: set[int]) -> bool:
    """A quick test that rows of data fail. `taken` are the columns in which a table goes on."""
    row, below = surveyor.row(top), surveyor.below(top)
    free = [cell * (i not in taken) for i, cell in enumerate(row)]
    words = [i for i, cell in enumerate(free) if shapes.is_word(cell)]
    return (
        any(shapes.is_figure(under[i]) for i in words for under in below[:3])
        or ((len(words) > 1 or not taken) and shapes.likeness(free, below) is not None)
        or shapes.stands_out([cell * (i in taken) for i, cell in enumerate(row)], below)
    )


def _within(surveyor: Surveyor, area: Area) -> Iterator[Table]:
    lines = surveyor.grid.lines
    start, end = map(int, np.searchsorted(lines, [area.top - 1, area.bottom], side="right"))
    band = range(area.left, min(area.right + 1, len(surveyor.grid.columns)))
    tops = [i for i in range(start, end)[: limits.HEADER_LINES] if any(surveyor.row(i, band))]
    for top in tops:
        header = surveyor.row(top, band)
        likeness = shapes.likeness(header, surveyor.below(top, band))
        if likeness is not None or top == tops[0]:
            yield _cut(surveyor, top, end, band, likeness or 0, alone=True)
        if likeness == 2 and sum(map(bool, header)) > 2:
            break


def _cut(
    surveyor: Surveyor, top: int, end: int, band: range, likeness: int, *, alone: bool = False
) -> Table:
    """The table under row `top`. If it is `alone`, the columns around it are no concern of its."""
    grid, header = surveyor.grid, surveyor.row(top)

    def under(i: int) -> Column:
        return grid.columns[i].between(top + 1, end)

    names, groups = _headings(surveyor, top, band)
    columns = [
        replace(under(i), name=name, group=group)
        for i, name, group in zip(band, names, groups, strict=True)
    ]
    columns = [column for column in columns if column.name or column.filled().any()]
    after = max((c.position + 1 for c in columns if c.name), default=band.stop)
    before = range(band.start) if not any(header[: band.start]) else range(0)
    edges = [i for i in (*before, band.stop) if i < len(header) and not header[i] and not alone]
    spills = grid.widths is not None and after < len(header) and not header[after]
    last = surveyor.last_in_use(top, end, band)
    above = sorted({*range(min(top, limits.HEADER_LINES)), *range(max(top - _NEAR, 0), top)})
    return Table(
        grid.file,
        tuple(columns),
        grid.lines[top + 1 : end],
        grid.form,
        hidden=grid.hidden,
        widths=None if grid.widths is None else grid.widths[top + 1 : end],
        unclosed=grid.unclosed,
        percent_lines=grid.percent_lines,
        area=Area(int(grid.lines[top]), int(grid.lines[last]), band.start, band.stop - 1),
        header_line=int(grid.lines[top]),
        header_width=0 if grid.widths is None else int(grid.widths[top]),
        likeness=likeness,
        margin=tuple(column for column in map(under, edges) if column.filled().any()),
        spill=(under(after),) if spills else (),
        titles=tuple(filter(None, (" ".join(filter(None, surveyor.row(i))) for i in above))),
        asides=() if alone else tuple(_asides(surveyor, top, end, band)),
    )


def _headings(surveyor: Surveyor, top: int, band: range) -> tuple[list[str], list[str]]:
    """Each column's name, and the labels above it. A label holds until the next to its right."""
    names, groups = list(surveyor.row(top, band)), [""] * len(band)
    if surveyor.grid.form.get("separator") == "space":  # Places on a line mean nothing there.
        return names, groups
    start = top - 1 if top and any(surveyor.row(top - 1, band)) else top - 2
    for i in range(start, max(start - 2, -1), -1):
        labels = surveyor.row(i, band)
        filled, has_figures = sum(map(bool, labels)), any(map(shapes.is_figure, labels))
        if not filled or (has_figures and filled > 1 and (i < top - 1 or labels[0])):
            break
        label, is_title = "", filled == 1 and bool(labels[0])
        for j, cell in enumerate(labels):
            label = cell or label
            if i == top - 1 and shapes.is_word(cell) and not names[j] and not is_title:
                names[j] = cell
            elif names[j] != label:
                groups[j] = f"{label} {groups[j]}".strip()
        if is_title:
            break
    return names, groups


def _asides(surveyor: Surveyor, top: int, end: int, band: range) -> Iterator[str]:
    """Texts that stand by themselves beside the first and last rows."""
    if len(band) < len(surveyor.grid.columns):
        for i in sorted({*range(top, min(top + _NEAR, end)), *range(max(end - _NEAR, top), end)}):
            row = ("", *surveyor.row(i), "")
            for j, cell in enumerate(row[1:-1]):
                if j not in band and cell and not row[j] and not row[j + 2]:
                    yield cell
