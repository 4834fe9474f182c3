"""What a notebook is called and which parameters it takes, found without starting a kernel."""

from __future__ import annotations

import ast
import contextlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness import shipped
from riskrepro.harness.hashing import digest
from riskrepro.harness.parameters import kinds, literals
from riskrepro.harness.parameters.suggestions import suggest

_RULES = {
    **dict.fromkeys(("min", "max", "above", "below"), (int, float)),
    "choices": (list,),
    "path": (bool,),
}
_KERNELS = {
    **dict.fromkeys(("r", "ir", "xr", "ark"), "R"),
    **{name.lower(): name for name in ("Julia", "Octave", "MATLAB", "SAS", "Stata", "Bash")},
}


@dataclass(frozen=True)
class Parameter:
    kind: kinds.Kind
    rules: Mapping[str, Any]
    feeds: int | None
    """A line of the parameters cell that uses this value, and so would keep using the default."""
    annotated: bool

    @property
    def is_path(self) -> bool:
        return bool(self.rules.get("path")) or self.kind.mentions("Path")


@dataclass(frozen=True)
class Notebook:
    path: Path
    shipped: bool
    sha256: str
    source: str
    """The notebook's JSON, less its outputs."""
    about: Mapping[str, Any]
    """Its title, citation and key figures."""
    parameters: Mapping[str, Parameter]
    defaults: Mapping[str, Any]
    injected: Mapping[str, Any]
    """The values that an earlier papermill run left in it."""

    @property
    def name(self) -> str:
        return self.path.stem


def find(name: str) -> Notebook:
    """Read the shipped notebook of that name, or else the notebook at that path."""
    known = shipped.notebooks()
    path = known.get(name, Path(name).expanduser())
    if not path.is_file():
        raise InputError(
            f"{name!r} is neither a notebook file nor one of riskrepro's notebooks. "
            + suggest(path.stem, known)
        )
    try:
        return _read(path.resolve(), shipped=name in known)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a Jupyter notebook of format 4 ({type(error).__name__}: {error})."
        ) from None


def _read(path: Path, *, shipped: bool) -> Notebook:
    data = path.read_bytes()
    document = json.loads(data)
    metadata = document["metadata"]
    if language := _other_language(metadata):
        raise InputError(f"it is written in {language}, and riskrepro runs only Python.")
    code = [cell for cell in document["cells"] if cell["cell_type"] == "code"]
    for cell in code:
        cell.update(outputs=[], execution_count=None)
    ours = metadata.get("riskrepro", {})
    statements = _statements(code, "parameters")
    defaults = _literals(statements)
    return Notebook(
        path=path,
        shipped=shipped,
        sha256=digest(data),
        source=json.dumps(document),
        about={
            "title": str(ours.get("title", path.stem)),
            "citation": str(ours.get("citation", "")),
            "figures": [str(name) for name in ours.get("figures", [])],
        },
        parameters=_parameters(statements, defaults, ours.get("parameters", {})),
        defaults=defaults,
        injected=_literals(_statements(code, "injected-parameters")),
    )


def _other_language(metadata: Mapping[str, Any]) -> str | None:
    """The notebook's language if it is not Python, by what it declares or else by its kernel."""
    kernel = metadata.get("kernelspec", {})
    for language in (kernel.get("language"), metadata.get("language_info", {}).get("name")):
        if language:
            return None if re.fullmatch(r"(?i)i?python ?\d?", language) else str(language)
    for name in (kernel.get("name"), kernel.get("display_name")):
        if language := _KERNELS.get(re.sub(r"[-\d. ]+$", "", name or "").lower()):
            return language
    return None


def _statements(code: list[dict[str, Any]], tag: str) -> list[ast.stmt]:
    tagged = [cell for cell in code if tag in cell["metadata"].get("tags", [])]
    if len(tagged) > 1:
        raise InputError(f"{len(tagged)} cells are tagged {tag!r}. Merge them into one.")
    source = "".join(tagged[0]["source"]) if tagged else ""
    try:
        return ast.parse(re.sub(r"(?m)^[%!]", "#", source)).body  # IPython's magics
    except SyntaxError as error:
        raise InputError(f"line {error.lineno} of the {tag} cell: {error.msg}.") from None


def _assignments(statements: list[ast.stmt]) -> list[tuple[str, ast.expr | None, ast.expr | None]]:
    """Each assigned name with its annotation and its value, where it has them."""
    found: list[tuple[str, ast.expr | None, ast.expr | None]] = []
    for statement in statements:
        match statement:
            case ast.AnnAssign(target=ast.Name(id=name), annotation=annotation, value=value):
                found.append((name, annotation, value))
            case ast.Assign(targets=targets, value=value):
                for target in targets:
                    if isinstance(target, ast.Name):
                        found.append((target.id, None, value))
                    elif isinstance(target, ast.Tuple):
                        found += [
                            (e.id, None, None) for e in target.elts if isinstance(e, ast.Name)
                        ]
    return found


def _literals(statements: list[ast.stmt]) -> dict[str, Any]:
    """The assigned values that are plain data, which a manifest can record."""
    values = {}
    for name, _, node in _assignments(statements):
        if node:
            with contextlib.suppress(ValueError):
                values[name] = literals.evaluate(node)
    return values


def _parameters(
    statements: list[ast.stmt], defaults: Mapping[str, Any], rules: Mapping[str, Mapping[str, Any]]
) -> dict[str, Parameter]:
    used = {
        node.id: node.lineno
        for statement in statements
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
    }
    parameters = {}
    for name, annotation, value in _assignments(statements):
        try:
            kind = kinds.from_annotation(annotation) if annotation else None
        except SyntaxError:
            kind = None
        parameters[name] = Parameter(
            kind or kinds.from_default(defaults.get(name), value),
            rules.get(name, {}),
            used.get(name),
            annotated=kind is not None,
        )
    for name, given in rules.items():
        where = f"its metadata riskrepro.parameters.{name}"
        if name not in parameters:
            raise InputError(f"{where} names no parameter. {suggest(name, parameters)}")
        for rule, value in given.items():
            if rule not in _RULES:
                raise InputError(f"{where} has no rule {rule!r}. {suggest(rule, _RULES)}")
            if type(value) not in _RULES[rule]:
                raise InputError(f"{where}.{rule} cannot be {value!r}.")
    return parameters
