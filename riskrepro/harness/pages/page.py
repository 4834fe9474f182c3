"""An executed notebook as one self-contained web page."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from riskrepro.harness.pages import markup, outputs
from riskrepro.harness.runs import manifest

_WIDGET_STATE = "application/vnd.jupyter.widget-state+json"


def render(
    notebook: Mapping[str, Any],
    about: Mapping[str, Any],
    error: Mapping[str, Any] | None,
    home: str | None,
) -> str:
    """`home` is the folder in which to look for the pictures that the cells name."""
    cells, metadata = notebook["cells"], notebook.get("metadata", {})
    prose = [cell["source"] for cell in cells if cell["cell_type"] == "markdown"]
    document = markup.Document(prose, home)
    widgets = metadata.get("widgets", {}).get(_WIDGET_STATE, {}).get("state", {})
    blocks = []
    for cell in cells:
        if cell["cell_type"] == "markdown":
            body = document.markdown(cell["source"], cell.get("attachments"))
            blocks.append(f'<div class="prose">{body}</div>')
        elif cell["cell_type"] == "code" and cell["source"].strip():
            blocks.append(f'<pre class="code">{markup.python(cell["source"])}</pre>')
            blocks += outputs.render(cell["outputs"], document, widgets)
    return markup.template("page.html").render(
        title=about["title"],
        error=error and manifest.explain(error),
        blocks=blocks,
        show_code=error or metadata.get("riskrepro", {}).get("show_code", True),
    )
