"""What a paper prints: its parameters and tables, read from `data/<paper>/`."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import pandas as pd
import sympy

from lakevic.datafiles import Types, data_folder, exact_number, fault, half_unit, read_entries, read_rows
from lakevic.errors import InputError
from lakevic.typeset import place_label, symbol_tex

__all__ = ["Paper", "keys", "load"]

_PARAMETER_KEYS: Types = {"where": str, "about": str, "unit": str, "printed": (str, dict)}
_PARAMETER_EXTRAS = {"estimated": bool, "digits": int, "note": str}
_TABLE_KEYS = {"where": str, "about": str, "units": dict}
_TABLE_EXTRAS = {"text": list, "blanks": list, "source": str, "note": str}


@dataclass(frozen=True)
class Paper:
    """One paper's printed inputs. Get it from `load`."""

    key: str
    folder: Path
    _parameters: dict[str, dict[str, Any]]
    _tables: dict[str, dict[str, Any]]

    @property
    def cases(self) -> tuple[str, ...]:
        """The names of the paper's parameter sets; empty if it has just one."""
        by_case = (
            entry["printed"] for entry in self._parameters.values() if isinstance(entry["printed"], dict)
        )
        return tuple(dict.fromkeys(itertools.chain.from_iterable(by_case)))

    def printed(self, name: str, case: str | None = None) -> str:
        """One parameter, with the digits that the paper prints."""
        path = self.folder / "parameters.toml"
        if name not in self._parameters:
            raise fault(path, name, "missing")
        printed = self._parameters[name]["printed"]
        if isinstance(printed, str):
            return printed
        if (case := str(case)) not in self.cases:
            raise ValueError(f"{name} differs by case: name one of {', '.join(self.cases)}, not {case}")
        if case not in printed:
            raise fault(path, f"{name}.printed.{case}", "missing")
        return printed[case]

    def parameters(self, case: str | None = None) -> dict[str, float]:
        """The parameters of one case, by name."""
        return {name: float(self._value(name, case)) for name in self._parameters}

    def exact(self, case: str | None = None) -> dict[sympy.Symbol, sympy.Rational]:
        """The parameters of one case as exact fractions, by symbol, ready for `subs`."""
        return {sympy.Symbol(name): sympy.Rational(self._value(name, case)) for name in self._parameters}

    def rounding_limits(self, case: str | None = None) -> dict[str, tuple[float, float]]:
        """The interval that each estimated parameter may have been rounded from."""
        limits = {}
        for name, entry in self._parameters.items():
            if entry.get("estimated"):
                value, half = (
                    self._value(name, case),
                    half_unit(self.printed(name, case), entry.get("digits")),
                )
                limits[name] = (float(value - half), float(value + half))
        return limits

    def rounding_range(
        self, result: Callable[[dict[str, float]], float], case: str | None = None
    ) -> tuple[float, float]:
        """The least and greatest `result(parameters)` at the corners of `rounding_limits`.

        That is its whole range if `result` is monotonic in each parameter over so small a box.
        """
        limits, parameters = self.rounding_limits(case), self.parameters(case)
        corners = (dict(zip(limits, corner, strict=True)) for corner in itertools.product(*limits.values()))
        values = [float(result(parameters | corner)) for corner in corners]
        return min(values), max(values)

    def parameter_table(self) -> pd.DataFrame:
        """The parameters as printed, a row each, with their meaning, unit and place."""
        rows = [
            {"Symbol": f"${symbol_tex(name)}$", "Meaning": entry["about"]}
            | {case or "Value": self.printed(name, case) for case in self.cases or ("",)}
            | {"Unit": entry["unit"], "Place": place_label(entry["where"])}
            for name, entry in self._parameters.items()
        ]
        return pd.DataFrame(rows).set_index("Symbol")

    def table(self, name: str) -> pd.DataFrame:
        """The table in `<name>.csv`, indexed by its first column. A blank number is NaN."""
        if name not in self._tables:
            raise fault(self.folder / "tables.toml", name, "missing")
        return _read_table(self.folder / f"{name}.csv", self._tables[name])

    def _value(self, name: str, case: str | None) -> Fraction:
        by_case = name in self._parameters and isinstance(self._parameters[name]["printed"], dict)
        key = f"{name}.printed.{case}" if by_case else f"{name}.printed"
        return exact_number(self.folder / "parameters.toml", key, self.printed(name, case))


def keys() -> list[str]:
    """The keys of the papers that have data."""
    return sorted(path.parent.name for path in data_folder().glob("*/claims.toml"))


def load(key: str, requires: Iterable[str | sympy.Symbol] = ()) -> Paper:
    """Read and check one paper's data.

    Parameters
    ----------
    key
        One of `keys()`.
    requires
        Parameters that must be there.

    Raises
    ------
    lakevic.errors.InputError
        If a file is malformed. The message names the file and the key.

    Examples
    --------
    >>> load("mayengo2014").parameters("1a")["r1"]
    0.8
    """
    folder = data_folder() / key
    if not folder.is_dir():
        raise InputError(f"there is no data folder for {key!r}; the papers are {', '.join(keys())}")
    parameters = read_entries(folder / "parameters.toml", _PARAMETER_KEYS, _PARAMETER_EXTRAS)
    has_tables = (folder / "tables.toml").exists()
    tables = read_entries(folder / "tables.toml", _TABLE_KEYS, _TABLE_EXTRAS) if has_tables else {}
    paper = Paper(key, folder, parameters, tables)
    for case, name in itertools.product(paper.cases or (None,), [*parameters, *map(str, requires)]):
        paper._value(name, case)
    for name in tables:
        paper.table(name)
    return paper


def _read_table(path: Path, entry: dict[str, Any]) -> pd.DataFrame:
    rows = read_rows(path, [*entry["units"], *entry.get("text", [])])
    first = next(iter(rows[0]))
    records: dict[str, dict[str, Any]] = {}
    for row in rows:
        label = f"{first} {row[first]}"
        if label in records:
            raise fault(path, label, "stands twice")
        records[label] = dict(row)
        for column in entry["units"]:
            blank = not row[column] and column in entry.get("blanks", [])
            value = "nan" if blank else exact_number(path, f"{label}, {column}", row[column])
            records[label][column] = float(value)
    table = pd.DataFrame(list(records.values())).set_index(first)
    if first == "year":
        table = table.sort_index()
        for year, following in itertools.pairwise(table.index):
            if following != year + 1:
                raise fault(path, f"year {year + 1:g}", "missing")
        table.index = table.index.astype(int)
    return table
