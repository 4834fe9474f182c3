"""A policy file as arrays of q, amount and count, with the record of how it was read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files import reading
from riskrepro.files.formats.cells import Column, Progress
from riskrepro.files.formats.sources import Source, read_grids
from riskrepro.files.meaning.exposures import read_policies
from riskrepro.files.meaning.lives import by_life, labels_of
from riskrepro.files.meaning.lookup import RateSources
from riskrepro.files.meaning.naming import candidates, the_column
from riskrepro.files.options import Options
from riskrepro.files.reading import FileReading
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import counted
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.model.portfolio import Portfolio


@dataclass(frozen=True)
class Labels:
    """The text of one column: row i has `texts[codes[i]]`."""

    header: str
    texts: list[str]
    codes: Ints


@dataclass(frozen=True)
class PolicyRows:
    """An entry for each row that is a policy, or for each life. `amount` has the share in it.

    A row has a q above 0 or a `frequency` above 0, never both; those with a frequency come last.
    `lines` says where each row is in the file.
    """

    q: Floats
    amount: Floats
    count: Floats
    policies: FileReading
    rate_tables: tuple[FileReading, ...]
    lines: Ints
    frequency: Floats | None = None
    identifiers: Labels | None = None
    groups: Labels | None = None

    @property
    def rates(self) -> FileReading | None:
        return next(iter(self.rate_tables), None)

    @property
    def notes(self) -> list[str]:
        """What was left out or decided on the user's behalf, and the warnings."""
        of_rates = (f"{table.file}: {note}" for table in self.rate_tables for note in table.notes)
        return list(dict.fromkeys([*self.policies.notes, *of_rates]))

    @property
    def warnings(self) -> list[str]:
        """Those notes that may mean that the answer is wrong."""
        of_rates = (
            f"{table.file}: {note}" for table in self.rate_tables for note in table.warnings
        )
        return list(dict.fromkeys([*self.policies.warnings, *of_rates]))

    def portfolio(self, unit: float | None = None, rounding: str = "split") -> Portfolio:
        """A portfolio with these rows, in this order."""
        q, amount, count = self.q, self.amount, self.count
        if self.frequency is None:
            return Portfolio(q, amount, count, unit=unit, rounding=rounding)
        n = len(q) - np.count_nonzero(self.frequency)
        frequency = (self.frequency * count)[n:]
        events = Portfolio.from_frequencies(frequency, amount[n:], unit=unit, rounding=rounding)
        return (
            Portfolio(q[:n], amount[:n], count[:n], unit=unit, rounding=rounding) + events
            if n
            else events
        )


def read_rows(
    source: Source,
    rates: RateSources | None,
    options: Options,
    progress: Progress = lambda share: None,
    *,
    identify: bool = False,
    by: str | None = None,
) -> PolicyRows:
    """Read policies as `read_portfolio` does, and keep the record.

    `identify` asks for each row's identifier, and `by` for its text in the column of that header.
    """
    _check_sources(source, rates, options)
    grids = read_grids(
        source,
        sheet=options.sheet,
        separator=options.separator,
        encoding=options.encoding,
        progress=lambda share: progress(0.6 * share),
    )
    policies = read_policies(grids, rates, options, progress)
    del grids  # They hold every sheet, and the rows that were left out.
    book, claims = policies.book, policies.claims
    life = None if options.life is None else the_column(book.table, options.life, "--life")
    group = None if by is None else the_column(book.table, by, "--by")
    groups = None if group is None else Labels(group.name, *labels_of(group, claims.rows))
    if life is not None:
        claims, owners = by_life(claims, life, book)
        added = f"{counted(len(owners), 'row')} to {len(claims.rows):,}, one for each life"
        book.table = book.table.noting(f"Column {life.label} adds up {added}.")
        groups = groups and _of_lives(groups, owners)
    frequency = claims.frequency
    if frequency is not None and not frequency.all():
        order = np.argsort(frequency > 0, kind="stable")
        claims = claims.take(order)
        groups = groups and Labels(groups.header, groups.texts, groups.codes[order])
    names = life or _identifier(book.table, options) if identify else None
    others = [(role, c) for role, c in (("life", life), ("by", group)) if c is not None]
    progress(1.0)
    return PolicyRows(
        claims.q,
        claims.amount,
        claims.count,
        reading.of_policies(policies, others),
        tuple(map(reading.of_rates, book.lookup.tables if book.lookup else [])),
        book.table.lines[claims.rows],
        claims.frequency if frequency is not None and frequency.any() else None,
        None if names is None else Labels(names.name, *labels_of(names, claims.rows)),
        groups,
    )


def _check_sources(source: Source, rates: RateSources | None, options: Options) -> None:
    of_rates = {
        "--key": options.keys,
        "--rates-sheet": options.rates_sheet,
        "--rates-range": options.rates_range,
        "--rates-where": options.rates_where,
        "--select-by": options.select_by,
        "--column male or female": {"male", "female"} & set(options.columns),
    }
    if rates is None and (flag := next(filter(of_rates.get, of_rates), None)):
        raise InputError(f"{flag} is about a rate table: name one with --rates.")
    if options.years and (rates is not None or options.columns.get("q")):
        raise InputError("--years gives every row its frequency, so give no q or --rates with it.")
    of_dates = (
        options.age_basis != "last" or options.columns.get("birth") or options.columns.get("issue")
    )
    if of_dates and options.as_of is None:
        raise InputError("To find ages and durations from dates, give the day: --as-of YYYY-MM-DD.")
    if isinstance(rates, Mapping) and not (rates and all(isinstance(key, str) for key in rates)):
        raise InputError("rates must map the values of a key, as text, to their tables.")
    files = [source, *(rates.values() if isinstance(rates, Mapping) else [rates])]
    if sum(isinstance(file, str) and file == "-" for file in files) > 1:
        raise InputError("Standard input can hold the policies or the rates, not both.")


def _identifier(table: Table, options: Options) -> Column | None:
    if header := options.columns.get("id"):
        return the_column(table, header, "--column id")
    return next(iter(candidates(table.columns, "id", options.columns)), None)


def _of_lives(groups: Labels, owners: Ints) -> Labels:
    """Each life's group. Those with rows in more than one make a group of their own."""
    codes = groups.codes[np.unique(owners, return_index=True)[1]]
    codes[owners[groups.codes != codes[owners]]] = len(groups.texts)
    present, codes = np.unique(codes, return_inverse=True)
    texts = [*groups.texts, "(several)"]
    return Labels(groups.header, [texts[i] for i in present], codes)
