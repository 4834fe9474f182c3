"""Moved to `harness.parameters`."""

from riskrepro.harness.parameters.notebook import find

__all__ = ["find"]
