"""A cell's outputs as HTML. A page runs no script, so it says where one would be needed."""

from __future__ import annotations

import html
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from riskrepro.harness.pages import markup

_WIDGET = "application/vnd.jupyter.widget-view+json"
_CONTROL = re.compile(r"(\r|\n|\x08|\x1b\[[0-9;?]*[A-Za-z])")
_UNSEEN = re.compile(r"(?is)<(script|style)\b.*?</\1>|<(?!img|svg|hr)[^>]*>|\s")
_ACTIVE = re.compile(r"(?i)<(script|iframe|video|audio|embed|object)\b")
_NOTICE = (
    '<p class="note absent">This output is interactive, and this page runs no script. '
    "Open the executed notebook in Jupyter to use it.</p>"
)


def render(
    outputs: Sequence[Mapping[str, Any]], document: markup.Document, widgets: Mapping[str, Any]
) -> list[str]:
    """`widgets` is the state of the notebook's widgets, by their ids."""
    blocks = list(_blocks(outputs, document, widgets))
    # A library may send its script as one output and its figure as the next.
    return [b for before, b in itertools.pairwise(["", *blocks]) if not before == b == _NOTICE]


def _blocks(
    outputs: Sequence[Mapping[str, Any]], document: markup.Document, widgets: Mapping[str, Any]
) -> Iterator[str]:
    for streaming, group in itertools.groupby(outputs, lambda o: o["output_type"] == "stream"):
        if streaming:
            streams: dict[str, list[str]] = {}
            for output in group:
                streams.setdefault(output["name"], []).append(output["text"])
            yield from (_text("".join(parts), name) for name, parts in streams.items())
            continue
        for output in group:
            if output["output_type"] == "error":
                yield _text("\n".join(output["traceback"]), "stderr")
            elif _WIDGET in output["data"]:
                yield from _widget(output["data"][_WIDGET].get("model_id"), document, widgets)
                yield _NOTICE
            else:
                yield _display(output["data"], output.get("metadata", {}), document)


def _display(
    data: Mapping[str, Any], metadata: Mapping[str, Any], document: markup.Document
) -> str:
    """The richest form that needs no script."""
    rich = data.get("text/html", "")
    if _UNSEEN.sub("", rich):
        return f'<div class="output wide">{document.embed_pictures(rich)}</div>'
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return f'<div class="prose">{document.markdown(data[kind])}</div>'
    if "image/svg+xml" in data:
        return _figure(markup.data_address(data["image/svg+xml"].encode(), "figure.svg"), {})
    for kind in ("image/png", "image/jpeg", "image/gif"):
        if kind in data:
            return _figure(f"data:{kind};base64,{data[kind].strip()}", metadata.get(kind, {}))
    if _ACTIVE.search(rich) or any(re.match("application/(vnd|javas)", kind) for kind in data):
        return _NOTICE
    return rich or _text(data.get("text/plain", ""), "stdout")


def _widget(name: str, document: markup.Document, widgets: Mapping[str, Any]) -> Iterator[str]:
    """What a widget showed at the end of the run: its controls' values, and its outputs."""
    state = widgets.get(name, {}).get("state", {})
    others = {key: widget for key, widget in widgets.items() if key != name}
    for child in state.get("children", []):
        yield from _widget(child.removeprefix("IPY_MODEL_"), document, others)
    yield from _blocks(state.get("outputs", []), document, others)
    value = state.get("value")
    if isinstance(index := state.get("index"), int) and state.get("_options_labels"):
        value = state["_options_labels"][index]
    if state.get("_model_name") == "HTMLModel":
        yield f'<div class="output">{value}</div>'
    elif value is not None and state.get("description"):
        yield _text(f"{state['description']}: {value}", "stdout")


def _text(text: str, stream: str) -> str:
    shown = html.escape(_on_screen(text).rstrip())
    return f'<pre class="output {stream}">{shown}</pre>' if shown else ""


def _on_screen(text: str) -> str:
    """What a terminal is left showing, as when a progress bar writes over itself."""
    lines, row, column = [""], 0, 0
    for piece in _CONTROL.split(text):
        if piece == "\n":
            row, column = row + 1, 0
            lines += [""] * (row + 1 - len(lines))
        elif piece in ("\r", "\x08"):
            column = 0 if piece == "\r" else max(column - 1, 0)
        elif piece in ("\x1b[A", "\x1b[1A"):
            row = max(row - 1, 0)
        elif piece in ("\x1b[K", "\x1b[2K"):
            lines[row] = lines[row][:column] if piece == "\x1b[K" else ""
        elif not piece.startswith("\x1b["):
            line = lines[row].ljust(column)
            lines[row] = line[:column] + piece + line[column + len(piece) :]
            column += len(piece)
    return "\n".join(lines)


def _figure(address: str, metadata: Mapping[str, Any]) -> str:
    size = f' width="{width}"' if isinstance(width := metadata.get("width"), int) else ""
    alt = html.escape(str(metadata.get("alt", "")))
    caption = f"<figcaption>{alt}</figcaption>" if alt else ""
    image = f'<img src="{html.escape(address)}" alt="{alt or "Figure"}"{size}>'
    return f"<figure>{image}{caption}</figure>"
