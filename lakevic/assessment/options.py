"""The options of an assessment, checked. `lakevic.assess` describes each."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from numbers import Integral, Real
from typing import Any

from lakevic.errors import InputError

_MARKS: dict[Any, str] = {
    "point": ".",
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
}


def require(flag: str, value: object, holds: bool, wanted: str) -> None:
    """Refuse the `value` of a `flag` unless a condition `holds`, and say what is `wanted`."""
    if not holds:
        raise InputError(f"{flag} must be {wanted}, not {value!r}")


def within(value: Any, low: float, high: float = inf, kind: Any = Integral) -> bool:
    """Whether `value` is a finite number of this `kind`, from `low` to `high`."""
    return isinstance(value, kind) and not isinstance(value, bool) and low <= value <= high and value != inf


def as_names(*given: object) -> list[str]:
    """The names in some choices, each of which may be None, a name, a number or a list of them."""
    names: list[str] = []
    for choice in given:
        if isinstance(choice, Iterable) and not isinstance(choice, str):
            names += map(str, choice)
        elif choice is not None:
            names.append(str(choice))
    return names


@dataclass
class Choices:
    """What a user can say about a file. None leaves it to the reader."""

    stock: str | None = None
    from_year: int | None = None
    to_year: int | None = None
    index: str | Iterable[str] | None = None
    fill_catch: str | None = None
    year: str | None = None
    catch: str | Iterable[str] | None = None
    effort: str | None = None
    stock_column: str | None = None
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        self.separator = _MARKS.get(self.separator, self.separator)
        self.decimal = _MARKS.get(self.decimal, self.decimal)
        require("--fill-catch", self.fill_catch, self.fill_catch in (None, "linear"), "'linear'")
        require("--decimal", self.decimal, self.decimal in (None, ".", ","), "'point' or 'comma'")
        single = self.separator is None or re.fullmatch('[^"\r\n]', self.separator) is not None
        require("--separator", self.separator, single, "one character, 'tab' or 'space'")
        for year in (self.from_year, self.to_year):
            whole = year is None or (within(year, -inf, inf, Real) and year % 1 == 0)
            require("--from and --to", year, whole, "years, as whole numbers")
        if self.from_year and not self.includes(self.from_year):
            raise InputError(f"--from {self.from_year} is after --to {self.to_year}")

    def includes(self, year: int) -> bool:
        """Whether a year is within --from and --to."""
        return (self.from_year or 0) <= year <= (inf if self.to_year is None else self.to_year)


@dataclass(frozen=True)
class Options:
    """The choices behind a fit."""

    b0: str = "free"
    residuals: str = "log"
    weights: Mapping[str, float] | None = None
    bootstrap: int = 1000
    seed: int = 2015
    process_error: float | None = None
    """None asks for an estimate. The options of an `Assessment` hold the value that was used."""

    def __post_init__(self) -> None:
        require("--b0", self.b0, self.b0 in ("free", "K"), "'free' or 'K'")
        require("--residuals", self.residuals, self.residuals in ("log", "raw"), "'log' or 'raw'")
        require("--seed", self.seed, within(self.seed, 0), "a whole number, zero or more")
        count, noise = self.bootstrap, self.process_error
        require(
            "--bootstrap", count, within(count, 0, 1e6), "a whole number from 0 to the limit of 1,000,000"
        )
        require("--process-error", noise, within(noise or 0, 0, 0.99, Real), "below 1, such as 0.1 for 10%")
        for name, weight in dict(self.weights or {}).items():
            positive = within(weight, 0, inf, Real) and weight > 0
            require(f"the weight of {name!r}", weight, positive, "a finite number above zero")

    def weight(self, index: str) -> float:
        """What the squared residuals of `index` are multiplied by."""
        return float((self.weights or {}).get(index, 1))
