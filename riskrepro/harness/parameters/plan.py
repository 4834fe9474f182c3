"""From parameter files, single settings and sweeps to a list of checked runs."""

from __future__ import annotations

import itertools
import json
import math
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness import shipped
from riskrepro.harness.hashing import digest
from riskrepro.harness.parameters import entries, literals, values
from riskrepro.harness.parameters.entries import Entry, Scalar, Series, Table
from riskrepro.harness.parameters.notebook import Notebook, find
from riskrepro.harness.parameters.suggestions import suggest

MAX_RUNS = 10_000
_LONGEST_NAME = 80
_RESERVED = re.compile(
    r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?|kept|index\.html|sweep\.csv|batch\.json"
)


@dataclass(frozen=True)
class Run:
    """One notebook with one set of checked values. `name` is the name of its folder."""

    name: str
    notebook: Notebook
    given: Mapping[str, Any]
    swept: Mapping[str, Any] = field(default_factory=dict)
    file: Path | None = None
    """Its parameter file."""
    paper: bool = False
    """Whether it is run to reproduce a paper."""

    @property
    def parameters(self) -> dict[str, Any]:
        return {**self.notebook.defaults, **self.given}

    @property
    def changed(self) -> dict[str, Any]:
        """The given values that are not the defaults."""
        defaults = self.notebook.defaults
        return {k: v for k, v in self.given.items() if k not in defaults or defaults[k] != v}


def papers(names: Sequence[str]) -> list[Run]:
    """Our papers, or those named and the notebooks at those paths, each on its own inputs."""
    ours = {name: shipped.root() / "notebooks" / f"{name}.ipynb" for name in shipped.papers()}
    by_path = {path.resolve(): name for name, path in ours.items()}
    runs: dict[str, Run] = {}
    for name in names or ours:
        path = ours.get(name, Path(name).expanduser())
        if not os.path.isfile(path):
            inside = sorted(path.glob("*.ipynb")) if os.path.isdir(path) else []
            raise InputError(
                f"{name!r} is neither a notebook file nor one of the papers. "
                + (f"Did you mean {inside[0]}?" if inside else suggest(name, ours))
            )
        notebook = find(by_path.get(path.resolve(), str(path.absolute())))
        home, file = notebook.path.parent, f"{notebook.name}.yaml"
        files = [p for p in (home / file, home.parent / "params" / file) if p.is_file()]
        run = replace(batch(notebook, files[:1])[0], name=notebook.name, paper=True)
        if _RESERVED.fullmatch(run.name) or not run.name.strip("."):
            raise InputError(f"{path}: its results cannot have a folder {run.name!r}. Rename it.")
        if (other := runs.setdefault(run.name.casefold(), run)).notebook.path != notebook.path:
            raise InputError(
                f"{other.notebook.path} and {path} would share the folder {run.name!r}. "
                "Rename one, or reproduce each with an --out of its own."
            )
    return list(runs.values())


def single(notebook: Notebook, parameters: Mapping[str, object]) -> Run:
    """One run from Python values."""
    table = entries.from_python(parameters, f"notebook {notebook.name}")
    assert isinstance(table, Table)
    return Run(notebook.name, notebook, {**notebook.injected, **_checked(notebook, table, Path())})


def batch(
    notebook: Notebook,
    files: Sequence[Path] = (),
    settings: Sequence[tuple[str, str]] = (),
    sweeps: Sequence[tuple[str, str]] = (),
) -> list[Run]:
    """A run for each file and grid point. A setting or a sweep overrides the files."""
    for name, times in Counter(name for name, _ in [*settings, *sweeps]).items():
        if times > 1:
            raise InputError(f"{name!r} is set {times} times by -p and --sweep. Set it once.")
    fixed = {name: _setting(notebook, name, text) for name, text in settings}
    axes = {name: _axis(notebook, name, text) for name, text in sweeps}
    count = max(1, len(files)) * math.prod(map(len, axes.values()))
    if count > MAX_RUNS:
        raise InputError(f"That makes {count:,} runs; a batch holds at most {MAX_RUNS:,}.")
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("A parameter file is named twice. Name each once.")
    bases: list[tuple[Path | None, dict[str, Any]]] = [
        (path, _checked(notebook, entries.read_file(path), path.parent))
        for path in map(_locate, files)
    ]
    runs = []
    for file, base in bases or [(None, {})]:
        for point in itertools.product(*axes.values()):
            swept = dict(zip(axes, point, strict=True))
            words = [_word(notebook, name, value) for name, value in {**fixed, **swept}.items()]
            name = "_".join(filter(None, [file.stem if file else "", *words])) or "default"
            given = {**notebook.injected, **base, **fixed, **swept}
            runs.append(Run(name, notebook, given, swept, file))
    return _named_apart(runs)


