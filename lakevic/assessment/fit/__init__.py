"""From a stock's series to its findings. It starts at `findings.findings`, which calls each step in turn."""

from lakevic.assessment.fit.solution import fit_many

__all__ = ["fit_many"]
