"""Each explorer in a real browser, moved by keyboard, against SciPy and NumPy on `lakevic.models`.

The tests read what a reader sees: the sliders' values, the sentences, and the curves measured against the
axes' ticks. They use none of the formulas in book/explorers.
"""

import contextlib
import functools
import itertools
import random
import re
from pathlib import Path

import numpy as np
import pytest
import sympy
from axe_playwright_python.sync_playwright import Axe
from scipy.integrate import odeint, quad
from scipy.optimize import brentq

from lakevic import display, papers
from lakevic.errors import InputError
from lakevic.ledger import Ledger
from lakevic.models import mayengo2014, mpele2014_hyacinth, mpele2014_taxation, nakiyende2015, nyakinda2015
from lakevic.ode import Model
from lakevic.site.explorer import explorer_page

BOOK = Path(__file__).resolve().parents[2] / "book"
KEYS = ("nyakinda2015", "nakiyende2015", "mayengo2014", "mpele2014_hyacinth", "mpele2014_taxation")
NUMBER = r"(−?\d+(?:,\d{3})*(?:\.\d+)?(?:e[−+]\d+)?)"
CORNERS = 4
READ = """(scene) => {
  const all = (selector, read) => [...scene.querySelectorAll(selector)].map(read);
  const byName = (selector, read) => Object.fromEntries(all(selector, read));
  const ticks = (name) => ({
    title: scene.querySelector(`.explorer-${name}-title`).textContent,
    ticks: all(`.explorer-${name}`, (tick) => [tick.textContent, +tick.getAttribute(name)]),
  });
  return {
    sliders: byName("[type=range]", (input) => [input.name, input.previousElementSibling.textContent]),
    spoken: byName("[type=range]", (input) => [input.name, input.ariaValueText]),
    pressed: all("[aria-pressed=true]", (button) => button.textContent),
    text: all("[role=status] p", (line) => line.textContent).join("\\n"),
    equilibria: all("[role=status] li", (item) => item.textContent),
    curves: byName("[data-label]:has(path)", (g) => [g.dataset.label, g.firstChild.getAttribute("d")]),
    x: ticks("x"),
    y: ticks("y"),
    broken: /NaN|Infinity|undefined/.test(scene.innerHTML),
  };
}"""


def number(text):
    return float(text.replace("−", "-").replace(",", ""))


def numbers(text, template):
    """The numbers that stand for each {} of a sentence that must be in the text."""
    found = re.search(NUMBER.join(map(re.escape, template.split("{}"))), text.replace("\xa0", " "))
    assert found, f"{template!r} is not in {text!r}"
    return [number(group) for group in found.groups()]


def close(expected, digits=6, floor=1e-12):
    return pytest.approx(expected, rel=0.6 * 10.0 ** (1 - digits), abs=floor)


class Scene:
    """One scene of a page, worked by keyboard alone."""

    def __init__(self, page, index=0):
        if index or page.locator(".explorer-choice").count():
            self.choose(page.locator(".explorer-choice select"), index)
        self.root = page.locator(".explorer-scene:visible").element_handle()
        self.keyboard = page.keyboard

    @staticmethod
    def choose(select, index):
        for key in ["Home", *["ArrowDown"] * index]:
            select.press(key)

    def plot(self, index):
        self.choose(self.root.query_selector("select"), index)
        return self.read()

    def press(self, label):
        self.root.query_selector(f'button:text-is("{label}")').press("Enter")
        return self.read()

    def move(self, name, key):
        self.root.eval_on_selector(f"[name={name}]", "(input) => input.focus({preventScroll: true})")
        self.keyboard.press(key)

    def read(self):
        seen = self.root.evaluate(READ)
        assert not seen["broken"], seen["text"]
        assert seen["spoken"] == seen["sliders"]
        seen["values"] = {name: number(text) for name, text in seen["sliders"].items()}
        return seen

    def tour(self, presets):
        """Yield what is seen, and the parameters, at each preset, each slider's ends, and some corners."""
        labels = self.root.eval_on_selector_all(
            "[aria-pressed]", "(all) => all.map((one) => one.textContent)"
        )
        assert set(presets) == {label for label in labels if not label.startswith("Ours")}
        default = presets[labels[0]]
        for label in labels:
            seen, expected = self.press(label), presets.get(label, {})
            assert seen["pressed"] == [label]
            for name in set(expected) & set(seen["values"]):
                assert seen["values"][name] == pytest.approx(expected[name], rel=1e-9, abs=0)
            yield seen, default | seen["values"] | expected
        first = self.press("Reset")
        names, dice = list(first["values"]), random.Random(2014)
        legs = [[{name: "Home"}, {name: "End"}] for name in names]
        corners = [{name: dice.choice(["Home", "End"]) for name in names} for _ in range(CORNERS)]
        nudge = {name: dice.choice(["ArrowLeft", "ArrowRight", "PageUp", "PageDown"]) for name in names}
        for leg in [*legs, [nudge, *corners]]:
            positions = set()
            for move in leg:
                for name, key in move.items():
                    self.move(name, key)
                seen = self.read()
                positions.add(str(seen["values"]))
                yield seen, default | seen["values"]
            assert len(positions) > 1
            assert self.press("Reset") == first


