"""The Schaefer assessment of Nakiyende (2015), for any stock: `reading`, then `fit`, then `report`."""

from importlib import import_module
from types import ModuleType

from lakevic.assessment.api import assess
from lakevic.assessment.records import Failure
from lakevic.assessment.result import Assessment
from lakevic.assessment.stocks import Stocks

__all__ = ["Assessment", "Failure", "Stocks", "assess", "fit", "plots"]  # noqa: F822 (two are submodules)


def __getattr__(name: str) -> ModuleType:
    # Imported on first use, so that an assessment without figures does not wait for Matplotlib.
    if name == "plots":
        return import_module("lakevic.assessment.plots")
    raise AttributeError(f"module 'lakevic.assessment' has no attribute {name!r}")
