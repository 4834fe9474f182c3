"""Where a running notebook puts its tables and figures."""

from __future__ import annotations

import csv
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OUTPUT_VARIABLE = "RISKREPRO_OUTPUT_DIR"


@dataclass(frozen=True)
class Recorder:
    """Writes one run's files. The same results always give the same bytes."""

    folder: Path

    @classmethod
    def for_notebook(cls, name: str, here: Path | None = None) -> Recorder:
        """Use the folder that the harness names, or else `outputs/<name>` in `here`.

        Jupyter and nbval run a notebook in `notebooks/`, papermill in the folder above it;
        all three reach the same `outputs/`.
        """
        if given := os.environ.get(OUTPUT_VARIABLE):
            return cls(Path(given))
        here = here or Path.cwd()
        return cls((here.parent if here.name == "notebooks" else here) / "outputs" / name)

    def path(self, filename: str) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        return self.folder / filename

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Write `<name>.csv`."""
        with self.path(f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(header)
            writer.writerows(rows)

    def figure(self, name: str, figure: Figure) -> None:
        """Write `<name>.png`."""
        figure.savefig(self.path(f"{name}.png"), dpi=130, metadata={"Software": None})

    def results(self, headline: Mapping[str, float | str]) -> None:
        """Write `results.csv`, the few figures that a sweep gathers from each run."""
        rows = [(k, v if isinstance(v, str) else f"{v:.9g}") for k, v in headline.items()]
        self.table("results", ("name", "value"), rows)
