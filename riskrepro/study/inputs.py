"""A run's inputs beside the paper's."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping
from pathlib import PurePath
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness.parameters.suggestions import suggest


class Inputs:
    """The notebook's values, when its study began, of the names in the paper's `[inputs]`."""

    def __init__(self, papers: Mapping[str, Any], namespace: Mapping[str, Any]) -> None:
        if missing := [name for name in papers if name not in namespace]:
            raise InputError(
                f"The paper has inputs that the notebook lacks: {', '.join(missing)} not set. "
                "Run the parameters cell first, and give Study the notebook's globals()."
            )
        self._namespace = namespace
        self._values = {name: copy.deepcopy(_plain(namespace[name])) for name in papers}
        for name, value in papers.items():
            if isinstance(value, str) and type(self._values[name]) in (int, float):
                raise InputError(
                    f"The input {name} is a number in the notebook, but the text {value!r} in the "
                    "paper's [inputs]. Write it there without quotes."
                )
        self.changed = self._differing(papers)

    def why_not(self, depends: Collection[str] | None) -> str:
        """Why what depends on these inputs, or on all, cannot be compared; empty if it can."""
        depends = self._values if depends is None else depends
        if unknown := [name for name in depends if name not in self._values]:
            hint = suggest(unknown[0], self._values)
            raise InputError(f"{unknown[0]!r} is not among the paper's inputs. {hint}")
        changed = [name for name in self.changed if name in depends]
        return f"Not the paper's inputs: {', '.join(changed)}." if changed else ""

    def require_same(self) -> None:
        if moved := self._differing(self._namespace):
            raise InputError(
                f"{', '.join(moved)} changed after the study began. Keep the inputs' names for "
                "the inputs, and run all cells again, from the parameters down."
            )

    def scope(self) -> str:
        if not self.changed:
            return "This run uses the paper's inputs."
        return (
            f"This run's inputs are not the paper's (changed: {', '.join(self.changed)}), so it "
            "compares nothing that those inputs affect. It still checks the theorems."
        )

    def _differing(self, others: Mapping[str, Any]) -> list[str]:
        return [name for name, value in self._values.items() if value != _plain(others.get(name))]


def _plain(value: Any) -> Any:
    """A value as TOML would hold it, so that a tuple or an array equals the same list."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    elif hasattr(value, "columns"):
        value = value.to_dict("list")
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value != value:
        return "nan"
    return value.as_posix() if isinstance(value, PurePath) else value
