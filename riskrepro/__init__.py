"""The distribution of an insurance portfolio's total claims."""

from riskrepro._version import __version__
from riskrepro.errors import AccuracyWarning, InputError, RoundingWarning

__all__ = ["AccuracyWarning", "InputError", "RoundingWarning", "__version__"]
