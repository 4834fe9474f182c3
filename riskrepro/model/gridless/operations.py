"""The operations that make one loss from others. A `shift` is money to be added to a loss."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.families import Binomial, Poisson
from riskrepro.kernels.panels import NOTHING
from riskrepro.model import checks
from riskrepro.model.counts import Count, as_count
from riskrepro.model.cover import Cover
from riskrepro.model.distribution import Distribution
from riskrepro.model.gridless.atoms import ZERO, Atoms
from riskrepro.model.gridless.corner import MOST_CLAIMS, Cornered
from riskrepro.model.gridless.given import Known
from riskrepro.model.gridless.loss import Loss
from riskrepro.model.gridless.mapped import Mapped, Piece
from riskrepro.model.gridless.terms import Term
from riskrepro.model.gridless.total import Total

_ONE = as_count(Binomial(1, 1.0))
_NO_LOSS = Known(NOTHING, 0.0, ZERO, (0.0, 0.0))


def compounded(count: Count, claim: Loss) -> Loss:
    if not count.positive or not claim.high:
        return _NO_LOSS
    return claim if count.fewest == count.most == 1 else _total([Term(count, claim)])


def added(a: Loss, b: Loss) -> Loss:
    if not a.high or not b.high:
        return a if a.high else b
    terms = (loss.given if isinstance(loss, Total) else [Term(_ONE, loss)] for loss in (a, b))
    return _total([term for some in terms for term in some])


def scaled(loss: Loss, factor: float) -> Loss:
    if not factor or not loss.high:
        return _NO_LOSS
    if isinstance(loss, Total):
        return _total([Term(term.count, scaled(term.claim, factor)) for term in loss.given])
    return Mapped(loss, [Piece(0, math.inf, 0, factor)])


def _total(given: list[Term]) -> Total:
    """The sum of these terms, in the arrangement that leaves the least to the tiles."""
    return _nested(_split(given[0]) if len(given) == 1 else given, given)


def _nested(terms: list[Term], given: list[Term]) -> Total:
    smooth = [term for term in terms if term.claim.mass]
    steps = [term for term in terms if not term.claim.mass]
    most = sum(term.count.most for term in smooth)
    if steps and most > 1:
        # The other total is averaged over the atoms, which may be too close for any tile.
        return Total([Term(_ONE, _nested(smooth, smooth)), *steps], given)
    bounded = all(term.claim.high < math.inf for term in terms)
    return (Cornered if bounded and 1 < most <= MOST_CLAIMS else Total)(terms, given)


def _split(term: Term) -> list[Term]:
    """A Poisson number of claims is the sum of its atoms and, independently, of the others."""
    count, claim, atoms = term.count, term.claim, term.claim.atoms
    poisson = isinstance(count.base, Poisson) and term.generating.weight == 1
    # Many claims smooth each other's kinks, and their atoms would carry more round-off.
    few = term.number * (1 - atoms.zero) < 60
    if not (poisson and few and claim.mass and atoms.mean()):
        return [_conditioned(term)]
    support = 0.0, claim.high
    smooth = Known(claim.curve, claim.mass, ZERO.times(atoms.total), support, claim.index)
    steps = Atoms.of(np.append(0, atoms.points), np.append(claim.mass, atoms.masses), atoms.missed)
    return [Term(count, smooth), Term(count, Known(NOTHING, 0.0, steps, support))]


def _conditioned(term: Term) -> Term:
    """Set no claim apart from very many, so that the tiles need not start at 0."""
    count = term.count
    if count.zero > 1e-25 and term.number > 1000 * count.positive:
        many = Term(replace(count, zero=0.0, positive=1.0, fewest=1), term.claim)
        if many.cumulants[1] < 0.01 * many.number**2:
            return Term(Count(count.zero, count.positive, _ONE.base, 0, 1), Total([many]))
    return term


def as_claim(loss: Loss, shift: float, name: str) -> Loss:
    if (least := loss.low + shift) < 0:
        raise InputError(
            f"{name} can be as low as {least:.15g}, but a claim cannot be negative. Its cover() "
            "counts what is below 0 as 0."
        )
    return Mapped(loss, [Piece(loss.low, math.inf, least, 1)]) if shift else loss


def covered(loss: Loss, shift: float, cover: Cover) -> Loss:
    """What the cover pays of the shifted loss."""
    start, most = cover.deductible, cover.share * cover.limit
    if not cover.share or not cover.limit:
        return _NO_LOSS
    stop = max(cover.limit, start) if cover.franchise else start + cover.limit
    first = cover.share * start if cover.franchise else 0.0
    pieces = [
        Piece(min(shift, 0), start, 0, 0),
        Piece(start, stop, first, cover.share),
        Piece(stop, math.inf, most, 0),
    ]
    return _mapped(loss, shift, pieces)


def retained(loss: Loss, shift: float, layer: Cover) -> tuple[Loss, float]:
    """What the layer leaves of the shifted loss, and the shift of that."""
    least, start, stop = min(shift, 0.0), layer.deductible, layer.deductible + layer.limit
    pieces = [
        Piece(least, start, 0, 1),
        Piece(start, stop, start - least, 0),
        Piece(stop, math.inf, start - least, 1),
    ]
    return _mapped(loss, shift, pieces), least


def _mapped(loss: Loss, shift: float, pieces: list[Piece]) -> Loss:
    kept = [pieces[0], *(piece for piece in pieces[1:] if piece.start < piece.stop)]
    return Mapped(loss, [Piece(a - shift, b - shift, value, slope) for a, b, value, slope in kept])


def from_lattice(total: Distribution) -> tuple[Loss, float]:
    """Its masses as a loss that starts at 0, and the shift."""
    if total._law.signed:
        raise InputError("A signed approximation cannot be added to a continuous total.")
    if total.tail > 1e-6:
        message = f"One part of this sum holds only down to a tail of {total.tail:g}."
        checks.warn(AccuracyWarning(message))
    index = np.flatnonzero(total.masses)
    least = float(total.points[index[0]])
    atoms = Atoms.of((index - index[0]) * total.unit, total.masses[index] / total.masses.sum())
    high = max(total.ppf(1) - least, float(atoms.points[-1]))
    return Known(NOTHING, 0.0, atoms, (0.0, high)), least