@contextlib.contextmanager
def opened(browser, site, key, **options):
    with browser.new_context(**options) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((site / "book" / f"{key}.html").as_uri())
        yield page
        assert not errors


@pytest.fixture(scope="module")
def page_of(browser, site):
    with contextlib.ExitStack() as stack:
        yield functools.cache(lambda key: stack.enter_context(opened(browser, site, key)))


# What the page draws.


def pixels(axis, values):
    unit = {"thousands": 1e3, "millions": 1e6}.get(axis["title"].split(", ")[-1], 1)
    (low, start), *_, (high, stop) = ((number(text) * unit, at) for text, at in axis["ticks"])
    return start + (np.asarray(values, dtype=float) - low) * (stop - start) / (high - low)


def drawn(seen, label):
    return np.array(re.findall(r"[ML](-?[\d.]+),(-?[\d.]+)", seen["curves"][label]), dtype=float).reshape(
        -1, 2
    )


def check_curve(seen, label, x, y):
    """The curve has these evenly spaced points, to a twentieth of a pixel, wherever they are in view."""
    points = drawn(seen, label)
    stride, rest = divmod(len(points) - 1, max(len(x) - 1, 1))
    assert not rest
    expected = np.column_stack([pixels(seen["x"], x), pixels(seen["y"], y)])
    np.testing.assert_allclose(points[:: stride or 1].clip(-50, 1000), expected.clip(-50, 1000), atol=0.05)


# What Python gives.


def solve(model, start, values, times):
    """The solution, through logarithms, since a stock may come back from below any absolute tolerance."""

    def growth(logs, _):
        state = np.exp(np.maximum(logs, -500))
        return model.rate(state, values) / state

    return np.exp(odeint(growth, np.log(start), times, rtol=1e-11, atol=1e-11, mxstep=10**6)).T


def exact_equilibria(model, values):
    """Those of a model of one or two states, from the exact real roots of its resultants."""
    exact = {name: sympy.Rational(str(values[name.name])) for name in model.parameters}
    tops = [
        sympy.Poly(rate.xreplace(exact).as_numer_denom()[0], *model.states) for rate in model.rates.values()
    ]

    def levels(state):
        others = [other for other in model.states if other != state]
        first, *second = (top.reorder(*others, state) for top in tops)
        alone = first.resultant(*second) if second else first
        return [low for low, _ in alone.sqf_part().intervals(eps=1e-70, inf=0, sqf=True, fast=True)]

    points = itertools.product(*map(levels, model.states))
    return [np.array(point, dtype=float) for point in points if all(abs(top(*point)) < 1e-20 for top in tops)]


def linear_equilibria(model, values):
    """Those of a Lotka-Volterra model, whose growth per head is linear in the state."""
    size = len(model.states)
    at_one = model.rate(np.ones(size), values)
    slopes = np.array([model.rate(point, values) / point - at_one for point in 1 + np.eye(size)]).T
    offsets, points = at_one - slopes.sum(axis=1), []
    for present in map(np.array, itertools.product([False, True], repeat=size)):
        block, point = slopes[present][:, present], np.zeros(size)
        if not present.any() or np.linalg.matrix_rank(block) == present.sum():
            point[present] = np.linalg.solve(block, -offsets[present])
            points += [point] if (point[present] > 1e-9).all() else []
    return points


