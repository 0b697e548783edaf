"""The values that a parameter may take, and the check that names those which are wrong."""

import difflib
import functools
import itertools
import math
import re
import sys
import unicodedata
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

__all__ = ["Range", "require"]

# Shorter names, such as r1 and a1 or eta and beta, are a letter apart on purpose.
_LETTERS_FOR_A_TYPO = 4


class Range(NamedTuple):
    """The finite numbers from `low` to `high`, both included, and how an error describes them."""

    low: float
    high: float
    words: str


ANY = Range(-math.inf, math.inf, "a finite number")
POSITIVE = Range(math.ulp(0), math.inf, "positive")
NON_NEGATIVE = Range(0, math.inf, "zero or more")
SHARE = Range(0, 1, "from 0 to 1")


def by_name(values: Mapping[Any, Any]) -> dict[str, Any]:
    """The values under their names. A key may be a name or a symbol, and of two for one name the later wins.

    Examples
    --------
    >>> import sympy
    >>> by_name({"r": 0.4, "K": 100} | {sympy.Symbol("K"): 80})
    {'r': 0.4, 'K': 80}
    """
    if not hasattr(values, "items"):
        raise ValueError(f'the values must be given by name, as in {{"r": 0.5}}, not as {values!r}')
    return {str(key): value for key, value in values.items()}


def pick(values: Mapping[Any, Any], names: Collection[str], known: Collection[str] = ()) -> dict[str, Any]:
    """The values of these `names`, in that order.

    Any other name is ignored, with a warning if it looks like a slip for one of them and is not `known`.
    """
    values = by_name(values)
    for name, meant in _near_names(tuple(values), tuple(names)):
        if name not in known:
            warn(f"{name!r} is ignored: did you mean {meant!r}?")
    if missing := [name for name in names if name not in values]:
        raise ValueError(f"the model needs a value for {', '.join(missing)}")
    return {name: values[name] for name in names}


def require(values: Mapping[Any, Any], domain: Mapping[str, Range]) -> dict[str, float]:
    """The values that `domain` names, as floats. Another name that is nearly one of those gives a warning.

    Raises
    ------
    ValueError
        If any is missing, not finite or out of its range. The message names each.

    Examples
    --------
    >>> require({"r": 0.4, "K": -1}, {"r": POSITIVE, "K": POSITIVE})
    Traceback (most recent call last):
    ValueError: K must be positive, not -1
    """
    values = pick(values, domain)
    numbers = {name: as_number(values[name]) for name in domain}
    faults = [
        f"{name} must be {domain[name].words}, not {number:g}"
        if math.isfinite(number)
        else f"{name} must be {ANY.words}, not {values[name]}"
        for name, number in numbers.items()
        if not (math.isfinite(number) and domain[name].low <= number <= domain[name].high)
    ]
    if faults:
        raise ValueError("; ".join(faults))
    return numbers


def warn(message: str) -> None:
    """Give a warning at the reader's own line."""
    warnings.warn(message, stacklevel=_callers_level())


def as_number(value: Any) -> float:
    """The value as a float, or NaN if it is no number."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


@functools.lru_cache(maxsize=256)
def _near_names(given: tuple[str, ...], wanted: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = itertools.product([name for name in given if name not in wanted], wanted)
    return [(name, meant) for name, meant in pairs if _is_near(_plain(name), _plain(meant))]


def _plain(name: str) -> str:
    """A name without case or punctuation, and with its Greek letters and subscripts spelt out."""
    letters = (
        unicodedata.name(letter).split()[-1] if "α" <= letter <= "ω" else letter
        for letter in unicodedata.normalize("NFKC", name).casefold()
    )
    return re.sub(r"[\W_]", "", "".join(letters)).casefold().replace("lambda", "lamda")


def _is_near(first: str, second: str) -> bool:
    """Whether two names are the same, or are long and differ by about a letter. Digits must match."""
    if first == second:
        return True
    is_long = all(sum(map(str.isalpha, name)) >= _LETTERS_FOR_A_TYPO for name in (first, second))
    digits_match = re.findall(r"\d", first) == re.findall(r"\d", second)
    return is_long and digits_match and difflib.SequenceMatcher(None, first, second).ratio() >= 0.75


def _callers_level() -> int:
    """The `stacklevel` of the first caller outside this package, whose line the reader can mend."""
    package, level = str(Path(__file__).parent), 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    return level
