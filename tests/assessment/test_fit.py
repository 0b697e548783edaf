"""The optimum, the identification test and the refusals of the fit."""

from dataclasses import replace

import numpy as np
import pytest

from lakevic.assessment.fit.solution import fit_many
from lakevic.assessment.result import assess_series
from lakevic.assessment.series import Series
from lakevic.errors import InputError

from . import reference
from .fitted import fit
from .simulated import HISTORIES, awkward, changed, simulate

STOCK = simulate(3)
SERIES = STOCK.series
INDEX = SERIES.indices["index1"]


@pytest.mark.parametrize("seed", range(len(HISTORIES)))
def test_no_optimum_of_differential_evolution_is_better(seed):
    series, options = awkward(seed)
    found = fit(series, **options)
    assert found.rss <= 1.0001 * reference.least_rss(series, **options)
    # A low RSS counts only if its path obeys the model, year by year, and stays within the limits.
    B = found.biomass
    assert B[1:] == pytest.approx(reference.forward([series.catch], found.r, found.K, B[:-1])[1], rel=1e-6)
    assert B.min() > 0
    assert B[0] <= 10.00001 * found.K
    assert found.rss == pytest.approx(reference.rss(series, B, options["residuals"], options["weights"]))


@pytest.mark.parametrize(
    ("history", "years", "b0"),
    [
        ("long overfished", 150, "free"),
        ("fished down and kept down", 150, "K"),
        ("overfished, then recovered", 150, "free"),
    ],
)
def test_a_knife_edge_fit_is_at_least_as_good_as_the_truth(history, years, b0):
    stock = simulate(4, history, years=years)
    with np.errstate(all="ignore"):
        nudged = reference.forward(
            stock.series.catch, stock.r, stock.K * (1 - 1e-6), stock.biomass[0] * (1 - 1e-6)
        )
    assert not (nudged > 0).all(), "the stock must be one that a forward search cannot find"
    found = fit(stock.series, b0=b0)
    assert found.rss <= reference.rss(stock.series, np.append(stock.biomass, 1))
    assert pytest.approx(stock.MSY, rel=0.1) == found.MSY


def test_a_thousand_years():
    stock = simulate(3, years=1000, cycles=33)
    found = fit(stock.series)
    assert (found.r, found.K) == pytest.approx((stock.r, stock.K), rel=0.02)


def test_a_hundred_indices():
    stock = simulate(3, indices=100)
    found = fit(stock.series)
    assert (found.r, found.K) == pytest.approx((stock.r, stock.K), rel=0.02)


@pytest.mark.parametrize("history", HISTORIES)
def test_a_perfect_index_gives_the_truth(history):
    stock = simulate(3, history, years=40, noise=0)
    found = fit(stock.series)
    assert found.status == "ok"
    assert (found.r, found.K, found.B0) == pytest.approx((stock.r, stock.K, stock.biomass[0]), rel=1e-6)


@pytest.mark.parametrize("residuals", ["log", "raw"])
def test_the_derived_values_follow_the_equations(residuals):
    found = fit(changed(SERIES, "index1", [4, 9]), residuals=residuals)
    B, u = found.biomass[-2], SERIES.catch[-1] / found.biomass[-2]
    r, K = found.r, found.K
    expected = [r, K, found.biomass[0], r * K / 4, K / 2, r / 2, B, u, 2 * B / K, 2 * u / r]
    assert list(found.estimates.values()) == pytest.approx(expected)
    assert found.n == 28
    assert found.harvest_rate == pytest.approx(SERIES.catch / found.biomass[:-1])
    assert found.fitted["index1"] == pytest.approx(found.q["index1"] * found.biomass[:-1])
    assert np.flatnonzero(np.isnan(found.residuals["index1"])).tolist() == [4, 9]
    assert found.rss == pytest.approx(reference.rss(found.series, found.biomass, residuals))


def test_a_weight_of_two_is_the_index_given_twice():
    series = simulate(5, indices=2).series
    weighted = fit(series, weights={"index1": 2})
    twice = fit(replace(series, indices={**series.indices, "copy": series.indices["index1"]}))
    assert (weighted.r, weighted.K, weighted.rss) == pytest.approx((twice.r, twice.K, twice.rss), rel=1e-5)
    assert weighted.r != pytest.approx(fit(series).r, rel=1e-3)


