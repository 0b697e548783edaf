"""A system of ordinary differential equations, from which every other form of a model derives."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from lakevic.domains import ANY, NON_NEGATIVE, Range, require, warn, warn_of_near_names
from lakevic.solvers import equilibria, linearisation
from lakevic.solvers.field import Field
from lakevic.solvers.rules import Rules
from lakevic.typeset import expression_tex

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Model"]

Parameters = Mapping[str, float]
Schedules = Mapping[str, float | Callable[[float], float]]


class _BadValueError(ValueError, ArithmeticError):
    """A value that an integration cannot go on with."""


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A system of equations: each state's symbol, mapped to its rate of change.

    Numeric methods take the state in that order, and the parameters by name. Other names are ignored,
    with a warning if one is nearly a parameter's.

    Parameters
    ----------
    rates
        The rate of each state, as a SymPy expression.
    non_negative
        Whether the states are amounts, such as stocks, which `simulate` stops at zero.
    domain
        The values that parameters may take, by name. Any other may be any finite number.

    Examples
    --------
    >>> x, r = sympy.symbols("x r")
    >>> Model({x: r * x}).rate([2.0], {"r": 0.5}).tolist()
    [1.0]
    """

    rates: Mapping[sympy.Symbol, sympy.Expr]
    _: KW_ONLY
    non_negative: bool = False
    domain: Mapping[str, Range] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Equations are compared exactly, so a decimal coefficient becomes the fraction that was typed.
        rates = {state: sympy.sympify(rate, strict=True) for state, rate in self.rates.items()}
        exact = {
            state: rate.xreplace({value: sympy.Rational(str(value)) for value in rate.atoms(sympy.Float)})
            for state, rate in rates.items()
        }
        object.__setattr__(self, "rates", MappingProxyType(exact))
        object.__setattr__(self, "domain", MappingProxyType(dict(self.domain)))

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self._state_names)}; parameters: {', '.join(self._names) or 'none'}>"

    def _repr_latex_(self) -> str:
        # The book's way of setting names knows only Latin letters.
        is_latin = all(name.isascii() for name in self._state_names + self._names)
        tex = expression_tex if is_latin else sympy.latex
        rows = (rf"\frac{{d {tex(state)}}}{{d t}} &= {tex(rate)}" for state, rate in self.rates.items())
        return r"$\displaystyle \begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"

    @property
    def states(self) -> tuple[sympy.Symbol, ...]:
        """The state variables."""
        return tuple(self.rates)

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """Every other symbol in the rates, in order of name."""
        symbols = set().union(*(rate.free_symbols for rate in self.rates.values()))
        return tuple(sorted(symbols - set(self.states), key=str))

    @cached_property
    def jacobian(self) -> sympy.ImmutableMatrix:
        """The derivative of each rate (rows) by each state (columns)."""
        return sympy.ImmutableMatrix(list(self.rates.values())).jacobian(self.states)

    def rate(self, state: ArrayLike, parameters: Parameters) -> NDArray[np.float64]:
        """The rates of change at one state."""
        return np.array(self._rate(state, self._values(parameters)), dtype=float)

    def eigenvalues(self, state: ArrayLike, parameters: Parameters) -> NDArray[np.complex128]:
        """The Jacobian's eigenvalues at one state, the largest real part first."""
        matrix = np.array(self._jacobian(state, self._values(parameters)), dtype=float)
        return np.sort_complex(np.linalg.eigvals(matrix))[::-1]

    def equilibria(self, values: Parameters) -> "pd.DataFrame":
        """Every non-negative state at which all the rates are zero, once each, in ascending order.

        A stock that is held at zero by a quota, or on the threshold of a rule, is no root and is not listed.
        Equilibria that only the rounding of the values could part, as at a double root, count as one.
        Where a rate has no value, as x log(K/x) at 0, its limit is used.

        Returns
        -------
        DataFrame
            A column for each state, and `stable`: whether every eigenvalue of the Jacobian has a negative
            real part. So it is false where the linearisation cannot tell, as at a centre or a double root.

        Raises
        ------
        ValueError
            If a value is missing, not finite, outside the model's domain or a function of time.

        Warns
        -----
        UserWarning
            If there may be others. All are found if the rates are ratios of polynomials in the states and
            the equilibria are isolated.

        Examples
        --------
        >>> x, r, K = sympy.symbols("x r K")
        >>> Model({x: r * x * (1 - x / K)}).equilibria({"r": 0.5, "K": 100})
               x  stable
        0    0.0   False
        1  100.0    True
        """
        return self._table([self._checked(values)])

    def sweep(self, name: str, points: Iterable[float], values: Parameters) -> "pd.DataFrame":
        """The `equilibria` with the parameter `name` at each of `points`, which fill a first column.

        `values` need not hold `name`. A point with no equilibrium has no row.
        """
        if (name := str(name)) not in self._names:
            raise ValueError(f"{name!r} is not a parameter of the model, which has {', '.join(self._names)}")
        return self._table([self._checked({**values, name: point}) for point in points], name)

    def elasticities(self, state: ArrayLike | Parameters, values: Parameters) -> "pd.DataFrame":
        """By how many per cent an equilibrium moves for one per cent more of each parameter.

        Parameters
        ----------
        state
            The equilibrium, to five digits or more: in order, by name, or as a row of `equilibria`.
            A row of `sweep` also gives the value of the parameter that was swept.
        values
            The parameters.

        Returns
        -------
        DataFrame
            d ln(state) / d ln(parameter): a row for each state and a column for each parameter.
            The row of a state that is zero is NaN.

        Raises
        ------
        ValueError
            If the state is no equilibrium, or the Jacobian is singular there, or a value is not valid.
        """
        import pandas as pd

        named = self._by_name(state)
        swept = {name: named[name] for name in self._names if name in named and "stable" in named}
        numbers = self._checked({**values, **swept})
        wanted = dict.fromkeys(self._state_names, ANY)
        point = require({name: named[name] for name in wanted if name in named}, wanted)
        table = linearisation.elasticities(self._field, np.array(list(point.values())), numbers)
        return pd.DataFrame(table, index=list(self._state_names), columns=list(self._names))

    def simulate(
        self, initial: ArrayLike, parameters: Schedules, times: ArrayLike, *, tolerance: float = 1e-11
    ) -> NDArray[np.float64]:
        """Integrate from `initial` at the first of `times`; return a row a state and a column a time.

        A parameter may be a function of time, and may jump. It is sampled at `times` and 400 times in each
        unit of time (from 20,000 to 500,000 times in all), so a change that is briefer may be missed.

        A `Piecewise` rate switches at its threshold. A state that both sides push towards the threshold
        stays on it. In a `non_negative` model, a state stays at zero for as long as its rate is negative.

        `tolerance` is relative, and the absolute tolerance is a thousandth of it. But a state that is a
        factor of its own rate, with a rate per head that has a value at zero, can recover from 1e-90.

        Raises
        ------
        ValueError
            If a value is missing or NaN, or a `non_negative` model starts below zero.
        ArithmeticError
            If the solution blows up, or the integrator fails for another reason. The message names any
            value that is infinite or outside the model's domain.
        """
        self._check_names(parameters)
        given = {name: parameters[name] for name in self._names}
        values = {name: value if callable(value) else _float(name, value) for name, value in given.items()}
        start = self._start(initial)
        constants = {name: value for name, value in values.items() if not callable(value)}
        try:
            if any(map(math.isnan, constants.values())):
                raise ArithmeticError("the solution is undefined")
            return self._integrate(start, values, np.asarray(times, dtype=float), tolerance)
        except (ArithmeticError, ValueError) as failure:
            try:
                require(constants, {name: self.domain.get(name, ANY) for name in constants})
            except ValueError as fault:
                raise _BadValueError(f"{fault}; {failure}") from None
            raise

    def _integrate(
        self, start: NDArray[np.float64], values: Schedules, times: NDArray[np.float64], tolerance: float
    ) -> NDArray[np.float64]:
        from lakevic.solvers import trajectories

        if times.ndim != 1 or not times.size or not np.isfinite(times).all():
            raise _BadValueError("the times must be a sequence of finite numbers")
        numbers = list(values.values())
        if not (self._rules.thresholds or any(map(callable, numbers))):
            rate, stocks = lambda state, _: self._rate(state, numbers), self._rules.never_reach_zero
            path = trajectories.smooth(rate, stocks, start, times, tolerance, self.non_negative)
            if path is not None:
                return path
        return trajectories.switching(self._rules, start, values, times, tolerance, self.non_negative)

    def _table(self, cases: Sequence[list[float]], swept: str | None = None) -> "pd.DataFrame":
        import pandas as pd

        columns = [*([swept] if swept else []), *self._state_names]
        if "stable" in columns:
            raise ValueError("the table has a column 'stable' of its own: give that symbol another name")
        rows, stable, doubts = [], [], set()
        for values in cases:
            states, reasons = equilibria.equilibria(self._field, values)
            point = [values[self._names.index(swept)]] if swept else []
            rows += [[*point, *state] for state in states]
            stable += [linearisation.is_stable(self._field, state, values) for state in states]
            doubts |= reasons
        if doubts:
            warn(f"cannot promise all the equilibria: {'; '.join(sorted(doubts))}")
        return pd.DataFrame(rows, columns=columns, dtype=float).assign(stable=np.array(stable, dtype=bool))

    def _by_name(self, state: Any) -> dict[str, Any]:
        if hasattr(state, "columns"):
            if len(state) != 1:
                raise ValueError(f"give one equilibrium, not a table of {len(state)}")
            state = state.iloc[0]
        if hasattr(state, "_asdict"):
            state = state._asdict()
        if hasattr(state, "items") and not all(isinstance(name, int) for name, _ in state.items()):
            return {str(name): level for name, level in state.items()}
        return dict(zip(self._state_names, self._in_order(state).tolist(), strict=True))

    def _in_order(self, state: ArrayLike) -> NDArray[np.float64]:
        levels = np.array(state, dtype=float, ndmin=1)
        if levels.shape != (len(self.states),):
            raise ValueError(f"the state needs one number for each of {', '.join(self._state_names)}")
        return levels

    def _start(self, initial: ArrayLike) -> NDArray[np.float64]:
        start = self._in_order(initial)
        named = {f"the initial {name}": level for name, level in zip(self._state_names, start, strict=True)}
        try:
            require(named, dict.fromkeys(named, NON_NEGATIVE if self.non_negative else ANY))
        except ValueError as fault:
            raise _BadValueError(str(fault)) from None
        return start

    def _checked(self, values: Parameters) -> list[float]:
        self._check_names(values)
        given = {name: values[name] for name in self._names}
        if varying := [name for name, value in given.items() if callable(value)]:
            raise ValueError(f"an equilibrium needs a constant {', '.join(varying)}, not a function of time")
        return list(require(given, {name: self.domain.get(name, ANY) for name in given}).values())

    def _values(self, parameters: Parameters) -> list[float]:
        self._check_names(parameters)
        return [float(parameters[name]) for name in self._names]

    def _check_names(self, values: Schedules) -> None:
        warn_of_near_names(values.keys(), self._names, self._other_names)
        if missing := [name for name in self._names if name not in values]:
            raise ValueError(f"the model needs a value for {', '.join(missing)}")

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(symbol.name for symbol in self.parameters)

    @cached_property
    def _state_names(self) -> tuple[str, ...]:
        return tuple(map(str, self.states))

    @cached_property
    def _other_names(self) -> tuple[str, ...]:
        return (*self._state_names, *self.domain)

    @cached_property
    def _field(self) -> Field:
        return Field(self.rates, self.parameters)

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self.rates, self.parameters)

    @cached_property
    def _rate(self) -> Callable[..., Any]:
        return sympy.lambdify([self.states, self.parameters], list(self.rates.values()), "math")

    @cached_property
    def _jacobian(self) -> Callable[..., Any]:
        return sympy.lambdify([self.states, self.parameters], self.jacobian.tolist(), "math")


def _float(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or a function of time, not {value!r}") from None
