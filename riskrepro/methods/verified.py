"""Every exact result is held against its mass, mean and variance in closed form."""

from __future__ import annotations

import math
from dataclasses import replace

from riskrepro.errors import AccuracyWarning
from riskrepro.model import checks
from riskrepro.model.distribution import Distribution
from riskrepro.model.laws import Law


def verified(law: Law, mean: float, variance: float) -> Distribution:
    """`law` as a Distribution; the closed forms `mean` and `variance` are in lattice units."""
    result = Distribution(law)
    total, centre, second = result._sums.moments
    # What was cut off lies beyond the window, but not beyond any claim that could matter.
    reach = 10.0 * len(law.masses) + 1e8
    for name, found, expected, allowed in (
        ("total mass", total, 1.0, 1e-9 + law.slack),
        ("mean", law.start + centre, mean, 1e-9 * min(mean, math.sqrt(variance)) + 1e-13 * mean),
        ("variance", second, variance, 1e-9 * variance + 1e-26 * mean * mean),
    ):
        if name != "total mass":
            allowed += law.slack * reach ** (1 if name == "mean" else 2)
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
