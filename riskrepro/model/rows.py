"""The former name of `parts`."""

from riskrepro.model.parts import FixedRows, Rows, SeverityRows

__all__ = ["FixedRows", "Rows", "SeverityRows"]
