"""Moved to `harness.parameters`."""

from riskrepro.harness.parameters.plan import batch, papers, single

__all__ = ["batch", "papers", "single"]
