"""Read the data behind the paper's stock assessment: the map, the runs, and a reader's file of indices."""

import json
import re
from collections.abc import Collection, Iterable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from lakevic.datafiles import fault, numbered_rows, read_text

if TYPE_CHECKING:
    from lakevic.papers import Paper

__all__ = ["INDICES", "LakeMap", "quoted_numbers", "read_indices", "read_map", "read_runs"]

INDICES = {"cpue": "CPUE", "trawl": "Trawl survey", "acoustic": "Acoustic survey"}
"""The indices of abundance, by their column in `indices.csv`."""

_HEADER = ["stock", "year", *INDICES, "source"]


class LakeMap(NamedTuple):
    """Lines, each a list of (longitude, latitude) points."""

    shores: list[Any]
    islands: list[Any]
    borders: list[Any]


def read_map(paper: "Paper") -> LakeMap:
    """The lake's outline and the national borders, from beside the paper's folder."""
    path, lake = paper.folder.parent / "lake_victoria.geojson", LakeMap([], [], [])
    try:
        for feature in json.loads(read_text(path))["features"]:
            shape, parts = feature["geometry"]["type"], feature["geometry"]["coordinates"]
            if shape == "Polygon":
                lake.shores.extend(parts[:1])
                lake.islands.extend(parts[1:])
            else:
                lake.borders.extend([parts] if shape == "LineString" else parts)
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise fault(path, "features", f"not valid GeoJSON: {error!r}") from None
    return lake


def read_runs(paper: "Paper", figures: Collection[str]) -> pd.DataFrame:
    """The paper's model runs by name, checked. Each must be drawn in one of the `figures`, such as "6a"."""
    path, runs, years = paper.folder / "runs.csv", paper.table("runs"), paper.table("catches").index
    for stock in paper.cases:
        if f"{stock}-recent" not in runs.index:
            raise fault(path, f"run {stock}-recent", "missing")
        runs.loc[f"{stock}-recent", "first_year"] = paper.parameters(stock)["first_year"]
    for name, run in runs.iterrows():
        rules = {
            "stock": run.stock in paper.cases,
            "figure": run.figure in figures,
            "first_year": run.first_year in years and run.first_year < run.last_year,
            "last_year": run.last_year in years,
            "indices": run.indices and set(run.indices.split()) <= set(INDICES),
            "residuals": run.residuals in ("log", "raw"),
        }
        for column in (column for column, obeyed in rules.items() if not obeyed):
            raise fault(path, f"run {name}, {column}", f"cannot be '{run[column]}'")
    return runs.astype({"first_year": int, "last_year": int})


def read_indices(path: Path, stocks: Collection[str], years: Iterable[int]) -> pd.DataFrame:
    """The rows of a file of indices, with NaN for a blank; none if there is no such file."""
    known_years, records = set(map(str, years)), {}
    for n, row in numbered_rows(path, _HEADER).items() if path.exists() else ():
        stock, year, *cells, source = (" ".join(row[name].split()) for name in _HEADER)
        if stock not in stocks:
            raise fault(path, f"row {n}, stock", f"{stock!r} is not one of {', '.join(stocks)}")
        if year not in known_years:
            raise fault(path, f"row {n}, year", f"{year!r} is not a year of Appendix 1")
        if (stock, year) in records:
            raise fault(path, f"row {n}", f"{stock} {year} stands twice")
        if not source:
            raise fault(path, f"row {n}, source", "missing")
        values = [_index(path, f"row {n}, {name}", cell) for name, cell in zip(INDICES, cells, strict=True)]
        # Two dollar signs would turn the source into a formula.
        records[stock, year] = [stock, int(year), *values, source.replace("$", "＄")]
    return pd.DataFrame(records.values(), columns=_HEADER)


def quoted_numbers(paper: "Paper", id: str, statement: str, count: int) -> list[float]:
    """The `count` numbers in the words of claim `id`, so that its check uses what the ledger shows."""
    found = re.findall(r"\d+(?:\.\d+|/[1-9]\d*)?", statement)
    if len(found) != count:
        raise fault(paper.folder / "claims.toml", f"{id}.printed", f"has {len(found)} numbers, not {count}")
    return [float(Fraction(number)) for number in found]


def _index(path: Path, key: str, cell: str) -> float:
    if cell and not re.fullmatch(r"(\d{1,99}\.?\d*|\.\d+)([eE][-+]?\d\d?)?", cell):
        raise fault(path, key, f"{cell!r} is not a number of zero or more")
    return float(cell or "nan")
