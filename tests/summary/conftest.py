import io

import pytest

from riskrepro.files.options import Options
from riskrepro.files.rows import read_rows
from riskrepro.summary.answers import summarise
from riskrepro.summary.questions import Questions, from_parameters


@pytest.fixture
def summary():
    """The summary of a file with this text, under these parameters of the notebook."""

    def summary(text, **parameters):
        if "frequency" in text:
            parameters["columns"] = {"frequency": "frequency"}
        options, questions = (from_parameters(kind, parameters) for kind in (Options, Questions))
        return summarise(read_rows(io.StringIO(text), None, options, **questions.labels), questions)

    return summary
