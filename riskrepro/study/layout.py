"""Tables as HTML for a notebook, with the cells that differ from print marked."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from string import ascii_lowercase

from riskrepro.harness.notation import label
from riskrepro.study.comparison import EXPLAINED, MATCH, UNVERIFIED, Cell
from riskrepro.study.numerals import is_number
from riskrepro.study.paper import Table

# Translucent, so that they suit a light and a dark theme. Each mark also differs in type.
_SHADES = {EXPLAINED: "rgba(230,159,0,.25)", UNVERIFIED: "rgba(86,180,233,.25)"}
_FAILED_SHADE = "rgba(213,94,0,.55)"
_LETTERS = ["".join(letters) for n in (1, 2) for letters in product(ascii_lowercase, repeat=n)]


def plain(
    title: str,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    fold: int | None = None,
) -> str:
    """A table of text whose first column holds the row labels."""
    body = [[_heading(first), *map(_cell, rest)] for first, *rest in rows]
    return _table(title, header, body, fold)


def marked(table: Table, cells: Sequence[Cell]) -> str:
    """A printed table in the paper's layout, with a footnote for each kind of difference."""
    notes = list(dict.fromkeys(cell.note for cell in cells if cell.note))
    letters = dict(zip(notes, _LETTERS, strict=False))
    marks = {(cell.row, cell.column): _mark(table, cell, letters.get(cell.note)) for cell in cells}
    body = [
        [_heading(row), *(marks.get((row, column), _cell("")) for column in table.columns)]
        for row in table.rows
    ]
    matching = sum(cell.status == MATCH for cell in cells)
    lines = [f"Matching print: {matching} of {len(cells)}."]
    lines += [f"<sup>{letter}</sup> {label(note)}" for note, letter in letters.items()]
    grid = _table(table.heading, [table.corner, *table.columns], body, table.fold)
    return f"{grid}\n<p><small>{'<br>'.join(lines)}</small></p>"


def _mark(table: Table, cell: Cell, letter: str | None) -> str:
    if cell.status == MATCH:
        return _cell(cell.printed)
    printed = label(cell.printed)
    if cell.status == UNVERIFIED:
        text = f"<i>{printed}</i>"
    elif cell.status == EXPLAINED:
        text = f"<del>{printed}</del> <b>{label(table.corrected((cell.row, cell.column)))}</b>"
    else:
        text = f"<b>FAILED</b> <del>{printed}</del> <b>{label(cell.computed)}</b>"
    shade = _SHADES.get(cell.status, _FAILED_SHADE)
    style = f"text-align:right;white-space:nowrap;background:{shade}"
    return f'<td style="{style}">{text} <sup>{letter}</sup></td>'


def _heading(text: str) -> str:
    return f'<th style="text-align:left">{label(text)}</th>'


def _cell(text: str) -> str:
    style = "right;white-space:nowrap" if is_number(text) or text in ("", "–") else "left"
    return f'<td style="text-align:{style}">{label(text)}</td>'


def _table(title: str, header: Sequence[str], body: list[list[str]], fold: int | None) -> str:
    head = [_heading(header[0])]
    head += [f'<th style="text-align:right">{label(text)}</th>' for text in header[1:]]
    if fold:
        left, right = body[:fold], body[fold:]
        blank = [["<td></td>"] * len(header)] * len(body)
        pairs = zip(left + blank, right + blank, strict=False)
        head, body = head * 2, [a + b for a, b in pairs][: max(len(left), len(right))]
    lines = "\n".join(f"<tr>{''.join(row)}</tr>" for row in body)
    return (
        f"<p><b>{label(title)}</b></p>\n"
        f'<div style="overflow-x:auto"><table>\n<thead><tr>{"".join(head)}</tr></thead>\n'
        f"<tbody>\n{lines}\n</tbody></table></div>"
    )
