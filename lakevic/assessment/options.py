"""Every option of the assessment. The keywords of `lakevic.assess` and the command's flags come from here.

The command reads this module for its help, so it imports nothing heavy.
"""

from argparse import ArgumentTypeError
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from lakevic.errors import InputError

DATA, FIT, OUTPUT = "which data", "the fit", "output"
READING = "to overrule what was read (a column is a name or a number)"
GROUPS = (DATA, FIT, OUTPUT, READING)

_MARKS = {"point": ".", "comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


def _option(
    group: str, help: str, default: Any = None, *, flag: str = "", doc: str = "", **parsing: Any
) -> Any:
    """A field, with its flag's help and settings for argparse. `doc` replaces `help` in Python."""
    about = {"group": group, "flag": flag, "doc": doc or help, "parsing": {"help": help, **parsing}}
    return field(default=default, metadata=about)


def _start(text: str) -> str:
    return "K" if text == "k" else text


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name:
        raise ArgumentTypeError(f"{text!r} is not INDEX=COLUMN, such as survey=survey_year")
    return name, value


def _weight(text: str) -> tuple[str, float]:
    try:
        name, weight = _pair(text)
        return name, float(weight)
    except (ArgumentTypeError, ValueError):
        raise ArgumentTypeError(f"{text!r} is not NAME=W, such as cpue=0.5") from None


@dataclass
class Choices:
    """What a user can say about a file. None leaves it to the reader."""

    stock: str | None = _option(DATA, "one stock of several (default: each in turn)", metavar="NAME")
    from_year: int | None = _option(DATA, "the first year to use", flag="--from", type=int, metavar="YEAR")
    to_year: int | None = _option(DATA, "the last year to use", flag="--to", type=int, metavar="YEAR")
    index: str | Sequence[str] | None = _option(
        DATA,
        "an index column; repeat for several (default: by name)",
        doc="the index columns (default: those whose names say so)",
        action="append",
        metavar="NAME",
    )
    fill_catch: str | None = _option(
        DATA,
        "interpolate the catch in years that lack one",
        doc="interpolate the catch in years that lack one. By default such a year is an error",
        choices=["linear"],
    )
    year: str | None = _option(READING, "the column of years", metavar="COLUMN")
    catch: str | Sequence[str] | None = _option(
        READING,
        "the column of catches; repeat to sum several",
        doc="the column of catches, or several to be summed",
        action="append",
        metavar="COLUMN",
    )
    index_years: Mapping[str, str] | None = _option(
        READING,
        "the column of years of an index that has its own",
        flag="--index-year",
        action="append",
        type=_pair,
        metavar="INDEX=COLUMN",
    )
    effort: str | None = _option(READING, "the column of effort; CPUE is catch over effort", metavar="COLUMN")
    stock_column: str | None = _option(READING, "the column that names the stocks", metavar="COLUMN")
    sheet: str | None = _option(READING, "the sheet of a workbook, by name or number", metavar="NAME")
    separator: str | None = _option(READING, "one character, 'tab' or 'space'", metavar="CHAR")
    decimal: str | None = _option(READING, "the decimal mark", metavar="{point,comma}")
    encoding: str | None = _option(READING, "the encoding of a text file, such as cp1251", metavar="NAME")

    def __post_init__(self) -> None:
        self._tidy()
        if self.fill_catch not in (None, "linear"):
            raise InputError(f"--fill-catch must be 'linear', not {self.fill_catch!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be 'point' or 'comma', not {self.decimal!r}")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"--separator must be one character, 'tab' or 'space', not {self.separator!r}")
        for flag, year in (("--from", self.from_year), ("--to", self.to_year)):
            if year is not None and not (isinstance(year, Real) and float(year).is_integer()):
                raise InputError(f"{flag} must be a year, as a whole number, not {year!r}")
        if self.from_year is not None and self.to_year is not None and self.from_year > self.to_year:
            raise InputError(f"--from {self.from_year} is after --to {self.to_year}")

    def _tidy(self) -> None:
        # A stock, a sheet or a column may well be given as a number.
        for name in ("stock", "year", "effort", "stock_column", "sheet"):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, str(value))
        for name in ("index", "catch"):
            if (value := getattr(self, name)) is not None:
                several = isinstance(value, Iterable) and not isinstance(value, str)
                setattr(self, name, tuple(map(str, value if several else [value])))
        self.index_years = {str(index): str(own) for index, own in dict(self.index_years or {}).items()}
        self.separator = self.separator and _MARKS.get(self.separator, self.separator)
        self.decimal = self.decimal and _MARKS.get(self.decimal, self.decimal)


@dataclass(frozen=True)
class Options:
    """The choices behind a fit."""

    b0: str = _option(
        FIT,
        "the first year's biomass (default: free)",
        "free",
        doc="estimate the first year's biomass, or take the stock to start unfished",
        type=_start,
        choices=["free", "K"],
    )
    residuals: str = _option(FIT, "the scale of the residuals (default: log)", "log", choices=["log", "raw"])
    weights: Mapping[str, float] | None = _option(
        FIT,
        "an index's weight (default: 1)",
        doc="what an index's squared residuals are multiplied by; 1 where it is not named",
        flag="--weight",
        action="append",
        type=_weight,
        metavar="NAME=W",
    )
    bootstrap: int = _option(
        FIT, "replicates; 0 leaves the intervals out (default: 1000)", 1000, type=int, metavar="N"
    )
    seed: int = _option(FIT, "the seed of the replicates (default: fixed)", 2015, type=int, metavar="N")

    def weight(self, index: str) -> float:
        """What the squared residuals of `index` are multiplied by."""
        return (self.weights or {}).get(index, 1.0)


@dataclass(frozen=True)
class Run:
    """What changes no result."""

    jobs: int | None = _option(
        FIT,
        "processes for a file of many stocks (default: one a core)",
        1,
        doc="processes for a table of many stocks; None for one a core. A script that asks for more than one "
        'must call `assess` under ``if __name__ == "__main__":``',
        type=int,
        metavar="N",
    )
    report: str | PathLike[str] | None = _option(  # noqa: RUF009 (it returns a field)
        OUTPUT, "also write a self-contained page with figures", type=Path, metavar="FILE.html"
    )

    def __post_init__(self) -> None:
        if self.jobs is not None and not (isinstance(self.jobs, Integral) and self.jobs >= 1):
            raise InputError(f"--jobs must be a whole number, 1 or more, not {self.jobs!r}")


KEYWORDS = sorted(
    (*fields(Choices), *fields(Options), *fields(Run)),
    key=lambda option: GROUPS.index(option.metadata["group"]),
)
