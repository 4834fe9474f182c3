"""An expression's value in every row at once.

A cell that cannot be read is a fault only in the rows that reach it, so `a if c else b`, `and` and
`or` guard as they do in Python.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import reduce
from typing import Any, Protocol, TypeVar

import numpy as np

from riskrepro.files.formats.cells import ERROR, Column, as_text
from riskrepro.files.meaning.expressions import Expression
from riskrepro.files.meaning.keys import key_name, key_value
from riskrepro.files.tables.dates import readings
from riskrepro.files.tables.faults import Fault
from riskrepro.files.tables.numbers import as_decimal
from riskrepro.files.wording import printable, quoted
from riskrepro.kernels.arrays import Floats, Ints, Mask

Value = TypeVar("Value")
_OPERATORS: dict[type[ast.AST], Callable[[Any, Any], Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.FloorDiv: lambda a, b: np.floor(as_decimal(a / b)), ast.Mod: np.mod, ast.Pow: np.power,
    ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.Eq: np.equal, ast.NotEq: np.not_equal,
}  # fmt: skip


class Names(Protocol):
    """What an expression can see. A column's kind is "number", "date" or "text"."""

    def kind(self, name: str) -> str: ...
    def numbers(self, name: str) -> tuple[Floats, list[Fault]]: ...
    def dates(self, name: str) -> tuple[Ints, list[Fault]]: ...
    def cells(self, name: str) -> tuple[Column, list[Fault]]: ...


