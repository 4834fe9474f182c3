"""The kinds of value that a notebook's parameter may take, read from its annotation."""

from __future__ import annotations

import ast
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

_NAMES = {
    **dict.fromkeys(("list", "List", "Sequence"), "list"),
    **dict.fromkeys(("tuple", "Tuple"), "tuple"),
    **dict.fromkeys(("dict", "Dict", "Mapping"), "dict"),
    **{name: name for name in ("int", "float", "bool", "str", "None", "Path")},
}
_WORDS = {
    "int": ("a whole number", "whole numbers"),
    "float": ("a number", "numbers"),
    "bool": ("true or false", "true or false"),
    "str": ("text", "texts"),
    "Path": ("a file name", "file names"),
    "None": ("null", "nulls"),
    "Any": ("a value", "values"),
    "list": ("a list", "lists"),
    "tuple": ("a list", "lists"),
    "row": ("a list", "lists"),
    "dict": ("a mapping", "mappings"),
}


@dataclass(frozen=True)
class Kind:
    """A type. `name` is a key of `_WORDS`, "union" or "Literal"; a "row" is a fixed-size tuple."""

    name: str
    parts: tuple[Kind, ...] = ()
    choices: tuple[Any, ...] = ()

    @property
    def alternatives(self) -> tuple[Kind, ...]:
        return self.parts if self.name == "union" else (self,)

    def mentions(self, name: str) -> bool:
        return self.name == name or any(part.mentions(name) for part in self.parts)

    def describe(self, plural: bool = False) -> str:
        if self.name == "union":
            return " or ".join(part.describe(plural) for part in self.parts)
        if self.name == "Literal":
            return "one of " + ", ".join(map(repr, self.choices))
        word = _WORDS[self.name][plural]
        if self.name == "row":
            return f"{word} of {len(self.parts)} values"
        if self.name in ("list", "tuple"):
            return f"{word} of {self.parts[0].describe(plural=True)}"
        return word


ANY = Kind("Any")


def from_annotation(node: ast.expr) -> Kind:
    """The kind that an annotation names. One that is not understood admits anything."""
    match node:
        case ast.Constant(value=None):
            return Kind("None")
        case ast.Constant(value=str(text)):
            return from_annotation(ast.parse(text, mode="eval").body)
        case ast.BinOp(left=left, op=ast.BitOr(), right=right):
            return _union([from_annotation(left), from_annotation(right)])
        case ast.Subscript(value=head, slice=ast.Tuple(elts=arguments)):
            return _generic(head, arguments)
        case ast.Subscript(value=head, slice=argument):
            return _generic(head, [argument])
    return _generic(node, [])


def from_default(value: object, node: ast.expr | None) -> Kind:
    """The kind of a parameter with no annotation. `rate = 1` must still admit 0.5."""
    match node:
        case ast.BinOp(op=ast.Div(), right=ast.Constant(value=str()) | ast.JoinedStr()):
            return Kind("Path")
    if isinstance(value, PurePath):
        return Kind("Path")
    name = "float" if type(value) is int else type(value).__name__
    return ANY if value is None else _generic(ast.Name(name), [])


def _generic(head: ast.expr, arguments: list[ast.expr]) -> Kind:
    spelt = ast.unparse(head).rpartition(".")[2]
    if spelt == "Literal" and all(isinstance(choice, ast.Constant) for choice in arguments):
        return Kind("Literal", choices=tuple(map(ast.literal_eval, arguments)))
    if spelt == "Annotated" and arguments:
        return from_annotation(arguments[0])
    name = _NAMES.get(spelt, "Any")
    if spelt not in ("Optional", "Union") and name == "Any":
        return ANY
    parts = [from_annotation(argument) for argument in arguments]
    if spelt in ("Optional", "Union"):
        return _union([*parts, Kind("None")] if spelt == "Optional" else parts)
    if name == "tuple" and parts and ast.unparse(arguments[-1]) != "...":
        return Kind("row", tuple(parts))
    size = {"list": 1, "tuple": 1, "dict": 2}.get(name, 0)
    return Kind(name, (*parts, ANY, ANY)[:size])


def _union(kinds: list[Kind]) -> Kind:
    return Kind("union", tuple(part for kind in kinds for part in kind.alternatives))
