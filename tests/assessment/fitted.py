"""The least-squares optimum alone, for the tests and the benchmark."""

from lakevic.assessment.fit.solution import solve
from lakevic.assessment.options import Options


def fit(series, **keywords):
    return solve([series], Options(bootstrap=0, **keywords))[0].fit
