"""Moved to `harness.parameters`."""

from riskrepro.harness.parameters.suggestions import suggest

__all__ = ["suggest"]
