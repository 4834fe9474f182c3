"""Turn a written value into the Python value that its parameter takes, or say why not."""

from __future__ import annotations

import math
import operator
import os
import re
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness.parameters.entries import Entry, Scalar, Series, Table
from riskrepro.harness.parameters.kinds import ANY, Kind
from riskrepro.harness.parameters.notebook import Parameter
from riskrepro.harness.parameters.suggestions import suggest

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_OTHER_NUMBER = re.compile(r"(?i)[-+]?(\.inf|\.nan|0x[0-9a-f_]+|0o[0-7_]+|0b[01_]+)")
_NULLS = ("", "~", "null", "Null", "NULL", "None")
_TRUTHS = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}
_BOUNDS = {
    "min": (operator.ge, "at least"),
    "max": (operator.le, "at most"),
    "above": (operator.gt, "above"),
    "below": (operator.lt, "below"),
}
_UNFIT = object()


def check(name: str, parameter: Parameter, entry: Entry, base: Path) -> Any:
    """The value of `entry` for this parameter. A relative file name starts from `base`."""

    def convert(entry: Entry, kind: Kind, label: str) -> Any:
        if isinstance(entry, Scalar):
            value = _scalar(entry, kind)
            if value is _UNFIT:
                raise _mismatch(entry, kind, label)
            names = {option.name for option in kind.alternatives}
            as_path = isinstance(value, str) and "Path" in names and "str" not in names
            value = _obey(value, parameter, f"{entry.where}: {label}", base)
            return PurePath(value) if as_path else value
        errors = []
        for option in kind.alternatives:
            try:
                if (value := container(entry, option, label)) is not _UNFIT:
                    return value
            except InputError as error:
                errors.append(error)
        raise errors[0] if errors else _mismatch(entry, kind, label)

    def container(entry: Series | Table, kind: Kind, label: str) -> Any:
        if isinstance(entry, Table):
            if kind.name not in ("dict", "Any"):
                return _UNFIT
            keys, values = kind.parts or (ANY, ANY)
            table = {}
            for written, item in entry.pairs:
                key = _scalar(written, keys)
                if key is _UNFIT:
                    raise _mismatch(written, keys, f"a key of {label}")
                if key in table:
                    raise InputError(f"{written.where}: {label} has the key {key!r} twice.")
                table[key] = convert(item, values, f"{label}[{key!r}]")
            return table
        if kind.name == "row" and len(kind.parts) == len(entry.items):
            parts = kind.parts
        elif kind.name in ("list", "tuple", "Any"):
            parts = (kind.parts or (ANY,)) * len(entry.items)
        else:
            return _UNFIT
        items = [
            convert(item, part, f"item {number} of {label}")
            for number, (item, part) in enumerate(zip(entry.items, parts, strict=True), start=1)
        ]
        return tuple(items) if kind.name in ("row", "tuple") else items

    return convert(entry, parameter.kind, name)


def _scalar(entry: Scalar, kind: Kind) -> Any:
    """The first reading of the text that the kind admits. Text comes last."""
    names = {option.name for option in kind.alternatives}
    choices = [choice for option in kind.alternatives for choice in option.choices]
    text = entry.text
    readings: list[tuple[Any, set[str]]] = []
    if not entry.quoted:
        if text in _NULLS:
            readings.append((None, {"None", "Any"}))
        if (word := text.lower()) in _TRUTHS:
            readings.append(
                (_TRUTHS[word], {"bool", "Any"} if word in ("true", "false") else {"bool"})
            )
        if _NUMBER.fullmatch(text) and math.isfinite(number := float(text)):
            if not text.strip("+-_0123456789"):
                readings.append((int(Decimal(text)), {"int", "float", "Any"}))
            elif number or not re.match(r"[^eE]*[1-9]", text):  # 1e-999 is not 0
                readings.append((number, {"float", "Any"}))
                if (exact := Decimal(text) if number else 0) == int(exact):
                    readings.append((int(exact), {"int"}))
    # What YAML takes for a number must not reach, as text, a parameter that may want a number.
    unread = not entry.quoted and names & {"int", "float", "Any"} and _is_numeral(text)
    if not unread and (entry.quoted or text not in ("", "~", "null")):
        readings.append((text, {"str", "Path", "Any"}))
    for value, admitted_by in readings:
        if names & admitted_by or any(type(c) is type(value) and c == value for c in choices):
            return value
    return _UNFIT


def _is_numeral(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _OTHER_NUMBER.fullmatch(text))


def _mismatch(entry: Entry, kind: Kind, label: str) -> InputError:
    names = {option.name for option in kind.alternatives}
    hint = ""
    if isinstance(entry, Series):
        found = f"a list of {len(entry.items)}"
    elif isinstance(entry, Table):
        found = "a mapping"
    else:
        text = entry.text
        found = repr(text if len(text) <= 40 else text[:40] + "...") if text else "empty"
        if entry.quoted and _scalar(Scalar(entry.where, text), kind) is not _UNFIT and text:
            hint = " Remove the quotes."
        elif not entry.quoted and names & {"float", "Any"} and _is_numeral(text):
            return InputError(
                f"{entry.where}: {label} must be a number that is finite, decimal and within a "
                f"float's range, not {found}."
                + " Put text in quotes."
                * bool(names & {"str", "Any"})
            )
        elif names & {"list", "tuple", "row"}:
            hint = " Write a list in brackets: [a, b]."
        elif names & {"int", "float"} and re.fullmatch(r"[-+\d.]+[,' %][-+\d.,' eE%]*", text):
            hint = " Write numbers with a decimal point, and no thousands mark or % sign."
    return InputError(f"{entry.where}: {label} must be {kind.describe()}, not {found}.{hint}")


def _obey(value: Any, parameter: Parameter, subject: str, base: Path) -> Any:
    """Hold one number or text to the rules in the notebook's metadata."""
    rules = parameter.rules
    if value is None:
        return None
    if "choices" in rules and value not in rules["choices"]:
        offer = suggest(str(value), [str(choice) for choice in rules["choices"]])
        raise InputError(f"{subject} cannot be {value!r}. {offer}")
    if type(value) in (int, float):
        for rule, (holds, words) in _BOUNDS.items():
            if rule in rules and not holds(value, rules[rule]):
                raise InputError(f"{subject} must be {words} {rules[rule]}, not {value}.")
    if isinstance(value, str) and parameter.is_path:
        # A default alone does not say whether the file is to be read or written.
        required = parameter.annotated or bool(rules.get("path"))
        return _input_file(value, base, subject, required=required)
    return value


def _input_file(written: str, base: Path, subject: str, *, required: bool) -> str:
    # The second spelling lets a parameter file that was written on Windows work everywhere.
    paths = [base / os.path.expanduser(text) for text in (written, written.replace("\\", "/"))]
    for path in paths:
        if os.path.isfile(path):
            return str(path.resolve())
    if not required:
        return written
    raise InputError(f"{subject} must name a file, and there is none at {str(paths[0])!r}.")
