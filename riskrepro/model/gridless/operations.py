"""The operations that make one loss from others. A `shift` is money to be added to a loss."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.families import Binomial
from riskrepro.kernels.panels import NOTHING
from riskrepro.kernels.positive_counts import Tabulated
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
_NO_LOSS = Known(NOTHING, ZERO, (0.0, 0.0))


def _total(terms: list[Term]) -> Total:
    few = 1 < sum(term.count.most for term in terms if term.claim.mass) <= MOST_CLAIMS
    return (Cornered if few and all(term.claim.high < math.inf for term in terms) else Total)(terms)


def _is_one(count: Count) -> bool:
    return count.fewest == count.most == 1


def compounded(count: Count, claim: Loss) -> Loss:
    if not count.positive or not claim.high:
        return _NO_LOSS
    if _is_one(count):
        return claim
    term = Term(count, claim)
    if count.zero > 1e-25 and term.number > 1000 * count.positive:
        # Set no claim apart from very many, so that the tiles need not start at 0.
        many = Term(replace(count, zero=0.0, positive=1.0, fewest=1), claim)
        once = Count(count.zero, count.positive, Tabulated(1, np.ones(1)), 0, 1)
        if many.cumulants[1] < 0.01 * many.number**2:
            return Total([Term(once, Total([many]))])
    return _total([term])


def added(a: Loss, b: Loss) -> Loss:
    terms = _terms(a) + _terms(b)
    smooth = [term for term in terms if term.claim.mass]
    steps = [term for term in terms if not term.claim.mass]
    if steps and smooth and sum(term.count.most for term in smooth) > 1:
        # A lattice is too fine for any tile, so the other total is averaged over its points.
        smooth = [Term(_ONE, _total(smooth))]
    return _total(smooth + steps) if terms else _NO_LOSS


def _terms(loss: Loss) -> list[Term]:
    if not isinstance(loss, Total):
        return [Term(_ONE, loss)] if loss.high else []
    parts = (_terms(term.claim) if _is_one(term.count) else [term] for term in loss.terms)
    return [term for part in parts for term in part]


def scaled(loss: Loss, factor: float) -> Loss:
    if not factor or not loss.high:
        return _NO_LOSS
    if isinstance(loss, Total):
        return _total([Term(term.count, scaled(term.claim, factor)) for term in loss.terms])
    return Mapped(loss, [Piece(0, math.inf, 0, factor)])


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
    atoms = Atoms.of((index - index[0]) * total.unit, total.masses[index])
    high = max(total.ppf(1) - least, float(atoms.points[-1]))
    return Known(NOTHING, atoms, (0.0, high)), least
