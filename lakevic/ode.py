"""A system of ordinary differential equations, from which every other form of a model derives."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from lakevic.domains import Range

__all__ = ["Model"]

Parameters = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Model:
    """An autonomous system: each state's symbol, mapped to its rate of change.

    Numeric methods take the state in that order, and the parameters by name.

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
        exact = {
            state: rate.xreplace({value: sympy.Rational(str(value)) for value in rate.atoms(sympy.Float)})
            for state, rate in self.rates.items()
        }
        object.__setattr__(self, "rates", MappingProxyType(exact))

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

    def simulate(
        self, initial: ArrayLike, parameters: Parameters, times: ArrayLike, *, tolerance: float = 1e-11
    ) -> NDArray[np.float64]:
        """Integrate from `initial` at the first of `times`; return a row a state and a column a time.

        Raises
        ------
        ArithmeticError
            If the solution blows up, or the integrator fails for another reason.
        """
        from scipy.integrate import odeint

        values = self._values(parameters)
        with warnings.catch_warnings(action="ignore"):  # A failure is raised below.
            path, report = odeint(
                lambda state, _: self._rate(state, values),
                initial,
                times,
                rtol=tolerance,
                atol=tolerance * 1e-3,
                mxstep=100_000,
                full_output=True,
            )
        if "successful" not in report["message"] or not np.isfinite(path).all():
            raise ArithmeticError(f"the solution does not reach the last time: {report['message']}")
        return path.T

    def _values(self, parameters: Parameters) -> list[float]:
        missing = [symbol.name for symbol in self.parameters if symbol.name not in parameters]
        if missing:
            raise ValueError(f"the model needs a value for {', '.join(missing)}")
        return [float(parameters[symbol.name]) for symbol in self.parameters]

    @cached_property
    def _rate(self) -> Callable[..., Any]:
        return sympy.lambdify([self.states, self.parameters], list(self.rates.values()), "math")

    @cached_property
    def _jacobian(self) -> Callable[..., Any]:
        return sympy.lambdify([self.states, self.parameters], self.jacobian.tolist(), "math")
