"""The explorer and the SBML files of Nyakinda and Ongati (2015)."""

from dataclasses import replace

import sympy

from lakevic.ledger import Ledger
from lakevic.models import nyakinda2015 as models
from lakevic.models.nyakinda2015 import LARGEST_QUOTA, P0, P, h, k, lamda, r
from lakevic.ode import Model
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

quota, year, t0 = sympy.symbols("quota year t0")
YEAR = t0 + t

STOCK = Line("In {} the stock is {} kg.", [YEAR, P])
GROWTH = Slider("r", "Growth rate r, per year", 0.05, 1, 0.01)
CAPACITY = Slider("k", "Capacity k, kg", 100e6, 600e6, 5e6)
START = Slider("P0", "Starting stock P(0), kg", 2e6, 400e6, 2e6)
QUOTA = Slider("quota", "Quota λ, as a share of rk/4", 0.01, 1.5, 0.01)
LAST_YEAR = Slider("year", "Last year", 1985, 2030, 1)


def cases(paper: Paper) -> dict[str, dict[str, float]]:
    """The paper's two checks, which take the largest quota."""
    presets = {}
    for values in map(paper.parameters, paper.cases):
        ours = {"t0": values["year_start"], "year": values["year_check"], "quota": 1}
        presets[f"{values['year_check']:.0f} check"] = values | ours
    return presets


def flow(model: Model) -> Flow:
    rate = model.rates[P].subs(lamda, quota * LARGEST_QUOTA)
    return Flow(Model({P: rate}), {P: State(P0, "extinct")}, year - t0)


def plot(paper: Paper, label: str, *others: Curve) -> Plot:
    catches = paper.table("catches")["catch"].loc[int(paper.printed("year_start")) :]
    dots = Curve(
        "Catches of Table 1", catches.tolist(), "neutral", x=catches.index.tolist()
    )
    return Plot(
        "Stock", "Year", "Nile perch, kg", [Curve(label, P, "perch", x=YEAR), *others, dots]
    )


def constant(paper: Paper, ledger: Ledger) -> Scene:
    # Factored, the square root is exactly zero at the paper's quota.
    roots = {
        name: ledger.sides(f"eq-3-2-5-{name}")[1]
        .subs(lamda, quota * LARGEST_QUOTA)
        .replace(
            lambda part: part.is_Pow, lambda power: sympy.factor(power.base) ** power.exp
        )
        for name in ("alpha", "beta")
    }
    printed = ledger.sides("eq-3-2-5")[1].subs(roots)
    lifetime = models.extinction_formula().subs(lamda, quota * LARGEST_QUOTA)
    doomed = sympy.Ne(lifetime, sympy.oo, evaluate=False)
    presets = cases(paper)
    presets["Ours: a safe quota"] = next(iter(presets.values())) | {
        "quota": 0.2,
        "year": 2010,
    }
    curve = Curve("(3.2.5) as printed", printed, "third", "dashed", YEAR, printed=True)
    return Scene(
        "Constant quota, (3.2.3)",
        flow(models.CONSTANT),
        [QUOTA, GROWTH, CAPACITY, START, LAST_YEAR],
        presets,
        [plot(paper, "(3.2.5) corrected", curve)],
        [
            Line("The quota is {} kg a year.", [quota * LARGEST_QUOTA]),
            replace(STOCK, when=P > 0),
            Line("The stock is extinct after {} years.", [lifetime], sympy.Eq(P, 0)),
            Line("It dies out {} years after the start.", [lifetime], doomed & (P > 0)),
            Line(
                "It survives this quota for ever.",
                when=sympy.Eq(lifetime, sympy.oo, evaluate=False),
            ),
            Line(
                "The largest safe quota for this start is {} kg a year.",
                [models.SAFE_QUOTA],
            ),
            Line("The printed (3.2.5) gives {} kg in {}.", [printed, YEAR], quota <= 1),
            Line(
                "The printed (3.2.5) has no real value at so large a quota.", when=quota > 1
            ),
        ],
        [
            Line(
                "At this quota the two equilibria merge, and a smaller stock dies out.",
                when=sympy.Eq(quota, 1),
            )
        ],
    )


def proportional(paper: Paper) -> Scene:
    return Scene(
        "Proportional harvest, (3.2.6)",
        flow(models.PROPORTIONAL),
        [
            Slider("h", "Harvest rate h, per year", 0, 1, 0.01),
            GROWTH,
            CAPACITY,
            START,
            LAST_YEAR,
        ],
        cases(paper),
        [plot(paper, "(3.2.8), which holds as printed")],
        [STOCK, Line("The harvest is then {} kg a year.", [h * P])],
    )


