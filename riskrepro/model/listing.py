"""A discrete SciPy law as a list of its values and their masses."""

from __future__ import annotations

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.model import checks
from riskrepro.model.scipy_laws import ScipyLaw

LONGEST = 2**22


def listed(law: ScipyLaw, floor: float) -> tuple[Floats, Floats, float]:
    """The values and masses until they end or stay below `floor`, and a bound on what is left.

    SciPy's own families have one hump. Any other law may go on after a gap, so it is followed
    to its end if that is near, and otherwise until its masses sum to 1 within round-off.
    """
    if law.table:
        return *law.table, 0.0
    points = law.high - law.low + 1
    size = 256 if law.family else int(points) if points <= LONGEST // 4 else 2**14
    endless = points > LONGEST and float(law.pmf(law.low + LONGEST - 1)) >= floor
    while not endless:
        values = law.low + np.arange(min(size, points))
        masses = law.pmf(values)
        total, last = float(masses.sum()), float(masses[-size // 4 :].max())
        # SciPy's masses of a large count are off by some 1e-16 times its mean.
        whole = abs(total - 1) < (1e-7 if law.family or size >= min(points, LONGEST) else 1e-13)
        if size >= points or (whole and last < floor):
            masses = checks.mass_function(masses / total if whole else masses, law.name)
            return values, masses, 0.0 if size >= points else last * size
        endless, size = size >= LONGEST, min(4 * size, LONGEST)
    raise InputError(
        f"{law.name} still has mass beyond {law.low + LONGEST:,.0f}. Give an array of its "
        "probabilities up to the largest value that you allow for, whose last entry takes the rest."
    )
