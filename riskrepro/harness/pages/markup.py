"""Markdown and code as HTML that needs no script, font or network."""

from __future__ import annotations

import base64
import contextlib
import functools
import html
import mimetypes
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import jinja2
import mistune

from riskrepro.harness import notation
from riskrepro.harness.pages.formulas import FORMULA, Formulas

_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
_IMAGE = re.compile(r"""(?i)<img\b(?:[^>"']|"[^"]*"|'[^']*')*>""")
_ATTRIBUTE = re.compile(r"""([\w-]+)\s*=\s*("[^"]*"|'[^']*'|[^\s>]+)""")
_HEADING = re.compile(r"(?s)<h([1-6])>(.*?)</h\1>")
_PLACE = re.compile(r"\ue000(\d+)\ue001")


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


class Document:
    """Turns the Markdown of one notebook into HTML, cell by cell.

    `texts` are all its cells, for a formula may cite a later one. `home` is where its pictures
    are. A document to be quoted in another has its headings `demote`d, and no anchors.
    """

    def __init__(self, texts: Iterable[str], home: str | None = None, demote: int = 0) -> None:
        self._formulas = Formulas(texts)
        self._home, self._demote = home, demote
        self._anchors: Counter[str] = Counter()

    def markdown(self, text: str, attachments: Mapping[str, Any] | None = None) -> str:
        formulas: list[re.Match[str]] = []

        def set_aside(match: re.Match[str]) -> str:
            # Markdown would take a formula's `_`, `*`, `|` and `\\` for its own.
            if match["code"]:
                return match[0]
            formulas.append(match)
            return f"\ue000{len(formulas) - 1}\ue001"

        def as_written(text: str) -> str:
            return _PLACE.sub(lambda place: html.escape(formulas[int(place[1])][0]), text)

        def drawn(place: re.Match[str]) -> str:
            # A browser would break the line between a formula and the punctuation around it.
            formula = self._formulas.draw(formulas[int(place[2])])
            return f'<span class="whole">{place[1]}{formula}{place[3]}</span>'

        # mistune would drop an `attachment:` address. The page's own policy forbids scripts.
        renderer = mistune.HTMLRenderer(escape=False, allow_harmful_protocols=True)
        convert = mistune.create_markdown(
            renderer=renderer, plugins=["table", "strikethrough", "url"]
        )
        body = str(convert(FORMULA.sub(set_aside, re.sub("[\ue000\ue001]", "", text))))
        body = re.sub(
            r"(?s)<code\b.*?</code>|<!--.*?-->|<\w[^>]*>", lambda m: as_written(m[0]), body
        )
        body = _HEADING.sub(lambda m: self._heading(int(m[1]), m[2], as_written(m[2])), body)
        body = self.embed_pictures(body, attachments)
        body = re.sub(rf"(\(?){_PLACE.pattern}([,.:;?!)]*)", drawn, body)
        return re.sub(r"(?s)<table>.*?</table>", r'<div class="wide">\g<0></div>', body)

    def embed_pictures(self, body: str, attachments: Mapping[str, Any] | None = None) -> str:
        """Put each picture into its `img` element. One that is not at hand becomes a link."""

        def embedded(element: re.Match[str]) -> str:
            pairs = _ATTRIBUTE.findall(element[0])
            given = {name.lower(): html.unescape(value.strip("\"'")) for name, value in pairs}
            source = given.get("src", "")
            if address := self._picture(source, attachments or {}):
                shown = {**given, "src": address}.items()
                return "<img " + " ".join(f'{k}="{html.escape(v)}"' for k, v in shown) + ">"
            label = html.escape(given.get("alt") or source)
            return f'<a class="absent" href="{html.escape(source)}">Picture: {label}</a>'

        return _IMAGE.sub(embedded, body)

    def _picture(self, address: str, attachments: Mapping[str, Any]) -> str | None:
        name = unquote(address)
        if address.startswith("data:image/"):
            return address
        if attached := attachments.get(name.removeprefix("attachment:")):
            kind, data = next(iter(attached.items()))
            return f"data:{kind};base64,{''.join(data)}"
        if self._home and name.lower().endswith(_PICTURES) and not name.startswith(("//", "\\")):
            with contextlib.suppress(OSError, ValueError):
                return data_address(Path(self._home, name).read_bytes(), name)
        return None

    def _heading(self, level: int, content: str, source: str) -> str:
        """With the anchor that Jupyter gives it, so that a notebook's own links work."""
        if self._demote:
            level = min(level + self._demote, 6)
            return f"<h{level}>{content}</h{level}>"
        name = html.unescape(re.sub("<[^>]*>", "", source)).strip().replace(" ", "-")
        self._anchors[name] += 1
        name += f"-{self._anchors[name]}" * (self._anchors[name] > 1)
        link = f'<a class="anchor" href="#{quote(name)}" aria-label="Link to this heading"></a>'
        return f'<h{level} id="{html.escape(name)}">{content}{link}</h{level}>'


def python(source: str) -> str:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    return str(highlight(source, PythonLexer(), HtmlFormatter(nowrap=True))).rstrip("\n")
