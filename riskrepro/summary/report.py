"""What the `portfolio` notebook shows and writes."""

from __future__ import annotations

import html
import json

from IPython.display import display
from matplotlib.figure import Figure

from riskrepro.files.wording import listed
from riskrepro.harness.recording import Recorder
from riskrepro.study.show import image
from riskrepro.summary import exports, sentences, tables
from riskrepro.summary.answers import Summary
from riskrepro.summary.digits import as_given, percent
from riskrepro.summary.exhibit import Exhibit
from riskrepro.summary.questions import from_parameters

__all__ = ["Report", "from_parameters"]


class Report:
    """Text from a user's file is shown as text: it is escaped, and hidden from MathJax."""

    def __init__(self, summary: Summary) -> None:
        self._summary = summary
        self._recorder = Recorder.for_notebook("portfolio")

    def headline(self) -> None:
        """The answer in a sentence, and any warnings about it."""
        text = sentences.headline(self._summary.record)
        _show(text, f"<p><b>{html.escape(text)}</b></p>")
        self.show(tables.warnings(self._summary))

    def show(self, *exhibits: Exhibit) -> None:
        """Show the tables that have something to say."""
        for exhibit in filter(None, exhibits):
            _show(f"{exhibit.title}\n{exhibit.text()}", exhibit.markup())

    def figure(self, name: str, figure: Figure | None, description: str) -> None:
        """Show and save a figure, if there is one."""
        if figure is not None:
            self._recorder.figure(name, figure)
            image(self._recorder.path(f"{name}.png").read_bytes(), description)

    def finish(self) -> None:
        """Write the CSV files, every figure as JSON, and the few that a sweep gathers."""
        summary, path = self._summary, self._recorder.path
        totals = exports.distribution(path("distribution.csv"), summary.total)
        written = [f"distribution.csv has {totals:,} totals"]
        if summary.carriers:
            exports.contributions(path("contributions.csv"), summary.carriers)
            written.append("contributions.csv has each row's contributions")
            if groups := summary.record["contributions"]["groups"]:
                exports.groups(path("groups.csv"), groups)
                written.append("groups.csv has each group's")
        text = json.dumps(summary.record, indent=2, allow_nan=False)
        path("summary.json").write_bytes(f"{text}\n".encode())
        self._recorder.results(self._results())
        text = listed([*written, "summary.json has every figure above."])
        _show(text, f"<p>{text}</p>")

    def _results(self) -> dict[str, float]:
        record = self._summary.record
        results = {"mean": record["mean"], "standard deviation": record["std"]}
        for row in record["levels"]:
            level = percent(row["level"])
            results |= {f"VaR {level}": row["var"], f"TVaR {level}": row["tvar"]}
        # Retentions that were chosen for the user differ from run to run.
        for row in record["retentions"] if self._summary.questions.retentions else []:
            results[f"stop-loss {as_given(row['retention'])}"] = row["premium"]
        return results | {sentences.layer(row): row["premium"] for row in record["layers"]}


def _show(text: str, markup: str) -> None:
    markup = f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'
    display({"text/plain": text, "text/html": markup}, raw=True)  # type: ignore[no-untyped-call]
