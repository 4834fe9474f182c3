"""The Kolmogorov distance."""

from __future__ import annotations

from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.model.distribution import Distribution


def kolmogorov(a: Any, b: Any) -> float:
    """The largest difference between two distribution functions.

    Both are Distributions, on any lattices; or one is, and the other is a moment approximation or
    a continuous scipy.stats law.

    Examples
    --------
    >>> kolmogorov(Distribution([0.5, 0.5]), Distribution([0.25, 0.75], unit=0.9))
    0.5
    """
    if not isinstance(a, Distribution):
        a, b = b, a
    if not isinstance(a, Distribution) or not hasattr(b, "cdf"):
        raise InputError("kolmogorov needs a Distribution, and a second law with a cdf.")
    if isinstance(b, Distribution):
        return max(float(np.abs(a.cdf(x) - b.cdf(x)).max()) for x in (a.points, b.points))
    # The other function rises between the points, so the gap is widest on one side of a jump.
    x, steps = a.points, a._sums.below
    before, after = b.cdf(np.nextafter(x, -np.inf)), b.cdf(x)
    gaps = np.abs(steps[:-1] - before).max(), np.abs(steps[1:] - after).max(), abs(steps[-1] - 1)
    return float(max(gaps))
