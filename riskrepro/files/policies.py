"""`read_portfolio`: from a policy file to a Portfolio."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence

from riskrepro.errors import InputError
from riskrepro.files.options import Options
from riskrepro.files.rows import read_rows
from riskrepro.files.table import Source
from riskrepro.model.portfolio import Portfolio


def read_portfolio(
    path: Source,
    *,
    rates: Source | None = None,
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
    skip: Sequence[int] = (),
) -> Portfolio:
    """Read a table of policies, as `riskrepro analyze` does.

    Policies are taken to be independent, with at most one claim each. A row that is left out,
    such as a total, or a doubt that was settled from the rest of the file, gives a UserWarning.

    Parameters
    ----------
    path : path, open file or DataFrame
        CSV or other separated text, xlsx, xls, ods or Parquet. "-" is standard input.
    rates : path, open file or DataFrame, optional
        A table in which q is looked up by the columns that both tables have.
    columns : mapping, optional
        The header for any of the roles "q", "amount", "count" and "share". None leaves a count
        or share unused. With `rates`, "q" names a column of the rate table.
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
    skip : sequence of int
        Rows of the policy file to leave out, by the numbers that error messages use.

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
    return Portfolio(rows.q, rows.amount, rows.count, unit=unit, rounding=rounding)
