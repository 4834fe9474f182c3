"""A program that turns a workbook on standard input into pickled sheets on standard output.

It runs as a process of its own because calamine holds a sheet as a full rectangle: a few bytes
that name a far-off cell can ask for more memory than there is, and that aborts the process.
Arguments: the most cells, the most bytes of memory, and optionally the one sheet to read.
"""

from __future__ import annotations

import contextlib
import io
import pickle
import re
import sys
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# calamine gives errors, and formulas with no saved value, as empty cells. These turn them to text
# in the XML of xlsx and ods: each is a sign that one may be there, a pattern and its replacement.
_AS_TEXT = (
    (rb"""t=["']e["']""", rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""", rb'\1"str"'),
    (
        rb"f(?:>|\s[^<>]*/>)\s*(?:</|<(?:\w+:)?v\s*/?>\s*<)",
        rb"<(\w+:|)c\b((?:\s+r=\S+?(?=[\s>]))?)(?![^<>]*\bt=.str.[^<>]*>\s*<\1f\b[^<>]*>[^<>]*"
        rb"(?:</\1f>\s*)?<\1v\b)[^<>/]*>\s*<\1f\b(?:[^<>]*/>|[^<>]*>[^<>]*</\1f>)"
        rb"\s*(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>",
        rb'<\1c\2 t="str"><\1v>#NO SAVED VALUE</\1v></\1c>',
    ),
    (
        rb"table:formula",
        rb"(<table:table-cell)(?=[^<>]*\stable:formula=)((?:\s+(?!office:)[^\s<>=]+=\"[^\"]*\")*)"
        rb"[^<>]*(?<!/)>\s*<text:p>(#[A-Z/0]+[!?]?|Err:\d+)</text:p>",
        rb'\1\2 office:value-type="string" office:string-value="\3">',
    ),
    (
        rb"table:formula",
        rb"(<table:table-cell)(?=[^<>]*\stable:formula=)(?![^<>]*\soffice:value-type=)"
        rb"(?=[^<>]*(?:/>|>\s*</table:table-cell>))",
        rb'\1 office:value-type="string" office:string-value="#NO SAVED VALUE"',
    ),
)
# A duration too long for Python stops the whole sheet. Without its format it is a plain number.
_NO_DURATIONS = (
    (rb"formatCode", rb'(?i)formatCode="[^"]*\[(?:h+|m+|s+)\][^"]*"', rb'formatCode="General"'),
    (rb"numFmtId", rb'numFmtId="46"', rb'numFmtId="0"'),
)


def unpack(data: bytes, most_cells: int, wanted: str | None) -> object:
    """A list of (name, visible, rows), rows being None for sheets not wanted; or what is wrong."""
    is_zip = data.startswith(b"PK")
    if is_zip:
        data = _rewritten(data, r"xl/worksheets/.*\.xml|content\.xml", _AS_TEXT)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return "password"
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        rows = None
        if wanted is None or wanted.strip().casefold() == about.name.strip().casefold():
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                return "size"
            try:
                rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
            except OverflowError:
                rows = _without_durations(data, about.name) if is_zip else _of_xls(data, about.name)
            if not is_zip:
                with contextlib.suppress(Exception):  # xlrd opens fewer files than calamine does.
                    rows = _of_xls(data, about.name, rows)
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    return sheets


def _rewritten(data: bytes, parts: str, rules: tuple[tuple[bytes, bytes, bytes], ...]) -> bytes:
    """The workbook with `rules` applied to the parts whose names match."""
    archive, changed = zipfile.ZipFile(io.BytesIO(data)), {}
    for name in filter(re.compile(parts).fullmatch, archive.namelist()):
        before = after = archive.read(name)
        for sign, pattern, replacement in rules:
            after = re.sub(pattern, replacement, after) if re.search(sign, after) else after
        if after != before:
            changed[name] = after
    if not changed:
        return data
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as new:
        for name in archive.namelist():
            new.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue()


def _without_durations(data: bytes, title: str) -> list[list[Any]]:
    plain = io.BytesIO(_rewritten(data, r"xl/styles\.xml", _NO_DURATIONS))
    return CalamineWorkbook.from_filelike(plain).get_sheet_by_name(title).to_python(False)


def _of_xls(data: bytes, title: str, rows: list[list[Any]] | None = None) -> list[list[Any]]:
    """`rows` with the errors that xlrd finds; with none given, xlrd's own values."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=sys.stderr)
    sheet = book.sheet_by_name(title)
    if rows is None:
        rows = [sheet.row_values(i) for i in range(sheet.nrows)]
    for i, row in enumerate(rows[: sheet.nrows]):
        for j, kind in enumerate(sheet.row_types(i)):
            if kind == xlrd.XL_CELL_ERROR:
                row[j] = xlrd.error_text_from_code[sheet.cell_value(i, j)]
    return rows


def main(cells: str, memory: str, wanted: str | None = None) -> None:
    if sys.platform != "win32":  # Windows refuses an impossible allocation without being told.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (int(memory), int(memory)))
    pickle.dump(unpack(sys.stdin.buffer.read(), int(cells), wanted), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
