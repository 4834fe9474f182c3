"""What a paper's notebook needs besides the mathematics: marked tables, checks and a verdict."""

from riskrepro.study.margins import agree, at_most, printed
from riskrepro.study.study import Study, StudyFailed

__all__ = ["Study", "StudyFailed", "agree", "at_most", "printed"]
