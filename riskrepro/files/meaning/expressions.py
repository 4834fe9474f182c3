"""The expressions of `--set` and `--where`, parsed and checked. Nothing here is ever executed.

Python's parser builds the tree, and only the few kinds of node listed here may be in it.
"""

from __future__ import annotations

import ast
import keyword
import re
import warnings
from dataclasses import dataclass

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.wording import quoted

# The fewest and most arguments.
FUNCTIONS = {"min": (2, 100), "max": (2, 100), "round": (1, 2), "floor": (1, 1)}
_NODES = (
    *(ast.Name, ast.Load, ast.Constant, ast.Call, ast.IfExp, ast.Tuple, ast.List, ast.Set),
    *(ast.BinOp, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow),
    *(ast.UnaryOp, ast.UAdd, ast.USub, ast.Not, ast.BoolOp, ast.And, ast.Or),
    *(ast.Compare, ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.In, ast.NotIn),
)
_GRAMMAR = (
    "An expression has headers (in backticks if they hold spaces), numbers, 'text', arithmetic, "
    "comparisons, and, or, not, in (...), a if c else b, min, max, round and floor."
)
_TEXT_OR_HEADER = re.compile(r"""("[^"]*"|'[^']*')|`([^`]+)`""")


@dataclass(frozen=True)
class Expression:
    """`text` is as it was typed after `flag`. `target` is the name that `--set` gives it."""

    flag: str
    text: str
    tree: ast.expr
    names: tuple[str, ...]
    target: str = ""

    @property
    def words(self) -> str:
        return f"{self.flag} {quoted(self.text, 200)}"

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.words}: {problem}")


def definition(text: str) -> Expression:
    """Parse "NAME = EXPR"."""
    found = re.fullmatch(r"\s*(?:`([^`]+)`\s*|([^`=<>!'\"]+))=(?!=)(.*)", text, re.DOTALL)
    if not found or not (target := " ".join((found[1] or found[2]).split())):
        raise InputError(
            f'--set takes NAME = EXPR, as in --set "amount = Salary * 2", not {quoted(text)}.'
        )
    return parse(found[3], "--set", target)


def parse(source: str, flag: str, target: str = "") -> Expression:
    """Parse an expression, and find the columns that it names.

    >>> parse("min(`Sum insured`, 2 * Salary)", "--set", "amount").names
    ('Sum insured', 'Salary')
    """
    source = source.strip()
    text = f"{as_name(target)} = {source}" if target else source
    error = Expression(flag, text, ast.Constant(0), ()).error
    if len(source) > limits.EXPRESSION_LENGTH:
        raise error(f"it is longer than the limit of {limits.EXPRESSION_LENGTH:,} characters.")
    headers: dict[str, str] = {}

    def stand_in(found: re.Match[str]) -> str:
        if found[1]:
            return found[1].replace("\\", "\\\\")
        headers[name := f"_header_{len(headers)}_"] = found[2]
        return f" {name} "

    code = _TEXT_OR_HEADER.sub(stand_in, source.replace("\n", " ")).strip()
    bare = _TEXT_OR_HEADER.sub("", code)
    try:
        if "#" in bare:  # Python would take the rest for a comment.
            raise SyntaxError
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(code, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hint = "To compare, write ==." if re.search(r"(?<![=<>!])=(?!=)", bare) else _GRAMMAR
        raise error(f"it cannot be understood. {hint}") from None
    names: list[str] = []
    if problem := _check(tree, headers, names, 0):
        raise error(problem)
    return Expression(flag, text, tree, tuple(dict.fromkeys(names)), target)


def as_name(header: str) -> str:
    """A header as an expression must spell it."""
    return header if header.isidentifier() and not keyword.iskeyword(header) else f"`{header}`"


def _check(node: ast.AST, headers: dict[str, str], names: list[str], depth: int) -> str | None:
    """What is wrong under a node, if anything. Puts the headers back, and gathers the names."""
    if depth > limits.EXPRESSION_DEPTH:
        return f"it is nested deeper than the limit of {limits.EXPRESSION_DEPTH}."
    parts = list(ast.iter_child_nodes(node))
    match node:
        case ast.Name():
            node.id = headers.get(node.id, node.id)
            names.append(node.id)
        case ast.Call(ast.Name(name), arguments, []) if name.lower() in FUNCTIONS:
            fewest, most = FUNCTIONS[name.lower()]
            if not fewest <= len(arguments) <= most:
                return f"{name} cannot take {len(arguments)} argument{'s' * (len(arguments) != 1)}."
            parts = list(arguments)
        case ast.Constant(int() | float() as value) if not abs(value) < 1e300:
            return "a number in it is too large."
        case ast.Constant(int() | float() | str()):
            pass
        case _ if isinstance(node, ast.Call | ast.Constant) or not isinstance(node, _NODES):
            return f"it has something that is not allowed. {_GRAMMAR}"
    return next(filter(None, (_check(part, headers, names, depth + 1) for part in parts)), None)
