"""A law held against its mass, mean and variance in closed form."""

from __future__ import annotations

import math

from riskrepro.errors import AccuracyWarning
from riskrepro.model import checks
from riskrepro.model.laws import Law
from riskrepro.model.sums import Sums


def holds(law: Law, sums: Sums, mean: float, variance: float, doubt: float = 0.0) -> bool:
    """Whether the `sums` of `law` have these moments, in lattice units. If not, it warns."""
    total, centre, second = sums.moments
    # What was cut off lies beyond the window, but not beyond any claim that could matter.
    reach = 10.0 * len(law.masses) + 1e8
    size, spread = abs(mean), abs(variance)
    in_mean = 1e-9 * min(size, math.sqrt(spread)) + 1e-13 * size + law.slack * reach
    in_variance = 1e-9 * spread + 1e-26 * size * size + law.slack * reach**2 + doubt
    for name, found, expected, allowed in (
        ("total mass", total, 1.0, 1e-9 + law.slack),
        ("mean", law.start + centre, mean, in_mean),
        ("variance", second, variance, in_variance),
    ):
        if not abs(found - expected) <= allowed:
            checks.warn(
                AccuracyWarning(
                    f"The result's {name} is {found:.12g} where the closed form gives "
                    f"{expected:.12g} (in lattice units), so none of it can be relied on. "
                    "This is a fault in riskrepro; please report it with the input."
                )
            )
            return False
    return True
