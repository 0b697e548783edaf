"""Every option of the assessment. The keywords of `lakevic.assess` and the command's flags come from here.

The command reads this module for its help, so it imports nothing heavy.
"""

from argparse import ArgumentTypeError
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from math import inf
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from lakevic.errors import InputError

DATA, FIT, OUTPUT = "which data", "the fit", "output"
READING = "to overrule what was read (a column is a name or a number)"
GROUPS = (DATA, FIT, OUTPUT, READING)

_MARKS = {"point": ".", "comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


def _option(group: str, help: str, default: Any = None, *, flag: str = "", **parsing: Any) -> Any:
    """A field, with its flag's help and settings for argparse."""
    return field(
        default=default, metadata={"group": group, "flag": flag, "parsing": {"help": help, **parsing}}
    )


def _require(what: str, value: object, holds: bool, wanted: str) -> None:
    if not holds:
        raise InputError(f"{what} must be {wanted}, not {value!r}")


def _within(value: Any, low: float, high: float, kind: Any = Real) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool) and low <= value <= high and value != inf


def _weight(text: str) -> tuple[str, float]:
    name, _, weight = text.rpartition("=")
    try:
        return name, float(weight if name else "")
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not NAME=W, such as cpue=0.5") from None


@dataclass
class Choices:
    """What a user can say about a file. None leaves it to the reader."""

    stock: str | None = _option(DATA, "one stock of several (default: each in turn)", metavar="NAME")
    from_year: int | None = _option(DATA, "the first year to use", flag="--from", type=int, metavar="YEAR")
    to_year: int | None = _option(DATA, "the last year to use", flag="--to", type=int, metavar="YEAR")
    index: str | Sequence[str] | None = _option(
        DATA, "an index column; repeat for several (default: by name)", action="append", metavar="NAME"
    )
    fill_catch: str | None = _option(DATA, "interpolate the catch in years that lack one", choices=["linear"])
    year: str | None = _option(READING, "the column of years", metavar="COLUMN")
    catch: str | Sequence[str] | None = _option(
        READING, "the column of catches; repeat to sum several", action="append", metavar="COLUMN"
    )
    effort: str | None = _option(READING, "the column of effort; CPUE is catch over effort", metavar="COLUMN")
    stock_column: str | None = _option(READING, "the column that names the stocks", metavar="COLUMN")
    sheet: str | None = _option(READING, "the sheet of a workbook, by name or number", metavar="NAME")
    separator: str | None = _option(READING, "one character, 'tab' or 'space'", metavar="CHAR")
    decimal: str | None = _option(READING, "the decimal mark", metavar="{point,comma}")
    encoding: str | None = _option(READING, "the encoding of a text file, such as cp1251", metavar="NAME")

    def __post_init__(self) -> None:
        # A stock, a sheet or a column may well be given as a number.
        for name in ("stock", "year", "effort", "stock_column", "sheet"):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, str(value))
        for name in ("index", "catch"):
            if (value := getattr(self, name)) is not None:
                several = isinstance(value, Iterable) and not isinstance(value, str)
                setattr(self, name, tuple(map(str, value if several else [value])))
        self.separator = self.separator and _MARKS.get(self.separator, self.separator)
        self.decimal = self.decimal and _MARKS.get(self.decimal, self.decimal)
        _require("--fill-catch", self.fill_catch, self.fill_catch in (None, "linear"), "'linear'")
        _require("--decimal", self.decimal, self.decimal in (None, ".", ","), "'point' or 'comma'")
        single = self.separator is None or (len(self.separator) == 1 and self.separator not in '"\r\n')
        _require("--separator", self.separator, single, "one character, 'tab' or 'space'")
        for flag, year in (("--from", self.from_year), ("--to", self.to_year)):
            whole = year is None or (isinstance(year, Real) and float(year).is_integer())
            _require(flag, year, whole, "a year, as a whole number")
        if self.from_year is not None and self.to_year is not None and self.from_year > self.to_year:
            raise InputError(f"--from {self.from_year} is after --to {self.to_year}")


@dataclass(frozen=True)
class Options:
    """The choices behind a fit."""

    b0: str = _option(
        FIT,
        "the first year's biomass (default: free)",
        "free",
        type=lambda text: text.replace("k", "K"),
        choices=["free", "K"],
    )
    residuals: str = _option(FIT, "the scale of the residuals (default: log)", "log", choices=["log", "raw"])
    weights: Mapping[str, float] | None = _option(
        FIT,
        "an index's weight (default: 1)",
        flag="--weight",
        action="append",
        type=_weight,
        metavar="NAME=W",
    )
    bootstrap: int = _option(
        FIT, "replicates; 0 leaves the intervals out (default: 1000)", 1000, type=int, metavar="N"
    )
    seed: int = _option(FIT, "the seed of the replicates (default: fixed)", 2015, type=int, metavar="N")
    process_error: float = _option(
        FIT,
        "the yearly noise in biomass that the wider intervals assume (default: 0.1)",
        0.1,
        type=float,
        metavar="SD",
    )

    def __post_init__(self) -> None:
        _require("--b0", self.b0, self.b0 in ("free", "K"), "'free' or 'K'")
        _require("--residuals", self.residuals, self.residuals in ("log", "raw"), "'log' or 'raw'")
        _require("--seed", self.seed, _within(self.seed, 0, inf, Integral), "a whole number, zero or more")
        count, noise, most = self.bootstrap, self.process_error, "the limit of 1,000,000 replicates"
        _require("--bootstrap", count, _within(count, 0, 1e6, Integral), f"a whole number from 0 to {most}")
        _require("--process-error", noise, _within(noise, 0, 0.99), "a fraction below 1, such as 0.1 for 10%")
        for name, weight in dict(self.weights or {}).items():
            positive = _within(weight, 0, inf) and weight > 0
            _require(f"the weight of {name!r}", weight, positive, "a finite number above zero")

    def weight(self, index: str) -> float:
        """What the squared residuals of `index` are multiplied by."""
        return float((self.weights or {}).get(index, 1))


@dataclass(frozen=True)
class Run:
    """What changes no result."""

    jobs: int | None = _option(
        FIT, "processes for many stocks (the command's default: one a core)", 1, type=int, metavar="N"
    )
    report: str | PathLike[str] | None = _option(  # noqa: RUF009 (it returns a field)
        OUTPUT, "also write a self-contained page with figures", type=Path, metavar="FILE.html"
    )

    def __post_init__(self) -> None:
        if self.jobs is not None:
            _require("--jobs", self.jobs, _within(self.jobs, 1, inf, Integral), "a whole number, 1 or more")


KEYWORDS = sorted(
    (*fields(Choices), *fields(Options), *fields(Run)),
    key=lambda option: GROUPS.index(option.metadata["group"]),
)