def check_equilibria(seen, model, values, points, yearly=False):
    """Return each listed equilibrium with its text, once the list is found to be right and whole."""
    expected = []
    for point in points:
        leading = model.eigenvalues(point, values)[0]
        growth = abs(1 + leading) - 1 if yearly else leading.real
        verdict = "Borderline" if abs(growth) < 1e-7 else "Stable" if growth < 0 else "Unstable"
        if verdict != "Unstable" or point.all() or len(point) == 1:
            expected.append((point, verdict, leading + yearly))
    expected.sort(key=lambda entry: -entry[0][0])
    assert len(seen["equilibria"]) == len(expected), (values, seen["text"])
    for text, (point, verdict, leading) in zip(seen["equilibria"], expected, strict=True):
        place, rate = re.match(rf"{verdict} at (.*?); \D*?([−\d].*?)\.(?!\d)", text).groups()
        assert [number(value) for value in re.findall(f"=\xa0{NUMBER}", place)] == close(point)
        assert ("(" in place) == (not point.all())
        real, imaginary, *_ = [*map(number, re.findall(NUMBER, rate)), 0]
        assert [real, imaginary] == close([leading.real, abs(leading.imag)], 4, 1e-6)
    if len(points) > len(expected):
        assert numbers(seen["text"], "Not listed: {} more") == [len(points) - len(expected)]
    assert ("There is none" in seen["text"]) == (not points)
    return [(point, text) for text, (point, *_) in zip(seen["equilibria"], expected, strict=True)]


@functools.cache
def ledger(key):
    return Ledger(papers.load(key))


@functools.cache
def _compiled(key, id, side):
    formula = ledger(key).sides(id)[side]
    names = sorted(formula.free_symbols, key=str)
    return names, sympy.lambdify(names, formula, "numpy")


def printed(key, id, values, side=1):
    """One side of a formula as the paper prints it."""
    names, function = _compiled(key, id, side)
    return function(*(values[name.name] for name in names))


# The five explorers.


def nyakinda_presets():
    paper = papers.load("nyakinda2015")
    cases = [paper.parameters(case) for case in paper.cases]
    return {f"{v['year_check']:.0f} check": v | {"year": v["year_check"], "quota": 1} for v in cases}


def nyakinda_tour(page_of, index, presets):
    for seen, values in Scene(page_of("nyakinda2015"), index).tour(presets):
        years = np.linspace(values["year_start"], values["year"], 25)
        r, k, quota = (sympy.Rational(str(values[name])) for name in ("r", "k", "quota"))
        yield seen, values | {"lamda": quota * r * k / 4, "t": years - years[0]}, years


def check_stock(seen, label, model, values, years):
    (stock,) = solve(model, [values["P0"]], values, values["t"])
    check_curve(seen, label, years, stock)
    assert numbers(seen["text"], "In {} the stock is {} kg") == close([years[-1], stock[-1]], floor=0)
    check_equilibria(seen, model, values, exact_equilibria(model, values))


def test_constant_quota(page_of):
    model, outcomes = nyakinda2015.CONSTANT, set()
    for seen, values, years in nyakinda_tour(page_of, 0, nyakinda_presets()):
        points = exact_equilibria(model, values)
        doomed = all(values["P0"] < point[0] for point in points)
        wait = lambda stock, values=values: -1 / model.rate([stock], values)[0]  # noqa: E731
        extinction = quad(wait, 0, values["P0"])[0] if doomed else np.inf
        outcomes.add((len(points), extinction < values["t"][-1]))
        if extinction < values["t"][-1]:
            alive = values["t"] < extinction
            (stock,) = odeint(lambda P, _, v=values: model.rate(P, v), values["P0"], values["t"][alive]).T
            check_curve(seen, "(3.2.5) corrected", years, np.pad(stock, (0, (~alive).sum())))
            assert numbers(seen["text"], "extinct after {} years") == close([extinction])
            check_equilibria(seen, model, values, points)
        else:
            check_stock(seen, "(3.2.5) corrected", model, values, years)
        if values["quota"] > 1:
            assert "no real value" in seen["text"] and not seen["curves"]["(3.2.5) as printed"]
        else:
            alpha = values["r"] * values["k"] * (1 + np.sqrt(1 - values["quota"])) / 2
            curve = printed(
                "nyakinda2015", "eq-3-2-5", values | {"alpha": alpha, "beta": alpha / values["r"]}
            )
            check_curve(seen, "(3.2.5) as printed", years, curve)
            assert numbers(seen["text"], "(3.2.5) gives {} kg") == close([curve[-1]])
    assert outcomes >= {(0, True), (1, True), (1, False), (2, False)}


