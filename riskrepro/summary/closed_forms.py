"""What needs no lattice, and so holds for the amounts as the file has them."""

from __future__ import annotations

import math
from typing import Any

from riskrepro.files.rows import PolicyRows
from riskrepro.kernels.arrays import Floats


def expected_claims(rows: PolicyRows) -> Floats:
    """For each row, with its whole count."""
    return rows.count * (rows.q if rows.frequency is None else rows.q + rows.frequency)


def variances(rows: PolicyRows) -> Floats:
    """For each row, if its policies are independent. A Poisson row has a q of 0."""
    return expected_claims(rows) * (1 - rows.q) * rows.amount * rows.amount


def sizes(rows: PolicyRows) -> dict[str, Any]:
    return {
        "size": int(rows.count.sum()),
        "total_amount": float((rows.count * rows.amount).sum()),
        "largest_amount": float(rows.amount.max(initial=0, where=rows.count > 0)),
    }


def moments(rows: PolicyRows) -> dict[str, Any]:
    """Of the total of independent policies."""
    claims, spread = expected_claims(rows), variances(rows)
    std = math.sqrt(spread.sum())
    third = float((spread * rows.amount * (1 - 2 * rows.q)).sum())
    return {
        "expected_claims": float(claims.sum(where=rows.amount > 0)),
        "mean": float((claims * rows.amount).sum()),
        "std": std,
        "skew": third / std / std / std if std else None,
    }
