"""An executed notebook as one self-contained web page."""

from __future__ import annotations

import html
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from riskrepro.harness.pages import markup
from riskrepro.harness.runs import manifest

_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")


def render(
    notebook: Mapping[str, Any],
    about: Mapping[str, Any],
    error: Mapping[str, Any] | None,
    home: str | None,
) -> str:
    """`home` is the folder in which to look for the pictures that Markdown cells name."""
    blocks = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            blocks.append(f'<div class="prose">{_prose(cell, home)}</div>')
        elif cell["cell_type"] == "code" and cell["source"].strip():
            blocks.append(f'<pre class="code">{markup.python(cell["source"])}</pre>')
            blocks += [_output(output) for output in cell["outputs"]]
    return markup.template("page.html").render(
        title=about["title"],
        error=error and manifest.explain(error),
        blocks=blocks,
        show_code=error or notebook.get("metadata", {}).get("riskrepro", {}).get("show_code", True),
    )


def _prose(cell: Mapping[str, Any], home: str | None) -> str:
    def picture(address: str) -> str | None:
        name = unquote(address)
        if attached := cell.get("attachments", {}).get(name.removeprefix("attachment:")):
            kind, data = next(iter(attached.items()))
            return f"data:{kind};base64,{data}"
        if home and name.lower().endswith(_PICTURES) and os.path.isfile(path := Path(home, name)):
            return markup.data_address(path.read_bytes(), name)
        return None

    return markup.markdown(cell["source"], picture)


def _output(output: Mapping[str, Any]) -> str:
    if output["output_type"] == "stream":
        return _text(output["text"], output["name"])
    if output["output_type"] == "error":
        return _text("\n".join(output["traceback"]), "stderr")
    data = output["data"]
    if "text/html" in data:
        return f'<div class="output wide">{data["text/html"]}</div>'
    if "text/markdown" in data:
        return f'<div class="prose">{markup.markdown(data["text/markdown"])}</div>'
    if "text/latex" in data:
        return f'<div class="prose">{markup.markdown(data["text/latex"])}</div>'
    if "image/svg+xml" in data:
        return _figure(markup.data_address(data["image/svg+xml"].encode(), "figure.svg"), {})
    for kind in ("image/png", "image/jpeg", "image/gif"):
        if kind in data:
            address = f"data:{kind};base64,{data[kind].strip()}"
            return _figure(address, output["metadata"].get(kind, {}))
    return _text(data.get("text/plain", ""), "stdout")


def _text(text: str, stream: str) -> str:
    return f'<pre class="output {stream}">{html.escape(_COLOURS.sub("", text).rstrip())}</pre>'


def _figure(address: str, metadata: Mapping[str, Any]) -> str:
    size = f' width="{width}"' if isinstance(width := metadata.get("width"), int) else ""
    alt = html.escape(str(metadata.get("alt", "")))
    caption = f"<figcaption>{alt}</figcaption>" if alt else ""
    image = f'<img src="{html.escape(address)}" alt="{alt or "Figure"}"{size}>'
    return f"<figure>{image}{caption}</figure>"
