"""The law of one claim, from what the user gave."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from riskrepro.errors import InputError
from riskrepro.model import checks, laws, listing
from riskrepro.model.distribution import Distribution
from riskrepro.model.scipy_laws import ScipyLaw, adapted, is_law


def as_severity(severity: Any, unit: float = 1, name: str = "severity") -> Distribution:
    """From a Distribution, a discrete SciPy law, or masses: keyed by money, or in a list."""
    return Distribution(severity_law(severity, unit, name))


def severity_law(severity: Any, unit: float, name: str = "severity") -> laws.Law:
    if isinstance(severity, Distribution):
        if checks.positive(unit, "unit") not in (1, severity.unit):
            raise InputError(f"unit is {unit:g}, but {name} has its own, {severity.unit:g}.")
        return laws.as_claims(severity._law, name)
    if is_law(severity):
        return _from_scipy(adapted(severity, name), checks.positive(unit, "unit"))
    return laws.given(severity, unit, name)


def _from_scipy(law: ScipyLaw, unit: float) -> laws.Law:
    if not law.discrete:
        raise InputError(
            f"{law.name} is a continuous law. Put it on a lattice with rr.discretize(law, unit)."
        )
    if law.low < 0:
        raise InputError(f"{law.name} starts at {law.low:g}, but a claim cannot be negative.")
    if unit != 1:
        raise InputError(
            f"The values of {law.name} are its amounts, so it takes no unit. If they count "
            f"steps of {unit:g}, leave unit out and multiply the resulting Distribution by that."
        )
    values, masses, rest = listing.listed(law, laws.DEFAULT_TAIL * 1e-30)
    claim = laws.observed(values, masses)
    # Masses at the ends may have underflowed, or been left off.
    low = min(claim.low, math.ceil(law.low / claim.unit)) if masses[0] == 0 else claim.low
    high = law.high / claim.unit if values[-1] < law.high or masses[-1] == 0 else claim.high
    return replace(claim, low=low, high=high, tail=rest * 1e9, slack=rest)
