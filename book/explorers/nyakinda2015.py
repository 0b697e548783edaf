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

quota, year, start = sympy.symbols("quota year start")
YEAR = start + t

STOCK = Line("In {} the stock is {} kg.", [YEAR, P])
GROWTH = Slider("r", "Growth rate r, per year", 0.05, 1, 0.01)
CAPACITY = Slider("k", "Capacity k, kg", 100e6, 600e6, 5e6)
START = Slider("P0", "Start P₀, kg", 2e6, 400e6, 2e6)
QUOTA = Slider("quota", "Quota λ, as a share of the MSY", 0.01, 1.5, 0.01)
LAST_YEAR = Slider("year", "Last year", 1985, 2030, 1)


def cases(paper: Paper) -> dict[str, dict[str, float]]:
    """The paper's two worked examples, which take the largest quota."""
    presets = {}
    for values in map(paper.parameters, paper.cases):
        ours = {"start": values["year_start"], "year": values["year_check"], "quota": 1}
        presets[f"{values['year_check']:.0f} example"] = (
            values | ours | {"lamda": models.largest_quota(values)}
        )
    return presets


def flow(model: Model) -> Flow:
    return Flow(model, {P: State(P0, "no fish", "{} kg")}, year - start)


def fate(level: sympy.Expr, survives: sympy.Basic, fades: sympy.Basic) -> list[Line]:
    """Where a stock ends, under a harvest that never takes the last fish."""
    return [
        Line("In the long run it settles at {} kg.", [level], survives),
        Line("In the long run it fades to nothing.", when=fades),
    ]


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
        flow(Model({P: models.CONSTANT.rates[P].subs(lamda, quota * LARGEST_QUOTA)})),
        [QUOTA, GROWTH, CAPACITY, START, LAST_YEAR],
        presets,
        [plot(paper, "(3.2.5) corrected", curve)],
        [
            Line("The quota is {} kg a year.", [quota * LARGEST_QUOTA]),
            replace(STOCK, when=P > 0),
            Line("The stock dies out after {} years.", [lifetime], sympy.Eq(P, 0)),
            Line(
                "It dies out {} years after the start, beyond the end of the line.",
                [lifetime],
                doomed & (P > 0),
            ),
            Line(
                "It survives this quota for ever.",
                when=sympy.Eq(lifetime, sympy.oo, evaluate=False),
            ),
            Line(
                "The largest safe quota from this start is {} kg, or {} of the MSY.",
                [models.SAFE_QUOTA, models.SAFE_QUOTA / LARGEST_QUOTA],
            ),
            Line("The printed (3.2.5) gives {} kg in {}.", [printed, YEAR], quota <= 1),
            Line("The printed (3.2.5) has no value above the MSY.", when=quota > 1),
        ],
        [
            Line(
                "At the MSY the two equilibria meet, and a smaller stock dies out.",
                when=sympy.Eq(quota, 1),
            )
        ],
        time_unit="years",
    )


def proportional(paper: Paper) -> Scene:
    _, level = models.roots(models.PROPORTIONAL)
    return Scene(
        "Proportional harvest, (3.2.6)",
        flow(models.PROPORTIONAL),
        [
            Slider("h", "Share h taken in a year", 0, 1, 0.01),
            GROWTH,
            CAPACITY,
            START,
            LAST_YEAR,
        ],
        cases(paper),
        [plot(paper, "(3.2.8), which holds as printed")],
        [
            Line("In {} the stock is {} kg, and yields {} kg a year.", [YEAR, P, h * P]),
            *fate(level, level > 0, level <= 0),
        ],
        time_unit="years",
    )