def _locate(path: Path) -> Path:
    """The file itself, or else the shipped parameter file of that bare name."""
    if os.path.exists(path):
        return path
    known = shipped.parameter_files()
    if str(path) in known:
        return known[str(path)]
    ours = " Of riskrepro's own, which need no folder or suffix: " + ", ".join(known) + "."
    raise InputError(f"There is no parameter file {path}.{ours if known else ''}")


def _checked(notebook: Notebook, table: Table, base: Path) -> dict[str, Any]:
    """Check every pair, and report all the faults together."""
    checked, faults = {}, []
    for key, entry in table.pairs:
        try:
            checked[key.text] = _value(notebook, key, entry, base)
        except InputError as error:
            faults.append(str(error))
    if faults:
        more = [f"... and {len(faults) - 10} more."] if len(faults) > 10 else []
        raise InputError("\n".join(faults[:10] + more))
    return checked


def _value(notebook: Notebook, key: Scalar, entry: Entry, base: Path) -> Any:
    name = key.text
    if not notebook.parameters:
        raise InputError(
            f"{key.where}: {notebook.path.name} takes no parameters. "
            "Assign their defaults in one cell, and tag it 'parameters'."
        )
    if name not in notebook.parameters:
        raise InputError(
            f"{key.where}: {notebook.name} has no parameter {name[:80]!r}. "
            + suggest(name, notebook.parameters)
        )
    parameter = notebook.parameters[name]
    if parameter.feeds is not None:
        raise InputError(
            f"{key.where}: line {parameter.feeds} of the parameters cell uses {name}, and would "
            "go on using its default. Move that line to the next cell."
        )
    return values.check(name, parameter, entry, base.absolute())


def _setting(notebook: Notebook, name: str, text: str) -> Any:
    """Only a list or a mapping is parsed as YAML: in a file name, `#` and `: ` mean nothing."""
    where = f"-p {name}"
    parameter = notebook.parameters.get(name)
    textual = parameter and all(
        k.name in ("str", "Path", "None") for k in parameter.kind.alternatives
    )
    entry: Entry | None = Scalar(where, text, quoted=not text)
    if text.lstrip().startswith(("[", "{")) and not textual:
        entry = entries.parse(text, lambda _: where)
    assert entry is not None
    return _value(notebook, Scalar(where, name), entry, Path())


def _axis(notebook: Notebook, name: str, text: str) -> list[Any]:
    where = f"--sweep {name}"
    entry = entries.parse(f"[{text}]", lambda _: where)
    if not isinstance(entry, Series) or not entry.items:
        raise InputError(f"{where}: expected values with commas between them, as in {name}=1,2,3.")
    axis = [_value(notebook, Scalar(where, name), item, Path()) for item in entry.items]
    for value, times in Counter(map(repr, axis)).items():
        if times > 1:
            raise InputError(f"{where}: the value {value} is there {times} times.")
    return axis


def _word(notebook: Notebook, name: str, value: object) -> str:
    """How a value shows in the name of its run."""
    value = literals.plain(value)
    if not isinstance(value, str):
        return f"{name}={json.dumps(value, separators=(',', ':'))}"
    if notebook.parameters[name].is_path:
        return f"{name}={Path(value).stem}-{digest(os.fsencode(value))[:6]}"
    return f"{name}={value}"


def _named_apart(runs: list[Run]) -> list[Run]:
    """Names that every file system takes and, whatever it makes of letter case, tells apart."""
    times = Counter(run.name.casefold() for run in runs)
    named: dict[str, Run] = {}
    for run in runs:
        name = re.sub(r"[^\w=+,.-]+", "_", re.sub(r'[][{}"]', "", run.name), flags=re.ASCII)
        name = name[:_LONGEST_NAME].strip(".-")
        if name != run.name or times[name.casefold()] > 1 or _RESERVED.fullmatch(name):
            stem = name.replace(".", "-") if _RESERVED.fullmatch(name) else name
            name = f"{stem}_{digest(ascii((run.name, literals.plain(run.given))).encode())[:8]}"
        if name in named:
            raise InputError(f"Two parameter files make the same run, {run.name}. Leave one out.")
        named[name] = replace(run, name=name)
    return list(named.values())
