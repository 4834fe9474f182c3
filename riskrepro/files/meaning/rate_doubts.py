"""Signs that a rate table is not what it was taken for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.headers import split_scale, squeezed, words_of
from riskrepro.files.meaning.keys import covered, key_value, traits_of
from riskrepro.files.meaning.naming import naming
from riskrepro.files.meaning.rate_choice import which_rates
from riskrepro.files.meaning.rate_columns import Layout, is_survivors
from riskrepro.files.meaning.scales import Figures
from riskrepro.files.options import Options
from riskrepro.files.tables.numbers import Numbers, read_numbers
from riskrepro.files.tables.table import Table

_OF_RATES = {"q", "qx", "qy", "mortality", "prob", "probability", "pd", "loaded", "unloaded"}
_OF_RATES |= {"select", "ultimate"}
_OF_ALL = {"total", "unisex", "both", "all", "persons", "combined", "blended", "average"}
_OF_OTHERS = set(
    "m mx mu μ μx d dx p px a ax e ex l lx ly central force survival trend improvement scale aa sd "  # noqa: SIM905
    "std stdev se deviation volatility variance error lower upper lapse withdrawal surrender lgd "
    "recovery correlation weight factor".split()
)
_BASES = {
    "last": r"\bALB\b|age last|last birthday",
    "nearest": r"\bANB\b|age near|nearest birthday",
    "next": r"age next|next birthday",
    "exact": r"age exact|exact age",
}


def age_basis(table: Table) -> str | None:
    """The basis that a table's titles or headers state, if they agree."""
    texts = [table.about.name, table.about.description] if table.about else list(table.titles)
    for text in (*texts[:20], *(column.name for column in table.columns)):
        found = [basis for basis, signs in _BASES.items() if re.search(signs, text[:2000], re.I)]
        if len(found) == 1:
            return found[0]
    return None


def table_name(table: Table) -> str | None:
    if table.about and table.sheet and table.about.description:
        return f"{table.about.name}: {table.about.description}"
    if table.about:
        return table.about.name
    groups, name = {column.group for column in table.columns}, next(iter(table.titles), "")[:200]
    labels = [*groups] if len(groups) == 1 else []
    whose = next((t for t in [*labels, *table.titles[:0:-1]] if len(t) < 40 and traits_of(t)), "")
    if len(table.titles) == 1 and groups != {""}:  # The one row above is a row of labels.
        name = "".join(labels)[:200]
    if whose and (traits_of(name) or whose == name):
        return name if traits_of(name) == traits_of(whose) else whose
    return ": ".join(filter(None, [name, whose])) or None


def falls_like_survivors(layout: Layout, numbers: Sequence[Numbers]) -> bool:
    """Whether every column of "rates" starts at 1, or at 100 or more, and falls with age."""

    def falls(found: Numbers) -> bool:
        values = found.values[~np.isnan(found.values)]
        if len(np.unique(values)) < 3 or split_scale(found.survey.column.name, "q")[1]:
            return False
        return bool((np.diff(values) <= 0).all() and (values[0] == 1 or values[0] >= 100))

    ages = [key_value(cell, "age") for cell in layout.ages.cells()[:2]] if layout.ages else []
    rising = len(ages) == 2 and all(map(str.isdigit, ages)) and int(ages[0]) < int(ages[1])
    return layout.kind == "q" and rising and all(map(falls, numbers))


def doubts_of(layout: Layout, rates: Sequence[Figures], options: Options) -> Iterator[str]:
    """Warnings about the table. Raises InputError if another column is named like its rates."""
    table = layout.table
    if layout.kind == "q" and not {"q", "male", "female"} & set(options.columns):
        others = list(_other_rates(layout, rates, options))
        if rivals := [column for column, is_named in others if is_named]:
            raise which_rates(layout, sorted([*layout.rates, *rivals], key=lambda c: c.position))
        for column, _ in others[:1]:
            yield (
                f"Column {column.label} has numbers much like the rates, and is not used. If it "
                f"has the rates that apply, add {naming('q', column, table)}."
            )
    for column in _stray_rates(layout, options) if layout.kind == "duration" else ():
        raise InputError(
            f"{table.where_header}: column {column.label} stands among the select rates, but its "
            "header is no duration. Number the columns 0, 1, 2 and so on, or leave it out with "
            "--rates-range."
        )
    is_central = any(squeezed(column.name) == "mx" for column in layout.rates)
    if is_central or any("Death rates (" in title for title in table.titles):
        yield (
            "These are central death rates, which are a little above the probabilities. For those, "
            'add --set "q = q / (1 + q / 2)".'
        )
    is_life_table = any(is_survivors(column.name) for column in table.columns)
    ages = [key_value(cell, "age") for cell in layout.ages.distinct[0]] if layout.ages else []
    is_banded = any(2 < len(covered(age, "age")) < 12 for age in ages if not age.endswith("+"))
    if (is_life_table and is_banded) or "abridged" in (table_name(table) or "").lower():
        yield "This is an abridged life table: its q may be for a whole band of ages, not one year."


def _stray_rates(layout: Layout, options: Options) -> Iterator[Column]:
    """Columns of fractions that touch the durations, and so would shift them if left out."""
    first, last = layout.rates[0].position - 1, layout.rates[-1].position + 1
    for column in _unused(layout):
        values = read_numbers(layout.table, column, options.decimal_mark, layout.rates).values
        if first <= column.position <= last and (values % 1 > 0).any():
            yield column


def _unused(layout: Layout) -> list[Column]:
    used = {column.position for column in (*layout.rates, *(key for _, key in layout.keys))}
    return [column for column in layout.table.columns if column.position not in used]


def _other_rates(
    layout: Layout, rates: Sequence[Figures], options: Options
) -> Iterator[tuple[Column, bool]]:
    """The unused columns that could be rates, and whether by their names or only by their size."""
    chosen = rates[0].numbers.values
    for column in _unused(layout):
        words, traits = words_of(column.name), traits_of(column.name, is_header=True)
        is_other = (words - {"m"} if "sex" in traits and words & _OF_RATES else words) & _OF_OTHERS
        if is_other or (len(rates) > 1 and words & _OF_ALL):
            continue
        values = read_numbers(layout.table, column, options.decimal_mark, layout.rates).values
        scale = max([rates[0].scale or 100, *split_scale(column.name, "q")[1]])
        known = values[~np.isnan(values)]
        if not len(known) or known.min() < 0 or known.max() > scale or (known % 1 == 0).all():
            continue
        if words & (_OF_RATES | _OF_ALL) or traits:
            yield column, True
        elif len(set(known)) > 1 and ((values > chosen / 3) & (values < 3 * chosen)).mean() > 0.8:
            yield column, False
