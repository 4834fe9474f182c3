import base64
import re

import pytest

from riskrepro.harness.pages import formulas as tex
from riskrepro.harness.pages import markup, page
from tests.harness.specimens import code


def render(*cells, home=None, error=None, **metadata):
    return page.render({"cells": cells, "metadata": metadata}, {"title": "<Title>"}, error, home)


def markdown(text):
    return markup.Document([text]).markdown(text)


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
        ("so $ x $, $ a + b$ and $\\alpha $ are", ["x", "a + b", "\\alpha"]),
        ("from $5 to $10", []),
        ("from $ 5 to $ 10, in $ and not in $", []),
        ("5 $, and $x_i$", ["x_i"]),
        ("text\n\n    $x$", []),
        ("`$a$` and \\$b\\$\n```\n$c$\n```", []),
    ],
)
def test_formulas_are_drawn_and_nothing_else_is(text, found):
    assert formulas(markdown(text)) == found


@pytest.mark.parametrize(
    "source",
    [r"a+\frac", r"\unknown{x}", r"\eqref{nowhere}", r"\begin{tikzcd}a\end{tikzcd}", r"\loop"],
)
def test_a_formula_that_cannot_be_drawn_is_shown_as_written(source):
    assert f'<code class="tex">{source}</code>' in markdown(rf"$\def\loop{{\loop}}$ ${source}$")


@pytest.mark.parametrize("operator", ["sum", "prod", "bigcup", "bigoplus", "int"])
def test_brackets_fit_a_large_operator(operator):
    html = markdown(rf"$$\left(X - \{operator}_k e_k\right)$$")
    assert 20 < float(re.search(r'viewBox="[^"]* (\S+)"', html)[1]) < 60


def prose(source):
    return {"cell_type": "markdown", "source": source}


def test_a_macro_is_drawn_as_what_it_stands_for():
    definitions = r"$$\newcommand{\E}{\mathbb{E}} \newcommand{\mean}[1]{\E[#1]}$$"
    pages = render(prose(definitions), prose(r"$\mean{S}$")), render(prose(r"$\mathbb{E}[S]$"))
    ours, spelt_out = (re.findall("viewBox.*?</svg>", html) for html in pages)
    assert ours == spelt_out != []


def test_equations_are_numbered_and_cited(monkeypatch):
    drawn = []
    monkeypatch.setattr(tex, "_svg", lambda source, inline: drawn.append(source) or "></svg>")
    html = render(
        prose(r"By \eqref{b}, $\eqref{a}$ and $x \ref{b}$:"),
        prose(r"\begin{align}a\label{a}\tag{1}\\b\label{b}\\c\tag*{A}\end{align}"),
    )
    assert re.findall('href="#(.*?)">(.*?)<', html) == [
        ("equation-b", "(2)"),
        ("equation-a", "(1)"),
    ]
    assert 'id="equation-b"' in html
    assert drawn == [
        r"x \text{2}",
        r"\begin{align*}a\qquad\text{(1)}\\b\qquad\text{(2)}\\c\qquad\text{A}\end{align*}",
    ]


def test_headings_have_the_anchors_that_jupyter_gives_them():
    html = render(prose("# The *first* part\nThen\n---"), prose("## Then"))
    assert re.findall(r'<h\d id="(.*?)"', html) == ["The-first-part", "Then", "Then-2"]


def test_a_picture_in_html_is_embedded(tmp_path):
    (tmp_path / "pic.png").write_bytes(b"pic")
    cell = prose("<img width=50 src='pic.png'> <IMG SRC=gone.png> `<img src=pic.png>`")
    html = render(cell, showing({"text/html": '<img src="pic.png">'}), home=str(tmp_path))
    assert html.count('src="data:image/png;base64,cGlj"') == 2
    assert '<img width="50"' in html
    assert "Picture: gone.png" in html


def showing(*bundles):
    outputs = [{"output_type": "display_data", "data": data, "metadata": {}} for data in bundles]
    return {**code("show()"), "outputs": outputs}


@pytest.mark.parametrize(
    "data",
    [
        {"application/vnd.plotly.v1+json": {}},
        {"text/html": '<div style="height:525px"></div><script>draw("a > b")</script>'},
        {"text/html": '<iframe src="map.html"></iframe>', "text/plain": "<Map>"},
    ],
)
def test_output_that_needs_a_script_gives_a_notice_or_its_still_picture(data):
    assert render(showing(data, data)).count("This output is interactive") == 1
    still = render(showing({**data, "image/png": "cGlj"}))
    assert "base64,cGlj" in still
    assert "interactive" not in still


def test_a_widget_shows_its_last_state():
    states = {
        "box": {"children": ["IPY_MODEL_menu", "IPY_MODEL_out"]},
        "menu": {"description": "law", "index": 1, "_options_labels": ["gamma", "Pareto"]},
        "out": {"outputs": [{"output_type": "stream", "name": "stdout", "text": "VaR 12"}]},
    }
    state = {"state": {name: {"state": values} for name, values in states.items()}}
    cell = showing({"application/vnd.jupyter.widget-view+json": {"model_id": "box"}})
    html = render(cell, widgets={"application/vnd.jupyter.widget-state+json": state})
    assert re.search("(?s)law: Pareto.*VaR 12.*This output is interactive", html)


def test_a_progress_bar_is_shown_as_it_ended():
    writes = [("stderr", "\r  0%"), ("stdout", "a\n"), ("stderr", "\n\rnext\x1b[A")]
    writes += [("stdout", "bx\x08c\r\n"), ("stderr", "\r100%")]
    outputs = [{"output_type": "stream", "name": name, "text": text} for name, text in writes]
    html = render({**code("loop()"), "outputs": outputs})
    assert re.findall('(?s)<pre class="output .*?">(.*?)</pre>', html) == ["100%\nnext", "a\nbc"]


def test_a_page_holds_its_pictures_and_may_fetch_nothing(tmp_path):
    (tmp_path / "a b.png").write_bytes(b"local")
    cell = {
        "cell_type": "markdown",
        "source": "![1](a%20b.png) ![2](attachment:c) ![3](https://example.invalid/d.png)",
        "attachments": {"c": {"image/png": base64.b64encode(b"attached").decode()}},
    }
    figure = {
        "output_type": "display_data",
        "data": {"image/png": base64.b64encode(b"drawn").decode(), "text/plain": "<Figure>"},
        "metadata": {"image/png": {"alt": "A <tail>"}},
    }
    html = render(cell, {**code("plot()"), "outputs": [figure]}, home=str(tmp_path))
    sources = re.findall(r'src="([^"]*)"', html)
    assert [base64.b64decode(s.removeprefix("data:image/png;base64,")) for s in sources] == [
        b"local",
        b"attached",
        b"drawn",
    ]
    assert 'href="https://example.invalid/d.png">Picture: 3</a>' in html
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
