"""The rest of a total on one stretch of money, from the Laplace transforms of its claims.

The chance of a total above x does not depend on how far a claim exceeds x. So the claims are capped
at the contour's reach, and no tail is too heavy.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats
from riskrepro.kernels.laplace import READ, Contour
from riskrepro.model.gridless.atoms import Atoms
from riskrepro.model.gridless.ripples import Ripple
from riskrepro.model.gridless.terms import Term

# The mass above each cell's end, and its integral from there on. Each has three rows: values,
# the errors that more cells would mend, and the other errors.
Tile = tuple[Floats, Floats]

_UNLIKELY = 46.0  # a chance of e^-46 is none
_NOISE = 4 * ROUNDOFF


@dataclass(frozen=True)
class Problem:
    """The rest is the total less its `atoms`, and less each continuous claim with those `beside`.

    Tiles start at `origin`, and none of the rest lies within `nearest` of that.
    """

    terms: Sequence[Term]
    atoms: Atoms
    beside: Sequence[Atoms]
    ripples: Sequence[Ripple]
    origin: float = 0.0
    nearest: float = 1e-290

    @property
    def mass(self) -> float:
        pairs = zip(self.terms, self.beside, strict=True)
        return 1 - self.atoms.total - sum(term.claim.mass * atoms.total for term, atoms in pairs)


def posed(
    terms: Sequence[Term], atoms: Atoms, beside: Sequence[Atoms], ripples: Sequence[Ripple]
) -> Problem:
    """With many claims the total is far from 0, and tiles start where Chernoff's bound allows."""
    if atoms.total + sum(part.total for part in beside) < 1e-19:
        theta = 2 ** np.arange(-12, 24, 0.5) * _UNLIKELY / sum(term.scale for term in terms)
        bounds = -(_UNLIKELY + sum(_log_transform(term, theta) for term in terms)) / theta
        best = int(np.argmax(bounds))
        # What lies below must fade faster than it is undamped; a capped claim must leave the tile.
        median = max(term.claim.rough_isf(0.5) for term in terms)
        nearest = max(_UNLIKELY / theta[best] / READ, 2 * median)
        if bounds[best] > 2 * nearest:
            return Problem(terms, atoms, beside, ripples, bounds[best] - nearest, nearest)
    return Problem(terms, atoms, beside, ripples)


def _log_transform(term: Term, theta: Floats) -> Floats:
    """An upper bound on ln E exp(-theta S)."""
    (x, weights), atoms = term.claim.sample, term.claim.atoms
    x, weights = np.append(x, atoms.points), np.append(weights, atoms.masses)
    x, weights = x[np.abs(weights) > 1e-18], weights[np.abs(weights) > 1e-18]
    w = np.array([(np.expm1(-rate * x) * weights).sum() for rate in theta])
    return term.generating.log(np.maximum(w * (1 - 1e-9), 1e-9 - 1) + 0j, floor=-30).real


def solved(problem: Problem, contour: Contour) -> Tile:
    s, width, origin = contour.s, contour.width, problem.origin
    log, rough, explicit, doubt = 0 * s, np.zeros(len(s)), 0 * s, 0 * s
    mean = explicit_mean = whole_doubt = 0.0
    for term, beside in zip(problem.terms, problem.beside, strict=True):
        claim, number = term.claim, term.number
        smooth = contour.of_curve(claim.curve)
        steps = contour.of_steps(claim.atoms.points, claim.atoms.masses)
        w = -s * (smooth.plain + steps.plain)
        mean += number * (smooth.area + steps.area)
        if origin:
            # The term linear in s is left for later, where the origin cancels most of it.
            parts = [-number * s * (smooth.excess + steps.excess), term.generating.bend(w)]
        else:
            parts = [term.generating.log(w)]
            others = contour.of_steps(beside.points, beside.masses)
            explicit += claim.mass * others.plain + (beside.total - s * others.plain) * smooth.plain
            explicit_mean += claim.mass * others.area + beside.total * smooth.area
        log += sum(parts)
        rough += sum(np.abs(part) for part in parts)
        errors = number * contour.errors_of(claim.curve)
        doubt, whole_doubt = doubt + contour.lumped(errors), whole_doubt + errors.sum()
    if origin:
        mean -= origin / width
        log -= s * mean
        rough += np.abs(s * mean)
    else:
        steps = contour.of_steps(problem.atoms.points, problem.atoms.masses)
        explicit, explicit_mean = explicit + steps.plain, explicit_mean + steps.area
    above, transform = -np.expm1(log) / s, np.exp(log)
    noise = _NOISE * (np.abs(above) + np.abs(transform / s) * rough)
    rest, area = above - explicit, mean - explicit_mean
    doubt *= transform
    survival = _table(contour, rest, noise, doubt)
    noise = (noise + _NOISE * abs(mean)) / np.abs(s)
    integral = _table(contour, (area - rest) / s, noise, (whole_doubt - doubt) / s)
    density = np.abs(np.gradient(survival[0]))
    # Round-off in the claims' mean moves the whole total.
    moved = 2 * _NOISE * (origin / width + np.arange(len(density)))
    survival[2] += moved * density
    integral[2] += moved * np.abs(survival[0])
    # Fewer claims ripple more, so all of a ripple's strength may belong to the totals up to here.
    below = np.maximum(problem.mass - survival[0], 1e-16)
    for ripple in problem.ripples:
        if (frequency := ripple.frequency * width) > 0.4 * math.pi:  # the filter hides it
            within = origin + width * np.arange(len(density)) < ripple.reach
            height = 4 * np.minimum(ripple.strength / below, 1) * density * within / frequency
            survival[1] += height
            integral[1] += height / frequency
    return survival, integral * width


def _table(contour: Contour, spectrum: Complexes, noise: Floats, doubt: Complexes) -> Floats:
    other = contour.noise(noise) + np.abs(contour.inverse(doubt))
    return np.vstack((contour.resolved(spectrum), other))
