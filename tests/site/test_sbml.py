"""The SBML files, read back by libsbml and run in libroadrunner."""

import functools
import re
from pathlib import Path

import libsbml
import numpy as np
import pytest
import roadrunner
from scipy.integrate import solve_ivp

from lakevic import papers
from lakevic.errors import InputError
from lakevic.ledger import Ledger
from lakevic.models import mayengo2014, mpele2014_hyacinth, mpele2014_taxation, nyakinda2015
from lakevic.site.exports.sbml import sbml_files

BOOK = Path(__file__).resolve().parents[2] / "book"
RULES = ("malthus", "logistic", "constant", "proportional", "quadratic", "holling")
# Each file's paper, model, case and the time for which to run it.
FILES = {
    **{
        f"nyakinda2015-{rule}-{year}.xml": (getattr(nyakinda2015, rule.upper()), case, 15)
        for rule in RULES
        for year, case in ((1991, "centre"), (1996, "lower"))
    },
    **{f"mayengo2014-{case}.xml": (mayengo2014.MODEL, case, 50) for case in ("1a", "1b", "2a", "2b")},
    **{f"mpele2014_hyacinth-fig-{case}.xml": (mpele2014_hyacinth.MODEL, case, 100) for case in "1234"},
    **{f"mpele2014_taxation-table-{table}.xml": (mpele2014_taxation.MODEL, None, 20) for table in "23"},
}
KEYS = sorted({name.split("-")[0] for name in FILES})


@functools.cache
def files(key):
    return sbml_files(key, BOOK)


def text_of(name):
    return files(name.split("-")[0])[name]


def paper_values(name, case):
    paper = papers.load(name.split("-")[0])
    values = paper.parameters(case)
    if paper.key == "nyakinda2015":
        values["lamda"] = values["r"] * values["k"] / 4
    if name.endswith("table-3.xml"):
        values |= {f"tau{i}": Ledger(paper).value(f"table-3-tau{i}") for i in "123"}
    return values


def test_each_differential_paper_has_its_files_and_they_are_stable():
    again = {name: text for key in KEYS for name, text in sbml_files(key, BOOK).items()}
    assert again == {name: text_of(name) for name in FILES}


@pytest.mark.parametrize("key", ["nakiyende2015", "no-such-paper"])
def test_a_paper_without_a_differential_model_has_none(key):
    assert sbml_files(key, BOOK) == {}


@pytest.mark.parametrize("name", FILES)
def test_file_is_valid_and_cites_its_paper(name):
    document = libsbml.readSBMLFromString(text_of(name))
    document.checkConsistency()
    assert (
        document.getNumErrors(libsbml.LIBSBML_SEV_ERROR)
        == document.getNumErrors(libsbml.LIBSBML_SEV_FATAL)
        == 0
    )
    author, year = re.match(r"([a-z]+)(\d{4})", name).groups()
    year += {"mpele2014_hyacinth": "a", "mpele2014_taxation": "b"}.get(name.split("-")[0], "")
    notes = document.getModel().getNotesString()
    assert re.search(rf"{author.capitalize()}[^(]*\({year}\)", notes)
    assert ("we chose" if author == "mpele" else "initial value") in notes


@pytest.mark.parametrize("name", FILES)
def test_roadrunner_matches_scipy(name):
    model, case, span = FILES[name]
    values, states = paper_values(name, case), [state.name for state in model.states]
    runner = roadrunner.RoadRunner(text_of(name))
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-12, 1e-20
    runner.integrator.maximum_num_steps = 1_000_000
    # The paper's initial values where it prints them, and else the file's.
    initial = [values.get(f"{state}0", runner[state]) for state in states]
    theirs = np.array(runner.simulate(0, span, 41, selections=states)).T
    ours = model.simulate(initial, values, np.linspace(0, span, 41), tolerance=1e-12)
    assert np.abs(ours[:, -1] / ours[:, 0] - 1).max() > 0.01
    np.testing.assert_allclose(theirs, ours, rtol=1e-6)
    assert ("<event" in text_of(name)) == (model is nyakinda2015.CONSTANT)


