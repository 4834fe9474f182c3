"""What the user wants to know about a portfolio."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from riskrepro.errors import InputError
from riskrepro.files.options import Options
from riskrepro.kernels.dependence.variables import Factor
from riskrepro.model.factors import frailty, shock, vasicek
from riskrepro.model.laws import DEFAULT_TAIL
from riskrepro.summary import typed

LEVELS = (0.9, 0.95, 0.99, 0.995, 0.999)
_USUAL_TAIL = 1e-9
_FACTORS: dict[str, tuple[Callable[..., Factor], str]] = {
    "frailty": (frailty, "--frailty"),
    "vasicek": (vasicek, "--correlation"),
    "shock": (shock, "--shock"),
}


@dataclass(frozen=True, kw_only=True)
class Questions:
    """Sums are in money, and a layer is (attachment, limit).

    With `retentions` None, round figures from the mean upwards are chosen. A shock is text, such
    as "1% +0.0015". Contributions, of rows or `by` a column, are at the highest of the levels.
    """

    levels: Sequence[float] = LEVELS
    retentions: Sequence[float] | None = None
    layers: Sequence[tuple[float, float]] = ()
    per_life_limit: float | None = None
    unit: float | None = None
    compare: bool = False
    frailty: float | None = None
    correlation: float | None = None
    shock: str | Sequence[str] = ()
    contributions: bool = False
    by: str | None = None

    def __post_init__(self) -> None:
        if not self.levels:
            raise InputError("Give at least one level.")
        for level in self.levels:
            if not 0 < level < 1:
                hint = f" Write {level:g}% or {level / 100:g}." if 1 < level < 100 else ""
                raise InputError(f"A level must be above 0 and below 1, not {level:g}.{hint}")
        from_zero = [("A retention", retention) for retention in self.retentions or ()]
        from_zero += [("A layer's attachment", attachment) for attachment, _ in self.layers]
        for name, value in from_zero:
            if not 0 <= value < math.inf:
                raise InputError(f"{name} must be a finite sum of 0 or more, not {value:g}.")
        positive = [("The per-life limit", self.per_life_limit), ("The unit", self.unit)]
        for name, size in [*positive, *(("A layer's limit", limit) for _, limit in self.layers)]:
            if size is not None and not 0 < size < math.inf:
                raise InputError(f"{name} must be a finite sum above 0, not {size:g}.")
        self.factors()

    @property
    def labels(self) -> dict[str, Any]:
        """The keywords with which `read_rows` keeps the text that contributions are listed by."""
        return {"identify": self.contributions or self.by is not None, "by": self.by}

    @property
    def rarest(self) -> float:
        return min(min(level, 1 - level) for level in self.levels)

    @property
    def tail(self) -> float:
        """The depth that the levels need."""
        return max(min(_USUAL_TAIL, self.rarest / 100), DEFAULT_TAIL)

    def factor_records(self) -> list[dict[str, Any]]:
        """Each factor's name and arguments, in the order in which they are applied."""
        shocks = [self.shock] if isinstance(self.shock, str) else self.shock
        records: list[dict[str, Any]] = []
        if self.frailty is not None:
            records.append({"factor": "frailty", "cv": self.frailty})
        if self.correlation is not None:
            records.append({"factor": "vasicek", "correlation": self.correlation})
        return records + [{"factor": "shock", **typed.shock(text)} for text in shocks]

    def factors(self) -> list[Factor]:
        factors = []
        for arguments in self.factor_records():
            make, flag = _FACTORS[arguments.pop("factor")]
            try:
                factors.append(make(**arguments))
            except InputError as error:
                raise InputError(f"{flag}: {error}") from None
        return factors


_Settings = TypeVar("_Settings", Options, Questions)


def from_parameters(kind: type[_Settings], namespace: Mapping[str, Any]) -> _Settings:
    """Gather the notebook's parameters, which are named as the fields of `kind`.

    An older copy of the notebook lacks some, and gets their defaults.
    """
    return kind(
        **{each.name: namespace[each.name] for each in fields(kind) if each.name in namespace}
    )
