"""Seeded properties of the fit: it recovers the truth, and units and order do not matter."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lakevic.assessment.result import assess_series

from .fitted import fit
from .simulated import simulate

seeded = settings(max_examples=6, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 10**6)
units = st.floats(-12, 12).map(lambda power: 10**power)
IN_CATCH_UNITS = {"K", "B0", "MSY", "BMSY", "B_last"}


@seeded
@given(seeds, st.sampled_from(["informative", "closure"]), st.sampled_from(["log", "raw"]))
def test_a_precise_index_recovers_the_parameters(seed, history, residuals):
    stock = simulate(seed, history, noise=0.005)
    found = fit(stock.series, residuals=residuals)
    assert found.status == "ok"
    truth = (stock.r, stock.K, stock.biomass[0], stock.B_BMSY)
    assert (found.r, found.K, found.B0, found.B_BMSY) == pytest.approx(truth, rel=0.02)


@settings(seeded, max_examples=4)
@given(seeds, units, units, st.sampled_from(["log", "raw"]))
def test_units_only_scale_the_answer(seed, catch_unit, index_unit, residuals):
    series = simulate(seed).series
    scaled = replace(
        series, catch=series.catch * catch_unit, indices={"index1": series.indices["index1"] * index_unit}
    )
    before, after = (assess_series(each, residuals=residuals, bootstrap=200) for each in (series, scaled))
    for name, value in before.estimates.items():
        factor = catch_unit if name in IN_CATCH_UNITS else 1
        assert after.estimates[name] / factor == pytest.approx(value, rel=1e-5)
        assert np.divide(after.intervals[name], factor) == pytest.approx(before.intervals[name], rel=1e-3)
    assert after.q["index1"] * catch_unit / index_unit == pytest.approx(before.q["index1"], rel=1e-5)
    assert after.warnings == before.warnings
    assert [d.result for d in after.diagnostics.values()] == [d.result for d in before.diagnostics.values()]


@seeded
@given(seeds, st.permutations(["index1", "index2", "index3"]), units)
def test_the_order_and_units_of_indices_and_the_scale_of_weights_do_not_matter(seed, order, unit):
    series = simulate(seed, indices=3).series
    shuffled = replace(series, indices={name: series.indices[name] * unit**k for k, name in enumerate(order)})
    assert fit(shuffled, weights=dict.fromkeys(order, unit)).estimates == pytest.approx(
        fit(series).estimates, rel=1e-5
    )


def test_weights_undo_the_units_of_raw_residuals():
    series = simulate(1, indices=2).series
    scaled = replace(series, indices={**series.indices, "index2": series.indices["index2"] * 1e9})
    evened = fit(scaled, residuals="raw", weights={"index2": 1e-18})
    assert evened.estimates == pytest.approx(fit(series, residuals="raw").estimates, rel=1e-5)


def test_the_order_and_names_of_indices_do_not_move_the_intervals():
    series = simulate(2, indices=3).series
    first, second, third = series.indices.values()
    shuffled = replace(series, indices={"a": 1e6 * third, "b": first, "c": second})
    before, after = (assess_series(each, bootstrap=200).intervals for each in (series, shuffled))
    assert np.array(list(after.values())) == pytest.approx(np.array(list(before.values())), rel=1e-3)
