"""The values that a parameter may take, and the check that names those which are wrong."""

import functools
import math
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

__all__ = ["ANY", "NON_NEGATIVE", "POSITIVE", "SHARE", "Range", "require"]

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


def require(values: Mapping[str, Any], domain: Mapping[str, Range]) -> dict[str, float]:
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
    warn_of_near_names(values.keys(), domain)
    if missing := [name for name in domain if name not in values]:
        raise ValueError(f"the model needs a value for {', '.join(missing)}")
    numbers = {name: _number(values[name]) for name in domain}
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


def warn_of_near_names(given: Iterable[Any], wanted: Iterable[str], known: Iterable[str] = ()) -> None:
    """Warn of each given name that is neither wanted nor `known`, but looks like a slip for a wanted one."""
    for name, meant in _near_names(tuple(given), tuple(wanted)):
        if name not in known:
            warn(f"{name!r} is ignored: did you mean {meant!r}?")


def warn(message: str) -> None:
    """Give a warning at the reader's own line."""
    warnings.warn(message, stacklevel=_callers_level())


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


@functools.lru_cache(maxsize=256)
def _near_names(given: tuple[Any, ...], wanted: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = []
    for name in (name for name in given if isinstance(name, str) and name not in wanted):
        same = [other for other in wanted if _plain(name) == _plain(other)]
        close = same or [other for other in wanted if _one_slip_apart(_plain(name), _plain(other))]
        pairs += [(name, other) for other in close[:1]]
    return pairs


def _plain(name: str) -> str:
    """A name without case or punctuation, and with its Greek letters and subscripts spelt out."""
    letters = (
        unicodedata.name(letter).split()[-1] if "α" <= letter <= "ω" else letter
        for letter in unicodedata.normalize("NFKC", name).casefold()
    )
    return re.sub(r"[\W_]", "", "".join(letters)).casefold().replace("lambda", "lamda")


def _one_slip_apart(first: str, second: str) -> bool:
    """Whether one letter added, changed or swapped turns one into the other. Digits must match."""
    (short, short_digits), (long, long_digits) = sorted(
        ((re.sub(r"\d", "", name), re.sub(r"\D", "", name)) for name in (first, second)),
        key=lambda parts: len(parts[0]),
    )
    if short_digits != long_digits or len(short) < _LETTERS_FOR_A_TYPO:
        return False
    at = next((index for index, letter in enumerate(short) if letter != long[index]), len(short))
    short, long = short[at:], long[at:]
    return short == long[1:] or short[1:] == long[1:] or short == long[1::-1] + long[2:]


def _callers_level() -> int:
    """The `stacklevel` of the first caller outside this package, whose line the reader can mend."""
    package, level = str(Path(__file__).parent), 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    return level
