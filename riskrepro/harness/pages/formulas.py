"""The TeX in a notebook's Markdown as SVG or, where it cannot be drawn, as its source."""

from __future__ import annotations

import functools
import html
import itertools
import re
from collections.abc import Iterable
from typing import Any

_SIZE = 16
_CODE = r"(?P<ticks>`+)[\s\S]*?(?P=ticks)|\\\$"
_DISPLAYED = r"\$\$(?P<displayed>[\s\S]+?)\$\$"
_ENVIRONMENT = r"\\begin\{(?P<environment>[A-Za-z]+\*?)\}[\s\S]+?\\end\{(?P=environment)\}"
_REFERENCE = r"\\(?P<style>eqref|ref)\{(?P<label>[^{}]*)\}"
# Pandoc's rule, by which "from $5 to $10" is no formula.
_TIGHT = r"(?![\s$])(?:[^$\\\n]|\\.|\n(?!\n))+?(?<!\s)(?=\$(?!\d))"
# Jupyter also takes `$ x $`. We do if it has a sign of TeX, or else a letter but no word.
_LOOSE = r"(?:(?=[^$\n]*[\\^_=])|(?=[^$\n]*[A-Za-z])(?![^$\n]*[A-Za-z]{2}[ ,.]))"
_INLINE = rf"\$(?P<inline>{_TIGHT}|(?!\d){_LOOSE}[^$\n`]+(?<!\\)(?=\$(?! ?\d)))\$"
FORMULA = re.compile(f"(?P<code>{_CODE})|{_DISPLAYED}|{_ENVIRONMENT}|{_INLINE}|{_REFERENCE}")

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|def|DeclareMathOperator)\*?\s*\{?(?P<name>\\[A-Za-z]+)\}?"
    rf"(?:\[[^]]*\]|#\d|\s)*{_GROUP}"
)
_TAG = re.compile(rf"\\tag(?P<bare>\*?)\s*(?P<tag>{_GROUP})")
_LABEL = re.compile(r"\\label\{([^{}]*)\}")
_DRAWN = r"align\*|aligned|array|cases|split|[pbBvV]?matrix\*?|smallmatrix"
# Sums, products, unions and the like. ziamath takes them to stretch, and then makes the brackets
# around one a page tall.
_LARGE_OPERATOR = r"<mo>(?=&#x0(?:220F|221[01]|22C[0-3]|2A0[0-6]);)"
_REWRITES = {
    r"\\(?:begin|end)\{(?:equation|displaymath)\*?\}|\\(?:nonumber|notag)\b": "",
    r"\{align\}": "{align*}",  # ziamath would number its rows, from 1 each time.
    r"\\begin\{eqnarray\*?\}": r"\\begin{array}{rcl}",
    r"\\begin\{(?:gather|gathered|multline)\*?\}": r"\\begin{array}{c}",
    r"\\end\{(?:eqnarray|gather|gathered|multline)\*?\}": r"\\end{array}",
    r"(?<!\\)\$([^$]+)\$": r"}\1\\text{",  # Mathematics inside \text{...}.
    r"\\text\{\}": "",
    r"(?<==)\s*-": "{-}",  # ziamath would space this sign as a subtraction.
}


