"""The explorer and the SBML files of Mpele, Nkansah-Gyekye and Makinde (2014), on water hyacinth."""

import sympy

from lakevic.algebra import solve_linear
from lakevic.ledger import Ledger
from lakevic.models.mpele2014_hyacinth import (
    CATCH,
    MODEL,
    X_STAR,
    paper_discount_rates,
    x,
    y,
)
from lakevic.papers import Paper
from lakevic.site.explorer.spec import (
    Curve,
    Explorer,
    Export,
    Flow,
    Line,
    Plot,
    Scene,
    Slider,
    State,
    t,
)

x0, y0, span = sympy.symbols("x0 y0 span")
OUR_CHOICES = {"x0": 300, "y0": 100, "span": 100}


def height(line: sympy.Expr, at: sympy.Expr) -> sympy.Expr:
    """The y at which `line`, a linear expression in x and y, is zero."""
    return solve_linear(line, y).subs(x, at)


def explorer(paper: Paper) -> Explorer:
    ledger = Ledger(paper)
    printed = ledger.sides("eq-31")[0].subs({"x_delta": x, "y_delta": y})
    by_x, by_y = paper_discount_rates()
    corrected = by_x - by_y
    M1, M2 = (
        ledger.sides(id)[1].subs({"x_star": x, "y_star": y}) for id in ("eq-11a", "eq-11b")
    )
    # The lines run a little past the start and the equilibrium.
    across = t / span * sympy.Max(x0, X_STAR) * sympy.Rational(6, 5)

    sliders = [
        Slider("eta", "Share of the catch prevented η", 0, 1, 0.01),
        Slider("sigma", "Migration σ", 0.01, 0.5, 0.01),
        Slider("alpha", "Deaths from lack of oxygen α", 0, 0.6, 0.01),
        Slider("beta", "Deaths from pollution β", 0, 0.6, 0.01),
        Slider("E", "Fishing effort E", 0, 120, 1),
        Slider("x0", "Starting stock x(0)", 10, 600, 10),
        Slider("y0", "Starting stock y(0)", 10, 600, 10),
        Slider("span", "Time span", 10, 500, 10),
    ]
    stocks = [
        Curve("Hyacinth zone x", x, "first"),
        Curve("Clear zone y", y, "second", "dashed"),
    ]
    plane = [
        Curve("Path", y, "first", x=x),
        Curve(
            "(31) as printed",
            height(printed, across),
            "third",
            "dashed",
            across,
            printed=True,
        ),
        Curve("(31) corrected", height(corrected, across), "neutral", "dash-dot", across),
    ]
    scene = Scene(
        "Two zones",
        Flow(
            MODEL,
            {x: State(x0, "hyacinth zone empty"), y: State(y0, "clear zone empty")},
            span,
        ),
        sliders,
        {f"Fig. {case}": paper.parameters(case) | OUR_CHOICES for case in paper.cases},
        [
            Plot("Stocks against time", "Time", "Biomass density", stocks),
            Plot(
                "Phase plane, with (31)",
                "Hyacinth zone x",
                "Clear zone y",
                plane,
                plane=("x", "y"),
            ),
        ],
        [
            Line("At time {}: hyacinth zone {}, clear zone {}.", [t, x, y]),
            Line(
                "Line (31) meets the y axis at {} as printed, and at {} corrected.",
                [height(printed, 0), height(corrected, 0)],
            ),
        ],
        [
            Line("The catch there is {} per unit time.", [CATCH], y > 0),
            Line(
                "The paper calls it not stable, but its own test is met: M₁ = {} and M₂ = {} are positive.",
                [M1, M2],
                (x > 0) & (M1 > 0) & (M2 > 0),
            ),
        ],
    )
    return Explorer(
        """
        Step through the paper's four cases, then push the deaths or the effort a little further, until
        the hyacinth zone empties. Wherever you start, the stocks settle at the stable equilibrium. The
        phase plane also shows the line (31), as printed and with its sign corrected to agree with (29);
        neither is a true optimum, nor a path that the stocks follow. The starting stocks and the span are
        ours, and the paper states no units.
        """,
        [scene],
        alt="The hyacinth zone's stock falls and the clear zone's rises, until both settle at one level.",
        caption="The two stocks for the parameters of Fig. 1. We start them at {x0} and {y0}.".format(
            **OUR_CHOICES
        ),
    )


def exports(paper: Paper) -> list[Export]:
    return [
        Export(
            f"fig-{case}",
            f"A fishery with a water-hyacinth zone, Fig. {case}",
            MODEL,
            paper.parameters(case),
            [OUR_CHOICES["x0"], OUR_CHOICES["y0"]],
            f"""Equations (2a) and (2b) of Mpele, Nkansah-Gyekye and Makinde (2014), on water hyacinth, with
            the parameters of Fig. {case}. x is the stock of the hyacinth zone and y that of the clear zone.
            The paper gives no units and no initial values: we chose both initial values.""",
        )
        for case in paper.cases
    ]
