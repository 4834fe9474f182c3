"""Plain-text mathematics, as it stands in result tables, for a web page."""

from __future__ import annotations

import html
import re


def label(text: str) -> str:
    """Escape `text` and set x^N, x_k and 1e-9 as a reader expects them."""
    text = html.escape(text, quote=False)
    text = re.sub(r"(?<=\d)e\+?(-?)0*(\d+)\b", r"·10<sup>\1\2</sup>", text)
    text = re.sub(r"\^(\w+)", r"<sup>\1</sup>", text)
    text = re.sub(r"(?<![A-Za-z])(\w\*?)_([A-Za-z\d]{1,2})(?![A-Za-z\d])", r"\1<sub>\2</sub>", text)
    return re.sub(r"(?<![\w)])-(?=\d)", "−", text)
