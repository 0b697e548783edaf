"""Mathematics set at build time: what is converted, and how it is broken."""

import json
import re
import subprocess
import sys
from html import escape
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from fontTools.ttLib import TTFont
from hypothesis import given, settings
from hypothesis import strategies as st
from math_core import LatexToMathML

from lakevic.site.web.mathml import typeset
from lakevic.typeset import formula_html, text_html

ROOT = Path(__file__).resolve().parents[2]
LONG = " + ".join(f"{n} a_{{{n}}} x^{{{n}}}" for n in range(2, 12))


def soup(html):
    page, faults = typeset(html)
    assert faults == []
    return BeautifulSoup(page, "html.parser")


def signs(page):
    """The characters of a formula in order, without those that stand in for drawn lines."""
    for unseen in page.select(".unseen"):
        unseen.decompose()
    return page.get_text()


def unbroken(tex):
    whole = LatexToMathML().convert_with_local_state(tex, displaystyle=True)
    return BeautifulSoup(whole, "html.parser").get_text()


def stored_formulas():
    for path in sorted(ROOT.glob("book/**/*.ipynb")):
        for found in re.findall(
            r'"(?:printed|computed)_tex": (\[\n.*?\n *\])', path.read_text("utf-8"), re.S
        ):
            yield from json.loads(found)


def test_breaking_the_ledgers_formulas_loses_and_moves_no_sign():
    formulas = set(stored_formulas())
    assert len(formulas) > 200
    assert [tex for tex in formulas if signs(soup(formula_html(tex))) != unbroken(tex)] == []


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.recursive(
        st.sampled_from(["x", "a_{1}", "0.25", r"\alpha \beta y", "p q E x - c E + r"]),
        lambda inner: st.builds(
            lambda form, one, other: form.replace("@", one).replace("#", other),
            st.sampled_from(
                [
                    *("@ + #", "@ = #", r"\frac{@}{#}", r"k \sqrt{@ - #}", r"(@)(#)^{2}"),
                    *(r"-\arctan\left(@\right) \left[#\right]", r"\left(@ + #\right)^{\frac{1}{3}}"),
                ]
            ),
            inner,
            inner,
        ),
        max_leaves=14,
    )
)
def test_breaking_any_formula_loses_and_moves_no_sign(tex):
    assert signs(soup(rf'<div class="math">\[{tex}\]</div>')) == unbroken(tex)


@pytest.mark.parametrize("form", ["y = %s", r"\frac{%s}{2}", r"\sqrt{%s}", r"3 \left(%s\right)^2", "k (%s)"])
def test_a_long_formula_is_broken_only_before_a_term(form):
    parts = [part.get_text() for part in soup(formula_html(form % LONG)).select("math")]
    assert sum(part.startswith("+") for part in parts) >= 4
    assert not any(part.endswith("+") for part in parts)


def test_a_boxed_term_is_marked():
    (mark,) = soup(formula_html(r"y = a \boxed{{}+ b x} - c")).select(".differs")
    assert signs(mark) == "+bx"


@pytest.mark.parametrize("text", ["It costs $5.", "From $5 to $6 a kg", "$5-$6", "US$/kg or US$/t"])
def test_prices_stay_text(text):
    assert typeset(text_html(text)) == (escape(text), [])


def test_text_in_a_formula_stays_text():
    page = soup(text_html(r"$\text{<script>x</script>}$"))
    assert not page.select("script")
    assert page.get_text() == "<script>x</script>"


PAGE = r"""---
kernelspec: {name: python3, display_name: Python}
---
# Growth at $r^2$

## Up to $K_1$

It costs $5 or $6, and `$x$` is code. $\newcommand{\half}{\frac{1}{2}}$ Then $\half \RR$.

```text
\(x\) and $y$
```

$$
a = b \tag{2a}
$$

$$
J = \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} \tag{3}
$$

$$
c &= d \\ e &= f \quad \text{if $x$ is}
$$ (pair)

\begin{align}
g &= h \tag{4a} \\ i &= j \tag{4b}
\end{align}

\begin{equation}
k = l
\end{equation}

```{code-cell}
from IPython.display import Latex, Markdown, display
display(Latex(r"\begin{align}m &= n \\ o &= p\end{align}"), Markdown(r"Said $\omega$"))
```
"""
SETTINGS = """extensions = ["myst_nb"]
exclude_patterns = ["jupyter_execute"]
html_theme = "sphinx_book_theme"
myst_enable_extensions = ["amsmath", "dollarmath"]
nb_render_markdown_format = "myst"
mathjax_path = "mathjax/tex-svg-full.js"
mathjax3_config = {"tex": {"macros": {"RR": r"\\mathbb{R}"}}}
from lakevic.site.web.mathml import connect as setup
"""


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """A small Sphinx project with every kind of formula, and a page with one that cannot be set."""
    folder = tmp_path_factory.mktemp("sample")
    files = {
        "conf.py": SETTINGS,
        "index.md": "# Start\n\n```{toctree}\ngood\nbad\n```\n",
        "good.md": PAGE.replace("---\n", "---\nfile_format: mystnb\n", 1),
        "bad.md": "# Bad\n\n$a \\nosuch <b>$\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going", folder, folder / "_build"]
    return folder / "_build", subprocess.run(command, capture_output=True, encoding="utf-8")


def built(sample, name):
    return BeautifulSoup((sample[0] / name).read_text(encoding="utf-8"), "html.parser")


@pytest.mark.xdist_group("mathml")
def test_every_kind_of_formula_is_set(sample):
    page = built(sample, "good.html")
    displayed = [re.sub(r"[\s#]", "", block.get_text()) for block in page.select("div.math")]
    assert displayed == [
        *("a=b(2a)", "J=(1234)(3)", "c=de=fifxis(1)"),
        *("g=h(4a)i=j(4b)", "k=l(3)", "m=no=p"),
    ]
    assert page.title.get_text().startswith("Growth at r2")
    for place in ("article h1", ".bd-sidebar-primary", ".bd-toc", ".cell_output p"):
        assert page.select(f"{place} math"), place
    assert "It costs $5 or $6, and $x$ is code.  Then 12ℝ." in page.get_text()
    assert r"\(x\) and $y$" in page.select("pre")[0].get_text()
    assert not page.select("script[src*=mathjax]")


@pytest.mark.xdist_group("mathml")
def test_tex_that_cannot_be_set_fails_the_build_and_names_its_page(sample):
    (warning,) = (line for line in sample[1].stderr.splitlines() if "WARNING:" in line)
    assert sample[1].returncode == 1
    assert all(words in warning for words in ("bad.md", r"a \nosuch <b>", "Unknown command"))
    assert built(sample, "bad.html").merror.get_text() == r"a \nosuch <b>"


@pytest.mark.xdist_group("mathml")
def test_the_font_has_what_the_pages_use_and_its_licence(sample):
    font = TTFont(sample[0] / "_static" / "fonts" / "math.woff")
    assert set(map(ord, "ℝ𝜔𝑥√(")) <= set(font.getBestCmap())
    assert ord("∮") not in font.getBestCmap()
    assert font.getBestCmap()[ord("(")] in font["MATH"].table.MathVariants.VertGlyphCoverage.glyphs
    licence = (sample[0] / "_static" / "fonts" / "LICENSE.txt").read_text(encoding="utf-8")
    assert all(words in licence for words in ("STIX Fonts Project Authors", "PERMISSION & CONDITIONS"))
