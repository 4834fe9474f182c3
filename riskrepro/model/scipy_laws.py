"""One face for every kind of SciPy law: frozen or not, old style or new, discrete or continuous."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, sum_from_right
from riskrepro.model import checks

_EXAMPLE = "as in scipy.stats.poisson(3) or scipy.stats.gamma(2, scale=500)"
_NEW_NAMES = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf", "var": "variance"}
_FINITE = ("loc", "scale", "mu", "n")  # SciPy lets these be infinite, and then gives nonsense


@dataclass(frozen=True, eq=False)
class ScipyLaw:
    """One law with valid parameters, whose support runs from `low` to `high`.

    Its functions take and give arrays, keep NumPy quiet, and refuse where SciPy gives NaN.
    `family` is SciPy's old-style name, such as "binom", or "" if unknown; `parameters` then has
    the shapes and `loc` by name. `table` has the values and masses of `rv_discrete(values=...)`.
    """

    source: Any
    name: str
    discrete: bool
    low: float
    high: float
    family: str
    parameters: dict[str, Any]
    table: tuple[Floats, Floats] | None

    def cdf(self, x: ArrayLike) -> Floats:
        if self.table:
            return np.asarray(np.append(0.0, np.cumsum(self.table[1]))[self._after(x)])
        return self._probability("cdf", self._floor(x))

    def sf(self, x: ArrayLike) -> Floats:
        if self.table:
            return np.asarray(np.append(sum_from_right(self.table[1]), 0.0)[self._after(x)])
        return self._probability("sf", self._floor(x))

    def pmf(self, x: ArrayLike) -> Floats:
        if self.table:
            values, masses = self.table
            last = self._after(x) - 1
            return np.where(values[last] == x, masses[last], 0.0)
        return self._probability("pmf", x) if self.discrete else np.zeros(np.shape(x))

    def pdf(self, x: ArrayLike) -> Floats:
        return self._at("pdf", x)

    def ppf(self, p: ArrayLike) -> Floats:
        return self._at("ppf", p)

    def isf(self, p: ArrayLike) -> Floats:
        return self._at("isf", p)

    def mean(self) -> float:
        """As SciPy has it: a mean or variance that does not exist may be inf, NaN or wrong."""
        return float(self._call("mean"))

    def var(self) -> float:
        return float(self._call("var"))

    def _after(self, x: ArrayLike) -> Any:
        assert self.table
        return np.searchsorted(self.table[0], np.asarray(x), side="right")

    def _floor(self, x: ArrayLike) -> ArrayLike:
        """Some discrete laws interpolate between their points, so ask at the point below."""
        if not self.discrete:
            return x
        origin = float(self.parameters.get("loc", 0))
        return np.asarray(np.floor(np.asarray(x, dtype=float) - origin) + origin)

    def _call(self, function: str, *arguments: Any) -> Floats:
        known = function if hasattr(self.source, function) else _NEW_NAMES.get(function, function)
        if not hasattr(self.source, known):
            raise InputError(f"{self.name} has no {function}. Give a law {_EXAMPLE}.")
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self.source, known)(*arguments), dtype=float)

    def _at(self, function: str, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        result = self._call(function, x)
        if (bad := np.isnan(result)).any():
            raise InputError(f"SciPy gives NaN for the {function} of {self.name} at {x[bad][0]:g}.")
        return result

    def _probability(self, function: str, x: ArrayLike) -> Floats:
        return np.asarray(np.clip(self._at(function, x), 0, 1))


def is_law(candidate: object) -> bool:
    """Whether this is meant as a SciPy law, usable or not."""
    return isinstance(candidate, ScipyLaw) or callable(getattr(candidate, "support", None))


def adapted(law: Any, name: str = "law") -> ScipyLaw:
    """`law` behind the common face, or a refusal that calls it `name`."""
    if isinstance(law, ScipyLaw):
        return law
    if not is_law(law):
        raise InputError(f"{name} must be a SciPy law, {_EXAMPLE}, not {type(law).__name__}.")
    try:
        with np.errstate(all="ignore"):
            low, high = (np.asarray(end, dtype=float).item() for end in law.support())
    except (TypeError, ValueError):
        raise InputError(f"{name} must be one law with its parameters, {_EXAMPLE}.") from None
    generic = getattr(law, "dist", law)
    # New-style laws have both a pdf and a pmf; their base class is not public.
    bases = {base.__name__ for base in type(law).__mro__}
    discrete = "DiscreteDistribution" in bases or not hasattr(generic, "pdf")
    family, parameters = _described(law)
    unbounded = any(np.isinf(value).any() for key, value in parameters.items() if key in _FINITE)
    if math.isnan(low) or math.isnan(high) or unbounded:
        given = ", ".join(
            f"{key}={value}" for key, value in parameters.items() if key != "loc" or value
        )
        shown = f": {family}({given})" if hasattr(law, "dist") and family else ""
        raise InputError(f"{name} has invalid parameters{shown}.")
    table = None
    if hasattr(generic, "xk"):
        values = checks.floats(generic.xk, name) + parameters["loc"]
        masses = checks.floats(generic.pk, name)
        table = values[masses > 0], masses[masses > 0] / masses.sum()
        low, high = table[0][[0, -1]].tolist()
    return ScipyLaw(law, name, discrete, low, high, family, parameters, table)


def _described(law: Any) -> tuple[str, dict[str, Any]]:
    """The family's name, if it is one of SciPy's own, and the parameters."""
    generic = getattr(law, "dist", law)
    own = type(generic).__module__.startswith("scipy.")
    if own and type(law).__name__ == "Binomial":
        return "binom", {"n": float(law.n), "p": float(law.p), "loc": 0}
    if not hasattr(generic, "shapes"):
        return "", {}
    names = [*(generic.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, getattr(law, "args", ()), strict=False)) | getattr(law, "kwds", {})
    return generic.name if own else "", {**given, "loc": given.get("loc", 0)}
