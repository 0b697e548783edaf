"""Each diagnostic and each warning, on data that should raise it and on data that should not."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from lakevic.assessment.fit import diagnostics, refits
from lakevic.assessment.fit.solution import solve
from lakevic.assessment.options import Options
from lakevic.assessment.result import assess_series
from lakevic.assessment.series import Series

from . import reference
from .fitted import fit
from .simulated import changed, simulate

SERIES = simulate(3).series
INDEX = SERIES.indices["index1"]
TWO = simulate(3, indices=2).series


def assessed(series, **options):
    return assess_series(series, **{"bootstrap": 0, **options})


def times(factor, series=SERIES, name="index1"):
    return replace(series, indices={**series.indices, name: series.indices[name] * factor})


def first_years(series, count):
    return Series(
        series.years[:count], series.catch[:count], {k: v[:count] for k, v in series.indices.items()}
    )


@pytest.fixture(scope="module")
def sound():
    return assess_series(TWO)


@pytest.fixture(scope="module")
def peels():
    """The retrospective by the plain route: a fit to each shortened series."""
    return [fit(first_years(TWO, count)) for count in range(29, 24, -1)]


@pytest.fixture(scope="module")
def one_way():
    return assessed(simulate(3, "one-way trip", noise=0.02).series)


def test_a_sound_fit_passes_everything_and_has_no_warning(sound):
    names = ["starts", "runs", "retrospective", "hindcast", "contrast", "drop_one_index"]
    assert {name: check.result for name, check in sound.diagnostics.items()} == dict.fromkeys(names, "pass")
    assert all(check.source and check.threshold for check in sound.diagnostics.values())
    assert sound.warnings == ()


def test_the_retrospective_is_five_fits_to_shorter_series(sound, peels):
    for peel, plain in zip(sound.retrospective, peels, strict=True):
        assert peel.biomass == pytest.approx(plain.biomass[:-1], rel=1e-5)
    rho = np.mean([plain.B_last / sound.biomass[28 - k] - 1 for k, plain in enumerate(peels)])
    assert sound.diagnostics["retrospective"].value == pytest.approx(rho, abs=1e-5)


def test_mase_compares_each_peels_forecast_with_the_last_value(sound, peels):
    model = naive = 0
    for plain in peels:
        year = len(plain.series.years)
        for name, index in TWO.indices.items():
            model += abs(np.log(index[year] / (plain.q[name] * plain.biomass[-1])))
            naive += abs(np.log(index[year] / index[year - 1]))
    assert sound.diagnostics["hindcast"].value == pytest.approx(model / naive, rel=1e-4)


def test_dropping_an_index_is_a_fit_to_the_others(sound):
    alone = [fit(replace(TWO, indices={name: index})) for name, index in TWO.indices.items()]
    change = max(
        abs(each.estimates[key] / sound.estimates[key] - 1) for each in alone for key in ("MSY", "B_BMSY")
    )
    assert sound.diagnostics["drop_one_index"].value == pytest.approx(change, abs=1e-5)


def test_the_short_cut_for_large_inputs_gives_the_same_refits(monkeypatch):
    (solution,) = solve([simulate(4, "long overfished", years=60).series], Options())
    searched = refits.refits(solution)
    monkeypatch.setattr(refits, "LARGEST_SEARCH", 0)
    for quick, slow in zip(refits.refits(solution).peels, searched.peels, strict=True):
        assert quick.biomass == pytest.approx(slow.biomass, rel=1e-3)


@pytest.mark.parametrize("text", ["++++----", "+-+-+-+-+", "++-+++----", "+-------+"])
def test_the_runs_test_counts_the_orders(text):
    def runs(signs):
        return sum(a != b for a, b in pairwise(signs))

    signs, places = [mark == "+" for mark in text], range(len(text))
    orders = [[k in plus for k in places] for plus in combinations(places, sum(signs))]
    expected = np.mean([runs(order) <= runs(signs) for order in orders])
    assert diagnostics.runs_p_value(signs) == pytest.approx(expected)


def test_a_late_collapse_of_the_index_fails_the_retrospective_and_the_hindcast():
    checks = assessed(times(np.r_[np.ones(25), 0.7, 0.5, 0.4, 0.3, 0.3])).diagnostics
    assert checks["retrospective"].result == checks["hindcast"].result == "fail"


def test_a_one_way_trip_lacks_contrast(one_way):
    assert one_way.diagnostics["contrast"].result == "fail"


def test_indices_in_conflict_fail_when_one_is_dropped():
    check = assessed(times(np.geomspace(1, 0.2, 30), TWO, "index2")).diagnostics["drop_one_index"]
    assert check.result == "fail"


def test_a_rival_optimum_fails_the_starts():
    result = assessed(replace(SERIES, catch=np.ones(30), indices={"flat": np.ones(30)}))
    assert result.diagnostics["starts"].result == "fail"
    assert any("another optimum" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("series", "names"),
    [
        (first_years(SERIES, 6), {"runs", "retrospective", "hindcast", "drop_one_index"}),
        (changed(SERIES, "index1", slice(8, None)), {"retrospective", "drop_one_index"}),
        (changed(TWO, "index2", slice(3, None)), {"drop_one_index"}),
        (simulate(3, noise=0).series, {"runs", "drop_one_index"}),
    ],
)
def test_a_check_without_the_data_for_it_is_not_computable(series, names):
    checks = assessed(series).diagnostics
    assert {name for name, check in checks.items() if check.result == "not computable"} == names
    assert all(checks[name].value is None for name in names)


def test_years_after_the_last_observation_do_not_dilute_the_retrospective():
    series = changed(SERIES, "index1", slice(24, None))
    result = assessed(series)
    errors = [fit(first_years(series, n)).B_last / result.biomass[n - 1] - 1 for n in range(23, 18, -1)]
    assert result.diagnostics["retrospective"].value == pytest.approx(np.mean(errors), abs=1e-4)


def test_waves_in_the_residuals_fail_the_runs_test_and_warn():
    result = assessed(times(np.exp(0.3 * np.sin(np.arange(30) / 1.6))))
    assert result.diagnostics["runs"].result == "fail"
    assert any("correlated" in warning and "too narrow" in warning for warning in result.warnings)


def fast_stock():
    """r is 1.8, and in 2005 the catch is above the biomass."""
    rates, biomass = np.r_[np.linspace(0.1, 0.9, 15), 1.2, np.linspace(0.8, 0.3, 14)], [1000.0]
    for rate in rates[:-1]:
        biomass.append(reference.forward([rate * biomass[-1]], 1.8, 1000, biomass[-1])[1])
    return replace(SERIES, catch=rates * biomass, indices={"index": np.array(biomass)})


@pytest.mark.parametrize(
    ("series", "options", "phrases"),
    [
        (changed(SERIES, "index1", 13, 3 * INDEX[13]), {}, ["wild in 2003,"]),
        (changed(SERIES, "index1", 13, 3 * INDEX[13]), {"residuals": "raw"}, ["wild in 2003,"]),
        (fast_stock(), {}, ["above the start-of-year biomass in 2005:", "r is 1.80", "closer than surveys"]),
        (simulate(3, "far above K", noise=0.02).series, {}, ["above 2K"]),
        (changed(SERIES, "index1", np.arange(30) % 3 < 2), {}, ["few observations (10)"]),
        (changed(SERIES, "index1", np.arange(30) % 2 < 1), {}, ["few observations (15)"]),
        (changed(SERIES, "index1", slice(26, None)), {}, ["'index1' in 2015", "the catches alone"]),
        (changed(TWO, "index2", slice(26, None)), {}, ["'index2' in 2015", "the other indices"]),
        (times(1e6, TWO), {"residuals": "raw"}, ["'index1' outweighs 'index2'"]),
        (simulate(4, "long overfished", years=80).series, {}, ["knife-edge"]),
        (replace(SERIES, indices={"kg\\net": np.r_[INDEX[:26], [np.nan] * 4]}), {}, ["'kg\\net' in 2015"]),
        (SERIES, {"bootstrap": 1}, ["Too few bootstrap replicates (1)"]),
        (replace(SERIES, warnings=("From the file.",)), {}, ["From the file."]),
    ],
)
def test_whatever_undermines_the_estimates_is_said(series, options, phrases):
    said = " ".join(assessed(series, **options).warnings)
    assert [phrase for phrase in phrases if phrase not in said] == []


def test_a_failed_check_is_a_warning_in_the_summary_and_in_json(one_way):
    warning = one_way.to_dict()["warnings"][-1]
    assert warning.startswith("Diagnostics that fail: ")
    assert "Contrast in the data" in warning
    assert str(one_way).count("- Diagnostics that fail: ") == 1


def test_noise_fitted_with_k_at_its_limit_passes_neither_contrast_nor_retrospective():
    noise = np.exp(np.random.default_rng(3).normal(0, 0.15, 25))
    result = assessed(Series(np.arange(1990, 2015), np.linspace(100, 900, 25), {"noise": noise}))
    assert pytest.approx(1000 * 900) == result.K
    assert result.diagnostics["contrast"].result == "fail"
    assert result.diagnostics["retrospective"].result == "not computable"


def test_a_best_fit_that_polishing_improved_was_reached_from_one_start():
    (solution,) = solve([SERIES], Options())
    behind = replace(solution.finalists, cost=1.01 * solution.finalists.cost)
    check = diagnostics.starts(replace(solution, finalists=behind))
    assert check == (False, 1, "The best fit was reached from 1 start.")
