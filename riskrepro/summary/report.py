"""What the `portfolio` notebook shows and writes."""

from __future__ import annotations

import html
import json
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.csv
from IPython.display import display
from matplotlib.figure import Figure

from riskrepro.files.wording import printable
from riskrepro.harness.recording import Recorder
from riskrepro.study.show import image
from riskrepro.summary.answers import Summary
from riskrepro.summary.questions import from_parameters
from riskrepro.summary.tables import Grid, as_given, money, percent

__all__ = ["Report", "from_parameters"]

_SIDES = {"<": "text-align:left", ">": "text-align:right;white-space:nowrap"}


class Report:
    """Text from a user's file is shown as text: it is escaped, and hidden from MathJax."""

    def __init__(self, summary: Summary) -> None:
        self._summary = summary
        self._recorder = Recorder.for_notebook("portfolio")

    def headline(self) -> None:
        record = self._summary.record
        top = max(record["levels"], key=lambda row: row["level"])
        policies = f"{record['size']:,} {'policy' if record['size'] == 1 else 'policies'}"
        text = (
            f"Total claims on the {policies} in {printable(self._summary.rows.policies.file)} "
            f"have a mean of {money(record['mean'], record)} and a standard deviation of "
            f"{money(record['std'], record)}. With a probability of at least "
            f"{percent(top['level'])} they do not pass {money(top['var'], record)}"
        )
        if ends := top["var_bracket"]:
            low, high = (money(end, record) for end in ends)
            text += f" (between {low} and {high}, allowing for the rounding of amounts)"
        _show(f"{text}.", f"<p><b>{html.escape(text)}.</b></p>")

    def show(self, *grids: Grid) -> None:
        """Show the tables that have rows."""
        for grid in grids:
            if grid.rows:
                _show(f"{grid.title}\n{grid.text()}", _markup(grid))

    def figure(self, name: str, figure: Figure, description: str) -> None:
        self._recorder.figure(name, figure)
        image(self._recorder.path(f"{name}.png").read_bytes(), description)

    def finish(self) -> None:
        """Write the distribution, every figure as JSON, and the few that a sweep gathers."""
        record = self._summary.record
        rows = self._write_distribution()
        text = json.dumps(record, indent=2, allow_nan=False)
        self._recorder.path("summary.json").write_bytes(f"{text}\n".encode())
        headline = {"mean": record["mean"], "standard deviation": record["std"]}
        for row in record["levels"]:
            level = percent(row["level"])
            headline |= {f"VaR {level}": row["var"], f"TVaR {level}": row["tvar"]}
        # Retentions that were chosen for the user differ from run to run.
        for row in record["retentions"] if self._summary.questions.retentions else []:
            headline[f"stop-loss {as_given(row['retention'])}"] = row["premium"]
        for row in record["layers"]:
            headline[f"{as_given(row['limit'])} xs {as_given(row['attachment'])}"] = row["premium"]
        self._recorder.results(headline)
        text = f"distribution.csv has {rows:,} totals, and summary.json has every figure above."
        _show(text, f"<p>{text}</p>")

    def _write_distribution(self) -> int:
        """A row for each possible total within the depth that holds."""
        total = self._summary.total
        points, masses = total.points, total.masses
        cdf, sf = total.cdf(points), total.sf(points)
        kept = (masses > 0) & (cdf >= total.tail) & (sf + masses >= total.tail)
        columns = {
            "total": points[kept],
            "probability": masses[kept],
            "cdf": cdf[kept],
            "sf": sf[kept],
            "stop_loss": total.stop_loss(points[kept]),
        }
        with self._recorder.path("distribution.csv").open("wb") as file:
            file.write(",".join(columns).encode() + b"\n")
            pyarrow.csv.write_csv(
                pa.table(columns), file, pyarrow.csv.WriteOptions(include_header=False)
            )
        return int(kept.sum())


def _markup(grid: Grid) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        pairs = zip(cells, grid.align, strict=True)
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} style="{_SIDES[side]}">'
                f"{'&emsp;' * cell.startswith('  ')}{html.escape(cell.strip())}</{tag}>"
                for cell, side in pairs
            )
        )

    head = f"<thead>{line(grid.header, 'th')}</thead>" if grid.header else ""
    body = "\n".join(line(row, "td") for row in grid.rows)
    notes = "".join(f"<p><small>{html.escape(note)}</small></p>" for note in grid.notes)
    return (
        f"<p><b>{grid.title}</b></p>\n"
        f'<div style="overflow-x:auto"><table>{head}<tbody>\n{body}\n</tbody></table></div>{notes}'
    )


def _show(text: str, markup: str) -> None:
    markup = f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'
    display({"text/plain": text, "text/html": markup}, raw=True)  # type: ignore[no-untyped-call]
