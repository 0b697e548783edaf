"""Six checks of a fit, each with its threshold and the threshold's source."""

from math import comb

import numpy as np

from lakevic.assessment.fit.identification import PERFECT
from lakevic.assessment.fit.paths import K_LIMITS
from lakevic.assessment.fit.refits import PEELS, Refits
from lakevic.assessment.fit.solution import Solution
from lakevic.assessment.records import Diagnostic, Fit
from lakevic.assessment.series import Floats
from lakevic.assessment.wording import quoted

COOKBOOK = "Carvalho et al. (2021), Fisheries Research 240: 105959"
RHO_SOURCE = "Hurtado-Ferro et al. (2015), ICES Journal of Marine Science 72: 99-110"
SIGNIFICANCE = 0.05
SHORTEST_RUNS_TEST = 8
RHO_RANGE = (-0.15, 0.20)
FEWEST_FORECASTS = 3
CONTRAST = 1.25
MATERIAL_CHANGE = 0.2

Finding = tuple[bool | np.bool_, float, str] | str
"""Whether a check passes, its statistic and a sentence; or why it is not computable."""


@np.errstate(all="ignore")
def diagnose(solution: Solution, refits: Refits) -> dict[str, Diagnostic]:
    """All six, by name."""
    fit, steady = solution.fit, f"MSY and B/BMSY change by at most {MATERIAL_CHANGE:.0%}"
    return {
        "starts": _judged(
            "Agreement of the starts",
            starts(solution),
            f"at least 2 starts reach the least RSS to 0.01%, and no other optimum within the 95% limit "
            f"changes MSY or B/BMSY by over {MATERIAL_CHANGE:.0%}",
        ),
        "runs": _judged(
            "Runs test on the residuals",
            runs(solution),
            f"one-sided p of at least {SIGNIFICANCE} for each index, times the number of indices tested",
            f"{COOKBOOK}; the allowance for several indices is our own",
        ),
        "retrospective": _judged(
            "Five-year retrospective",
            retrospective(fit, refits),
            f"Mohn's rho for biomass from {RHO_RANGE[0]:.2f} to {RHO_RANGE[1]:.2f}",
            f"{RHO_SOURCE}, for longer-lived species",
        ),
        "hindcast": _judged("Hindcast", hindcast(solution, refits), "MASE below 1", COOKBOOK),
        "contrast": _judged(
            "Contrast in the data",
            contrast(fit),
            f"the fitted biomass both falls and rises by a factor of {CONTRAST} over the years with an "
            "index, and K is not at its limit",
        ),
        "drop_one_index": _judged("Dropping one index at a time", drop_one_index(fit, refits), steady),
    }


def _judged(title: str, found: Finding, threshold: str, source: str = "Our own threshold") -> Diagnostic:
    if isinstance(found, str):
        return Diagnostic(title, "not computable", None, threshold, source, found)
    passed, value, detail = found
    return Diagnostic(title, "pass" if passed else "fail", float(value), threshold, source, detail)


def starts(solution: Solution) -> Finding:
    """Whether several starts found the best fit, and none found a rival to it."""
    fit, finalists, least = solution.fit, solution.finalists, solution.best.cost[0]
    # The best fit is one finalist polished, which may leave even that finalist over 0.01% behind.
    agreeing = max(int((finalists.cost <= 1.0001 * least + PERFECT).sum()), 1)
    rivals = solution.rivals()
    values = solution.estimates_of(rivals[rivals.converged])
    change = _change(fit, values)
    detail = f"The best fit was reached from {agreeing} start{'s' * (agreeing != 1)}"
    if rivalled := change.max(initial=0) > MATERIAL_CHANGE:
        MSY, ratio = values["MSY"][change.argmax()], values["B_BMSY"][change.argmax()]
        detail += f", but another optimum fits almost as well, with {MSY / fit.MSY:.2g} times the MSY"
        detail += f" and B/BMSY of {ratio:.2f}"
    return agreeing >= 2 and not rivalled, agreeing, detail + "."


def runs(solution: Solution) -> Finding:
    """Whether the residuals change sign as often as independent errors would."""
    if solution.best.cost[0] < PERFECT:
        return "The fit is exact, so the residuals have no sign."
    signs = {name: e[np.isfinite(e)] > 0 for name, e in solution.fit.residuals.items()}
    p = {name: runs_p_value(sign.tolist()) for name, sign in signs.items() if len(sign) >= SHORTEST_RUNS_TEST}
    if not p:
        return f"No index has {SHORTEST_RUNS_TEST} observations."
    worst = min(p, key=p.__getitem__)
    value = min(p[worst] * len(p), 1)
    which = (
        f", the lowest of {len(p)} indices, or {value:.2g} allowing for their number" if len(p) > 1 else ""
    )
    return value >= SIGNIFICANCE, value, f"p is {p[worst]:.2g} for {quoted(worst)}{which}."


