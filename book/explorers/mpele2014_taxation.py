"""The explorer and the SBML files of Mpele, Nkansah-Gyekye and Makinde (2014), on taxation."""

import sympy

from lakevic.ledger import Ledger
from lakevic.models.mpele2014_taxation import (
    EFFORTS,
    MODEL,
    RENT,
    STOCKS,
    TAXES,
    delta,
    equilibrium_formula,
    optimal_tax,
    rates_of_return,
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

span = sympy.Symbol("span")
SPECIES = {"perch": "solid", "tilapia": "dashed", "dagaa": "dotted"}
ALL_FISHED = equilibrium_formula()
OUR_START = (1.05, 1.05, 1.05, 0.5, 0.5, 0.5)
"""The initial state, as a share of the equilibrium of Table 2."""


def start(paper: Paper) -> list[float]:
    rest = (value.xreplace(paper.exact()) for value in ALL_FISHED.values())
    return [
        round(float(value * share), 10)
        for value, share in zip(rest, OUR_START, strict=True)
    ]


def printed_rate(ledger: Ledger) -> sympy.Expr:
    """The discount rate at which the printed (45), the condition for dagaa, holds."""
    effort, formula = ledger.sides("eq-45")
    gap = (formula - effort).xreplace(
        {sympy.Symbol(f"{state}_delta"): state for state in MODEL.states}
    )
    return -gap.xreplace({delta: sympy.S.Zero}) / gap.diff(delta)


def dagaa_condition(corrected: sympy.Expr, printed: sympy.Expr) -> Plot:
    """The two conditions as the tax on dagaa runs over the plot and the other two taxes stay."""
    tax = 600 * t / span
    at_rest = {
        state: value.xreplace({TAXES[2]: tax}) for state, value in ALL_FISHED.items()
    }
    fished = sympy.And(*(at_rest[effort] > 0 for effort in EFFORTS))

    def swept(rate: sympy.Expr) -> sympy.Expr:
        return sympy.Piecewise(
            (rate.xreplace(at_rest), fished), (sympy.nan, True), evaluate=False
        )

    curves = [
        Curve("(45) corrected", swept(corrected), "first", x=tax),
        Curve("(45) as printed", swept(printed), "third", "dashed", tax, printed=True),
        Curve("The paper's δ", delta, "neutral", "dotted", tax),
    ]
    return Plot(
        "Dagaa's condition (45)",
        "Tax on dagaa τ₃",
        "δ that makes it the optimal steady tax",
        curves,
        (0, 2 * delta),
    )


def explorer(paper: Paper) -> Explorer:
    ledger, values = Ledger(paper), paper.parameters() | {"span": 40}
    rates, printed = list(rates_of_return()), printed_rate(ledger)
    optimum = optimal_tax(paper.parameters())
    table_3 = [ledger.value(f"table-3-{tax}") for tax in TAXES]
    taxes = {
        "Table 2": [values[tax.name] for tax in TAXES],
        "Table 3 as printed": table_3,
        "Table 3 corrected": [float(f"{optimum[tax.name]:.10g}") for tax in TAXES],
        "Ours: no tax": [0, 0, 0],
    }
    sliders = [
        Slider("tau1", "Tax on perch τ₁", 0, 2000, 10),
        Slider("tau2", "Tax on tilapia τ₂", 0, 3000, 10),
        Slider("tau3", "Tax on dagaa τ₃", 0, 1200, 10),
        Slider("phi1", "Speed of perch effort φ₁", 0.001, 0.2),
        Slider("phi2", "Speed of tilapia effort φ₂", 0.001, 0.2),
        Slider("phi3", "Speed of dagaa effort φ₃", 0.001, 0.2),
        Slider("span", "Time span, years", 5, 60, 5),
    ]
    absent = [f"no {name}" for name in SPECIES] + [f"{name} unfished" for name in SPECIES]
    states = dict(zip(MODEL.states, map(State, start(paper), absent), strict=True))

    def curves(symbols: tuple[sympy.Symbol, ...]) -> list[Curve]:
        named = zip(SPECIES.items(), symbols, strict=True)
        return [
            Curve(f"{name.capitalize()} {sympy.pretty(s, use_unicode=True)}", s, name, dash)
            for (name, dash), s in named
        ]

    interior = sympy.And(*(value > 0 for value in EFFORTS + TAXES))
    scene = Scene(
        "Three species under a tax",
        Flow(MODEL, states, span),
        sliders,
        {
            label: values | dict(zip(map(str, TAXES), levels, strict=True))
            for label, levels in taxes.items()
        },
        [
            Plot(
                "Stocks against time",
                "Time, years",
                "Biomass",
                curves(STOCKS),
                from_zero=False,
            ),
            Plot("Efforts against time", "Time, years", "Effort", curves(EFFORTS)),
            dagaa_condition(rates[2], printed),
        ],
        [Line("After {} years: perch {}, tilapia {}, dagaa {}.", [t, *STOCKS])],
        [
            Line("The rent there, taxes included, is {} a year.", [RENT]),
            Line("Rates of return: perch {}, tilapia {}, dagaa {}.", rates, interior),
            Line("By the printed (45), dagaa's is {}.", [printed], interior),
        ],
    )
    return Explorer(
        """
        Move a tax, and watch the stocks and efforts swing to a new equilibrium. A high tax closes a
        fishery. The read-out gives each stock's *rate of return*: the discount rate at which the
        equilibrium meets that stock's optimality condition. An optimum with all three stocks fished needs
        all three rates to equal $\\delta$. At the printed Table 3, dagaa's does so only by the printed (45).
        The third plot shows both forms of that condition, wherever all three are fished. The corrected
        Table 3 has the optimal *steady* taxes, which need not be the best on the way there. The starting
        values are ours, and the paper states no units of biomass, effort or money.
        """,
        [scene],
        alt="The stocks of perch, tilapia and dagaa swing about one common level, and the swings die away.",
        caption="The three stocks for Table 2. We start them a little above their equilibrium, and the "
        "efforts at half of theirs.",
    )


def exports(paper: Paper) -> list[Export]:
    ledger = Ledger(paper)
    taxes = {"2": {}, "3": {tax.name: ledger.value(f"table-3-{tax}") for tax in TAXES}}
    return [
        Export(
            f"table-{table}",
            f"Three species under the taxes of Table {table}",
            MODEL,
            paper.parameters() | levels,
            start(paper),
            f"""Equations (6a)-(6f) of Mpele, Nkansah-Gyekye and Makinde (2014), on taxation, with the
            parameters of Table 2 and the taxes as printed in Table {table}. x, y and z are Nile perch,
            tilapia and dagaa, and E1, E2 and E3 the efforts on them. The paper gives no initial values: we
            chose all six, near the equilibrium of Table 2.""",
        )
        for table, levels in taxes.items()
    ]