class Evaluation:
    """Each method takes a node, and the rows that reach it."""

    def __init__(self, expression: Expression, names: Names) -> None:
        self._expression, self._names = expression, names
        self.faults: list[Fault] = []
        self.warnings: list[str] = []

    def kind(self, node: ast.expr) -> str:
        match node:
            case ast.Name(name):
                return self._names.kind(name)
            case ast.Constant(str() | bool()):
                return "text"
            case ast.IfExp(_, body, other) if "number" not in (self.kind(body), self.kind(other)):
                return "text"
        return "number"

    def number(self, node: ast.expr, rows: Mask) -> Floats:
        match node:
            case ast.Name(name):
                return self._taken(*self._names.numbers(name), rows)
            case ast.Constant(int() | float() as value):
                return np.full(len(rows), float(value))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                values = self.number(operand, rows)
                return 0.0 - values if isinstance(sign, ast.USub) else values
            case ast.IfExp(test, body, other):
                holds = self.truth(test, rows)
                first, second = self.number(body, rows & holds), self.number(other, rows & ~holds)
                return np.where(holds, first, second)
            case ast.BinOp(left, operator, right):
                return self._applied(_OPERATORS[type(operator)], [left, right], rows)
            case ast.Call(ast.Name(name), arguments):
                return self._applied(_FUNCTIONS[name.lower()], arguments, rows)
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp():
                return self.truth(node, rows).astype(float)
        commas = " Write numbers with no commas." * isinstance(node, ast.Tuple)
        raise self._expression.error(f"{printable(ast.unparse(node))} is not a number.{commas}")

    def truth(self, node: ast.expr, rows: Mask) -> Mask:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return ~self.truth(operand, rows)
            case ast.BoolOp(operator, parts):
                is_and, open_rows = isinstance(operator, ast.And), np.ones(len(rows), dtype=bool)
                for part in parts:
                    open_rows &= self.truth(part, rows & open_rows) == is_and
                return open_rows if is_and else ~open_rows
            case ast.Compare(first, operators, others):
                holds = np.ones(len(rows), dtype=bool)
                for left, how, right in zip([first, *others], operators, others, strict=False):
                    holds &= self._compared(left, how, right, rows & holds)
                return holds
            case ast.Name(name) if self.kind(node) == "text":
                column = self._taken(*self._names.cells(name), rows)
                yes, no = (column.where(_says(answer)) for answer in ("yes", "no"))
                self._taken(None, [Fault.of_cells(column, ~yes & ~no, "is not yes or no")], rows)
                return yes
        return self.number(node, rows).astype(bool)

    def text(self, node: ast.expr, rows: Mask) -> tuple[list[str], Ints]:
        """The different texts, and each row's index among them."""
        match node:
            case ast.Name(name):
                column = self._taken(*self._names.cells(name), rows)
                failed = Fault.of_cells(column, column.where(ERROR.fullmatch), "is an error")
                return self._taken(column.distinct, [failed], rows)
            case ast.Constant(value):
                return [as_text(value)], np.zeros(len(rows), dtype=np.int64)
            case ast.IfExp(test, body, other):
                holds = self.truth(test, rows)
                first, codes = self.text(body, rows & holds)
                second, more = self.text(other, rows & ~holds)
                return first + second, np.where(holds, codes, more + len(first))
        return Column.of_numbers("", 0, self.number(node, rows)).distinct

    def _compared(self, left: ast.expr, how: ast.cmpop, right: ast.expr, rows: Mask) -> Mask:
        if isinstance(how, ast.In | ast.NotIn):
            options = getattr(right, "elts", [right] if isinstance(right, ast.Constant) else [])
            if not options:
                raise self._expression.error("after in comes a list, as in ('A', 'B').")
            found = reduce(
                np.logical_or, (self._compared(left, ast.Eq(), o, rows) for o in options)
            )
            return found if isinstance(how, ast.In) else ~found
        sides, is_equality = (left, right), isinstance(how, ast.Eq | ast.NotEq)
        kinds = {self.kind(side) for side in sides}
        is_blank = any(isinstance(side, ast.Constant) and side.value == "" for side in sides)
        values: list[Any]
        if is_equality and (is_blank or ("text" in kinds and "date" not in kinds)):
            values = self._codes(left, right, rows)
        elif "date" in kinds or any(isinstance(getattr(s, "value", 0), str) for s in sides):
            values = [self._date(side, rows) for side in sides]
        else:
            values = [self.number(side, rows) for side in sides]
        holds: Mask = _OPERATORS[type(how)](*values)
        return holds

    def _codes(self, left: ast.expr, right: ast.expr, rows: Mask) -> list[Ints]:
        """Both sides as numbers that are equal where the texts match, as keys do."""
        key = next((key_name(side.id) for side in (left, right) if isinstance(side, ast.Name)), "")
        key = (
            "smoker"
            if any(isinstance(getattr(s, "value", 0), bool) for s in (left, right))
            else key
        )
        known: dict[str, int] = {}
        codes = []
        for texts, which in (self.text(left, rows), self.text(right, rows)):
            numbers = [known.setdefault(key_value(text, key), len(known)) for text in texts]
            codes.append(np.array(numbers)[which])
        match left, right:
            case ast.Name(name), ast.Constant(str(text)) if text:
                wanted = key_value(text, key)
                if alike := [v for v in known if v != wanted and v.strip(".,;:*'\" ") == wanted]:
                    doubt = f"{quoted(alike[0])} is not taken for {quoted(text)}"
                    self.warnings.append(f"In column {quoted(name)}, {doubt}.")
                elif not (codes[0] == codes[1]).any():
                    self.warnings.append(f"No row has {quoted(text)} in column {quoted(name)}.")
        return codes

    def _date(self, node: ast.expr, rows: Mask) -> Ints:
        match node:
            case ast.Name(name):
                return self._taken(*self._names.dates(name), rows)
            case ast.Constant(str(text)) if len(found := set(readings(text, 2068)) - {0}) == 1:
                return np.full(len(rows), found.pop())
        raise self._expression.error(
            f"{printable(ast.unparse(node))} is not a date such as '2026-01-31'. Other text has "
            "no order: compare it with ==, != or in."
        )

    def _applied(self, function: Callable[..., Any], parts: list[ast.expr], rows: Mask) -> Floats:
        arguments = [self.number(part, rows) for part in parts]
        with np.errstate(all="ignore"):
            values = as_decimal(function(*arguments))
        if (failed := ~np.isfinite(values)).any():
            values = np.where(failed, np.nan, values)
            failed &= np.isfinite(arguments).all(axis=0)
            problem = f"{self._expression.words} divides by 0, or has no finite value"
            self._taken(None, [Fault(failed, lambda row: problem)], rows)
        return values

    def _taken(self, value: Value, faults: list[Fault], rows: Mask) -> Value:
        self.faults += [fault.among(rows) for fault in faults if fault.rows.any()]
        return value


def _says(answer: str) -> Callable[[str], bool]:
    return lambda cell: key_value(cell, "smoker") == answer


def _rounded(values: Floats, digits: Floats | float = 0) -> Floats:
    """Halves go away from zero, as in a spreadsheet."""
    power = 10.0 ** np.trunc(digits)
    rounded: Floats = np.sign(values) * np.floor(as_decimal(np.abs(values) * power) + 0.5) / power
    return rounded


_FUNCTIONS: dict[str, Callable[..., Floats]] = {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "round": _rounded,
    "floor": np.floor,
}
