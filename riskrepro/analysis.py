"""The former home of `compare`."""

from riskrepro.methods.compare import compare as compare
