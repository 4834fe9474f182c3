"""Which cells a workbook shows as percentages. It stores 45% as 0.45, and calamine says no more."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from riskrepro.files.formats.cells import letters

_BUILT_IN = {"9", "10"}  # The format numbers of 0% and 0.00%.


def percent_rows(data: bytes, sheet: str, position: int) -> set[int] | None:
    """The row numbers of such cells in one column, or None if the file does not let us tell."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                return None if b'="percentage"' in archive.read("content.xml") else set()
            styles = _percent_styles(ElementTree.fromstring(archive.read("xl/styles.xml")))
            if not styles:
                return set()
            cells = archive.read(_sheet_path(archive, sheet))
    except (zipfile.BadZipFile, zlib.error, SyntaxError, ValueError, LookupError, RuntimeError):
        return None
    column = letters(position).encode()
    tag = rb'<(?:\w+:)?c(?=[^<>]*?\sr="%b(\d{1,9})")(?:[^<>]*?\ss="(\d+)")?' % column
    found = re.findall(tag, cells)
    return {int(row) for row, style in found if (style or b"0") in styles} if found else None


def _percent_styles(styles: Element) -> set[bytes]:
    formats = _BUILT_IN | {
        custom.get("numFmtId", "")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        # A % in quotes or after a backslash is only a letter: it does not scale the value.
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", custom.get("formatCode", ""))
    }
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % i for i, style in used if style.get("numFmtId") in formats}


def _sheet_path(archive: zipfile.ZipFile, title: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    sheet = {sheet.get("name"): sheet for sheet in book.iterfind("{*}sheets/{*}sheet")}[title]
    link = {key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]
    target = {item.get("Id"): item.get("Target", "") for item in links}[link]
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
