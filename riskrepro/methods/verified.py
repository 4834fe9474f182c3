"""Every exact result is held against its mass, mean and variance in closed form."""

from __future__ import annotations

import math
from dataclasses import replace

from riskrepro.errors import AccuracyWarning
from riskrepro.model import checks
from riskrepro.model.distribution import Distribution
from riskrepro.model.laws import Law


def verified(law: Law, mean: float, variance: float, doubt: float = 0.0) -> Distribution:
    """`law` as a Distribution. The closed forms are in lattice units; `variance` is ± `doubt`."""
    result = Distribution(law)
    total, centre, second = result._sums.moments
    # What was cut off lies beyond the window, but not beyond any claim that could matter.
    reach = 10.0 * len(law.masses) + 1e8
    in_mean = 1e-9 * min(mean, math.sqrt(abs(variance))) + 1e-13 * mean + law.slack * reach
    in_variance = 1e-9 * abs(variance) + 1e-26 * mean * mean + law.slack * reach**2 + doubt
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
            return Distribution(replace(law, tail=1.0, slack=1.0))
    return result
