"""The policies' table, in which a role's name means that role's figures."""

from __future__ import annotations

from collections.abc import Callable

from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.expressions import Expression
from riskrepro.files.meaning.headers import split_scale, squeezed
from riskrepro.files.meaning.lookup import Lookup
from riskrepro.files.meaning.naming import called, candidates, one_of
from riskrepro.files.meaning.scales import Figures, figures_of
from riskrepro.files.meaning.scope import Scope
from riskrepro.files.options import FIGURES, Options
from riskrepro.files.tables.faults import Fault
from riskrepro.files.tables.table import Table
from riskrepro.kernels.arrays import Floats


class Book(Scope):
    """`look_up` gives q from the rate tables, if any. It is called when q is first needed.

    A scale is applied once: to the file's column if an expression takes it by its role's name, and
    otherwise to the column that ends up with the role.
    """

    def __init__(
        self, table: Table, options: Options, look_up: Callable[[Scope], Lookup] | None
    ) -> None:
        super().__init__(table, options)
        self.named = policy_roles(options, look_up is not None)
        self.lookup: Lookup | None = None
        self.scaled: dict[str, Figures] = {}  # The file's columns that expressions took by role.
        self.has_rates, self._look_up = look_up is not None, look_up

    def role_column(self, role: str) -> Column | None:
        rivals = candidates(self.table.columns, role, self.named)
        return one_of(self.table, rivals, role) if rivals else None

    def looked_up(self) -> Lookup | None:
        if self.lookup is None and self._look_up:
            self.lookup = self._look_up(self)
        return self.lookup

    def figures(self, role: str, column: Column) -> Figures:
        """A column's numbers, scaled as its role has them."""
        given = self.options.scale("q" if role == "frequency" and not self.has_rates else role)
        is_money = role == "amount" and given in (None, 1) and not split_scale(column.name, role)[1]
        beside = [c for r in FIGURES for c in candidates(self.file.columns, r, self.named)]
        numbers = self.read(column, beside, is_money)
        was_scaled = role in self.scaled or (role == "frequency" and "q" in self.scaled)
        if column.is_computed and (was_scaled or (role in ("q", "frequency") and self.has_rates)):
            return Figures(numbers, numbers.values, numbers.faults)
        return figures_of(self.file, numbers, role, given)

    def define(self, expression: Expression) -> None:
        keys = self.lookup.keys if self.lookup else []
        if called(keys, expression.target):
            raise expression.error("q was already looked up by that column. Set it before q.")
        super().define(expression)

    def kind(self, name: str) -> str:
        return "number" if self._role_called(name) else super().kind(name)

    def numbers(self, name: str) -> tuple[Floats, list[Fault]]:
        role = self._role_called(name)
        if role is None:
            self._warn_of_scale(self.column(name))
            return super().numbers(name)
        rivals = candidates(self.table.columns, role, self.named)
        if not rivals and (lookup := self.looked_up()):
            return lookup.q, lookup.faults
        column = one_of(self.table, called(rivals, name) or rivals, role)
        self.mentioned.add(column.position)
        figures = self.figures(role, column)
        self.scaled.setdefault(role, figures)
        return figures.values, figures.faults

    def _role_called(self, name: str) -> str | None:
        role = squeezed(name)
        is_filled = role in FIGURES and candidates(self.table.columns, role, self.named)
        return role if is_filled or (role == "q" and self.has_rates) else None

    def _warn_of_scale(self, column: Column) -> None:
        is_target = self._expression and called([column], self._expression.target)
        is_signed = any(spelling.per for spelling in self.read(column).survey.spellings)
        has_scale = any(split_scale(column.name, role)[1] for role in ("q", "amount"))
        if has_scale and not is_target and not is_signed:
            self.table = self.table.warning(
                f"Expressions take the numbers of column {column.label} as they are written, "
                "without the scale in its header."
            )


def policy_roles(options: Options, has_rates: bool) -> dict[str, str | None]:
    """The headers that the user gave to roles of the policies. With rates, q is none of those."""
    named = {role: header for role, header in options.columns.items() if role in FIGURES}
    return named | ({"q": None} if has_rates or options.years else {})
