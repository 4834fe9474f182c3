import base64
import re

import pytest

from riskrepro.harness.pages import markup, page
from tests.harness.specimens import code


def render(*cells, home=None, error=None):
    return page.render({"cells": cells}, {"title": "<Title>"}, error, home)


def formulas(html):
    return re.findall(r'<svg class="tex" role="img" aria-label="([^"]*)"', html)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("$a_i * b_j$ and $c_k * d$", ["a_i * b_j", "c_k * d"]),
        ("across $a +\nb$ lines", ["a +\nb"]),
        ("text\n$$\n\\frac{a}{b} \\tag{3}\n$$\nmore", ["\\frac{a}{b} \\tag{3}"]),
        ("| h |\n|---|\n| $|x|$ |", ["|x|"]),
        ("\\begin{aligned} a \\\\ b \\end{aligned}", ["\\begin{aligned} a \\\\ b \\end{aligned}"]),
        ("$$a, \\qquad b$$", ["a,", "b"]),
        ("$$\\frac{a \\qquad b}{c}$$", ["\\frac{a \\qquad b}{c}"]),
        ("from $5 to $10", []),
        ("`$a$` and \\$b\\$\n```\n$c$\n```", []),
    ],
)
def test_formulas_are_drawn_and_nothing_else_is(text, found):
    assert formulas(markup.markdown(text)) == found


def test_a_formula_that_cannot_be_drawn_is_shown_as_written():
    assert '<code class="tex">a&lt;\\frac</code>' in markup.markdown("$a<\\frac$")


def test_a_page_holds_its_pictures_and_may_fetch_nothing(tmp_path):
    (tmp_path / "a b.png").write_bytes(b"local")
    prose = {
        "cell_type": "markdown",
        "source": "![1](a%20b.png) ![2](attachment:c) ![3](https://example.invalid/d.png)",
        "attachments": {"c": {"image/png": base64.b64encode(b"attached").decode()}},
    }
    figure = {
        "output_type": "display_data",
        "data": {"image/png": base64.b64encode(b"drawn").decode(), "text/plain": "<Figure>"},
        "metadata": {"image/png": {"alt": "A <tail>"}},
    }
    html = render(prose, {**code("plot()"), "outputs": [figure]}, home=str(tmp_path))
    sources = re.findall(r'src="([^"]*)"', html)
    assert [base64.b64decode(s.removeprefix("data:image/png;base64,")) for s in sources] == [
        b"local",
        b"attached",
        b"drawn",
    ]
    assert '<a href="https://example.invalid/d.png">3</a>' in html
    assert 'alt="A &lt;tail&gt;"><figcaption>A &lt;tail&gt;</figcaption>' in html
    assert "default-src 'none'" in html
    assert not re.search(r"<script|url\(|@import", html)


def test_text_stays_text():
    outputs = [
        {"output_type": "stream", "name": "stdout", "text": "<b>$a$"},
        {"output_type": "error", "traceback": ["\x1b[31m<b>Error\x1b[0m"]},
        {"output_type": "execute_result", "data": {"text/plain": "<b>"}, "metadata": {}},
    ]
    error = {"cell": 1, "source": "<b>", "cause": "<b>"}
    html = render({**code("'<b>'"), "outputs": outputs}, error=error)
    assert html.count("&lt;b&gt;") == 6
    assert not re.search("<b>|<Title>|\x1b|<svg", html)
