"""What a cover pays of a loss."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.model import checks


@dataclass(frozen=True)
class Cover:
    """Pays `share * min(max(loss - deductible, 0), limit)`."""

    deductible: float
    limit: float
    share: float

    @classmethod
    def checked(
        cls, deductible: float, limit: float | None, share: float = 1, name: str = "deductible"
    ) -> Cover:
        """`name` is what the caller calls the deductible."""
        return cls(
            checks.single(checks.amounts(deductible, name), name),
            checks.single(limits(limit), "limit"),
            checks.single(checks.within(share, "share", 0, 1, "it must be from 0 to 1"), "share"),
        )

    def pays(self, loss: Floats) -> Floats:
        excess = loss - self.deductible
        if self.deductible:
            # 1000.3 - 1000.1 is to be 0.2: keep only the digits that both amounts can vouch for.
            scale = 10.0 ** (13 - math.floor(math.log10(self.deductible)))
            excess = np.where(loss < 4 * self.deductible, np.rint(excess * scale) / scale, excess)
        return self.share * np.clip(excess, 0, self.limit)


def limits(limit: object) -> Floats:
    """Limits as an array; None is no limit."""
    limit = math.inf if limit is None else limit
    return checks.within(limit, "limit", 0, math.inf, "a limit must be at least 0")
