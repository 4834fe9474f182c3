"""`read_portfolio`: from a policy file to a Portfolio."""

from __future__ import annotations

import datetime
import warnings
from collections.abc import Mapping, Sequence

from riskrepro.errors import InputError
from riskrepro.files.formats.sources import Source
from riskrepro.files.meaning.lookup import RateSources
from riskrepro.files.options import Options
from riskrepro.files.rows import read_rows
from riskrepro.model.portfolio import Portfolio


def read_portfolio(
    path: Source,
    *,
    rates: RateSources | None = None,
    columns: Mapping[str, str | None] | None = None,
    sheet: str | None = None,
    unit: float | None = None,
    rounding: str = "split",
    keys: Mapping[str, str | None] | None = None,
    rates_sheet: str | None = None,
    rates_per: float | None = None,
    amounts_in: float | None = None,
    shares_per: float | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    skip: Sequence[int | str] = (),
    set: Sequence[str] | Mapping[str, str | float] = (),
    where: Sequence[str] = (),
    rates_where: Sequence[str] = (),
    as_of: str | datetime.date | None = None,
    age_basis: str = "last",
    date_order: str | None = None,
    select_by: str | None = None,
    range: str | None = None,
    rates_range: str | None = None,
    life: str | None = None,
    years: float | None = None,
) -> Portfolio:
    """Read a table of policies, as `riskrepro analyze` does.

    A row that is left out, such as a total, a doubt that was settled from the rest of the file, and
    an unused column that may change the answer each give a UserWarning.

    Parameters
    ----------
    path : path, open file or DataFrame
        CSV or other separated text, xlsx, xls, ods or Parquet, also in a zip or gzip archive.
        "-" is standard input.
    rates : path, open file, DataFrame or mapping, optional
        A table in which q is looked up by the columns that both tables have; it may also be XTbML.
        A mapping has a table for each value of a key, such as "male" and "female".
    columns : mapping, optional
        The header for any of the roles "q", "amount", "count", "share", "frequency", "birth" and
        "issue". None leaves a count or share unused. With `rates`, "q", or "male" and "female",
        name columns of the rate table.
    sheet, rates_sheet : str, optional
        Needed only if several sheets of a workbook have the columns.
    unit, rounding
        As for `Portfolio`.
    keys : mapping, optional
        Further keys, from a header of the policies to one of the rates. None drops a key.
    rates_per, amounts_in, shares_per : float, optional
        Scales that overrule the headers: 1000 for rates per mille or amounts in thousands.
    decimal : {"point", "comma"}, optional
        Settles numbers such as 1.250.
    separator, encoding : str, optional
        For text files; found from the content if not given.
    skip : sequence of int or str
        Rows of the policy file to leave out, by the numbers that error messages use: [3, "10-20"].
    set : str, sequence of str or mapping
        New columns, in order, each as "NAME = EXPR". A role's name takes that role, and "q" may use
        the q that was looked up.
    where, rates_where : str or sequence of str
        Conditions that a row of the policies, or of the rates, must meet to be read.
    as_of : str or date, optional
        The day on which to find `age` from a date of birth, and `duration` from a date of issue.
    age_basis : {"last", "nearest", "next"}
        The birthday that gives the age.
    date_order : {"day-first", "month-first"}, optional
        Settles dates such as 01/02/1990.
    select_by : {"issue", "attained"}, optional
        Which ages the rows of a select table are.
    range, rates_range : str, optional
        Where the table is, header included, as in "A1:F26".
    life : str, optional
        The header of a column. Rows with the same value in it are one life, and claim together.
    years : float, optional
        The rows are the claims of so many years, and each has the frequency 1 / years.

    Returns
    -------
    Portfolio
        A row for each row or life that was read, with any that have a frequency last.

    Raises
    ------
    InputError
        If a file is wrong or ambiguous. The message names the line, column and value.

    Examples
    --------
    >>> import io
    >>> text = "Mortality per 1000;Sum insured;Lives\\n2,5;50.000,00 €;40\\n"
    >>> round(read_portfolio(io.StringIO(text)).mean())
    5000

    >>> census = "DOB,Salary,Status\\n1990-06-15,50000,Active\\n1980-06-15,70000,Left\\n"
    >>> book = read_portfolio(
    ...     io.StringIO(census),
    ...     rates=io.StringIO("Age,qx\\n35,0.001\\n"),
    ...     as_of="2026-01-01",
    ...     set="amount = 4 * Salary",
    ...     where="Status == 'Active'",
    ... )
    >>> book.mean()
    200.0
    """
    try:
        options = Options(
            columns={} if columns is None else columns,
            keys={} if keys is None else keys,
            sheet=sheet,
            rates_sheet=rates_sheet,
            rates_per=rates_per,
            amounts_in=amounts_in,
            shares_per=shares_per,
            decimal=decimal,
            separator=separator,
            encoding=encoding,
            skip=skip,
            set=set,
            where=where,
            rates_where=rates_where,
            as_of=as_of,
            age_basis=age_basis,
            date_order=date_order,
            select_by=select_by,
            range=range,
            rates_range=rates_range,
            life=life,
            years=years,
        )
        rows = read_rows(path, rates, options)
    except InputError as error:
        if "--" in str(error):
            error.add_note(
                "In Python the options are keywords: --rates-per 1000 is rates_per=1000, "
                "--column q=X is columns={'q': 'X'}, --key A=B is keys={'A': 'B'}."
            )
        raise
    for note in rows.notes:
        warnings.warn(note, stacklevel=2)
    return rows.portfolio(unit, rounding)