def test_proportional_harvest(page_of):
    for seen, values, years in nyakinda_tour(page_of, 1, nyakinda_presets()):
        check_stock(seen, "(3.2.8), which holds as printed", nyakinda2015.PROPORTIONAL, values, years)


def test_quadratic_harvest(page_of):
    later = nyakinda_presets()["1996 check"]
    presets = {"1996 check, r negative": later | {"r": -later["r"]}, "The same, r positive": later}
    for seen, values, years in nyakinda_tour(page_of, 2, presets):
        check_stock(seen, "(3.2.11) corrected", nyakinda2015.QUADRATIC, values, years)
        curve = printed("nyakinda2015", "eq-3-2-11", values | {"m": values["r"] / values["k"] + values["h"]})
        check_curve(seen, "(3.2.11) as printed", years, curve)
        assert numbers(seen["text"], "(3.2.11) gives {} kg") == close([curve[-1]], floor=0)


def test_saturating_harvest(page_of):
    presets = {f"Values of the {label}": values for label, values in nyakinda_presets().items()}
    for seen, values, years in nyakinda_tour(page_of, 3, presets):
        check_stock(seen, "Solution of (3.2.13)", nyakinda2015.HOLLING, values, years)


def schaefer_path(catches, values):
    """Biomass by year: backward by bisection on equation (1), while it has a root, and then forward."""
    r, K, last = values["r"], values["K"], max(catches)
    path, peak = {last: values["B2014"]}, K * (1 + r) / (2 * r)
    for year in range(last - 1, min(catches) - 1, -1):
        gap = lambda B, year=year: nakiyende2015.next_biomass(B, catches[year], r, K) - path[year + 1]  # noqa: E731
        if gap(peak) < 0:
            break
        path[year] = brentq(gap, 0, peak, xtol=1e-13)
    for year in range(last, last + 20):
        path[year + 1] = max(0, nakiyende2015.next_biomass(path[year], catches.get(year, values["C"]), r, K))
    return dict(sorted(path.items()))


@pytest.mark.parametrize(("index", "stock"), list(enumerate(["perch", "dagaa", "tilapia", "haplochromines"])))
def test_schaefer(page_of, index, stock):
    paper, (B, C, r, K) = papers.load("nakiyende2015"), sympy.symbols("B C r K")
    model, table_2 = Model({B: nakiyende2015.next_biomass(B, C, r, K) - B}), paper.parameters(stock)
    catches = (paper.table("catches")[stock].loc[int(table_2["first_year"]) :].fillna(0) / 1000).to_dict()
    msy = round(nakiyende2015.msy(table_2["r"], table_2["K"]), 9)
    futures = {"catch as in 2014": catches[2014], "catch at MSY": msy, "no catch": 0}
    scene = Scene(page_of("nakiyende2015"), index)
    for seen, values in scene.tour(
        {f"Table 2, {label}": table_2 | {"C": catch} for label, catch in futures.items()}
    ):
        path, text = schaefer_path(catches, values), seen["text"]
        check_curve(seen, "Biomass", list(path), list(path.values()))
        depletion = values["B2014"] / nakiyende2015.bmsy(values["K"])
        pressure = catches[2014] / values["B2014"] / nakiyende2015.umsy(values["r"])
        level, rate = (
            "is below" if depletion < 1 else "not below",
            "is above" if pressure > 1 else "not above",
        )
        assert numbers(text, "MSY is {} thousand") == close([nakiyende2015.msy(values["r"], values["K"])], 3)
        assert numbers(text, f"{level} its MSY level: B/BMSY is {{}}") == close([depletion], 3)
        assert numbers(text, f"{rate} the MSY rate: u/uMSY is {{}}") == close([pressure], 3)
        assert (f"no biomass leads to that of {min(path)}" in text) == (min(path) > min(catches))
        if path[2034]:
            assert numbers(text, "leaves {} thousand tonnes in 2034") == close([path[2034]], 3)
        else:
            assert f"no fish are left in {min(year for year in path if not path[year])}" in text
        points = exact_equilibria(model, values)
        check_equilibria(seen, model, values, points, yearly=True)
        assert ("cannot last" in text) == (not points)
    scene.press("Table 2, no catch")
    path = schaefer_path(catches, table_2 | {"C": 0})
    check_curve(
        scene.plot(1),
        "Harvest rate u",
        list(path),
        [100 * catches.get(year, 0) / path[year] for year in path],
    )


