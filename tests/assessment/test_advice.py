"""The catches that are tried, and the one sentence of advice."""

from dataclasses import replace

import numpy as np
import pytest

from lakevic.assessment import Stocks
from lakevic.assessment.fit.projections import catches
from lakevic.assessment.report import summary
from lakevic.assessment.report.page import page
from lakevic.assessment.result import assess_series

from . import reference
from .simulated import simulate

HEALTHY, DEPLETED = simulate(4, years=20), simulate(3, "fished down and kept down", years=35)


@pytest.fixture(scope="module")
def healthy():
    return assess_series(replace(HEALTHY.series, catch_unit="t"))


@pytest.fixture(scope="module")
def depleted():
    return assess_series(DEPLETED.series)


def with_risks(result, *risks):
    """`result` with these risks for its lowest catches, and certain failure for the rest."""
    risks = [*risks, *[1] * (len(result.projections) - len(risks))]
    futures = zip(result.projections, risks, strict=True)
    return replace(result, projections=tuple(replace(f, risk_with_process_error=risk) for f, risk in futures))


def test_the_advice_comes_before_the_estimates_wherever_they_are_shown(healthy):
    sentence = (
        "The largest catch tried that keeps the risk of a biomass below BMSY in 2030 under 10% is "
        f"{round(0.75 * healthy.MSY, -1):,.0f} t a year (75% of MSY; "
        f"the last catch was {round(HEALTHY.series.catch[-1], -1):,.0f} t), "
        f"if good and bad years move the biomass by about {100 * healthy.process_error:g}%."
    )
    for shown in (" ".join(str(healthy).split()), healthy._repr_html_(), page(healthy)):
        assert shown.index(sentence) < shown.index("Quantity")


@pytest.mark.parametrize(
    ("risks", "label", "words"),
    [
        ((0, 0.05, 0.099, 0.1), "50% of MSY", "(50% of MSY;"),
        ((0, 0, 0, 0, 0), "last catch", "a year (the last catch), if"),
        ((0.09, 0.1), "no catch", "only a closed fishery does."),
        ((0.31,), None, "even with no fishing it is 31%."),
        ((0.99,), None, "even with no fishing it is over 95%."),
    ],
)
def test_the_advice_is_the_largest_catch_under_the_limit_or_says_that_there_is_none(
    healthy, risks, label, words
):
    result = with_risks(healthy, *risks)
    assert getattr(result.advice, "label", None) == label
    assert words in summary.advice(result)


def test_there_is_no_advice_without_risks_or_for_an_unidentified_fit():
    alone = assess_series(HEALTHY.series, bootstrap=0)
    unidentified = assess_series(simulate(0, "lightly fished").series, bootstrap=40)
    for result in (alone, unidentified):
        assert result.advice is None
        assert "no catch advice is given" in " ".join(str(result).split()).lower()


def test_each_of_several_stocks_has_its_advice(healthy):
    stocks = Stocks(open=healthy, closed=with_risks(healthy, 0), lost=with_risks(healthy))
    table, _ = summary.comparison(stocks)
    assert ["Largest catch (t)", f"{round(0.75 * healthy.MSY, -1):,.0f}", "0", "none"] in table.rows


def test_a_depleted_stock_is_offered_a_catch_under_which_it_truly_rebuilds(depleted):
    assert DEPLETED.B_BMSY < 0.5
    assert 0 < depleted.advice.catch < 0.5 * depleted.MSY
    assert DEPLETED.risk(depleted.advice.catch, process=0) == 0
    assert DEPLETED.risk(DEPLETED.MSY, process=0) == 1


@pytest.mark.parametrize("B_BMSY", [1.9, 1, 0.6, 0.3, 0.1, 0.03, 0.01])
def test_however_low_the_stock_two_of_the_catches_let_it_grow(depleted, B_BMSY):
    B = min(B_BMSY, 1) * depleted.BMSY
    tried = np.array([*catches(replace(depleted, biomass=np.array([B_BMSY * depleted.BMSY])))])
    ends = reference.forward([tried], depleted.r, depleted.K, np.full(len(tried), B))[-1]
    assert ((tried > 0) & (ends > B)).sum() >= 2
    assert (len(tried) == 7) == (B_BMSY >= 1)


@pytest.mark.parametrize("years", [15, 35])
def test_a_stock_that_nobody_fishes_does_not_collapse_however_unsure_its_growth(years):
    result = assess_series(simulate(4, years=years).series, bootstrap=400, process_error=0.3)
    assert result.projections[0].collapse_with_process_error == 0
    assert result.projections[-1].collapse_with_process_error > 0.3
