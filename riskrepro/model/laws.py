"""What a `Distribution` holds, and the operations that make one law from others."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels import individual
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.convolution import convolve
from riskrepro.kernels.groups import Group
from riskrepro.kernels.window import MAX_POINTS, TOLERANCE, Window
from riskrepro.model import checks, lattice
from riskrepro.model.cover import Cover

DEFAULT_TAIL = 1e-30
DEEPEST_TAIL = 1e-250


@dataclass(frozen=True)
class Law:
    """`masses[i]` lies at `(start + i) * unit`; the possible totals run from `low` to `high` units.

    `slack` bounds the probability that was cut off or is in doubt, beyond the depth `tail`.
    """

    start: int
    masses: Floats
    unit: float
    low: float
    high: float
    tail: float = 0.0
    slack: float = 0.0
    signed: bool = False

    @property
    def window(self) -> Window:
        return Window(self.start, self.masses)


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


def observed(values: Floats, masses: Floats) -> Law:
    """The law with these masses at these amounts."""
    step = lattice.common_step(values)
    if step is None or values.max() / step > MAX_POINTS:
        raise InputError("The amounts have no common step that a lattice can hold.")
    return tabulated(np.bincount(np.rint(values / step).astype(np.int64), masses), step)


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


def covered(law: Law, cover: Cover, retained: bool = False) -> Law:
    """The law of what `cover` pays, or of what it leaves, on a lattice that holds it exactly."""
    edges = np.array([cover.deductible, cover.deductible + cover.limit])
    position = lattice.steps(edges, law.unit)
    end = law.start + len(law.masses)
    # An edge beyond the masses moves none of them, so it need not lie on the lattice.
    terms = np.array([cover.deductible, cover.limit])
    step = lattice.common_step(np.append(terms[position < end], law.unit))
    if step is None or (fine := round(law.unit / step)) * len(law.masses) > MAX_POINTS:
        raise InputError(
            f"A cover from {edges[0]:.15g} to {edges[1]:.15g} does not fit the lattice of step "
            f"{law.unit:.15g}. Choose multiples of that step, or of a simple fraction of it."
        )
    first, width = lattice.steps(terms, step).tolist()

    def image(index: Floats) -> Floats:
        x = index * fine
        if not retained:
            return np.clip(x - first, 0, width) if cover.share else np.zeros(len(x))
        over = np.maximum(x - first - width, 0) if width < math.inf else 0
        return np.asarray(np.minimum(x, first) + over)

    targets = image(law.start + np.arange(len(law.masses), dtype=float)).astype(np.int64)
    masses = np.bincount(targets - targets[0], law.masses).astype(float, copy=False)
    low, high = image(np.array([law.low, law.high], dtype=float)).tolist()
    unit = float(f"{step * cover.share:.15g}") if 0 < cover.share < 1 else step
    return replace(law, start=int(targets[0]), masses=masses, unit=unit, low=low, high=high)


def added(a: Law, b: Law) -> Law:
    """The law of the sum of independent totals."""
    step = a.unit if a.unit == b.unit else lattice.common_step(np.array([a.unit, b.unit]))
    fine = [round(law.unit / step) for law in (a, b)] if step else [MAX_POINTS] * 2
    if (
        not step
        or max(fine) > 10**6
        or fine[0] * len(a.masses) + fine[1] * len(b.masses) > MAX_POINTS
    ):
        raise InputError(
            f"The lattices of step {a.unit:.15g} and {b.unit:.15g} do not fit: no lattice of up to "
            f"{MAX_POINTS:,} points holds the sum. Compute both with the same, coarser unit."
        )
    left, right = a.window.stretched(fine[0]), b.window.stretched(fine[1])
    low, high = a.low * fine[0] + b.low * fine[1], a.high * fine[0] + b.high * fine[1]
    tail, slack, signed = max(a.tail, b.tail), a.slack + b.slack, a.signed or b.signed
    if signed or len(left.masses) * len(right.masses) <= 10**10:
        masses = convolve(left.masses, right.masses)
        return Law(left.start + right.start, masses, step, low, high, tail, slack, signed)
    tail = tail or DEFAULT_TAIL
    one = np.ones(1)
    groups = [Group(one, one, np.array([1]), w.masses[None]) for w in (left, right)]
    with lattice.room(step, "Compute both with a unit of {} or more."):
        window, reached = individual.total(groups, tail)
    window = window.shifted(left.start + right.start - 2)
    return computed(window, step, (low, high), tail, reached, slack)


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
