"""Laws from other laws: scaled, shifted, covered and added."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels import convolution, pair_sum
from riskrepro.kernels.window import MAX_POINTS, Window
from riskrepro.model import lattice, laws, placing
from riskrepro.model.cover import Cover
from riskrepro.model.laws import Law
from riskrepro.model.self_check import holds
from riskrepro.model.sums import Sums

# The most products, about half a second's worth, to spend on a sum before turning to transforms.
# Matrix products over all the points get through ten in the time of one.
_PRODUCTS, _DENSE_GAIN = 10**9, 10


def scaled(law: Law, factor: float) -> Law:
    """The law of `factor` times the total."""
    if not factor:
        return Law(
            0,
            np.array([law.masses.sum() if law.signed else 1.0]),
            law.unit,
            0,
            0,
            signed=law.signed,
        )
    unit = lattice.times(law.unit, abs(factor))
    if not 1e-100 <= unit <= 1e100:
        raise InputError(f"A factor of {factor:g} would make the unit {unit:g}, which is unusable.")
    law = replace(law, unit=unit, offset=lattice.times(law.offset, factor))
    if factor > 0:
        return law
    start = 1 - law.start - len(law.masses)
    return replace(law, start=start, masses=law.masses[::-1].copy(), low=-law.high, high=-law.low)


def shifted(law: Law, amount: float) -> Law:
    """The law of the total plus `amount`."""
    offset = lattice.plus(law.offset, amount)
    if abs(offset) > law.unit * 2.0**44 and len(law.masses) > 1:
        raise InputError(
            f"After a shift of {amount:g}, floats could not tell steps of {law.unit:g} apart."
        )
    return replace(law, offset=offset)


def covered(law: Law, cover: Cover, retained: bool = False) -> Law:
    """The law of what `cover` pays, or of what it leaves.

    The totals fall into three stretches: up to the deductible, within the cover and past its
    limit. Each is either shifted or gathered into one point.
    """
    deductible, limit = cover.deductible, cover.limit
    taken = 0.0 if cover.franchise else deductible
    edges = np.array([deductible, max(deductible, lattice.plus(taken, limit))])
    cuts = np.clip(np.floor(law.index(edges)) + 1 - law.start, 0, len(law.masses)).astype(int)
    # For each stretch, whether the result moves with the total, and what is added.
    rules = [(False, 0.0), (True, -taken), (False, limit)]
    if retained:
        rules = [(True, 0.0), (False, deductible), (True, -limit)]
    parts = []
    for first, masses, (moves, amount) in zip(
        [0, *cuts], np.split(law.masses, cuts), rules, strict=True
    ):
        if len(masses) and moves:
            offset = lattice.plus(law.offset, amount)
            parts.append(replace(law, start=law.start + int(first), masses=masses, offset=offset))
        elif len(masses):
            parts.append(replace(law, start=0, masses=masses.sum(keepdims=True), offset=amount))
    ends = []
    for index in (law.low, law.high):
        moves, amount = rules[int(np.count_nonzero(index > law.index(edges)))]
        ends.append(lattice.plus(float(law.money(np.array(index))), amount) if moves else amount)
    origin = law.offset if all(part.offset == law.offset for part in parts) else 0.0
    # Where masses must be split, the one at the top of the layer stays whole.
    top = deductible if retained else limit
    anchor = top if cuts[0 if retained else 1] < len(law.masses) else law.unit
    # The result is exact on any lattice that could hold the whole law.
    most = MAX_POINTS * min(1, sum(len(part.masses) for part in parts) / len(law.masses))
    return scaled(laws.joined(parts, origin, np.array(ends), anchor, most), cover.share)


def added(a: Law, b: Law) -> Law:
    """The law of the sum of independent totals."""
    unit = a.unit
    if a.unit != b.unit:
        units = np.array([a.unit, b.unit])
        low, high = a.reach + b.reach - (a.offset + b.offset)
        points = (len(a.masses) + len(b.masses)) / 2
        unit = placing.fitted(units, low, high, points, units.max(), MAX_POINTS)
        a, b = _on(a, unit), _on(b, unit)
    support, offset = (a.low + b.low, a.high + b.high), lattice.plus(a.offset, b.offset)
    tail, slack, signed = max(a.tail, b.tail), a.slack + b.slack, a.signed or b.signed
    few, many = sorted((a.window, b.window), key=_filled)
    products = min(_filled(few), 1 / _DENSE_GAIN) * len(few.masses) * len(many.masses)
    if (short := products <= _PRODUCTS) or signed:
        # A signed law has only absolute accuracy to keep.
        window = (
            convolution.add_factor(many, convolution.as_factor(few), 0.0)
            if short
            else pair_sum.rough(few, many)
        )
        return Law(window.start, window.masses, unit, *support, tail, slack, signed, offset)
    tail = tail or laws.DEFAULT_TAIL
    window = pair_sum.total(a.window, b.window, tail)
    law = Law(
        window.start, window.masses, unit, *support, tail, slack + tail * 1e-12, offset=offset
    )
    _, centre, variance = np.sum([Sums(term.masses, False).moments for term in (a, b)], axis=0)
    counted = replace(law, start=law.start - a.start - b.start)
    if holds(counted, Sums(law.masses, False), centre, variance):
        return law
    return replace(law, tail=1.0, slack=1.0)


def _filled(window: Window) -> float:
    return int(np.count_nonzero(window.masses)) / len(window.masses)


def _on(law: Law, unit: float) -> Law:
    """The same law, with its offset, on steps of `unit`."""
    window = placing.gathered(law.positions(unit, law.offset), law.masses)
    low, high = lattice.steps(np.array([law.low, law.high]) * law.unit, unit)
    low, high = float(np.floor(low)), float(np.ceil(high))
    return replace(law, start=window.start, masses=window.masses, unit=unit, low=low, high=high)
