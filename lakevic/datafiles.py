"""Find the data files and read their entries, so that any fault names its file and key."""

import csv
import io
import re
import tomllib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from lakevic.errors import InputError

__all__ = [
    "data_folder",
    "exact_number",
    "fault",
    "read_entries",
    "read_rows",
]

NUMBER = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?", re.ASCII)
_PLACE = r"(eq \d+(\.\d+)*[a-z]?|table \d+|fig \d+[a-z]?|appendix \d+|text)"
_WHERE = re.compile(rf"{_PLACE}(;{_PLACE})*")
_TYPE_NAMES = {
    str: "quoted text",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}

Types = Mapping[str, type | tuple[type, ...]]


def shipped_sources() -> Path:
    """The book's sources as installed: inside a wheel's package, or beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / "_sources" if (package / "_sources").is_dir() else package.parent


def data_folder() -> Path:
    """The data of the copy of the book that holds the working directory, or else the installed data."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "_toc.yml").is_file() and (folder / "data" / "inventory.csv").is_file():
            return folder / "data"
    return shipped_sources() / "data"


def shipped_twin(path: Path) -> Path:
    """The installed release's own copy of a file in a paper's folder."""
    return shipped_sources() / "data" / path.parent.name / path.name


def fault(path: Path, key: str, problem: str) -> InputError:
    """The error for one key of one file."""
    name = "/".join(path.parts[-2 if path.parent.name == "data" else -3 :])
    return InputError(" ".join(f"{name}: {key}: {problem}".split()))


def read_text(path: Path) -> str:
    """A data file's text, with or without the byte-order mark that Windows programs add."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise fault(path, "file", error.strerror or "cannot be read") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise fault(path, f"line {line}", "not UTF-8 text; save the file as UTF-8") from None


def read_entries(path: Path, required: Types, optional: Types) -> dict[str, dict[str, Any]]:
    """The tables of a TOML file, each checked to hold just the given keys with the given types."""
    text = read_text(path)
    try:
        entries = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise fault(path, _key_at_fault(text, error), f"not valid TOML: {error}") from None
    for name, entry in entries.items():
        if not isinstance(entry, dict):
            raise fault(path, name, "must stand under a [heading]")
        _check_entry(path, name, entry, required, optional)
    return entries


def numbered_rows(path: Path, columns: Iterable[str]) -> dict[int, dict[str, str]]:
    """The rows of a CSV file whose header has just these columns, by their numbers in a spreadsheet."""
    try:
        lines = list(csv.reader(io.StringIO(read_text(path)), strict=True))
    except csv.Error as error:
        raise fault(path, "file", f"not valid CSV: {error}") from None
    stripped = enumerate(([cell.strip() for cell in line] for line in lines), 1)
    rows = {number: row for number, row in stripped if any(row)}
    header, expected = rows.pop(min(rows, default=0), []), list(columns)
    for column in [*expected, *header]:
        if header.count(column) != 1 or column not in expected:
            raise fault(path, f"column {column}", f"the header must name each of {', '.join(expected)} once")
    if not rows:
        raise fault(path, header[0], "the table has no rows")
    for number, row in rows.items():
        if len(row) != len(header):
            raise fault(
                path,
                f"{header[0]} {row[0]}",
                f"row {number} has {len(row)} cells, and the header {len(header)}",
            )
    return {number: dict(zip(header, row, strict=True)) for number, row in rows.items()}


def read_rows(path: Path, columns: Iterable[str]) -> list[dict[str, str]]:
    """The rows of a CSV file whose header has just these columns, each row by column in the file's order."""
    return list(numbered_rows(path, columns).values())


def exact_number(path: Path, key: str, printed: object) -> Fraction:
    """The value of a printed number such as "0.80", "345,036,000" or "8000/43"."""
    if not isinstance(printed, str):
        raise fault(path, key, f"{printed!r} must be in quotes, so that its printed digits are kept")
    parts = printed.split("/")
    if len(parts) <= 2 and all(NUMBER.fullmatch(part) for part in parts):
        numerator, denominator, *_ = (*(Fraction(part.replace(",", "")) for part in parts), Fraction(1))
        if denominator:
            return numerator / denominator
    raise fault(path, key, f"{printed!r} is not a number")


def half_unit(printed: str, digits: int | None = None) -> Fraction:
    """Half a unit of the last significant digit. All digits count, unless `digits` says how many."""
    number = Decimal(printed.replace(",", ""))
    exponent = number.adjusted() - digits + 1 if digits else int(number.as_tuple().exponent)
    return Fraction(10) ** exponent / 2


def _check_entry(path: Path, name: str, entry: dict[str, Any], required: Types, optional: Types) -> None:
    allowed = {**required, **optional}
    for key, value in entry.items():
        if key not in allowed:
            raise fault(path, f"{name}.{key}", f"unknown key; the keys are {', '.join(allowed)}")
        wanted = allowed[key]
        types = wanted if isinstance(wanted, tuple) else (wanted,)
        if type(value) not in types:
            expected = " or ".join(_TYPE_NAMES[kind] for kind in types)
            raise fault(path, f"{name}.{key}", f"must be {expected}, not {value!r}")
    for key in required:
        if key not in entry or entry[key] in ("", [], {}):
            raise fault(path, f"{name}.{key}", "missing")
    if "where" in entry and not _WHERE.fullmatch(entry["where"]):
        raise fault(
            path, f"{name}.where", f"{entry['where']!r} is not like 'eq 3', 'table 1;fig 2a' or 'text'"
        )


def _key_at_fault(text: str, error: tomllib.TOMLDecodeError) -> str:
    """The heading and key nearest above the line that the parser stopped at."""
    line = re.search(r"at line (\d+)", str(error))
    above = "\n".join(text.splitlines()[: int(line[1]) if line else None])
    headings = list(re.finditer(r"^\[+([^\]\n]+)", above, re.MULTILINE))
    keys = re.findall(r"^([\w.-]+)\s*=", above[headings[-1].end() if headings else 0 :], re.MULTILINE)
    return ".".join([heading[1] for heading in headings[-1:]] + keys[-1:]) or "line 1"