def check_two_stocks(seen, model, values, labels, sentence):
    times = np.linspace(0, values["span"], 25)
    path = solve(model, [values["x0"], values["y0"]], values, times)
    for label, stock in zip(labels, path, strict=True):
        check_curve(seen, label, times, stock)
    assert numbers(seen["text"], sentence) == close([times[-1], *path[:, -1]])
    return check_equilibria(seen, model, values, exact_equilibria(model, values))


def mayengo_conditions(point, values):
    """The trace and determinant, and what the printed (30) and (31) make of them."""
    net = {f"a{i}": values[f"r{i}"] - values[f"q{i}"] * values[f"E{i}"] - values[f"d{i}"] for i in "12"}
    at = values | net | {"x_star": point[0], "y_star": point[1]}
    eigenvalues = mayengo2014.MODEL.eigenvalues(point, values)
    scale = values["k1"] * values["k2"] * (values["A"] + point[0]) ** 2
    theirs = -printed("mayengo2014", "eq-30", at, 0), printed("mayengo2014", "eq-31", at, 0) / scale
    return eigenvalues.sum().real, eigenvalues.prod().real, *theirs


def test_pollution(page_of):
    paper, model, scene = papers.load("mayengo2014"), mayengo2014.MODEL, Scene(page_of("mayengo2014"))
    interior = {}
    for seen, values in scene.tour({f"Case {case}": paper.parameters(case) for case in paper.cases}):
        listed = check_two_stocks(
            seen, model, values, ["Tilapia x", "Nile perch y"], "At time {}: tilapia {}, perch {}"
        )
        interior[tuple(seen["pressed"])] = [(point, text) for point, text in listed if point.all()]
        for point, text in interior[tuple(seen["pressed"])]:
            trace, determinant, by_30, by_31 = mayengo_conditions(point, values)
            assert numbers(text, "Trace {}; by the printed (30), {}") == close([trace, by_30])
            assert numbers(text, "Determinant {}; by the printed (31), {}") == close([determinant, by_31])
            assert ("reject" in text) == (text.startswith("Stable") and not by_30 < 0 < by_31)
    assert len(interior["Ours: three equilibria",]) == 3
    assert "reject" in interior["Ours: (31) misleads",][0][1]

    values = paper.parameters("1a") | scene.press("Ours: (31) misleads")["values"]
    times = np.linspace(0, values["span"], 25)
    path = solve(model, [values["x0"], values["y0"]], values, times)
    check_curve(scene.plot(1), "Path", *path)
    _, determinant, _, by_31 = np.array([mayengo_conditions(point, values) for point in path.T]).T
    check_curve(scene.plot(2), "(31) corrected", times, determinant)
    check_curve(scene.read(), "(31) as printed", times, by_31)


