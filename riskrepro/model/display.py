"""A few named figures as one line of text, or as a small table in a notebook."""

from __future__ import annotations

from collections.abc import Mapping


def figure(value: float) -> str:
    if 1e5 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:,.6g}"


def line(title: str, figures: Mapping[str, float]) -> str:
    return f"<{title}: {'; '.join(f'{name} {figure(value)}' for name, value in figures.items())}>"


def table(title: str, figures: Mapping[str, float]) -> str:
    rows = "".join(
        f'<tr><th style="text-align: left">{name}</th><td>{figure(value)}</td></tr>'
        for name, value in figures.items()
    )
    head = f'<tr><th colspan="2" style="text-align: left">{title}</th></tr>'
    return f"<table>{head}{rows}</table>"
