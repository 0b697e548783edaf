"""The bootstrap, and the projections that rest on it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lakevic
from lakevic.assessment.fit import bootstrap
from lakevic.assessment.fit.solution import fit_many, solve
from lakevic.assessment.options import Options
from lakevic.assessment.records import ESTIMATES
from lakevic.assessment.result import assess_series
from lakevic.assessment.series import Series

from . import reference
from .simulated import changed, simulate

STOCK = simulate(3)


@pytest.fixture(scope="module")
def result():
    return assess_series(STOCK.series)


@pytest.fixture(scope="module")
def solution():
    return solve([STOCK.series], Options())[0]


def test_the_intervals_are_as_wide_as_the_spread_over_new_surveys(result):
    noise = (result.rss / (30 - 4)) ** 0.5
    surveys = result.biomass[:-1] * np.random.default_rng(0).lognormal(0, noise, (120, 30))
    fits = fit_many(STOCK.series.catch, surveys)
    for name in ("r", "MSY", "B_BMSY"):
        low, high = result.intervals[name]
        assert low < result.estimates[name] < high
        assert high - low == pytest.approx(
            2 * 1.96 * np.std([each.estimates[name] for each in fits]), rel=0.2
        )


def test_the_bands_agree_with_the_intervals(result):
    spread = result.bootstrap
    assert (spread.replicates, spread.runaways) == (1000, 0)
    for name, band, year in (
        ("B0", spread.biomass, 0),
        ("B_last", spread.biomass, -2),
        ("u_last", spread.harvest_rate, -1),
    ):
        assert (band.low[year], band.high[year]) == pytest.approx(result.intervals[name])
    assert np.percentile(spread.B_BMSY, [2.5, 97.5]) == pytest.approx(result.intervals["B_BMSY"], rel=2e-3)


def test_the_seed_sets_the_intervals_and_nothing_else(result):
    assert assess_series(STOCK.series).to_dict() == result.to_dict()
    other = assess_series(STOCK.series, seed=1)
    assert other.estimates == result.estimates
    assert other.intervals != result.intervals


def test_the_size_of_the_chunks_does_not_matter(solution, monkeypatch):
    whole = bootstrap.replicate(solution, 300, 1)
    monkeypatch.setattr(bootstrap, "CHUNK_REPLICATES", 17)
    chunked = bootstrap.replicate(solution, 300, 1)
    assert chunked.estimates["MSY"] == pytest.approx(whole.estimates["MSY"])
    assert chunked.spread.biomass.low == pytest.approx(whole.spread.biomass.low)
    assert chunked.spread.biomass.high == pytest.approx(whole.spread.biomass.high)


def test_each_index_keeps_its_gaps_and_its_own_scatter():
    rough = simulate(3, noise=0.4).series.indices["index1"]
    series = changed(
        replace(STOCK.series, indices={**STOCK.series.indices, "rough": rough}), "rough", slice(0, 10)
    )
    (solution,) = solve([series], Options())
    (problem,) = bootstrap.resamples(solution, 2000, 0)
    assert not problem.weight[1, :10].any()
    for observed, e in zip(problem.observed, solution.fit.residuals.values(), strict=True):
        # 50 observations, less two q, leave 48 degrees of freedom, of which r, K and B0 take three.
        expected = np.nanvar(e, ddof=1) * 48 / 45
        assert observed[10:].var(axis=1).mean() == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("history", ["informative", "long overfished"])
def test_a_replicate_is_the_optimum_of_its_resample(history):
    series = simulate(4, history, years=60).series
    (solution,) = solve([series], Options())
    (problem,) = bootstrap.resamples(solution, 1, 0)
    for cost, index in zip(
        bootstrap.refit(solution, problem).cost, np.exp(problem.observed[0].T), strict=True
    ):
        assert 60 * cost == pytest.approx(
            reference.least_rss(replace(series, indices={"i": index})), rel=1e-4
        )


def test_the_intervals_of_a_knife_edge_fit_do_not_collapse():
    stock = simulate(4, "long overfished", years=100, noise=0.2)
    low, high = assess_series(stock.series, bootstrap=200).intervals["r"]
    assert low < stock.r < high
    assert high > 1.1 * low


def test_runaways_are_counted_and_open_the_interval():
    result = assess_series(simulate(0, "lightly fished").series, bootstrap=200)
    assert result.bootstrap.runaways > 5
    assert len(result.bootstrap.B_BMSY) == 200
    assert any(f"{result.bootstrap.runaways} of 200" in warning for warning in result.warnings)
    assert result.intervals["K"][1] is result.intervals["MSY"][1] is None
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["intervals"]["K"][1] is None


@pytest.mark.parametrize(("runaways", "expected"), [(0, (25, 976)), (24, (25, 976)), (25, (25, None))])
def test_an_end_is_open_once_runaways_fill_its_tail(runaways, expected):
    values = np.random.default_rng(0).permutation(np.arange(1.0, 1001))
    assert bootstrap.interval(values, values > 1000 - runaways) == expected


def test_a_start_that_the_data_cannot_see_has_no_interval():
    catch = np.r_[np.full(25, 0.01 * STOCK.MSY), STOCK.series.catch]
    index = np.r_[np.full(25, np.nan), STOCK.series.indices["index1"]]
    result = assess_series(Series(np.arange(1965, 2020), catch, {"index": index}), bootstrap=40)
    assert result.status == "ok"
    assert result.intervals["B0"] == (None, None)
    assert any("do not determine B0" in warning for warning in result.warnings)


def test_a_start_far_below_k_has_no_interval_if_an_unfished_one_fits_as_well():
    path = Path(__file__).parent.parent / "layouts" / "b0_late_index.csv"
    free, unfished = lakevic.assess(path, bootstrap=40), lakevic.assess(path, b0="K", bootstrap=0)
    assert free.n * np.log(unfished.rss / free.rss) < 3.84
    assert unfished.B0 > 3 * free.B0
    assert free.intervals["B0"] == (None, None)


def test_without_replicates_there_are_no_intervals_or_risks():
    result = assess_series(STOCK.series, bootstrap=0)
    assert (result.intervals, result.intervals_with_process_error, result.bootstrap) == ({}, {}, None)
    assert {projection.risk for projection in result.projections} == {None}


def test_the_json_object_has_the_documented_keys(result):
    assert list(result.to_dict()) == [
        "status",
        *ESTIMATES,
        "rss",
        "q",
        "intervals",
        "intervals_with_process_error",
        "process_error",
        "diagnostics",
        "warnings",
    ]
    assert list(result.intervals) == list(ESTIMATES)


def test_projections_continue_the_fit_and_each_replicate(result, solution):
    replicates = bootstrap.replicate(solution, 1000, result.options.seed)
    r, K = replicates.estimates["r"], replicates.estimates["K"]
    following = reference.forward(STOCK.series.catch[-1:], r, K, replicates.estimates["B_last"])[1]
    assert STOCK.series.catch[-1] in [projection.catch for projection in result.projections]
    for projection in result.projections:
        catch = [projection.catch] * 10
        assert projection.years.tolist() == list(range(2020, 2031))
        assert projection.biomass == pytest.approx(
            reference.forward(catch, result.r, result.K, result.biomass[-1])
        )
        assert projection.risk == pytest.approx(
            np.mean(reference.forward(catch, r, K, following)[-1] < K / 2)
        )
    risks = [projection.risk for projection in result.projections]
    assert risks == sorted(risks)
    assert risks[0] == 0 < risks[-1]


def test_a_projected_stock_that_runs_out_stays_at_zero():
    heaviest = assess_series(simulate(3, "fished down and kept down").series, bootstrap=40).projections[-1]
    assert (heaviest.biomass[-3:] == 0).all()
    assert heaviest.collapse == heaviest.risk == 1