def quadratic(paper: Paper, ledger: Ledger) -> Scene:
    printed = ledger.sides("eq-3-2-11")[1].subs("m", ledger.sides("eq-3-2-11-m")[1])
    label, values = list(cases(paper).items())[-1]
    curve = Curve("(3.2.11) as printed", printed, "third", "dashed", YEAR, printed=True)
    with_catches = plot(paper, "(3.2.11) corrected", curve)
    # The printed formula has a pole, so the axis follows the level at which the stock settles.
    reach = 3 * (abs(r) + 1 / (year - t0)) / (abs(r) / k + h)
    return Scene(
        "Quadratic harvest, (3.2.9)",
        flow(models.QUADRATIC),
        [
            Slider("h", "h, per kg and year", 1e-10, 1),
            Slider("r", GROWTH.label, -0.5, 1, 0.01),
            LAST_YEAR,
        ],
        {
            f"{label}, r negative": values | {"r": -values["r"]},
            "The same, r positive": values,
            "Ours: a light harvest": values | {"h": 1e-8},
        },
        [replace(with_catches, curves=with_catches.curves[:-1], y_limits=(-reach, reach))],
        [STOCK, Line("The printed (3.2.11) gives {} kg in {}.", [printed, YEAR])],
    )


def holling(paper: Paper) -> Scene:
    presets = {f"Values of the {label}": values for label, values in cases(paper).items()}
    presets["Ours: two outcomes"] = next(iter(presets.values())) | {"h": 0.9, "year": 2030}
    return Scene(
        "Saturating harvest, (3.2.13)",
        flow(models.HOLLING),
        [
            Slider("h", "Greatest harvest rate h, per year", 0, 2, 0.01),
            Slider("quota", "Half-saturation λ, as a share of rk/4", 0.01, 1.5, 0.01),
            *(GROWTH, CAPACITY, START, LAST_YEAR),
        ],
        presets,
        [plot(paper, "Solution of (3.2.13)")],
        [STOCK],
    )


def explorer(paper: Paper) -> Explorer:
    ledger = Ledger(paper)
    return Explorer(
        """
        Choose a harvest rule and move the sliders. The solid line solves the paper's own differential
        equation, as the corrected closed form does, and the dashed line is the closed form as printed,
        with the upper signs. Lower the constant quota until the stock survives, or raise the starting
        stock. The paper runs no case of the saturating harvest, so we lend it the values of the other
        checks.
        """,
        [
            constant(paper, ledger),
            proportional(paper),
            quadratic(paper, ledger),
            holling(paper),
        ],
        alt="Under the largest quota the stock falls to zero within a year, while the printed formula rises "
        "above the catches and levels off.",
        caption="The stock under a constant quota of rk/4, with the values of the paper's first check: the "
        "closed form (3.2.5) as corrected and as printed, and the catches.",
        choice="Harvest rule",
    )


def exports(paper: Paper) -> list[Export]:
    rules = {
        "malthus": (models.MALTHUS, "Unlimited growth, equation (2.4.1)", ""),
        "logistic": (models.LOGISTIC, "Logistic growth, equation (2.3.2)", ""),
        "constant": (
            models.CONSTANT,
            "A constant quota, equation (3.2.3)",
            "The quota lamda is rk/4, as in the paper. It takes P to zero within a year, and the equation "
            "has no meaning after that.",
        ),
        "proportional": (
            models.PROPORTIONAL,
            "A proportional harvest, equation (3.2.6)",
            "",
        ),
        "quadratic": (
            models.QUADRATIC,
            "A quadratic harvest, equation (3.2.9)",
            "Here h is per kg and year. The paper's own check of this rule gives r a minus sign.",
        ),
        "holling": (
            models.HOLLING,
            "A saturating harvest, equation (3.2.13)",
            "The paper runs no case of this rule: we chose the h and lamda of its other rules.",
        ),
    }
    return [
        Export(
            f"{name}-{values['year']:.0f}",
            title,
            model,
            values | {"lamda": models.largest_quota(values)},
            [values["P0"]],
            f"""From Nyakinda and Ongati (2015), with the parameters of the {label}. P is Nile perch in kg,
            and time is in years from {values["year_start"]:.0f}. The initial value is the paper's.
            {remark}""",
        )
        for name, (model, title, remark) in rules.items()
        for label, values in cases(paper).items()
    ]
