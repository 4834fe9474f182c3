"""What a cover pays of a loss."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.model import checks


@dataclass(frozen=True)
class Cover:
    """Pays `share * min(loss - deductible, limit)` of a loss above the deductible.

    A `franchise` is not taken off: such a loss is paid from 0, up to the limit.
    """

    deductible: float
    limit: float
    share: float
    franchise: bool = False

    @classmethod
    def checked(
        cls,
        deductible: float,
        limit: float | None,
        share: float = 1,
        name: str = "deductible",
        *,
        franchise: bool = False,
    ) -> Cover:
        """`name` is what the caller calls the deductible."""
        if not isinstance(franchise, bool | np.bool_):
            raise InputError(
                f"franchise must be True or False, not {franchise!r}. Give its size as deductible."
            )
        return cls(
            checks.single(checks.amounts(deductible, name), name),
            checks.single(limits(limit), "limit"),
            checks.single(checks.within(share, "share", 0, 1, "it must be from 0 to 1"), "share"),
            bool(franchise),
        )

    def pays(self, loss: Floats) -> Floats:
        excess = loss - self.deductible
        if self.deductible:
            # 1000.3 - 1000.1 is to be 0.2: keep only the digits that both amounts can vouch for.
            scale = 10.0 ** min(13 - math.floor(math.log10(self.deductible)), 200)
            excess = np.where(loss < 4 * self.deductible, np.rint(excess * scale) / scale, excess)
        if self.franchise:
            excess = np.where(excess > 0, loss, 0.0)
        return self.share * np.clip(excess, 0, self.limit)


def limits(limit: object) -> Floats:
    """Limits as an array; None is no limit."""
    limit = math.inf if limit is None else limit
    return checks.within(limit, "limit", 0, math.inf, "a limit must be at least 0")
