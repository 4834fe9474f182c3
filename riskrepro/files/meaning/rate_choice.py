"""The table or tables of a rate file that are to be used, and whom each column of rates is for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column
from riskrepro.files.formats.sources import Source, read_grids
from riskrepro.files.meaning import choice
from riskrepro.files.meaning.keys import key_name
from riskrepro.files.meaning.naming import called, candidates, naming, no_such_column, told_apart
from riskrepro.files.meaning.rate_columns import Layout, Traits, layout_of
from riskrepro.files.options import Options
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import listed, quoted

# The policies' columns that a key may name although the rate table has no such column.
_IMPLIED = ("sex", "smoker", "duration", "age")


def rate_layouts(
    source: Source, policies: Table, options: Options
) -> list[tuple[Layout, list[Traits]]]:
    """Each table to use, with the traits of the policies that each of its rate columns is for."""

    def judge(table: Table) -> tuple[int, int]:
        layout = layout_of(table, policies, options)
        by_trait = 0 < len(layout.rates) == len(table.columns) and layout.traits(layout.rates[0])[0]
        is_complete = table.about or (
            layout.rates and (layout.keys or by_trait or layout.kind == "age")
        )
        preferred = layout.kind == ("duration" if options.select_by else "q")
        return (1 + preferred if is_complete else 0), len(layout.keys) + len(layout.rates)

    grids = read_grids(
        source,
        sheet=options.rates_sheet,
        sheet_flag="--rates-sheet",
        separator=options.separator,
        encoding=options.encoding,
    )
    found = choice.candidates_in(grids, judge, options.rates_range, "--rates-range")
    tables = choice.rivals_of(found)
    layouts = [layout_of(table, policies, options) for table in tables]
    traits = _traits(layouts, options)
    if traits is None and len(tables) > 1:
        raise choice.undecided(tables, "--rates-")
    _check(layouts, policies, options)
    if traits is None:
        raise which_rates(layouts[0], layouts[0].rates)
    noted = choice.with_others_noted(tables, found, "--rates-range")
    layouts[0] = replace(layouts[0], table=noted)
    return list(zip(layouts, traits, strict=True))


def which_rates(layout: Layout, rivals: Sequence[Column]) -> InputError:
    """The refusal of a table in which several columns could be the rates."""
    table = layout.table
    sexes: dict[str | None, Column] = {}
    for column in rivals:
        own, group, _ = replace(layout, rates=list(rivals)).traits(column)
        sexes.setdefault((group | own).get("sex"), column)
    advice = (
        f"Choose one for all, as in {naming('q', rivals[0], table)}, or one for each sex with "
        "--column male=HEADER --column female=HEADER."
    )
    if {"male", "female"} <= set(sexes):
        both = " ".join(naming(sex, sexes[sex], table) for sex in ("male", "female"))
        advice = f"Choose one for each sex, as in {both}."
    return InputError(
        f"{table.where_header}: columns {told_apart(rivals)} could each be the claim probability.\n"
        f"{advice}"
    )


def _traits(layouts: Sequence[Layout], options: Options) -> list[list[Traits]] | None:
    """None unless every policy has at most one column of rates that is for it.

    The label of a group or sheet counts only where it tells columns apart.
    """
    owners = [
        (i, layout, column)
        for i, layout in enumerate(layouts)
        for column in (layout.rates if layout.kind in ("q", "lx") else layout.rates[:1])
    ]
    labels = [layout.traits(column) for _, layout, column in owners]
    merged = [sheet | group | own for own, group, sheet in labels]
    for traits, (_, _, column) in zip(merged, owners, strict=True):
        sexes = [
            sex for sex in ("male", "female") if called([column], options.columns.get(sex) or "#")
        ]
        traits.update(("sex", sex) for sex in sexes)
    by_sex = "male" in options.columns or "female" in options.columns
    is_own = not options.columns.get("q") and all("sex" in own for own, _, _ in labels)
    keys = [
        key
        for key in ("sex", "smoker")
        if len({traits.get(key) for traits in merged}) > 1 or (key == "sex" and (by_sex or is_own))
    ]
    values = [tuple(traits.get(key) for key in keys) for traits in merged]
    if len(set(values)) < len(values) or any(None in value for value in values):
        return None
    found: list[list[Traits]] = [[] for _ in layouts]
    for (i, _, _), traits in zip(owners, merged, strict=True):
        found[i].append({key: traits[key] for key in keys})
    return found


def _check(layouts: Sequence[Layout], policies: Table, options: Options) -> None:
    layout, table = layouts[0], layouts[0].table
    columns = [column for each in layouts for column in each.table.columns]
    headers = [options.columns.get(role) for role in ("q", "male", "female")]
    if headers[0] and any(headers[1:]):
        raise InputError("Give --column q for everyone, or --column male and female, not both.")
    if headers[1] and headers[1] == headers[2]:
        raise InputError(
            "--column gives one column to both sexes. For that, use --column q=HEADER."
        )
    keys = [
        header for header in options.keys.values() if header and key_name(header) not in _IMPLIED
    ]
    for wanted in filter(None, [*headers, *keys]):
        if not called(columns, wanted):
            raise no_such_column(table, f"there is no column {quoted(wanted)}", wanted=wanted)
    key_advice = (
        f"{policies.name} has {listed(c.label for c in policies.columns if c.name)}. "
        "Pair a column of each, as in --key POLICY_HEADER=RATE_HEADER."
    )
    lacks_age = layout.ages is not None and not any(
        theirs is layout.ages for _, theirs in layout.keys
    )
    if lacks_age and (born := candidates(policies.columns, "birth", options.columns)):
        key_advice = f"For ages from column {born[0].label}, give the day: --as-of YYYY-MM-DD."
    if not layout.rates:
        advice = "Name it, as in --column q=HEADER." + ("" if layout.keys else f"\n{key_advice}")
        raise no_such_column(table, "no column is known as the claim probability", advice)
    if not layout.keys and len(table.columns) > len(layout.rates) and layout.kind != "age":
        raise no_such_column(table, "no column is also in the policy file", key_advice)
    if lacks_age and layout.kind in ("duration", "lx"):
        raise no_such_column(table, "the policies have no age to look up", key_advice)
