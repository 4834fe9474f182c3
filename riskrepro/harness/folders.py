"""Moved to `harness.runs`."""

from riskrepro.harness.runs.folders import intact, read_ledger, require_writable

__all__ = ["intact", "read_ledger", "require_writable"]
