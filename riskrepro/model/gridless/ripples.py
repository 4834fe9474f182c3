"""Ripples: when claims are nearly multiples of one amount, so is their total.

Ripples finer than a tile's cells leave no trace in it, so they are looked for beforehand.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.model.gridless.loss import Loss
from riskrepro.model.gridless.terms import Term

_HARMONICS = (1, 2, 3)  # once a tile sees these, its own error estimate leads on to the others
_SEARCHED = 4  # the terms with the most claims, or atoms


class Ripple(NamedTuple):
    """Up to the total `reach`, outcomes of the probability `strength` may keep this beat."""

    frequency: float
    strength: float
    reach: float


def found(terms: Sequence[Term]) -> list[Ripple]:
    busiest = sorted(terms, key=lambda term: -term.number * (1 + len(term.claim.atoms.points)))
    frequencies = {each for term in busiest[:_SEARCHED] for each in _resonances(term.claim)}
    return [_ripple(terms, k * first) for first in sorted(frequencies) for k in _HARMONICS]


def _resonances(claim: Loss) -> list[float]:
    """The frequencies at which most claims above 0 are in phase."""
    atoms = claim.atoms
    paid = claim.mass + atoms.total - atoms.zero
    result = [2 * math.pi / atoms.step] if atoms.points.any() and atoms.step else []
    x, weights = claim.sample
    if len(atoms.points) <= 1000:
        x, weights = np.append(x, atoms.points), np.append(weights, atoms.masses)
    heavy = (weights > 1e-4 * paid) & (x > 0)
    x, weights = x[heavy], weights[heavy] / paid
    if not len(x):
        return result

    def agreement(frequencies: Floats) -> Floats:
        return np.asarray((np.cos(np.outer(frequencies, x)) * weights).sum(axis=1))

    step = 2 * math.pi / max(claim.rough_isf(paid / 4), 1e-280) / 16
    grid = np.arange(512, dtype=float) * step
    level = agreement(grid)
    peaks = (level > 0.6) & (level > np.minimum.accumulate(level) + 0.2)
    peaks &= (level > np.roll(level, 1)) & (level >= np.roll(level, -1))
    highest = 0.0
    for best in grid[peaks]:
        for width in step, step / 4, step / 16, step / 64, step / 256:
            near = best + width * np.linspace(-1, 1, 9)
            best = near[np.argmax(levels := agreement(near))]
        if levels.max() > highest + 1e-3:
            highest = levels.max()
            result.append(float(best))
    return result


def _ripple(terms: Sequence[Term], frequency: float) -> Ripple:
    """Bound the rest's transform by putting each claim's in phase with that of its atoms."""
    whole = atomic = single = reach = 0.0
    for term in terms:
        claim = term.claim
        x, falls = claim.curve.falls
        # Over a panel of several waves the density is smooth, and all but cancels.
        narrow = np.diff(claim.curve.edges) * frequency < 12
        x, falls = x[narrow], falls[narrow]
        # The transform may happen to vanish just at the frequency, but not around it.
        waves = [(falls * np.exp(1j * near * frequency * x)).sum() for near in (0.95, 1, 1.05)]
        wave = min(np.abs(waves).max(), claim.mass)
        whole += term.log(wave - claim.mass)
        atomic += term.log(-claim.mass)
        single += term.beside.total * wave / max(term.atoms.total, 1e-300)
        largest = max(x[falls > 1e-20].max(initial=0), claim.atoms.points.max(initial=0))
        reach += largest * min(term.count.most, term.number + 100 * (1 + term.cumulants[1] ** 0.5))
    return Ripple(frequency, max(math.exp(whole) - math.exp(atomic) * (1 + single), 0.0), reach)
