import subprocess
import sys
from unittest import mock

import pandas as pd
import pytest

from lakevic import display


def html_of(frame, *options):
    with mock.patch("IPython.display.display") as shown, mock.patch.object(display, "_in_notebook"):
        display.table(frame, "Caption", *options)
    return shown.call_args.args[0]["text/html"]


@pytest.mark.parametrize(
    ("value", "spec", "cell"),
    [
        (-1e-14, ".2f", "0.00"),
        (0.125, "+.1%", "+12.5%"),
        (141.25 + 1e-12, ".1f", "141.2"),
        (None, ".1f", "–"),
        (123456789012.0, ",.0f", "123,456,789,012"),
        (1 / 3, ".14f", "0.33333333333333"),
        (1, ".0%", "100%"),
        (-0.001, ">6.1f", "   0.0"),
    ],
)
def test_a_cell_shows_no_noise(value, spec, cell):
    assert f"<td>{cell}</td>" in html_of(pd.DataFrame({"x": [value]}), spec)


def test_a_table_is_whole_and_its_text_stays_text():
    html = html_of(pd.DataFrame({"<b>": ["<script>"] * 200}))
    assert html.count("<td>&lt;script&gt;</td>") == 200
    assert "<b>" not in html


def test_a_format_is_obeyed_by_whole_numbers_and_a_year_needs_none():
    assert display.listed([0, 0.5, 1], ".0%") == "0%, 50% and 100%"
    assert display.listed([1991, 1234.5678]) == "1991 and 1,234.57"
    html = html_of(pd.DataFrame({"catch": [1200]}, pd.Index([2014], name="year")), ",.1f")
    assert "<td>2014</td><td>1,200.0</td>" in html


def test_a_script_prints_its_tables_and_shows_its_figures_without_ipython():
    program = """
import os, sys; sys.modules["IPython.display"] = None; os.environ["MPLBACKEND"] = "agg"
import matplotlib.pyplot as plt, pandas as pd
from lakevic import display, papers
from lakevic.ledger import Ledger
plt.show = lambda: print("shown", plt.gca().lines[0].get_ydata().tolist())
canvas, axes = display.subplots()
axes.plot([1, 3])
display.figure(canvas, "Figure A", caption="A line.", alt="A line")
display.table(pd.DataFrame({"share": [0.25]}), "Shares.", ".0%")
display.say("Done.")
ledger = Ledger(papers.load("mpele2014_taxation"))
ledger.beside(pd.DataFrame({"tax": ["table-3-tau3"]}), pd.DataFrame({"tax": [100.5]}), "Taxes.", ".1f")
"""
    printed = " ".join(subprocess.check_output([sys.executable, "-c", program], encoding="utf-8").split())
    assert (
        printed
        == "Figure A. A line. shown [1, 3] Shares. share 25% Done. Taxes. tax 0 90.05722268 (ours 100.5)"
    )
