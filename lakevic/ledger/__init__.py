"""Judge what a paper prints against what its model gives. Nothing here knows of fish."""

from lakevic.ledger.checks import Ledger
from lakevic.ledger.result import Result, show
from lakevic.ledger.row import Cause

__all__ = ["Cause", "Ledger", "Result", "show"]
