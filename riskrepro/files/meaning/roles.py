"""What a probability, amount, count, share or frequency may be, and what to advise if it is not."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from riskrepro.files.meaning.expressions import as_name
from riskrepro.files.meaning.scales import Figures
from riskrepro.files.options import SCALE_FLAGS
from riskrepro.files.tables.faults import Fault, touched
from riskrepro.files.tables.spelling_survey import Survey
from riskrepro.files.wording import listed, option
from riskrepro.kernels.arrays import Floats, Mask

_MOST = {"amount": 1e30, "count": 1e12, "frequency": 1e12}


def checked(figures: Figures, role: str, among: Mask, *, of_policies: bool = True) -> Figures:
    """The figures with NaN for each that is faulty. Only rows `among` these shape the advice."""
    survey, column, values = figures.numbers.survey, figures.column, figures.values
    problems = [(values < 0, "is negative")]
    if role != "amount":
        problems.append((survey.where(lambda s: s.currency), "is a sum of money"))
    if role in ("amount", "count"):
        problems.append((survey.where(lambda s: s.per), f"is a rate, not the {role}"))
    if role in _MOST:
        problems.append((values > _MOST[role], f"is above the limit of {_MOST[role]:g}"))
    if role == "count":
        problems.append((values > np.floor(values), "is not a whole number"))
    faults = [Fault.of_cells(column, rows, problem) for rows, problem in problems]
    if role == "amount":
        faults += _other_currencies(survey, among)
    elif role in ("q", "share") and (values > 1).any():
        faults.append(_above_one(figures, role, among, of_policies))
    faults = [fault for fault in (*figures.faults, *faults) if fault.rows.any()]
    if faults:
        values = np.where(touched(faults, len(values)), np.nan, values)
    return replace(figures, values=values, faults=faults)


def _above_one(figures: Figures, role: str, among: Mask, of_policies: bool) -> Fault:
    column, above = figures.column, figures.values > 1
    if figures.scale_from:
        return Fault.of_cells(column, above, "is more than 100%")
    advice = ""
    if column.is_computed:
        advice = f"To cap it, add {option('--set', f'{role} = min({role}, 1)')}."
    elif scales := _likely_scales(figures.values[among], role):
        flags = " or ".join(f"{SCALE_FLAGS[role]} {scale}" for scale in scales)
        advice = f"If the column is {' or '.join(f'per {n}' for n in scales)}, add {flags}."
    elif role == "q" and of_policies:
        pools = option("--set", "frequency = {0} if {0} > 1 else 0".format(as_name(column.name)))
        advice = (
            f"Correct the file. Or, if that is a pool's expected number of claims, add {pools}."
        )
    elif role == "q":
        rest = option("--rates-where", f"{as_name(column.name)} <= 1")
        advice = f"Too few are above 1 for a scale to explain it. To leave them out, add {rest}."
    what = "a probability" if role == "q" else "a share between 0 and 1"
    return Fault.of_cells(column, above, f"is not {what}", advice)


def _likely_scales(values: Floats, role: str) -> list[int]:
    """The scales that would make fractions of all the values, if they seem to share one.

    They do if most are above 1, or if a fair part is and the others come near 1.
    """
    values = values[values > 0]
    small = values[values <= 1]
    is_shared = len(small) < 0.5 * len(values) or (
        len(small) <= 0.95 * len(values) and small.max(initial=0) > 0.25 and np.median(small) > 0.1
    )
    usual = [100] if role == "share" else [100, 1000]
    fitting = [scale for scale in usual if values.max(initial=0) <= scale]
    if role == "q" and not fitting and np.median(values) < 10_000:
        fitting = [scale for scale in (10_000, 100_000) if values.max() <= scale]
    return fitting if is_shared else []


def _other_currencies(survey: Survey, among: Mask) -> list[Fault]:
    if len({spelling.currency for spelling in survey.spellings} - {""}) < 2:
        return []
    currencies = (survey.spellings[i].currency for i in np.unique(survey.codes[among]))
    found = list(dict.fromkeys(filter(None, currencies)))
    return [
        Fault.of_cells(
            survey.column,
            survey.where(lambda s: s.currency not in ("", *found[:1])) & among,
            "is not in the currency that the column begins with",
            f"The column has {listed(found)}. Convert the amounts to one currency.",
        )
    ]
