"""The paper's statements, each as the chain of quantities that it says are ordered or equal.

Every function takes a case, the retentions x and the number r of claims that are treated exactly.
"""

from __future__ import annotations

import numpy as np

from riskrepro.bounds import stop_loss_lemmas as lemmas
from riskrepro.bounds.stop_loss import stop_loss_bounds
from riskrepro.kernels.arrays import Floats
from riskrepro.papers.sundt_dhaene.cases import Case, beyond, capped

Chain = tuple[Floats | float, ...]


def lemma_1(case: Case, x: Floats, r: int) -> Chain:
    more = (r, r + 1, r + 3)
    lower, upper = zip(*(lemmas.lemma_1(case.severity, x, r, m) for m in more), strict=True)
    added = [case.of_claims(m, x) - case.of_claims(r, x) for m in more]
    return np.array(lower), np.array(added), np.array(upper)


def lemma_2(case: Case, x: Floats, r: int) -> Chain:
    lower, upper = lemmas.lemma_2(case.p, case.severity, x, r)
    return lower, case.premium(case.p, x) - case.premium(capped(case.p, r), x), upper


def theorem_1(case: Case, x: Floats, r: int) -> Chain:
    lower, upper = _theorem_1(case, x, r)
    return lower, case.difference(x), upper


def theorem_2(case: Case, x: Floats, r: int) -> Chain:
    (low_1, high_1), (low_2, high_2) = _theorem_1(case, x, r), _theorem_2(case, x, r)
    return low_1, low_2, case.difference(x), high_2, high_1


def tightening(case: Case, x: Floats, r: int) -> Chain:
    low, high = np.stack([_theorem_1(case, x, r), _theorem_2(case, x, r)], axis=1)
    inner = np.stack([_theorem_1(case, x, r + 1), _theorem_2(case, x, r + 1)], axis=1)
    return low, inner[0], inner[1], high


def misprinted_13(case: Case, retention: float, r: int) -> tuple[float, float]:
    """The lower bound of (13) without its minus sign, and the true difference."""
    x = np.array([retention])
    swapped = _definition(case, case.q, case.p, x, r)
    return (_theorem_2(case, x, r)[0] + 2 * swapped)[0], case.difference(x)[0]


def three_ways(case: Case, x: Floats, r: int) -> Chain:
    gap = case.p[:r] - case.q[:r]
    by_sum = (
        sum(gap[n] * case.of_claims(n, x) for n in range(1, gap.size))
        - gap.sum() * case.of_claims(r, x)
        + case.mean * beyond(case.p, r)
        - case.of_claims(1, x) * beyond(case.q, r)
    )
    by_recursion = lemmas.upper_by_recursion(case.p, case.q, case.severity, x, r)
    return _definition(case, case.p, case.q, x, r), by_sum, by_recursion, _theorem_1(case, x, r)[1]


def width(case: Case, x: Floats, r: int) -> Chain:
    both = _definition(case, case.p, case.q, x, r) + _definition(case, case.q, case.p, x, r)
    lower, upper = _theorem_1(case, x, r)
    return both, _spread(case, x) * (beyond(case.p, r) + beyond(case.q, r)), upper - lower


def widening(case: Case, x: Floats, r: int) -> Chain:
    lower, upper = _theorem_1(case, x, r)
    widths = upper - lower
    return abs(widths[0]), 0.0, widths[:-1], widths[1:], case.mean * beyond(case.p + case.q, r)


def step_rewritten(case: Case, x: Floats, r: int) -> Chain:
    added = case.of_claims(r + 1, x) - case.of_claims(r, x)
    rewritten = case.p[r + 1 :].sum() * (case.mean - added)
    rewritten += case.q[r + 1 :].sum() * (added - case.of_claims(1, x))
    return lemmas.step(case.p, case.q, case.severity, x, r), rewritten


def lemma_3(case: Case, x: Floats, r: int) -> Chain:
    step = _definition(case, case.p, case.q, x, r) - _definition(case, case.p, case.q, x, r + 1)
    return 0.0, lemmas.lemma_3(case.p, case.q, case.severity, x, r), step


def corollary_1(case: Case, x: Floats, r: int) -> Chain:
    closed_form = lemmas.corollary_1(case.p, case.q, case.severity, x, r)
    return np.array(closed_form), _theorem_2(case, x, r)


def ordering(case: Case, x: Floats, r: int) -> Chain:
    smaller = np.append(case.premium(case.q, x), beyond(case.q, r))
    return smaller, np.append(case.premium(case.p, x), beyond(case.p, r))


def case_1(case: Case, x: Floats, r: int) -> Chain:
    bounds = stop_loss_bounds(case.p, capped(case.p, r), case.severity, x, r, improved=False)
    return np.array(bounds), np.array(lemmas.lemma_2(case.p, case.severity, x, r))


def case_2(case: Case, x: Floats, r: int) -> Chain:
    p, q, one = case.p, case.q, case.of_claims(1, x)
    first = -(p[0] - q[0]) * one + case.mean * beyond(p, 1) - one * beyond(q, 1)
    second = _spread(case, x) * beyond(p, 1) + one * (beyond(p, 0) - beyond(q, 0))
    return _theorem_1(case, x, 1)[1], first, second


def case_3(case: Case, x: Floats, r: int) -> Chain:
    means = case.mean * beyond(case.p, 0) - case.of_claims(1, x) * beyond(case.q, 0)
    return _theorem_1(case, x, 0)[1], means


def case_4(case: Case, x: Floats, r: int) -> Chain:
    p, q = capped(case.p, r), capped(case.q, r)
    lower, upper = stop_loss_bounds(p, q, case.severity, x, r, improved=False)
    return lower, case.premium(p, x) - case.premium(q, x), upper


def case_5(case: Case, x: Floats, r: int) -> Chain:
    lower, upper = stop_loss_bounds(case.p, case.p, case.severity, x, r, improved=False)
    return -lower, _spread(case, x) * beyond(case.p, r), upper


def no_gap(case: Case, x: Floats, r: int) -> Chain:
    return 0.0, *stop_loss_bounds(case.p, case.p, case.severity, x, r)


def _definition(case: Case, p: Floats, q: Floats, x: Floats, r: int) -> Floats:
    """B_r by (2)."""
    first_claims = case.premium(capped(p, r), x) - case.premium(capped(q, r), x)
    return first_claims + case.mean * beyond(p, r) - case.of_claims(1, x) * beyond(q, r)


def _spread(case: Case, x: Floats) -> Floats:
    return case.mean - case.of_claims(1, x)


def _theorem_1(case: Case, x: Floats, r: int) -> Floats:
    return np.array(stop_loss_bounds(case.p, case.q, case.severity, x, r, improved=False))


def _theorem_2(case: Case, x: Floats, r: int) -> Floats:
    return np.array(stop_loss_bounds(case.p, case.q, case.severity, x, r))
