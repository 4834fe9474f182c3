"""An invented group life scheme. Its rates follow Makeham's law and are no published table."""

from collections.abc import Mapping
from pathlib import Path

CENSUS = Path(__file__).with_name("invented-census.csv")
RATES = Path(__file__).with_name("invented-rates.csv")


def or_example(
    policies: str | None, rates: str | Mapping[str, str] | None
) -> tuple[str, str | Mapping[str, str] | None]:
    """The files given. With no policies, the census, and its own rates unless others are given."""
    if policies is not None:
        return policies, rates
    return str(CENSUS), str(RATES) if rates is None else rates
