"""The explorer of Nakiyende (2015). The model is no differential equation, so it has no SBML."""

import functools
import math

import sympy

from lakevic.models import nakiyende2015 as schaefer
from lakevic.ode import Model
from lakevic.papers import Paper
from lakevic.site.explorer.spec import (
    Curve,
    Explorer,
    Line,
    Plot,
    Recursion,
    Scene,
    Slider,
    State,
    t,
    t_first,
    t_zero,
)

B, B2014, C, r, K = sympy.symbols("B B2014 C r K")
YEARLY_CHANGE = Model({B: schaefer.next_biomass(B, C, r, K) - B})
MSY, BMSY, UMSY = schaefer.msy(r, K), schaefer.bmsy(K), schaefer.umsy(r)
NAMES = {
    "perch": "Nile perch",
    "dagaa": "Dagaa",
    "tilapia": "Tilapia",
    "haplochromines": "Haplochromines",
}
YEARS_AHEAD = 20


def slider(name: str, label: str, size: float, *, from_zero: bool = False) -> Slider:
    """A slider with round steps, up to about twice `size`."""
    step = 10.0 ** math.floor(math.log10(size / 15))
    return Slider(
        name, label, 0 if from_zero else step, step * math.ceil(2 * size / step), step
    )


def status(first: int, last: int, last_catch: float) -> list[Line]:
    rate = schaefer.harvest_rate(B2014, last_catch)
    # The estimates have three digits, so the results get no more.
    line = functools.partial(Line, digits=3)
    return [
        line("MSY is {} thousand tonnes a year.", [MSY]),
        line(
            f"In {last} the stock is below its MSY level: B/BMSY is {{}}.",
            [B2014 / BMSY],
            B2014 < BMSY,
        ),
        line(
            f"In {last} the stock is not below its MSY level: B/BMSY is {{}}.",
            [B2014 / BMSY],
            B2014 >= BMSY,
        ),
        line(
            "Its harvest rate is above the MSY rate: u/uMSY is {}.",
            [rate / UMSY],
            rate > UMSY,
        ),
        line(
            "Its harvest rate is not above the MSY rate: u/uMSY is {}.",
            [rate / UMSY],
            rate <= UMSY,
        ),
        line(
            "These values do not suit the catches: no biomass leads to that of {}.",
            [t_first],
            t_first > first,
        ),
        line("The future catch leaves {} thousand tonnes in {}.", [B, t], B > 0),
        line("The stock collapses: no fish are left in {}.", [t_zero], sympy.Eq(B, 0)),
        line("A catch above MSY cannot last.", when=C > MSY * (1 + 1e-9)),
    ]


def scene(paper: Paper, stock: str) -> Scene:
    values = paper.parameters(stock)
    first = int(values["first_year"])
    catches = (
        (paper.table("catches")[stock].loc[first:].fillna(0) / 1000).round(9).to_dict()
    )
    last, msy = max(catches), round(schaefer.msy(values["r"], values["K"]), 9)
    previous = schaefer.previous_biomass(B, C, r, K)
    taken = sympy.Piecewise((0, sympy.Eq(B, 0)), (C, True))
    biomass = [
        Curve("Biomass", B, stock),
        Curve("Catch", taken, "second", "dashed"),
        Curve("BMSY", BMSY, "neutral", "dotted"),
    ]
    rates = [
        Curve("Harvest rate u", 100 * schaefer.harvest_rate(B, taken), stock),
        Curve("uMSY", 100 * UMSY, "neutral", "dotted"),
    ]
    return Scene(
        NAMES[stock],
        Recursion(
            YEARLY_CHANGE,
            {B: State(B2014, "no fish")},
            previous,
            "C",
            catches,
            last + YEARS_AHEAD,
        ),
        [
            slider("C", "Future catch, 1000 t", max(msy, catches[last]), from_zero=True),
            Slider("r", "Growth rate r, per year", 0.02, 1.5, 0.01),
            slider("K", "Capacity K, 1000 t", values["K"]),
            slider("B2014", f"Biomass in {last}, 1000 t", values["K"] / 2),
        ],
        {
            f"Table 2, catch as in {last}": values | {"C": catches[last]},
            "Table 2, catch at MSY": values | {"C": msy},
            "Table 2, no catch": values | {"C": 0},
        },
        [
            Plot("Biomass and catch", "Year", "Thousand tonnes", biomass),
            Plot(
                "Harvest rate",
                "Year",
                "Per cent of the biomass, a year",
                rates,
                (0, 300 * UMSY),
            ),
        ],
        status(first, last, catches[last]),
        equilibria_heading="Equilibria under the future catch",
    )


def explorer(paper: Paper) -> Explorer:
    return Explorer(
        """
        Choose a stock and a future catch. From the last biomass of Table 2, equation (1) runs backward
        through the real catches, by the lower of its two roots, and forward under your catch. We go
        backward because a depleted stock is on a knife-edge: run forward, the least change to its start
        ends in collapse or recovery. A lightly fished stock is as touchy the other way, so its past may
        vanish as you move a slider. This is no fit, it has no noise, and the blank haplochromine catch
        counts as zero.
        """,
        [scene(paper, stock) for stock in paper.cases],
        alt="Nile perch biomass falls below BMSY, and if the last catch goes on it falls ever faster.",
        caption="Nile perch: the biomass that Table 2 and the catches imply, and its future if the last "
        "catch goes on.",
        choice="Stock",
    )
