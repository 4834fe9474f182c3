"""What a `Distribution` holds, and the ways to make one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.kernels.window import TOLERANCE, Window, require_room
from riskrepro.model import checks, lattice, placing

DEFAULT_TAIL = 1e-30
DEEPEST_TAIL = 1e-250


@dataclass(frozen=True)
class Law:
    """`masses[i]` has the index `start + i`, and an index k is the money `offset + k * unit`.

    The possible totals have indices from `low` to `high`. `slack` bounds the probability that was
    cut off or is in doubt, beyond the depth `tail`. Only a user's shift or scaling brings an offset
    or negative totals; `as_claims` gives a law with neither.
    """

    start: int
    masses: Floats
    unit: float
    low: float
    high: float
    tail: float = 0.0
    slack: float = 0.0
    signed: bool = False
    offset: float = 0.0

    @property
    def window(self) -> Window:
        return Window(self.start, self.masses)

    @property
    def reach(self) -> Floats:
        """The first and the last point, in money."""
        return self.money(self.start + np.array([0, len(self.masses) - 1]))

    def money(self, index: Floats | Ints) -> Floats:
        return lattice.money(index, self.unit, self.offset)

    def index(self, money: Floats) -> Floats:
        steps = lattice.steps(money, self.unit, self.offset)
        return np.where(np.abs(steps) < 1e-12, 0.0, steps)

    def positions(self, unit: float, origin: float) -> Floats:
        """Where the masses lie on another lattice, in its units."""
        terms = np.array([self.unit, lattice.plus(self.offset, -origin)])
        stride, first = lattice.steps(terms, unit).tolist()
        return lattice.steps((self.start + np.arange(len(self.masses))) * stride, 1, -first)


def tabulated(masses: Floats, unit: float) -> Law:
    """The law with just these masses at 0, 1, 2, ... units."""
    window = Window(0, masses).trimmed(0.0)
    high = window.start + len(window.masses) - 1
    return Law(window.start, window.masses, checks.positive(unit, "unit"), window.start, high)


def given(masses: Any, unit: float, name: str) -> Law:
    """From the probabilities of 0, 1, 2, ... units, or from a dict or Series keyed by money."""
    values, chances = checks.outcomes(masses, name)
    if values is None:
        return tabulated(chances, unit)
    if checks.positive(unit, "unit") != 1:
        raise InputError(
            f"The keys of {name} are its amounts, so it takes no unit. Key it by money and "
            "leave unit out, or give a list of the probabilities of 0, 1, 2, ... units."
        )
    return observed(values, chances)


def observed(values: Floats, masses: Floats, unit: float | None = None) -> Law:
    """The law with these masses at these amounts, split between points where they lie on none."""
    values, masses = values[masses > 0], masses[masses > 0]
    if unit is None:
        unit = placing.fitted(values, values.min(), values.max())
    with lattice.room(unit, "Give unit={} or more, or none."):
        require_room(np.ptp(values) / unit, np.abs(values).max() / unit)
    window = placing.gathered(lattice.steps(values, unit), masses)
    return Law(
        window.start, window.masses, unit, window.start, window.start + len(window.masses) - 1
    )


def computed(
    window: Window,
    unit: float,
    support: tuple[float, float],
    tail: float,
    reached: float,
    inherited: float,
) -> Law:
    """A kernel's result, which was to hold down to `tail` and does down to `reached`.

    `inherited` is the probability that was in doubt in its inputs.
    """
    whole = window.errors is None and len(window.masses) > support[1] - support[0]
    slack = inherited + (reached * TOLERANCE if reached > tail else 0.0 if whole else tail * 1e-12)
    if inherited * 1e9 > reached:
        reached = min(1.0, 10.0 ** math.ceil(math.log10(inherited * 1e9)))
    if reached > tail:
        extent = f"only for tail probabilities down to {reached:g}, not {tail:g}"
        extent = extent if reached < 1 else "nowhere for certain"
        checks.warn(
            AccuracyWarning(
                f"This result has nine digits {extent}; its `tail` says so. A coarser unit, a "
                "limit on the largest claims or a severity with a deeper tail reaches further."
            )
        )
    kept = Window(window.start, window.masses).trimmed(0.0)
    return Law(kept.start, kept.masses, unit, *support, reached, slack)


def as_claims(law: Law, name: str) -> Law:
    """`law` as that of a claim: a probability law on 0, 1, 2, ... units, with no offset."""
    if law.signed:
        raise InputError(f"{name} is a signed approximation, not a probability law.")
    if (law.offset or law.low < 0) and law.low < float(law.index(np.zeros(()))):
        raise InputError(
            f"{name} can be as low as {law.money(np.array(law.low)):.15g}, but a claim cannot be "
            "negative. Its cover() counts what is below 0 as 0."
        )
    if not law.offset:
        return law
    ends = law.money(np.array([law.low, law.high]))
    return joined([law], 0.0, np.maximum(ends, 0), law.unit)


def joined(
    parts: Sequence[Law], origin: float, ends: Floats, anchor: float, most: float = 0
) -> Law:
    """The masses of all `parts` on one lattice through `origin`, with the support `ends`, in money.

    `anchor` and `most` are as for `placing.fitted`.
    """
    reach = np.array([part.reach for part in parts])
    terms = [term for part in parts for term in (part.unit, lattice.plus(part.offset, -origin))]
    points = sum(len(part.masses) for part in parts)
    unit = placing.fitted(np.array(terms), reach.min(), reach.max(), points, anchor, most)
    window = placing.gathered(
        np.concatenate([part.positions(unit, origin) for part in parts]),
        np.concatenate([part.masses for part in parts]),
    )
    low, high = lattice.steps(ends, unit, origin).tolist()
    low, high = min(low, window.start), max(high, window.start + len(window.masses) - 1)
    tail, slack = max(part.tail for part in parts), max(part.slack for part in parts)
    signed = any(part.signed for part in parts)
    return Law(window.start, window.masses, unit, low, high, tail, slack, signed, origin)


def checked_tail(tail: float) -> float:
    """The depth to aim for."""
    rule = "it must be a probability above 0 and below 1"
    asked = checks.single(checks.within(tail, "tail", 5e-324, 1 - 1e-16, rule), "tail")
    if asked < DEEPEST_TAIL:
        checks.warn(
            AccuracyWarning(
                f"Floating-point numbers hold nine digits only down to a tail of {DEEPEST_TAIL:g}, "
                f"so that is used in place of {asked:g}."
            )
        )
    # A shallower tail would save nothing, and would spoil the moments.
    return min(max(asked, DEEPEST_TAIL), 1e-6)
