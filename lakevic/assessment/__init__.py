"""The Schaefer assessment of Nakiyende (2015), for any stock."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lakevic.assessment.api import assess
    from lakevic.assessment.records import Failure
    from lakevic.assessment.result import Assessment
    from lakevic.assessment.stocks import Stocks

__all__ = ["Assessment", "Failure", "Stocks", "assess", "fit", "plots"]  # noqa: F822 (two are submodules)

_HOMES = {"Assessment": "result", "Failure": "records", "Stocks": "stocks", "assess": "api"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command can read its options without waiting for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f"{__name__}.{_HOMES.get(name, name)}")
    return getattr(module, name) if name in _HOMES else module


def __dir__() -> list[str]:
    return __all__