def runs_p_value(signs: list[bool]) -> float:
    """The exact chance of so few runs, or fewer, in a random order of the same signs."""
    above = sum(signs)
    below = len(signs) - above
    if not above or not below:
        return 1.0
    count = 1 + int(np.count_nonzero(np.diff(signs)))
    # The runs alternate, and either sign may lead.
    orders = sum(
        comb(above - 1, first - 1) * comb(below - 1, total - first - 1)
        for total in range(2, count + 1)
        for first in (total // 2, (total + 1) // 2)
    )
    return orders / comb(len(signs), above)


def retrospective(fit: Fit, refits: Refits) -> Finding:
    """Whether the latest biomass is revised in one direction as years are added."""
    if len(refits.peels) < PEELS:
        return f"Too few data remain without the indices' last {PEELS} years."
    if _unmoved(fit):
        return "K is at its limit, which sets the biomass in place of the data."
    rho = np.mean([peel.biomass[-1] / fit.biomass[len(peel.years) - 1] - 1 for peel in refits.peels])
    return RHO_RANGE[0] <= rho <= RHO_RANGE[1], rho, f"Mohn's rho is {rho:z.2f}."


def hindcast(solution: Solution, refits: Refits) -> Finding:
    """Whether the model forecasts next year's index better than the index's last value does."""
    observed, weight = solution.problem.observed[..., 0], solution.problem.weight[..., 0]
    errors = []
    for peel, forecast in zip(refits.peels, refits.forecasts, strict=True):
        year = len(peel.years)
        for i in np.flatnonzero(weight[:, year]):
            if (earlier := observed[i, :year][weight[i, :year] > 0]).size:
                errors.append(weight[i, year] ** 0.5 * np.abs(observed[i, year] - [forecast[i], earlier[-1]]))
    if len(errors) < FEWEST_FORECASTS:
        return (
            f"Fewer than {FEWEST_FORECASTS} observations of the indices' last {PEELS} years can be forecast."
        )
    model, naive = np.sum(errors, axis=0)
    if not naive:
        return f"No index changes in the indices' last {PEELS} years."
    mase = model / naive
    return mase < 1, mase, f"MASE is {mase:.2f} over {len(errors)} forecasts a year ahead."


def contrast(fit: Fit) -> Finding:
    """Whether the indices saw the stock both fall and rise. A one-way trip confounds r and K."""
    B = fit.biomass[:-1][fit.observed]
    fall, rise = (np.maximum.accumulate(B) / B).max(), (B / np.minimum.accumulate(B)).max()
    detail = f"The largest fall is by a factor of {fall:.2f}, and the largest rise by {rise:.2f}."
    if _unmoved(fit):
        return False, 1, "K is at its limit, so the catches cause no fall or rise."
    return min(fall, rise) >= CONTRAST, min(fall, rise), detail


def drop_one_index(fit: Fit, refits: Refits) -> Finding:
    """Whether the answer hangs on a single index."""
    if len(fit.q) == 1:
        return "There is only one index."
    changes = {name: float(_change(fit, values)) for name, values in refits.without.items()}
    worst = max(changes, key=changes.__getitem__, default="")
    needed = [name for name in fit.q if name not in changes]
    if needed and changes.get(worst, 0) <= MATERIAL_CHANGE:
        return f"Too few observations remain without {quoted(needed[0])}."
    detail = f"The largest change is {changes[worst]:.0%}, without {quoted(worst)}."
    return changes[worst] <= MATERIAL_CHANGE, changes[worst], detail


def _unmoved(fit: Fit) -> bool:
    """Whether K is at its upper limit. Any swing in biomass then comes from B0 and r, and follows noise."""
    return bool(np.isclose(fit.K / fit.series.catch.max(), K_LIMITS[1], rtol=1e-4))


def _change(fit: Fit, values: dict[str, Floats]) -> Floats:
    """The larger of the relative changes in MSY and B/BMSY."""
    return np.maximum(np.abs(values["MSY"] / fit.MSY - 1), np.abs(values["B_BMSY"] / fit.B_BMSY - 1))
