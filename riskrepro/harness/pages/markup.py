"""Markdown, formulas and code as HTML that needs no script, font or network."""

from __future__ import annotations

import base64
import functools
import html
import mimetypes
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
import mistune

from riskrepro.harness import notation

_FORMULA_SIZE = 16
_DISPLAYED = r"\$\$(?P<displayed>[\s\S]+?)\$\$"
_ENVIRONMENT = r"\\begin\{(?P<environment>[a-z]+\*?)\}[\s\S]+?\\end\{(?P=environment)\}"
# Pandoc's rule, by which "from $5 to $10" is no formula.
_INLINE = r"\$(?![\s$])(?P<inline>(?:[^$\\\n]|\\.|\n(?!\n))+?)(?<!\s)\$(?!\d)"
_CODE = r"(?P<ticks>`+)[\s\S]*?(?P=ticks)|\\\$"
_FORMULAS = re.compile(f"(?P<code>{_CODE})|{_DISPLAYED}|{_ENVIRONMENT}|{_INLINE}")


@functools.cache
def template(name: str) -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["notation"] = notation.label
    return environment.get_template(name)


def data_address(data: bytes, name: str) -> str:
    """An image as an address that holds the image itself."""
    kind = mimetypes.guess_type(name)[0] or "image/png"
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def markdown(text: str, picture: Callable[[str], str | None] = lambda address: None) -> str:
    """`picture` gives an image's embedded address; an image that has none becomes a link."""
    formulas = []

    def set_aside(match: re.Match[str]) -> str:
        # Markdown would take a formula's `_`, `*`, `|` and `\\` for its own.
        if match["code"]:
            return match[0]
        tex = match["inline"] or match["displayed"] or match[0]
        formulas.append(_formula(tex, inline=True) if match["inline"] else _displayed(tex.strip()))
        return f"\ue000{len(formulas) - 1}\ue001"

    class Renderer(mistune.HTMLRenderer):
        def image(self, text: str, url: str, title: str | None = None) -> str:
            if address := url if url.startswith("data:image/") else picture(url):
                alt = html.escape(html.unescape(re.sub("<[^>]*>|\ue000\\d+\ue001", "", text)))
                return f'<img src="{html.escape(address)}" alt="{alt}">'
            return self.link(text or html.escape(url), url, title)

    convert = mistune.create_markdown(
        renderer=Renderer(escape=False), plugins=["table", "strikethrough", "url"]
    )
    body = str(convert(_FORMULAS.sub(set_aside, re.sub("[\ue000\ue001]", "", text))))
    # A browser would break the line between a formula and the punctuation around it.
    body = re.sub(
        r"(\(?)\ue000(\d+)\ue001([,.:;?!)]*)",
        lambda match: f'<span class="whole">{match[1]}{formulas[int(match[2])]}{match[3]}</span>',
        body,
    )
    return body.replace("<table>", '<div class="wide"><table>').replace(
        "</table>", "</table></div>"
    )


def _displayed(tex: str) -> str:
    """Equations that share a line are drawn apart, so that a narrow screen can stack them."""
    parts = tex.split(r"\qquad")
    nested = re.search(r"\\(begin|left|tag)", tex)
    if nested or not all(part.strip() and part.count("{") == part.count("}") for part in parts):
        parts = [tex]
    drawn = "".join(_formula(part.strip(), inline=False) for part in parts)
    return f'<span class="formula wide">{drawn}</span>'


@functools.cache
def _formula(tex: str, *, inline: bool) -> str:
    """A formula as SVG that scales with the text, or its source if it cannot be drawn."""
    import ziamath

    ziamath.config.precision = 2
    source = html.escape(tex)
    body = re.sub(r"\\(?:begin|end)\{equation\*?\}", "", tex)
    body = re.sub(r"(?<==)\s*-", "{-}", body)  # ziamath would space this sign as a subtraction.
    number = re.search(r"\\tag\{([^{}]*)\}", body)
    if number:
        body = body.replace(number[0], "") + rf"\qquad\text{{({number[1]})}}"
    try:
        svg = ziamath.Latex(body, size=_FORMULA_SIZE, inline=inline, color="currentColor").svg()
    except Exception:  # It has no exception of its own, and a page is worth more than a formula.
        return f'<code class="tex">{source}</code>'
    found: Any = re.search(r'viewBox="([^"]+)"', svg)
    _, top, width, height = (float(length) / _FORMULA_SIZE for length in found[1].split())
    style = f"--width:{width:.3f}em;vertical-align:{-top - height:.3f}em"
    return (
        f'<svg class="tex" role="img" aria-label="{source}" style="{style}" {found[0]}>'
        + svg.partition(">")[2]
    )


def python(source: str) -> str:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    return str(highlight(source, PythonLexer(), HtmlFormatter(nowrap=True))).rstrip("\n")
