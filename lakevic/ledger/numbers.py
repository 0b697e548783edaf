"""The rule for a printed number."""

import math
from decimal import Decimal
from fractions import Fraction

from lakevic.datafiles import half_unit

__all__ = ["half_unit", "judge"]

AUTHORS_ARITHMETIC = Fraction(1, 1_000_000)


def judge(
    printed: str, value: float, digits: int | None = None, bounds: tuple[float, float] | None = None
) -> str:
    """The verdict on `printed`. The model gives `value`, and its inputs' rounding allows `bounds`."""
    target, computed, half = Fraction(printed.replace(",", "")), _settled(value), half_unit(printed, digits)
    gap = abs(target - computed)
    if gap <= half:
        return "agrees"
    if gap < AUTHORS_ARITHMETIC * abs(computed):
        return "within rounding"
    if bounds and _settled(min(bounds)) - half <= target <= _settled(max(bounds)) + half:
        return "within rounding"
    return "differs"


def relative_gap(printed: str, value: float) -> str:
    """How far the printed number lies from ours, as a percentage of ours."""
    if value == 0:
        return "ours is zero"
    percent = 100 * (float(printed.replace(",", "")) - value) / abs(value)
    return f"{'+' * (percent > 0)}{plain_decimal(percent, 2)}%"


def plain_decimal(value: float, digits: int = 10) -> str:
    """A number with so many significant digits, and no exponent."""
    return format(Decimal(f"{float(_settled(value)):z.{digits - 1}e}"), "f")


def _settled(value: float) -> Fraction:
    """The value without binary noise, so that a tie in decimal stays a tie."""
    if not math.isfinite(value):
        raise ValueError(f"cannot judge a number against {value}")
    return Fraction(f"{value:.13e}")
