"""Parameter values as they were written: text in a tree, each piece with its place.

No text becomes a number here. What `no`, `010` or `1e-7` means depends on the parameter's type.
"""

from __future__ import annotations

import codecs
import itertools
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from riskrepro.errors import InputError

MAX_BYTES = 256 * 1024
MAX_VALUES = 200_000
MAX_DEPTH = 20
_ADVICE = {
    "'\\t'": "Indent with spaces, not tabs.",
    "'`'": "Delete the lines of backticks.",
    "mapping values": "Check the indentation, and the space after each colon.",
    "escape": "Put a Windows path in single quotes, or in none.",
}


@dataclass(frozen=True)
class Scalar:
    where: str
    text: str
    quoted: bool = False


@dataclass(frozen=True)
class Series:
    where: str
    items: tuple[Entry, ...]


@dataclass(frozen=True)
class Table:
    where: str
    pairs: tuple[tuple[Scalar, Entry], ...]


Entry = Scalar | Series | Table


def read_file(path: Path) -> Table:
    """The `name: value` pairs of a YAML file."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise InputError(
            f"{path} is larger than {MAX_BYTES // 1024} KiB, a parameter file's limit."
        )
    entry = parse(_decode(data), lambda line: f"{path}, line {line}")
    match entry:
        case None | Table(pairs=()) | Scalar(text=""):
            raise InputError(
                f"{path}, line 1: the file sets no parameter. Write lines such as `order: 3`, "
                "or leave the file out to run the defaults."
            )
        case Table():
            return entry
    raise InputError(f"{entry.where}: expected lines like `name: value`, with a space after `:`.")


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    # Bytes of a legacy code page do no harm in a comment; in a value they are refused later.
    text = data.decode(encoding, errors="replace").lstrip("\ufeff")
    # Text copied from a web page has no-break spaces where YAML wants plain ones, and PyYAML
    # takes no tab after a value or a colon, though YAML does.
    around = r"(?m)^[ \xa0]+|(?<=[:,-])[ \t\xa0]+|(?<![ \t\xa0])[ \t\xa0]+(?=[:#\r\n]|$)"
    return re.sub(around, lambda match: " " * len(match[0]), text)


def parse(text: str, place: Callable[[int], str]) -> Entry | None:
    """Parse YAML. `place` turns a line number into words for a message."""
    try:
        node = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
        begun = f", {error.context} from line {marks[-1].line + 1}" if error.context_mark else ""
        advice = "".join(f" {fix}" for sign, fix in _ADVICE.items() if sign in str(error.problem))
        raise InputError(
            f"{place(marks[0].line + 1)}: not valid YAML: {error.problem}{begun}.{advice}"
        ) from None
    except yaml.reader.ReaderError as error:
        line = len((text[: error.position] + ".").splitlines())
        raise InputError(f"{place(line)}: a control character; is this a text file?") from None
    except (ValueError, OverflowError):
        raise InputError(f"{place(1)}: an escape in double quotes is no character.") from None
    except RecursionError:
        raise InputError(f"{place(1)}: values are nested more than {MAX_DEPTH} deep.") from None
    counter = itertools.count(1)

    def convert(node: yaml.Node, depth: int) -> Entry:
        where = place(node.start_mark.line + 1)
        if depth > MAX_DEPTH:
            raise InputError(f"{where}: values are nested more than {MAX_DEPTH} deep.")
        if next(counter) > MAX_VALUES:
            raise InputError(f"{where}: aliases expand to more than {MAX_VALUES:,} values.")
        if node.tag.removeprefix("tag:yaml.org,2002:") not in ("str", "seq", "map"):
            raise InputError(f"{where}: the tag {node.tag!r} is refused; values are plain data.")
        if isinstance(node, yaml.ScalarNode):
            if "\ufffd" in node.value:
                raise InputError(f"{where}: {node.value[:40]!r} is not UTF-8. Save it as UTF-8.")
            return Scalar(where, node.value, quoted=bool(node.style))
        if isinstance(node, yaml.SequenceNode):
            _refuse_commas_in_numbers(node, where)
            return Series(where, tuple(convert(item, depth + 1) for item in node.value))
        return _table(
            where, [(convert(k, depth + 1), convert(v, depth + 1)) for k, v in node.value]
        )

    return None if node is None else convert(node, 0)


def _refuse_commas_in_numbers(node: yaml.SequenceNode, where: str) -> None:
    """YAML reads `[0,5, 0,25]` and `[1,000]` as twice as many numbers as were meant."""
    neighbours = [
        (f"{left.value},{right.value}", right.start_mark.index - left.end_mark.index > 1)
        for left, right in itertools.pairwise(node.value)
        if isinstance(left.value, str)
        and isinstance(right.value, str)
        and left.end_mark.line == right.start_mark.line
    ]
    suspect = r"[-+]?\d+,\d+" if any(spaced for _, spaced in neighbours) else r"[-+]?\d+,0\d+"
    for both, spaced in neighbours:
        if not spaced and re.fullmatch(suspect, both):
            raise InputError(
                f"{where}: in {both!r} the comma separates two values. Write numbers with a "
                "decimal point and no thousands mark, or put a space after the comma."
            )


def _table(where: str, pairs: list[tuple[Entry, Entry]]) -> Table:
    """A table, with the pairs of those that `<<` merges into it. Its own win, then the first's."""
    seen: dict[str, tuple[Scalar, Entry]] = {}
    for key, value in pairs:
        if not isinstance(key, Scalar):
            raise InputError(f"{key.where}: a name must be plain text.")
        if key.text in seen:
            raise InputError(
                f"{key.where}: {key.text!r} is set twice (first at {seen[key.text][0].where})."
            )
        seen[key.text] = key, value
    if "<<" in seen and not seen["<<"][0].quoted:
        key, merged = seen.pop("<<")
        inherited: dict[str, tuple[Scalar, Entry]] = {}
        for table in reversed(merged.items if isinstance(merged, Series) else [merged]):
            if not isinstance(table, Table):
                raise InputError(f"{key.where}: `<<` merges a mapping or a list of mappings.")
            inherited.update({pair[0].text: pair for pair in table.pairs})
        seen = {**inherited, **seen}
    return Table(where, tuple(seen.values()))


def from_python(value: object, where: str) -> Entry:
    """The entry that stands for a Python value, so that one checker serves every source."""
    if isinstance(value, Mapping):
        return _table(
            where, [(from_python(k, where), from_python(v, where)) for k, v in value.items()]
        )
    if isinstance(value, list | tuple):
        return Series(where, tuple(from_python(item, where) for item in value))
    return Scalar(where, str(value), quoted=isinstance(value, str | os.PathLike))
