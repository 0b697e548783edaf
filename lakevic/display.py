"""What a chapter shows beside its ledger: sentences, formulas, tables and figures.

Text may hold TeX between dollar signs. Output is rounded, so that it is the same on every machine.
Outside a notebook, text and tables are printed, and Matplotlib shows a figure.
"""

import base64
import io
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import sympy

from lakevic.drawing import load_matplotlib
from lakevic.templating import tables
from lakevic.typeset import expression_tex, formula_html, symbol_tex, text_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["COLOURS", "emit", "figure", "formula", "listed", "say", "subplots", "table"]

COLOURS = {
    "perch": "#0072B2",
    "tilapia": "#D55E00",
    "dagaa": "#009E73",
    "haplochromines": "#CC79A7",
    "first": "#332288",
    "second": "#E69F00",
    "third": "#882255",
    "fourth": "#56B4E9",
    "neutral": "#555555",
}
"""A colour for each species, and some for all else, from the colour-blind-safe sets of Okabe-Ito and Tol."""

PLOTTED_MIME = "application/vnd.lakevic.plotted+json"
SVG_MIME = "application/vnd.lakevic.svg"
SVG_VARIABLE = "LAKEVIC_WITH_SVG"
"""Set by the build of the site, which offers each figure as SVG too. A stored notebook has no need of it."""
_SURE_DIGITS = 11
_WIDTH_INCHES = 5.8
_PIXELS_AN_INCH = 160
_SHOWN_PIXELS_AN_INCH = 105


def say(text: str) -> None:
    """Show a paragraph, usually one with computed numbers in it."""
    emit(f'<p class="said">{text_html(text)}</p>', text)


def listed(items: Iterable[Any], spec: str = "", *, last: str = " and ") -> str:
    """Items as they stand in a sentence, with `last` before the last. `spec` is the format of numbers.

    Examples
    --------
    >>> listed([0.25, 0.5, 1.0], ".0%"), listed([1991, 1996], last=", "), listed([])
    ('25%, 50% and 100%', '1991, 1996', 'none')
    """
    *most, final = [cell_text(item, spec) for item in items] or ["none"]
    return f"{', '.join(most)}{last}{final}" if most else final


def formula(*expressions: sympy.Basic, **named: sympy.Basic) -> None:
    """Show expressions, and then each keyword as `name = expression`, a line each."""
    lines = [expression_tex(expression) for expression in expressions]
    lines += [f"{symbol_tex(name)} = {expression_tex(sympy.sympify(value))}" for name, value in named.items()]
    emit("".join(map(formula_html, lines)), "\n".join(lines))


def table(frame: pd.DataFrame, caption: str, formats: str | Mapping[str, str] = "") -> None:
    """Show a whole table, with a named index as its first column.

    `formats` gives the format of each column that is not to have the default. One format alone is for every
    column but a named index, which keeps its whole numbers, such as years, as they are.
    """
    labels = frame.index.names
    frame = frame.reset_index() if any(labels) else frame
    if isinstance(formats, str):
        formats = {name: formats for name in frame if name not in labels or frame[name].dtype == float}
    columns = {name: [cell_text(value, formats.get(name, "")) for value in frame[name]] for name in frame}
    cells = pd.DataFrame(columns, [""] * len(frame))
    emit(tables.plain(cells, caption), caption, table=cells)


def subplots(rows: int = 1, columns: int = 1, *, height: float = 3.4, **options: Any) -> tuple["Figure", Any]:
    """A figure and its axes in the book's style, narrow enough for a phone. `height` is in inches."""
    load_matplotlib(keep_backend=True)
    from matplotlib import style
    from matplotlib.figure import Figure

    style.use(Path(__file__).with_name("book.mplstyle"))
    canvas = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
    return canvas, canvas.subplots(rows, columns, **options)


