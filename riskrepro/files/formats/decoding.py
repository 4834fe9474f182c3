"""From the bytes of a text file to UTF-8 with one kind of line end."""

from __future__ import annotations

import codecs

from riskrepro.errors import InputError
from riskrepro.files.wording import quoted

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it goes first.
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)


def to_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, str]:
    """Return the text and the name of the encoding it was in.

    A byte-order mark outranks `encoding`. Unmarked text that is not Unicode is taken for
    Windows-1252: digits are the same in every code page, and a sign that comes out wrong makes
    its cell no number rather than another number.
    """
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data)
    for codec in [known] if known else ["UTF-8", "Windows-1252", "Latin-1"]:
        try:
            if codec != "UTF-8" or not data.isascii():
                data = data.decode(codec).encode()
            break
        except LookupError:
            raise InputError(
                f"--encoding {quoted(codec)} is not known. Some that are: utf-8, utf-16, "
                "cp1252, cp1250, mac-roman, shift-jis."
            ) from None
        except UnicodeError as error:
            if known:
                raise InputError(
                    f"{name} is not {codec} text throughout (see byte "
                    f"{getattr(error, 'start', 0):,}). It may have been cut short; if not, "
                    "name its encoding with --encoding."
                ) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")  # DOS ends a file with Ctrl-Z.
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (zero := data.find(b"\x00")) >= 0:  # A crash can leave zeros where rows were.
        line = data.count(b"\n", 0, zero) + 1
        raise InputError(
            f"{name}, line {line} has a zero byte, so the file is damaged, or is not text, a "
            "workbook or a Parquet file. Export it again."
        )
    return data, codec


def _wide_encoding(data: bytes) -> str | None:
    """Know unmarked UTF-16 and UTF-32 by where Latin letters and digits leave zero bytes."""
    head = data[:4096]
    zeros = tuple(head[i::4].count(0) > len(head) / 10 for i in range(4))
    return {
        (False, True, False, True): "UTF-16-LE",
        (True, False, True, False): "UTF-16-BE",
        (False, True, True, True): "UTF-32-LE",
        (True, True, True, False): "UTF-32-BE",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))
