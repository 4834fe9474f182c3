"""Compound distributions of continuous claims, with no lattice to choose."""

from __future__ import annotations

from numbers import Real
from typing import Any

from riskrepro.errors import InputError
from riskrepro.model import laws, scipy_laws
from riskrepro.model.counts import Count
from riskrepro.model.gridless import operations
from riskrepro.model.gridless.result import Continuous


def takes(severity: Any) -> bool:
    """Whether this severity lies on no lattice."""
    if isinstance(severity, Continuous):
        return True
    return scipy_laws.is_law(severity) and not scipy_laws.adapted(severity, "severity").discrete


def total(count: Count, severity: Any, unit: float, method: str, tail: float) -> Continuous:
    """The sum of `count` claims. The options of a lattice must be at their defaults."""
    defaults = {"unit": (unit, 1), "method": (method, "auto"), "tail": (tail, laws.DEFAULT_TAIL)}
    for name, (given, default) in defaults.items():
        if not (isinstance(given, Real | str) and given == default):
            raise InputError(
                f"A continuous severity needs no {name}: leave it out. For a result on a lattice, "
                "give rr.discretize(law, unit) as the severity."
            )
    if not isinstance(severity, Continuous):
        severity = Continuous(scipy_laws.adapted(severity, "severity"))
    claim = operations.as_claim(severity._loss, severity._shift, "severity")
    return Continuous._of(operations.compounded(count, claim))
