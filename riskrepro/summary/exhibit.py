"""A table of text, as the terminal and the report each set it."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

_SIDES = {"<": "text-align:left", ">": "text-align:right;white-space:nowrap"}
_INDENT = ";padding-left:1.5em"
_ALERT = "border-left:4px solid #D55E00;padding-left:0.8em"


@dataclass(frozen=True)
class Exhibit:
    """`align` has a < or > for each column. With no `header`, the rows list facts by name.

    Any text but the title may come from a user's file. An exhibit with nothing to say is false.
    """

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    align: str = ""
    notes: Sequence[str] = ()
    alert: bool = False

    def __bool__(self) -> bool:
        return bool(self.rows or (self.alert and self.notes))

    def text(self) -> str:
        """All but the title."""
        rows = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(
                format(cell, f"{side}{width}")
                for cell, side, width in zip(row, self.align, widths, strict=True)
            ).rstrip()
            for row in rows
        ]
        for note in self.notes:
            lines += textwrap.wrap(
                note, 96, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
            )
        return "\n".join(f"  {line}" for line in lines)

    def markup(self) -> str:
        title = f"<p><b>{self.title}</b></p>\n"
        if self.alert:
            notes = "".join(f"<p>{_escaped(note)}</p>" for note in self.notes)
            return f'<div style="{_ALERT}">{title}{notes}</div>'
        head = f"<thead>{self._line(self.header, 'th')}</thead>" if self.header else ""
        body = "\n".join(self._line(row, "td") for row in self.rows)
        notes = "".join(f"<p><small>{_escaped(note)}</small></p>" for note in self.notes)
        table = f"<table>{head}<tbody>\n{body}\n</tbody></table>"
        return f'{title}<div style="overflow-x:auto">{table}</div>{notes}'

    def _line(self, cells: Sequence[str], tag: str) -> str:
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} style="{_SIDES[side]}{_INDENT * cell.startswith("  ")}">'
                f"{html.escape(cell.strip())}</{tag}>"
                for cell, side in zip(cells, self.align, strict=True)
            )
        )


def _escaped(note: str) -> str:
    """A line does not break inside a flag."""
    return re.sub(
        r"--[a-z][a-z-]*", r'<span style="white-space:nowrap">\g<0></span>', html.escape(note)
    )