def test_hyacinth(page_of):
    key, model = "mpele2014_hyacinth", mpele2014_hyacinth.MODEL
    paper, scene = papers.load(key), Scene(page_of(key))
    for seen, values in scene.tour({f"Fig. {case}": paper.parameters(case) for case in paper.cases}):
        labels, sentence = ["Hyacinth zone x", "Clear zone y"], "At time {}: hyacinth zone {}, clear zone {}"
        for point, text in check_two_stocks(seen, model, values, labels, sentence):
            eigenvalues = model.eigenvalues(point, values).real
            assert ("own test is met" in text) == point.all()
            if point.all():
                assert numbers(text, "M₁ = {} and M₂ = {}") == close([-eigenvalues.sum(), eigenvalues.prod()])
                catch = (model.rate(point, values | {"E": 0}) - model.rate(point, values)).sum()
                assert numbers(text, "catch there is {}") == close([catch])

    for case in paper.cases:
        scene.press(f"Fig. {case}")
        seen, values = scene.plot(1), paper.parameters(case)
        slope, constant = 2 * values["s"] / values["L"], ledger(key).value(f"table-3-constant-{case}")
        constants = {
            "as printed": constant,
            "corrected": constant + 2 * values["sigma"] * (1 - values["eta"]),
        }
        heights = [-constant / slope for constant in constants.values()]
        assert numbers(seen["text"], "at {} as printed, and at {} corrected") == close(heights)
        for form, height in zip(constants, heights, strict=True):
            across = np.array([0, 100, 300])
            expected = pixels(seen["y"], height + 2 * values["r"] / values["K"] * across / slope)
            line = np.interp(pixels(seen["x"], across), *drawn(seen, f"(31) {form}").T)
            np.testing.assert_allclose(line, expected, atol=0.05)


def rates_of_return(stocks, values):
    """The sustainable rent's slope in each stock, over the net price of a unit of that stock."""
    p, c, q = (np.array([values[f"{name}{i}"] for i in "123"]) for name in "pcq")

    def rent(levels):
        return mpele2014_taxation.FIXED_EFFORT.rate(levels, values | {"E1": 0, "E2": 0, "E3": 0}) @ (
            p - c / (q * levels)
        )

    slopes = [(rent(stocks + step) - rent(stocks - step)) / 2e-3 for step in 1e-3 * np.eye(3)]
    return np.array(slopes) / (p - c / (q * stocks)), rent(stocks)


def test_taxation(page_of):
    key, model, taxes = "mpele2014_taxation", mpele2014_taxation.MODEL, ["tau1", "tau2", "tau3"]
    table_2, scene = papers.load(key).parameters(), Scene(page_of(key))
    table_3 = table_2 | {tax: ledger(key).value(f"table-3-{tax}") for tax in taxes}
    unset = {name: value for name, value in table_2.items() if name not in taxes}
    start = linear_equilibria(model, table_2)[-1] * np.repeat([1.05, 0.5], 3)
    texts = {}
    for seen, values in scene.tour(
        {"Table 2": table_2, "Table 3 as printed": table_3, "Table 3 corrected": unset}
    ):
        times = np.linspace(0, values["span"], 25)
        path = solve(model, start, values, times)
        for label, stock in zip(["Perch x", "Tilapia y", "Dagaa z"], path, strict=False):
            check_curve(seen, label, times, stock)
        assert numbers(seen["text"], "perch {}, tilapia {}, dagaa {}") == close(path[:3, -1])
        ((point, text),) = check_equilibria(seen, model, values, linear_equilibria(model, values))
        texts[tuple(seen["pressed"])] = text
        if point.all() and all(values[tax] for tax in taxes):
            rates, rent = rates_of_return(point[:3], values)
            assert numbers(text, "return: perch {}, tilapia {}, dagaa {}") == close(rates)
            assert numbers(text, "included, is {}") == close([rent])
        else:
            assert "return" not in text
    delta = table_2["delta"]
    assert numbers(texts["Table 3 corrected",], "return: perch {}, tilapia {}, dagaa {}") == close(
        [delta] * 3
    )
    assert numbers(texts["Table 3 as printed",], "dagaa's is {}") == close([delta])

    times = np.linspace(0, scene.press("Table 3 as printed")["values"]["span"], 25)
    check_curve(scene.plot(1), "Dagaa E₃", times, solve(model, start, table_3, times)[5])
    scene.plot(2)
    for preset, label in [("Table 3 as printed", "(45) as printed"), ("Table 3 corrected", "(45) corrected")]:
        seen = scene.press(preset)
        height = np.interp(pixels(seen["x"], seen["values"]["tau3"]), *drawn(seen, label).T)
        assert height == pytest.approx(pixels(seen["y"], delta), abs=0.05)