def quadratic(paper: Paper, ledger: Ledger) -> Scene:
    printed = ledger.sides("eq-3-2-11")[1].subs("m", ledger.sides("eq-3-2-11-m")[1])
    label, values = list(cases(paper).items())[-1]
    curve = Curve("(3.2.11) as printed", printed, "third", "dashed", YEAR, printed=True)
    with_catches = plot(paper, "(3.2.11) corrected", curve)
    # The printed formula has a pole, so the axis follows the level at which the stock settles.
    reach = 3 * (abs(r) + 1 / (year - start)) / (abs(r) / k + h)
    return Scene(
        "Quadratic harvest, (3.2.9)",
        flow(models.QUADRATIC),
        [
            Slider("h", "Harvest h, per kg and year", 1e-10, 1),
            Slider("r", GROWTH.label, -0.5, 1, 0.01),
            LAST_YEAR,
        ],
        {
            f"{label}, r negative": values | {"r": -values["r"]},
            "The same, r positive": values,
            "Ours: a light harvest": values | {"h": 1e-8},
        },
        [replace(with_catches, curves=with_catches.curves[:-1], y_limits=(-reach, reach))],
        [
            STOCK,
            *fate(models.roots(models.QUADRATIC)[-1], r > 0, r <= 0),
            Line("The printed (3.2.11) gives {} kg in {}.", [printed, YEAR]),
        ],
        time_unit="years",
    )


def holling(paper: Paper) -> Scene:
    presets = {f"As in the {label}": values for label, values in cases(paper).items()}
    presets["Ours: two outcomes"] = next(iter(presets.values())) | {"h": 0.9, "year": 2030}
    threshold, _, level = models.roots(models.HOLLING)
    lead, excess = P0 - threshold, h - models.settings(models.HOLLING).fatal
    return Scene(
        "Holling's harvest, (3.2.13)",
        flow(models.HOLLING),
        [
            Slider("h", "Share h taken from a small stock", 0, 2, 0.01),
            Slider("lamda", "Stock λ at half harvest, kg", 1e6, 90e6, 1e6),
            *(GROWTH, CAPACITY, START, LAST_YEAR),
        ],
        presets,
        [plot(paper, "Solution of (3.2.13)")],
        [
            STOCK,
            *fate(level, lead > 0, (lead < 0) | (excess > 0)),
            Line(
                "It rests on the threshold, and any loss is fatal.", when=sympy.Eq(lead, 0)
            ),
        ],
        time_unit="years",
    )


def explorer(paper: Paper) -> Explorer:
    ledger = Ledger(paper)
    return Explorer(
        """
        Choose a harvest rule and move the sliders. The solid line is the stock that the model
        gives, and a dashed line is the paper's formula as printed. Lower the constant quota until
        the stock survives, and see how long a stock can last under one that is only just too
        high. The paper puts no numbers into Holling's rule, so we lend it those of the worked
        examples.
        """,
        [
            constant(paper, ledger),
            proportional(paper),
            quadratic(paper, ledger),
            holling(paper),
        ],
        alt="Under the largest quota the stock falls to zero within a year, while the printed formula rises "
        "above the catches and levels off.",
        caption="The stock under a constant quota of the MSY, with the values of the paper's example for "
        "1991: the solution (3.2.5) as corrected and as printed, and the catches.",
        choice="Harvest rule",
    )


def exports(paper: Paper) -> list[Export]:
    rules = {
        "malthus": (models.MALTHUS, "Unlimited growth, equation (2.4.1)", ""),
        "logistic": (models.LOGISTIC, "Logistic growth, equation (2.3.2)", ""),
        "constant": (
            models.CONSTANT,
            "A constant quota, equation (3.2.3)",
            "The quota lamda is rk/4, as in the paper. It takes P to zero within a year. The equation "
            "would carry on below zero, so we add an event that stops P there.",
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
            "Holling's harvest, equation (3.2.13)",
            "The paper runs no case of this rule: we chose the h and lamda of its other rules.",
        ),
    }
    return [
        Export(
            f"{name}-{values['year']:.0f}",
            title,
            model,
            values,
            [values["P0"]],
            f"""From Nyakinda and Ongati (2015), with the parameters of the {label}. P is Nile perch in kg,
            and time is in years from {values["year_start"]:.0f}. The initial value is the paper's.
            {remark}""",
        )
        for name, (model, title, remark) in rules.items()
        for label, values in cases(paper).items()
    ]
