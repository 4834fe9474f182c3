"""Parameter values as Python source: literals, and paths."""

from __future__ import annotations

import ast
import json
from collections.abc import Callable
from pathlib import PurePath
from typing import Any


class _Code(str):
    """Text that stands in a `repr` without quotes."""

    __repr__ = str.__str__


class _Paths(ast.NodeTransformer):
    """Makes constants of `Path("a")` and `Path("a") / "b"`."""

    def visit_Call(self, node: ast.Call) -> ast.expr:
        if ast.unparse(node.func).rpartition(".")[2] != "Path":
            return node
        return self._joined(node.args)

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        return self._joined([node.left, node.right]) if isinstance(node.op, ast.Div) else node

    def _joined(self, parts: list[ast.expr]) -> ast.expr:
        path: Any = PurePath(*(ast.literal_eval(self.visit(part)) for part in parts))
        return ast.Constant(path)


def evaluate(node: ast.expr) -> Any:
    """The value of an expression that a manifest can record. Raises ValueError for any other."""
    try:
        value = ast.literal_eval(_Paths().visit(ast.parse(ast.unparse(node), mode="eval")))
        json.dumps(plain(value), allow_nan=False)
    except (TypeError, SyntaxError) as error:
        raise ValueError(error) from None
    return value


def as_source(value: Any) -> str:
    """An expression for the value that needs no name to have been imported."""

    def spelt(item: Any) -> Any:
        path = isinstance(item, PurePath)
        return _Code(f"__import__('pathlib').Path({str(item)!r})") if path else item

    return repr(mapped(value, spelt))


def plain(value: Any) -> Any:
    """The value with its paths as text."""
    return mapped(value, lambda item: str(item) if isinstance(item, PurePath) else item)


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """The value with each item in its lists, tuples and mappings changed."""
    if isinstance(value, dict):
        return {key: mapped(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(mapped(item, change) for item in value)
    return change(value)
