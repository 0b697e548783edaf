"""What `book/explorers/<key>.py` is written in.

That file may define `explorer(paper)`, which returns an `Explorer`, and `exports(paper)`, which returns a
list of `Export`. Wherever a formula is wanted, it is a SymPy expression in the parameters, the states and the
symbols below.
"""

import math
import runpy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sympy

from lakevic import papers
from lakevic.errors import InputError
from lakevic.ode import Model

__all__ = [
    "Curve",
    "Explorer",
    "Export",
    "Flow",
    "Line",
    "Plot",
    "Recursion",
    "Scene",
    "Slider",
    "State",
    "t",
    "t_first",
    "t_zero",
]

t = sympy.Symbol("t")
"""Time. In a `Line` it is the last time."""
t_zero = sympy.Symbol("t_zero")
"""When a state reaches zero; infinite if none does. A state that only tends to zero does not count."""
t_first = sympy.Symbol("t_first")
"""The earliest time to which a `Recursion` can be run back."""

DASHES = {"solid": (), "dashed": (4, 2), "dotted": (1, 2), "dash-dot": (5, 2, 1, 2)}
_STOPS_A_DECADE = 10


@dataclass(frozen=True)
class Slider:
    """A parameter's slider. Without a `step` its scale is logarithmic."""

    name: str
    label: str
    low: float
    high: float
    step: float | None = None

    def stops(self) -> set[float]:
        """The round values at which it stops."""
        if self.step:
            count = round((self.high - self.low) / self.step)
            return {round(self.low + index * self.step, 12) + 0.0 for index in range(count + 1)}
        first, last = (round(_STOPS_A_DECADE * math.log10(end)) for end in (self.low, self.high))
        return {float(f"{10 ** (index / _STOPS_A_DECADE):.2g}") for index in range(first, last + 1)}


@dataclass(frozen=True)
class State:
    """A state's positive starting value, and what to say of it at an equilibrium.

    `absent` is for a state that is zero. `present` has a `{}` for any other value, and by default gives the
    state's symbol.
    """

    start: Any
    absent: str
    present: str | None = None


@dataclass(frozen=True)
class Flow:
    """A differential model, solved from time zero to `span`."""

    model: Model
    states: Mapping[sympy.Symbol, State]
    span: Any


@dataclass(frozen=True)
class Recursion:
    """A yearly model of one state, run both ways from the last year of a recorded input.

    `model` gives the change in a year, and `previous` the state a year before. The parameter `input` takes
    the `recorded` values by year, and after them its slider's, up to the year `end`.
    """

    model: Model
    states: Mapping[sympy.Symbol, State]
    previous: sympy.Expr
    input: str
    recorded: Mapping[int, float]
    end: int


@dataclass(frozen=True)
class Curve:
    """The formulas `x` and `y` along the solution, or dots if they are lists of data.

    `colour` is a key of `lakevic.display.COLOURS`, and `dash` one of `DASHES`. A reader may hide the curves
    that are `printed`, which are those of a formula that differs from ours.
    """

    label: str
    y: Any
    colour: str
    dash: str = "solid"
    x: Any = t
    printed: bool = False


@dataclass(frozen=True)
class Plot:
    """Curves on one pair of axes. If these are the two states `plane`, the equilibria are marked too."""

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    y_limits: tuple[Any, Any] | None = None
    from_zero: bool = True
    plane: tuple[str, str] | None = None


@dataclass(frozen=True)
class Line:
    """A sentence of the read-out, with a `{}` for each of the formulas `values`, shown `when` that holds."""

    text: str
    values: Sequence[Any] = ()
    when: Any = True
    digits: int = 3


@dataclass(frozen=True)
class Scene:
    """One model, with its controls, plots and read-out.

    Each preset gives every parameter by name, and the first is the default. `lines` are evaluated at the end
    of the solution, and `at_equilibrium` at each equilibrium that is listed.
    """

    title: str
    system: Flow | Recursion
    sliders: Sequence[Slider]
    presets: Mapping[str, Mapping[str, float]]
    plots: Sequence[Plot]
    lines: Sequence[Line] = ()
    at_equilibrium: Sequence[Line] = ()
    equilibria_heading: str = "Equilibria"
    time_unit: str = "units of time"

    def stops(self, slider: Slider) -> list[float]:
        """A slider's stops. Each preset's value is one of them, so that no preset is rounded."""
        return sorted(slider.stops() | set(self.values(slider.name)))

    def values(self, name: str) -> list[float]:
        """A parameter's value in each preset."""
        for label, preset in self.presets.items():
            if name not in preset:
                raise InputError(f"the explorer's preset {label!r} needs a value for {name}")
        return [float(preset[name]) for preset in self.presets.values()]


@dataclass(frozen=True)
class Explorer:
    """A chapter's explorer. `introduction` is Markdown, and `choice` labels the list of scenes.

    The PDF shows the first plot of the first scene, which `alt` and `caption` describe.
    """

    introduction: str
    scenes: Sequence[Scene]
    alt: str
    caption: str
    choice: str = "Model"


@dataclass(frozen=True)
class Export:
    """One SBML file, `<key>-<name>.xml`. `notes` cite the paper and say whose the initial values are."""

    name: str
    title: str
    model: Model
    parameters: Mapping[str, float]
    initial: Sequence[float]
    notes: str


def load(key: str, book: Path, function: str) -> Any:
    """What `function` of the paper's spec returns; None if there is no such spec or function."""
    path = book / "explorers" / f"{key}.py"
    define = runpy.run_path(str(path)).get(function) if path.is_file() else None
    return define(papers.load(key)) if define else None