def test_without_an_index_in_the_first_year_the_smaller_start_is_reported():
    stock = simulate(3, "far above K", noise=0)
    found = fit(changed(stock.series, "index1", 0))
    # The two roots of the recursion's parabola add up to K (1 + r) / r.
    other = stock.K * (1 + stock.r) / stock.r - stock.biomass[0]
    assert other < stock.biomass[0]
    assert pytest.approx(other, rel=1e-5) == found.B0


def test_a_batch_gives_what_single_fits_give():
    surveys = STOCK.biomass * np.random.default_rng(1).lognormal(0, [[0.1], [0.15], [1.5]], (3, 30))
    surveys[1, :7] = np.nan
    batch = fit_many(SERIES.catch, surveys)
    single = [fit(replace(SERIES, indices={"index": survey})) for survey in surveys]
    assert [each.status for each in batch] == [each.status for each in single] == ["ok", "ok", "unidentified"]
    assert [each.rss for each in batch] == pytest.approx([each.rss for each in single])
    assert [each.K for each in batch[:2]] == pytest.approx([each.K for each in single[:2]], rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_profile_is_open_where_an_independent_search_finds_it_open(seed):
    series = simulate(seed, "one-way trip", years=20, noise=0.15).series
    found = fit(series)
    limits = {
        "r as low": {"r": (0.001, 0.001)},
        "r as high": {"r": (2, 2)},
        "K as large": {"K": (1000, 1000)},
    }
    for words, held in limits.items():
        rise = found.n * np.log(reference.least_rss(series, **held) / found.rss)
        assert any(words in reason for reason in found.reasons) == (rise < 3.84), (words, rise)


@pytest.mark.parametrize(
    ("series", "words"),
    [
        (
            replace(SERIES, indices={"flat": np.ones(30)}),
            "K as large as 1,000 times the largest catch, the limit",
        ),
        (replace(SERIES, catch=np.ones(30), indices={"flat": np.ones(30)}), "K as large"),
        (replace(SERIES, catch=np.append(SERIES.catch[:-1], 8 * SERIES.catch.max())), "leaves no fish"),
        (Series(SERIES.years[:3], SERIES.catch[:3], {"a": INDEX[:3], "b": INDEX[3:6]}), None),
        (Series(SERIES.years[:2], SERIES.catch[:2], dict.fromkeys("abc", INDEX[:2])), "6 observations for 6"),
    ],
)
def test_data_that_cannot_give_an_answer_get_reasons_and_no_advice(series, words):
    result = assess_series(series, bootstrap=0)
    assert result.status == "unidentified"
    assert words is None or any(words in reason for reason in result.reasons)
    assert len(result.remedies) == len(result.reasons)
    assert result.projections == ()


def test_an_index_with_one_observation_is_left_out():
    found = fit(replace(SERIES, indices={"index1": INDEX, "once": np.where(SERIES.years == 2000, 5, np.nan)}))
    assert (list(found.q), found.n) == (["index1"], 30)
    assert "'once'" in found.series.warnings[0]


def test_a_zero_is_an_observation_only_for_raw_residuals():
    series = changed(SERIES, "index1", 10, 0)
    log, raw = fit(series), fit(series, residuals="raw")
    assert (log.n, raw.n) == (29, 30)
    assert "2000" in log.series.warnings[0]
    assert series.indices["index1"][10] == 0


@pytest.mark.parametrize(
    ("series", "options", "words"),
    [
        (SERIES, {"b0": "half"}, "'half'"),
        (SERIES, {"residuals": "square"}, "'square'"),
        *[(SERIES, {"weights": {"index1": w}}, "weight of 'index1'") for w in (0, -1, np.nan, np.inf, "2")],
        *[(SERIES, {"bootstrap": count}, "--bootstrap") for count in (-1, 2.5, True)],
        (SERIES, {"seed": -1}, "seed"),
        (changed(SERIES, "index1", slice(4, None)), {}, "At least 5 .* 4 can"),
        (replace(SERIES, indices={}), {}, "At least 5"),
        (replace(SERIES, catch=np.zeros(30)), {}, "No catch"),
        (replace(SERIES, catch=np.where(SERIES.years == 1995, np.nan, 1)), {}, "1995"),
        (changed(SERIES, "index1", 3, -1), {}, "negative.*1993"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(series, options, words):
    with pytest.raises(InputError, match=words):
        assess_series(series, **options)


@pytest.mark.parametrize("surveys", [INDEX, [INDEX[1:]], []])
def test_a_batch_must_be_a_table_with_a_column_for_each_catch(surveys):
    with pytest.raises(InputError, match="table"):
        fit_many(SERIES.catch, surveys)