# The controls and the fallback.


def test_the_printed_curve_can_be_hidden_and_reset_brings_all_back(page_of):
    scene = Scene(page_of("mpele2014_hyacinth"))
    first = scene.press("Reset")
    assert "(31) as printed" in scene.plot(1)["curves"]
    scene.root.query_selector("[type=checkbox]").press("Space")
    scene.move("E", "ArrowRight")
    seen = scene.read()
    assert set(seen["curves"]) == {"Path", "(31) corrected"} and not seen["pressed"]
    scene.move("E", "ArrowLeft")
    assert scene.read()["pressed"] == first["pressed"]
    assert scene.press("Reset") == first
    assert "(31) as printed" in scene.plot(1)["curves"]
    scene.press("Reset")


def test_on_a_phone_a_touch_moves_a_slider_while_the_plot_stays_in_view(browser, site):
    phone = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "color_scheme": "dark"}
    with opened(browser, site, "mayengo2014", **phone) as page:
        scene, slider = Scene(page), page.get_by_label("Starting perch")
        before = scene.read()
        slider.evaluate("(input) => input.scrollIntoView({block: 'end', behavior: 'instant'})")
        slider.tap()
        after = scene.read()
        assert after["values"]["y0"] > before["values"]["y0"] and after["curves"] != before["curves"]
        plot = page.locator(".explorer-plot").bounding_box()
        assert 0 <= plot["y"] < plot["y"] + plot["height"] < slider.bounding_box()["y"]
        assert page.locator(".explorer").evaluate("(box) => box.scrollWidth <= box.clientWidth")
        assert not Axe().run(page, context=".explorer").response["violations"]


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("medium", ["print", "no script"])
def test_a_static_figure_stands_in(browser, site, page_of, key, medium):
    with contextlib.ExitStack() as stack:
        if medium == "print":
            page = page_of(key)
            assert page.locator(".explorer-live").is_visible() and page.locator(".explorer-still").is_hidden()
            page.emulate_media(media="print")
            stack.callback(page.emulate_media, media="screen")
        else:
            page = stack.enter_context(opened(browser, site, key, java_script_enabled=False))
        image = page.locator(".explorer-still img")
        assert page.locator(".explorer-live").is_hidden()
        assert image.is_visible() and image.evaluate("(image) => image.naturalWidth") > 600
        assert (
            len(image.get_attribute("alt")) > 40 and page.locator(".explorer-still figcaption").is_visible()
        )


def still_lines(key, tmp_path, monkeypatch):
    canvas, axes = display.subplots()
    monkeypatch.setattr(display, "subplots", lambda **_: (canvas, axes))
    assert explorer_page(key, BOOK, tmp_path).startswith("## Explore\n")
    return {line.get_label(): line.get_xydata() for line in axes.lines}


@pytest.mark.parametrize("key", KEYS)
def test_the_static_figure_is_the_explorer_as_it_opens(page_of, key, tmp_path, monkeypatch):
    seen, lines = Scene(page_of(key)).press("Reset"), still_lines(key, tmp_path, monkeypatch)
    assert seen["curves"]
    for label in seen["curves"]:
        check_curve(seen, label, *lines[label][:: 40 if len(lines[label]) > 1000 else 1].T)


def test_a_paper_without_a_spec_has_no_explorer(tmp_path):
    assert explorer_page("mayengo2014", tmp_path, tmp_path / "assets") == ""


def test_a_preset_that_lacks_a_parameter_is_an_error_that_names_it(tmp_path):
    spec = (BOOK / "explorers" / "mpele2014_hyacinth.py").read_text(encoding="utf-8")
    (tmp_path / "explorers").mkdir()
    (tmp_path / "explorers" / "mpele2014_hyacinth.py").write_text(
        spec.replace(', "span": 100', ""), encoding="utf-8"
    )
    with pytest.raises(InputError, match=r"preset 'Fig\. 1' needs a value for span"):
        explorer_page("mpele2014_hyacinth", tmp_path, tmp_path)
