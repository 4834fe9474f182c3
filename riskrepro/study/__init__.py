"""Check a paper in a notebook: marked tables, checks and a verdict. These names are stable."""

from riskrepro.study.margins import agree, at_most, printed
from riskrepro.study.study import Study
from riskrepro.study.verdict import StudyFailed

__all__ = ["Study", "StudyFailed", "agree", "at_most", "printed"]