class Formulas:
    """Draws one document's formulas in order, with the macros and labels that they share."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._macros: dict[str, str] = {}
        self._numbers: dict[str, str] = {}
        found = [m[0] for text in texts for m in FORMULA.finditer(text) if not m["code"]]
        taken = {tag["tag"][1:-1] for tex in found for tag in _TAG.finditer(tex)}
        free = (str(number) for number in itertools.count(1) if str(number) not in taken)
        for row in (row for tex in found for row in _rows(tex)):
            for label in _LABEL.findall(row):
                tag = _TAG.search(row)
                self._numbers[label] = tag["tag"][1:-1] if tag else next(free)

    def draw(self, match: re.Match[str]) -> str:
        """The HTML for a match of `FORMULA`."""
        tex = (match["inline"] or match["displayed"] or match[0]).strip()
        self._macros.update({found["name"]: found[0] for found in _DEFINITION.finditer(tex)})
        if not (tex := _DEFINITION.sub("", tex).strip()):
            return ""
        if (reference := re.fullmatch(_REFERENCE, tex)) and reference["label"] in self._numbers:
            target = html.escape(reference["label"])
            return f'<a href="#equation-{target}">{html.escape(self._cite(reference))}</a>'
        if match["inline"] or match["label"] is not None:
            return self._one(tex, inline=True)
        anchors = [f'<a id="equation-{html.escape(name)}"></a>' for name in _LABEL.findall(tex)]
        drawn = [self._one(part.strip(), inline=False) for part in _side_by_side(tex)]
        return f'{"".join(anchors)}<span class="formula wide">{"".join(drawn)}</span>'

    def _cite(self, reference: re.Match[str]) -> str:
        if (number := self._numbers.get(reference["label"])) is None:
            return reference[0]
        return f"({number})" if reference["style"] == "eqref" else number

    def _numbered(self, row: str) -> str:
        """The row with its number, if it has one, written out at its end."""
        if tag := _TAG.search(row):
            number = tag["tag"][1:-1] if tag["bare"] else f"({tag['tag'][1:-1]})"
        elif (label := _LABEL.search(row)) and label[1] in self._numbers:
            number = f"({self._numbers[label[1]]})"
        else:
            return _LABEL.sub("", row)
        row = _LABEL.sub("", _TAG.sub("", row))
        end = re.search(r"(\\end\{(?:align|eqnarray|gather|multline)\*?\}\s*)?$", row)
        assert end
        return rf"{row[: end.start()]}\qquad\text{{{number}}}{end[0]}"

    def _one(self, tex: str, *, inline: bool) -> str:
        body = r"\\".join(map(self._numbered, _rows(tex)))
        body = re.sub(_REFERENCE, lambda found: rf"\text{{{self._cite(found)}}}", body)
        unused = dict(self._macros)
        while used := unused.keys() & set(re.findall(r"\\[A-Za-z]+", body)):
            body = "".join(unused.pop(name) for name in sorted(used)) + body
        for pattern, replacement in _REWRITES.items():
            body = re.sub(pattern, replacement, body)
        source = html.escape(tex)
        if picture := _svg(body, inline=inline):
            return f'<svg class="tex" role="img" aria-label="{source}" {picture}'
        return f'<code class="tex">{source}</code>'


def _rows(tex: str) -> list[str]:
    """The parts of a formula that may each have a number."""
    several = re.search(r"\\begin\{(align|eqnarray|gather)\*?\}", tex)
    return tex.split(r"\\") if several else [tex]


def _side_by_side(tex: str) -> list[str]:
    """Equations that share a line are drawn apart, so that a narrow screen can stack them."""
    parts = tex.split(r"\qquad")
    nested = re.search(r"\\(begin|left|tag|label)", tex)
    whole = all(part.strip() and part.count("{") == part.count("}") for part in parts)
    return parts if whole and not nested else [tex]


@functools.cache
def _svg(tex: str, *, inline: bool) -> str | None:
    """An `svg` element that scales with the text, from its `style` on."""
    import ziamath
    from ziamath.tex import tex2mml

    if re.search(rf"\\begin\{{(?!(?:{_DRAWN})\}})", tex):
        return None
    ziamath.config.precision = 2
    try:
        mathml = re.sub(r"\\([_%#$])", r"\1", tex2mml(tex, inline=inline))
        if "\\" in mathml:  # A command that it does not know, and would draw letter by letter.
            return None
        mathml = re.sub(_LARGE_OPERATOR, '<mo stretchy="false">', mathml)
        svg = ziamath.Math(mathml.replace("<math ", '<math mathcolor="currentColor" '), _SIZE).svg()
    except Exception:  # It has no exception of its own, and a page is worth more than a formula.
        return None
    found: Any = re.search(r'viewBox="([^"]+)"', svg)
    _, top, width, height = (float(length) / _SIZE for length in found[1].split())
    style = f"--width:{width:.3f}em;vertical-align:{-top - height:.3f}em"
    return f'style="{style}" {found[0]}>' + str(svg.partition(">")[2])
