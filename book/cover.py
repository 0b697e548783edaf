"""The picture of the front page. `python book/cover.py` draws the README's copy of it."""

from pathlib import Path

import numpy as np

from lakevic import display, lakedata, papers

_STOCKS = {
    "dagaa": ("Dagaa", "--"),
    "perch": ("Nile perch", "-"),
    "haplochromines": ("Haplochromines", "-."),
    "tilapia": ("Tilapia", ":"),
}
_COUNTRIES = {"Uganda": (31.85, 0.62), "Kenya": (34.75, -0.88), "Tanzania": (34.35, -2.85)}


def png() -> bytes:
    """The lake, beside the catches of its four main stocks."""
    paper = papers.load("nakiyende2015")
    lake, catches = lakedata.read_map(paper), paper.table("catches") / 1000
    figure, (left, right) = display.subplots(1, 2, width_ratios=(2, 3))
    figure.set_size_inches(7, 2.7)
    for outlines, colour in (
        (lake.shores, display.COLOURS["fourth"]),
        (lake.islands, "white"),
    ):
        for outline in outlines:
            left.fill(*np.transpose(outline), color=colour, linewidth=0)
    for border in lake.borders:
        left.plot(
            *np.transpose(border), "--", color=display.COLOURS["neutral"], linewidth=0.7
        )
    for name, place in _COUNTRIES.items():
        left.text(*place, name, ha="center", size=9)
    left.set(xlim=(31.2, 35.3), ylim=(-3.1, 0.9), aspect="equal")
    left.set_axis_off()
    for stock, (name, style) in _STOCKS.items():
        right.plot(catches[stock], style, color=display.COLOURS[stock], label=name)
    right.set(xlabel="Year", ylabel="Catch (thousand tonnes)", ylim=0)
    right.legend(loc="upper left")
    return display.as_png(figure)


if __name__ == "__main__":
    Path(__file__).with_suffix(".png").write_bytes(png())
