"""A table with the columns that expressions add to it, and the rows that filters keep."""

from __future__ import annotations

import ast
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from riskrepro.errors import InputError
from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import COMPUTED, Column
from riskrepro.files.meaning.evaluation import Evaluation
from riskrepro.files.meaning.expressions import Expression
from riskrepro.files.meaning.headers import squeezed
from riskrepro.files.meaning.naming import called, candidates, the_column
from riskrepro.files.options import Options
from riskrepro.files.tables.dates import read_dates, readings
from riskrepro.files.tables.faults import Fault, touched
from riskrepro.files.tables.numbers import Numbers, read_numbers, scaled
from riskrepro.files.tables.shapes import NO_VALUE, is_number
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import listed, quoted
from riskrepro.kernels.arrays import Floats, Ints, Mask

_OPEN_BAND = re.compile(r"[0-9]{1,4}\+")


@dataclass(frozen=True)
class Filtered:
    """`removed` has, for each filter, the rows that it was the first to remove."""

    kept: Mask
    removed: list[tuple[str, Mask]]
    faults: list[Fault]


class Scope:
    """`table` has the columns that names now mean, and the notes so far; `file` is as it was read.

    `mentioned` has the positions of the columns that expressions used, and `inputs` those that
    went into new columns.
    """

    def __init__(self, table: Table, options: Options) -> None:
        self.file = self.table = table
        self.options = options
        self.formulas: list[str] = []
        self.mentioned: set[int] = set()
        self.inputs: set[int] = set()
        self._faults: dict[int, list[Fault]] = {}
        self._numbers: dict[int, Numbers] = {}
        self._expression: Expression | None = None

    def add(self, column: Column, formula: str, faults: list[Fault]) -> None:
        """Add a computed column. It hides any other of its name."""
        column = replace(column, position=COMPUTED + len(self.formulas))
        hidden = [c for c in self.table.columns if c.name == column.name]
        hidden = hidden or [
            c for c in self.table.columns if squeezed(c.name) == squeezed(column.name)
        ]
        others = [c for c in self.table.columns if not any(c is old for old in hidden)]
        self.table = replace(self.table, columns=(*others, column))
        self.formulas.append(formula)
        self.inputs |= self.mentioned
        self._faults[column.position] = faults

    def define(self, expression: Expression) -> None:
        evaluation, rows = self._start(expression), np.ones(len(self.table), dtype=bool)
        if evaluation.kind(expression.tree) == "number":
            column = Column.of_numbers(
                expression.target, 0, evaluation.number(expression.tree, rows)
            )
        else:
            texts, codes = evaluation.text(expression.tree, rows)
            cells = arrow.from_texts(texts).take(arrow.from_numbers(codes))
            column = Column(expression.target, 0, pa.chunked_array([cells]))
        self.table = self.table.warning(*evaluation.warnings)
        self.add(column, expression.text, evaluation.faults)

    def filter(self, conditions: Sequence[Expression]) -> Filtered:
        """A row that a condition cannot judge is kept, with a fault."""
        kept, removed, faults = np.ones(len(self.table), dtype=bool), [], list[Fault]()
        for condition in conditions:
            evaluation = self._start(condition)
            if isinstance(condition.tree, ast.Constant | ast.BinOp | ast.Call):
                raise condition.error("it is no condition, such as age < 65.")
            passes = evaluation.truth(condition.tree, kept) | touched(evaluation.faults, len(kept))
            removed.append((condition.text, kept & ~passes))
            kept, faults = kept & passes, faults + evaluation.faults
            self.table = self.table.warning(*evaluation.warnings)
            if not kept.any():
                raise self._nothing_left(condition)
        return Filtered(kept, removed, faults)

    def read(
        self, column: Column, beside: Sequence[Column] = (), is_money: bool = False
    ) -> Numbers:
        """A column's numbers, before any scale."""
        if column.position not in self._numbers:
            mark = self.options.decimal_mark
            found = read_numbers(self.file, column, mark, beside, is_money=is_money)
            if inherited := self.faults_of(column):
                sound = ~touched(inherited, len(column))
                found = replace(found, faults=inherited + [f.among(sound) for f in found.faults])
            self._numbers[column.position] = found
            self.table = self.table.noting(*filter(None, [found.note]))
        return self._numbers[column.position]

    def faults_of(self, column: Column) -> list[Fault]:
        return self._faults.get(column.position, [])

    def column(self, name: str) -> Column:
        words = self._expression.words if self._expression else quoted(name)
        column = the_column(self.table, name, words)
        self.mentioned.add(column.position)
        return column

    def kind(self, name: str) -> str:
        """What most of a column's first values are."""
        cells = [c for c in self.column(name).between(0, 200).cells() if not NO_VALUE.fullmatch(c)]
        if 2 * sum(map(is_number, cells)) >= len(cells):
            return "number" if cells or self.column(name).stored is not None else "text"
        return (
            "date" if 2 * sum(any(readings(cell, 2068)) for cell in cells) > len(cells) else "text"
        )

    def numbers(self, name: str) -> tuple[Floats, list[Fault]]:
        """The numbers as written, but that 5% is 0.05, and the open band 110+ is 110."""
        found = self.read(self.column(name))
        survey, values, faults = found.survey, found.values, found.faults
        if any(spelling.per for spelling in survey.spellings):
            per = np.array([spelling.per or 1.0 for spelling in survey.spellings])
            values = scaled(values, per=per[survey.codes])
        if any(_OPEN_BAND.fullmatch(shape.strip()) for shape in survey.shapes):
            is_open, values = survey.column.where(_OPEN_BAND.fullmatch), values.copy()
            values[is_open] = [
                float(c[:-1]) for c in survey.column.take(np.flatnonzero(is_open)).cells()
            ]
            faults = [fault.among(~is_open) for fault in faults]
        return values, faults

    def dates(self, name: str) -> tuple[Ints, list[Fault]]:
        column = self.column(name)
        is_birth = bool(candidates([column], "birth", self.options.columns))
        return self.read_dates(column, datetime.date.today().year + (0 if is_birth else 30))

    def read_dates(self, column: Column, latest: int) -> tuple[Ints, list[Fault]]:
        found = read_dates(column, self.options.date_order, latest)
        self.table = self.table.noting(*found.notes)
        return found.values, self.faults_of(column) + found.faults

    def cells(self, name: str) -> tuple[Column, list[Fault]]:
        return (column := self.column(name)), self.faults_of(column)

    def _start(self, expression: Expression) -> Evaluation:
        self._expression = expression
        return Evaluation(expression, self)

    def _nothing_left(self, condition: Expression) -> InputError:
        found = ""
        for column in called(self.table.columns, condition.names[0]) if condition.names else ():
            values = filter(None, dict.fromkeys(column.between(0, 100_000).cells()))
            found = (
                f" Column {column.label} has {listed(map(quoted, values), most=8) or 'nothing'}."
            )
        return condition.error(f"it leaves no row of {self.table.name}.{found}")
