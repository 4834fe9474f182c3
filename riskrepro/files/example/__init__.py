"""An invented group life scheme. Its rates follow Makeham's law and are no published table."""

from pathlib import Path

CENSUS = Path(__file__).with_name("census.csv")
RATES = Path(__file__).with_name("rates.csv")