@pytest.mark.parametrize(("year", "case"), [(1991, "centre"), (1996, "lower")])
@pytest.mark.parametrize("share", [1, 0.25, 0.2])
def test_a_quota_stops_at_zero_with_the_simulators_own_settings(year, case, share):
    name = f"nyakinda2015-constant-{year}.xml"
    values, runner = paper_values(name, case), roadrunner.RoadRunner(text_of(name))
    values["lamda"] = runner["lamda"] = share * values["lamda"]
    times, stocks = np.array(runner.simulate(0, 100, 1001, selections=["time", "P"])).T
    gone = times > nyakinda2015.extinction_time(values)
    assert gone.any() == (share > 0.247)
    assert (stocks[gone] == 0).all() and (stocks[~gone] > 0).all()


def test_a_readers_stock_leaves_zero_when_its_rate_turns_and_a_signed_state_crosses_it(tmp_path):
    (tmp_path / "explorers").mkdir()
    (tmp_path / "explorers" / "nyakinda2015.py").write_text(
        """
from sympy.abc import a, x, y
from lakevic.ode import Model
from lakevic.site.explorer.spec import Export

def exports(paper):
    models = {"stock": Model({x: y - 2, y: a}, non_negative=True), "signed": Model({x: y - 2, y: a})}
    return [Export(name, name, model, {"a": 1}, [1, 0], "Made up.") for name, model in models.items()]
""",
        encoding="utf-8",
    )
    stock, signed = (
        np.ravel(roadrunner.RoadRunner(text).simulate(0, 4, 5, selections=["x"]))
        for text in sbml_files("nyakinda2015", tmp_path).values()
    )
    np.testing.assert_allclose(stock, [1, 0, 0, 0.5, 2], atol=1e-4)
    np.testing.assert_allclose(signed, [1, -0.5, -1, -0.5, 1], atol=1e-4)


def exported(folder, harvest, values):
    (folder / "explorers").mkdir()
    (folder / "explorers" / "nyakinda2015.py").write_text(
        f"""
from sympy import *
from lakevic.ode import Model
from lakevic.site.explorer.spec import Export

x, a = symbols("x a")

def exports(paper):
    return [Export("own", "Own", Model({{x: x * (1 - x / 100) / 2 - ({harvest})}}), {values}, [50], "Ours.")]
""",
        encoding="utf-8",
    )
    return sbml_files("nyakinda2015", folder)["nyakinda2015-own.xml"]


@pytest.mark.parametrize(
    ("harvest", "name", "plainly"),
    [
        ("Piecewise((a * x, x > 30), (0, True))", "a", lambda x: 0.2 * x),
        ("Piecewise((a * x, (x > 55) & (x < 99) | (x < 1)), (0, True))", "a", lambda x: 0.2 * x * (x > 55)),
        ("Min(a * x, 11) + Abs(x - 55) / 100", "a", lambda x: min(0.2 * x, 11) + abs(x - 55) / 100),
        *((f"Symbol('{name}') * x", name, lambda x: 0.2 * x) for name in ("pi", "time", "Time", "avogadro")),
        ("Symbol('pi') * x * pi / 4", "pi", lambda x: 0.05 * np.pi * x),
        ("Symbol('E') * x * exp(1) / 2", "E", lambda x: 0.1 * np.e * x),
        ("a * x * log(x) / 4", "a", lambda x: 0.05 * x * np.log(x)),
    ],
)
def test_a_readers_rate_is_exported_rightly(tmp_path, harvest, name, plainly):
    runner = roadrunner.RoadRunner(exported(tmp_path, harvest, {name: 0.2}))
    right = solve_ivp(lambda _, x: x * (1 - x / 100) / 2 - plainly(x[0]), (0, 20), [50], rtol=1e-9).y[0, -1]
    assert runner.simulate(0, 20, 2, selections=["x"])[-1, 0] == pytest.approx(right, rel=1e-4)


@pytest.mark.parametrize(("harvest", "cause"), [("a * erf(x)", "erf"), ("Symbol('τ') * x", "τ")])
def test_a_rate_that_sbml_cannot_hold_is_refused(tmp_path, harvest, cause):
    with pytest.raises(InputError, match=cause):
        exported(tmp_path, harvest, {"a": 0.2, "τ": 0.2})
