"""Warnings that the rates do not fit the policies that they were used for."""

from __future__ import annotations

from collections.abc import Iterator

from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.headers import words_of
from riskrepro.files.meaning.keys import key_name, key_value, traits_of, values_in
from riskrepro.files.meaning.lookup import Lookup, UsedRates
from riskrepro.files.meaning.naming import candidates
from riskrepro.files.meaning.rate_doubts import age_basis, table_name
from riskrepro.files.meaning.scope import Scope
from riskrepro.kernels.arrays import Mask


def mismatches(scope: Scope, lookup: Lookup, unheeded: list[Column], kept: Mask) -> Iterator[str]:
    """`unheeded` are the policies' columns that have no part in any figure."""
    options = scope.options
    told = {_trait(column) for column in lookup.keys}
    told |= {key_name(header) for header in options.keys.values() if header}
    mixed = {
        trait: column
        for column in reversed(unheeded)
        if (trait := _trait(column)) and trait not in told and len(values_in(column, kept)) > 1
    }
    for trait, column in sorted(mixed.items()):
        who, files = "both sexes", "--rates male=FILE --rates female=FILE"
        if trait == "smoker":
            who, files = "smokers and others", "--rates smoker=FILE --rates non-smoker=FILE"
        yield (
            f"The policies have {who} in column {column.label}, but the rates do not tell them "
            f"apart. Give a table for each with {files}."
        )
    has_births = options.as_of and candidates(scope.file.columns, "birth", options.columns)
    for used in lookup.tables:
        if "sex" not in mixed:
            yield from _of_title(scope, used, kept)
        basis = age_basis(used.rates.table)
        if has_births and basis not in (None, "exact", options.age_basis):
            yield (
                f"{used.rates.table.name} is by age {basis} birthday, but the policies' ages are "
                f"{options.age_basis} birthday. Add --age-basis {basis}."
            )


def _trait(column: Column) -> str | None:
    """Whether a column gives the sex, or the smoking habit."""
    if words_of(column.name) & {"smoker", "smoking", "tobacco", "smoke", "smk"}:
        return "smoker"
    if key_name(column.name) == "sex":
        return "sex"
    first = {key_value(cell, "sex") for cell in column.between(0, 200).cells()} - {""}
    return "sex" if first == {"male", "female"} else None


def _of_title(scope: Scope, used: UsedRates, kept: Mask) -> Iterator[str]:
    """A table whose title names one sex, used for the other."""
    table = used.rates.table
    titled = traits_of(table_name(table) or "").get("sex")
    if not titled or "sex" in used.rates.names or "sex" in used.traits[0]:
        return
    other = "female" if titled == "male" else "male"
    for column in [c for c in scope.table.columns if key_name(c.name) == "sex"][:1]:
        if other in values_in(column, kept & used.policies):
            yield f"{table.name} is for {titled}s by its title, but is used for {other}s."