def figure(canvas: "Figure", label: str, *, caption: str, alt: str) -> None:
    """Show a figure under a label such as "Figure A", with its caption and a description of what it shows."""
    if not _in_notebook():
        from matplotlib import pyplot as plt

        print(f"{label}. {caption}")
        plt.figure(FigureClass=lambda *_, **__: canvas)  # type: ignore[arg-type]
        plt.show()
        return
    from IPython.display import display

    bundle = {
        "image/png": base64.b64encode(as_png(canvas)).decode("ascii"),
        "text/plain": label,
        PLOTTED_MIME: {"lines": _plotted(canvas)},
    }
    if SVG_VARIABLE in os.environ:
        bundle[SVG_MIME] = _svg(canvas)
    width, height = (round(inches * _SHOWN_PIXELS_AN_INCH) for inches in canvas.get_size_inches())
    display(bundle, raw=True, metadata={"image/png": {"alt": alt, "width": width, "height": height}})
    emit(f'<p class="figure-caption"><strong>{text_html(label)}.</strong> {text_html(caption)}</p>', caption)


def emit(
    markup: str, text: str, extra: Mapping[str, Any] | None = None, *, table: pd.DataFrame | None = None
) -> None:
    """Send HTML to the notebook. Outside one, print the plain `text` and any `table`."""
    if not _in_notebook():
        print(text if table is None else f"{text}\n{table.to_string()}")
        return
    from IPython.display import display

    display({"text/html": str(markup), "text/plain": text, **(extra or {})}, raw=True)


def _in_notebook() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def as_png(canvas: "Figure") -> bytes:
    """A figure as a PNG with a palette, which is a third of the size on a poor connection."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    canvas.set_dpi(_PIXELS_AN_INCH)
    pixels, size = FigureCanvasAgg(canvas).print_to_buffer()
    image, file = Image.frombytes("RGBA", size, pixels).convert("RGB"), io.BytesIO()
    image = image.quantize(method=Image.Quantize.FASTOCTREE)
    # Quantising leaves the background a shade off white, which shows as a box on the page.
    image.putpalette([255 if level > 251 else level for level in image.getpalette() or []])
    image.save(file, "png")
    return file.getvalue()


def _svg(canvas: "Figure") -> str:
    """A figure that has been drawn as SVG, the same in every build."""
    import matplotlib

    # It is laid out already, and that is most of the cost of drawing.
    canvas.set_layout_engine(None)
    with matplotlib.rc_context({"svg.hashsalt": "lakevic"}), io.StringIO() as file:
        canvas.savefig(file, format="svg", metadata={"Date": None})
        return file.getvalue()


def cell_text(value: Any, spec: str = "") -> str:
    """A value as a table or a sentence shows it. With no `spec`, a float has six digits."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, sympy.Basic):
        return f"${expression_tex(value)}$"
    if pd.isna(value):
        return "–"
    if not isinstance(value, float | np.floating):
        return format(value, spec) if isinstance(value, int | np.integer) else str(value)
    # "z" drops the sign of a rounded zero, and must follow any alignment and sign in the format.
    spec = re.sub(r"^((?:.?[<>=^])?[-+ ]?)z?", r"\1z", spec or ",.6g")
    shown = len(re.sub(r"\D", "", format(value, spec)).lstrip("0"))
    return format(_settled(float(value)) if shown < _SURE_DIGITS else value, spec)


def _settled(value: float, digits: int = _SURE_DIGITS) -> float:
    """Drop the last bits, which would tip a tie such as 141.25 either way on another machine."""
    return float(f"{value:.{digits}g}")


def _plotted(canvas: "Figure") -> list[str]:
    """Each line's first, last, least and greatest height: nbval ignores images, but compares these."""
    summaries = []
    for line in (line for axes in canvas.axes for line in axes.lines):
        heights = np.asarray(line.get_xydata())[:, 1]
        heights = heights[np.isfinite(heights)]
        if heights.size:
            size = _settled(np.abs(heights).max(), 7)
            scale = 10 ** np.floor(np.log10(size)) if size > 1e-9 else 1.0
            marks = (heights[0], heights[-1], heights.min(), heights.max())
            summaries.append(" ".join(f"{round(round(mark / scale, 6), 3) * scale:z.4g}" for mark in marks))
    return summaries
