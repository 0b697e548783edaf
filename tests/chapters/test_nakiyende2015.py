"""Nakiyende (2015): its notebooks work backwards through equation (1), and these tests work forwards."""

import itertools
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy.optimize import brentq, least_squares, minimize_scalar

from lakevic.errors import InputError
from lakevic.models import nakiyende2015 as model
from lakevic.site import edits
from lakevic.site.folder import published

KEY = "nakiyende2015"
ROOT = Path(__file__).resolve().parents[2]
TONNES = pd.read_csv(ROOT / "data" / KEY / "catches.csv", index_col="year", encoding="utf-8")
# r, K, B2014, the first year and the figure, transcribed apart from the data files.
TABLE_2 = {
    "perch": (0.704, 1390, 654, 1996, "4"),
    "dagaa": (0.103, 17000, 13200, 1990, "6b"),
    "tilapia": (0.570, 451, 102, 1990, "7b"),
    "haplochromines": (0.537, 836, 555, 1997, "8b"),
}
HEADER = "stock,year,cpue,trawl,acoustic,source\n"
each_stock = pytest.mark.parametrize("stock", TABLE_2)


def catch_of(stock):
    return TONNES[stock].loc[TABLE_2[stock][3] :].fillna(0) / 1000


def grow(start, r, K, catch):
    """The start, and the biomass after each catch."""
    path = [start]
    for taken in catch:
        path.append(np.maximum(path[-1] * (1 + r - r * path[-1] / K) - taken, 0))
    return np.array(path)


def shoot(r, K, end, catch):
    """The path to `end` in the last catch year, from the smaller start; None if there is none."""
    catch, vertex = np.asarray(catch)[:-1], K * (1 + r) / (2 * r)
    if grow(vertex, r, K, catch)[-1] < end:
        return None
    return grow(brentq(lambda start: grow(start, r, K, catch)[-1] - end, 0, vertex), r, K, catch)


def true_path(stock):
    return shoot(*TABLE_2[stock][:3], catch_of(stock))


def copy_of_book(folder, indices=None):
    """The chapter, its checks and their data, with just the given indices."""
    shutil.copytree(ROOT / "data", folder / "data", ignore=shutil.ignore_patterns("indices.csv"))
    (folder / "book/checks").mkdir(parents=True)
    for name in ("_toc.yml", f"book/{KEY}.md", f"book/checks/{KEY}.md"):
        shutil.copy(ROOT / name, folder / name)
    if indices is not None:
        (folder / "data" / KEY / "indices.csv").write_text(indices, encoding="utf-8")
    return folder


def edit(root, name, old, new):
    path = root / "data" / KEY / name
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def with_verdict(run, verdict):
    return {result.id for result in run.shown if result.verdict == verdict}


def band_of(axes):
    edges = pd.DataFrame(axes.collections[0].get_paths()[0].vertices).groupby(0)[1]
    return edges.min().to_numpy(), edges.max().to_numpy()


@pytest.fixture(scope="module")
def lesson(chapter):
    return chapter(KEY)


@pytest.fixture(scope="module")
def run(checks, tmp_path_factory):
    """The checks without indices, even where a reader has added some."""
    if (ROOT / "data" / KEY / "indices.csv").exists():
        return checks(KEY, copy_of_book(tmp_path_factory.mktemp("plain")))
    return checks(KEY)


def test_the_transcribed_equations_are_the_packages_model(run):
    B, C, r, K, q = sympy.symbols("B_t C_t r K q")
    expected = [model.next_biomass(B, C, r, K), model.fitted_index(B, q)]
    expected += [model.msy(r, K), model.bmsy(K), model.umsy(r)]
    for number, formula in enumerate(expected, 1):
        assert sympy.expand(run.names.ledger.sides(f"eq-{number}")[1] - formula) == 0


@each_stock
def test_reference_points_are_those_of_the_best_steady_harvest(run, stock):
    r, K, end, *_ = TABLE_2[stock]

    def steady_catch(rate):
        B = K
        for _ in range(2000):
            B = grow(B, r, K, [rate * B])[-1]
        return rate * B

    best = minimize_scalar(lambda rate: -steady_catch(rate), bounds=(0, r), options={"xatol": 1e-8})
    expected = {"msy": -best.fun, "umsy": 100 * best.x, "bmsy": -best.fun / best.x}
    expected["u2014"] = TONNES[stock][2014] / end / 10
    for row, value in expected.items():
        assert float(run.results[f"table-2-{row}-{stock}"].computed) == pytest.approx(value, rel=1e-5)


def test_the_catches_sum_to_the_appendix(run):
    sums = {"perch": 7679053.4, "dagaa": 8385922.1, "tilapia": 1973054.1, "haplochromines": 1540359.0}
    assert run.names.tonnes.sum().to_dict() == pytest.approx(sums, abs=0.01)
    assert run.names.blanks == ["haplochromines in 2004"]


def test_what_differs_and_what_is_within_rounding(run):
    assert {result.id: result.origin for result in run.shown if result.verdict == "differs"} == {
        **dict.fromkeys(["text-haplochromines-vanished", "text-haplochromines-advice"], "paper"),
        **dict.fromkeys(["text-bmsy-perch", "text-b2014-tilapia", "text-u-high"], "uncertain"),
        **dict.fromkeys(["text-perch-range", "text-perch-gain"], "uncertain"),
        **dict.fromkeys(["text-perch-window", "text-dagaa-window"], "uncertain"),
    }
    assert with_verdict(run, "within rounding") == {
        "table-2-msy-perch",
        "table-2-bmsy-perch",
        "table-2-msy-dagaa",
    }
    assert [result.id for result in run.shown if result.proviso] == [
        "text-tilapia-advice",
        "text-reference-points",
    ]


def test_no_estimate_agrees_without_the_indices(run):
    estimates = {f"table-2-{row}-{stock}" for row in ("r", "k", "b2014") for stock in TABLE_2}
    figures = {f"fig-{label}-fit" for label in ("3", "4", "5", "6a", "6b", "7a", "7b", "8a", "8b")}
    assert estimates | figures <= with_verdict(run, "not checkable")
    assert all("CPUE" in run.results[claim].remark for claim in estimates | figures)


def settles_at(stock, rate):
    r, K, B, *_ = TABLE_2[stock]
    for _ in range(500):
        B = grow(B, r, K, [rate * B])[-1]
    return B


def test_the_descriptions_of_the_catches_by_a_second_route(run):
    later = [TONNES.perch[year] for year in range(1991, 2015)]
    assert sum(200_000 <= catch <= 250_000 for catch in later) == 11
    assert sum(195_000 <= catch <= 255_000 for catch in later) == 14
    assert "11 of 24 years, and runs from 152 to 329" in run.results["text-perch-range"].computed
    assert "gives 14 of 24" in run.results["text-perch-range"].remark
    assert "1,324 t in that year, and 4,595 t" in run.results["text-haplochromines-vanished"].computed
    assert (TONNES.haplochromines.loc[1980:2000] > 0).all()
    assert "perch is the same, 227,947 t, in each year from 2002 to 2004" in run.results["appendix-1"].remark


def test_the_advice_by_running_equation_1(run):
    gain = run.results["text-perch-gain"]
    assert "from 654 to 693 kt, or by 6.0%" in gain.computed
    assert settles_at("perch", 0.352) == pytest.approx(693, abs=2.5)  # Half the rounding of K.
    # Nor do the printed rate, or the least BMSY and the greatest B2014 that the paper allows, give 5%.
    assert min(settles_at("perch", 0.35) / 654, 691.5 / 654.5) > 1.055
    assert f"{100 * (692.5 / 654.5 - 1):.1f} to {100 * (693.5 / 653.5 - 1):.1f} per cent" in gain.remark

    doubled, kept = (settles_at("haplochromines", times * 73.556 / 555) for times in (2, 1))
    obtained = run.results["text-haplochromines-advice"].computed
    assert f"from 555 to {doubled:.0f} kt, where the present rate leads to {kept:.0f} kt" in obtained
    assert 418 < doubled < 555

    rate, proviso = 59.6813 / 102, run.results["text-tilapia-advice"].proviso
    cut = brentq(lambda cut: settles_at("tilapia", (1 - cut) * rate) - 451 / 2, 0.2, 0.9)
    assert f"tends to {settles_at('tilapia', rate / 2) / (451 / 2):.0%} of that" in proviso
    assert f"a cut of {cut:.0%}" in proviso


def test_the_text_against_the_table_by_a_second_route(run):
    limits = {"text-u-low": (763, "agrees"), "text-u-high": (466, "differs")}
    for claim, (biomass, verdict) in limits.items():
        assert float(run.results[claim].computed) == pytest.approx(251063.2 / biomass / 10)
        assert run.results[claim].verdict == verdict
    assert f"needs a biomass of {251.0632 / 0.73:.0f} kt" in run.results["text-u-high"].cause.why
    for claim, entry in {"text-bmsy-perch": 693, "text-b2014-tilapia": 102}.items():
        assert float(run.results[claim].computed) == entry
    # No biomass that rounds to the text's 103 kt gives its 59%.
    assert TONNES.tilapia[2014] / 102_500 < 0.585
    # Table 2's perch cannot be reached from 1990, and there is no dagaa catch before 1968.
    assert shoot(0.704, 1390, 654, TONNES.perch.loc[1990:] / 1000) is None
    assert TONNES.dagaa.first_valid_index() == 1968


def test_the_map_has_the_lakes_area_and_place(lesson):
    lake, *islands = (patch.get_xy() for patch in lesson.figures["Fig. 1"].axes[0].patches)

    def square_km(ring):
        x, y = 111.2 * ring.T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2

    assert square_km(lake) - sum(map(square_km, islands)) == pytest.approx(68_800, rel=0.05)
    assert lake[:, 1].min() < 0 < lake[:, 1].max()


def test_fig_2_draws_the_appendix(lesson):
    for line, stock in zip(lesson.figures["Fig. 2"].axes[0].lines, TABLE_2, strict=True):
        np.testing.assert_array_equal(line.get_xdata(), range(1960, 2015))
        np.testing.assert_allclose(line.get_ydata(), TONNES[stock].loc[1960:] / 1000)


@each_stock
def test_the_implied_lines_obey_equation_1(lesson, stock):
    r, K, _, first, label = TABLE_2[stock]
    biomass, rate = lesson.figures[f"Fig. {label}"].axes
    np.testing.assert_array_equal(biomass.lines[0].get_xdata(), range(first, 2015))
    np.testing.assert_allclose(biomass.lines[0].get_ydata(), true_path(stock), rtol=1e-8)
    np.testing.assert_allclose(rate.lines[0].get_ydata(), 100 * catch_of(stock) / true_path(stock), rtol=1e-8)
    assert [axes.lines[1].get_ydata()[0] for axes in (biomass, rate)] == pytest.approx([K / 2, 50 * r])


@each_stock
def test_the_second_root_gives_the_same_second_year(run, stock):
    second = run.names.starts.second[stock]
    assert second > TABLE_2[stock][1]
    assert grow(second, *TABLE_2[stock][:2], catch_of(stock))[1] == pytest.approx(true_path(stock)[1])


@pytest.mark.parametrize(
    ("stock", "rows", "halves"),
    [
        ("perch", (244, 693, 38, 35), (5, 0.5, 0.5)),
        ("dagaa", (439, 8500, 4, 5), (50, 50, 5)),
        ("tilapia", (64, 226, 59, 28), (0.5, 0.5, 0.5)),
        ("haplochromines", (112, 418, 13, 27), (0.5, 0.5, 0.5)),
    ],
)
def test_the_band_is_that_of_random_values_which_round_to_every_row(lesson, stock, rows, halves):
    catch = catch_of(stock)
    # Draws that crowd the ends of each range, where the band's edges come from.
    offsets = np.cos(np.random.default_rng(1).uniform(0, np.pi, (4000, 3)))
    r, K, end = (TABLE_2[stock][:3] + offsets * [0.0005, *halves[:2]]).T
    gaps = np.abs(np.transpose([r * K / 4, K / 2, 100 * catch[2014] / end, 50 * r]) - rows)
    kept = np.transpose([r, K, end])[(gaps <= [0.5, halves[2], 0.5, 0.5]).all(axis=1)][:150]
    fillings = [catch, TONNES[stock].interpolate()[catch.index] / 1000]
    found = [(shoot(*point, c), c.to_numpy()) for point, c in zip(kept, itertools.cycle(fillings))]
    biomass = np.array([path for path, _ in found if path is not None])
    rate = np.array([100 * c / path for path, c in found if path is not None])
    for axes, values in zip(lesson.figures[f"Fig. {TABLE_2[stock][4]}"].axes, (biomass, rate), strict=True):
        low, high = band_of(axes)
        assert ((values >= low * 0.9999) & (values <= high * 1.0001)).all()
        assert (np.ptp(values, axis=0) >= 0.6 * (high - low)).all()


@each_stock
def test_the_checks_table_of_starts_is_the_first_year_of_the_chapters_figure(run, lesson, stock):
    axes = lesson.figures[f"Fig. {TABLE_2[stock][4]}"].axes[0]
    drawn = [values[0] for values in (axes.lines[0].get_ydata(), *band_of(axes))]
    assert list(run.names.starts.loc[stock, ["printed", "low", "high"]]) == pytest.approx(drawn)


def test_the_perch_band_leaves_out_the_start_from_the_printed_values(lesson):
    low, high = band_of(lesson.figures["Fig. 4"].axes[0])
    assert low[0] == pytest.approx(shoot(0.7045, 1387, 653.5, catch_of("perch"))[0])
    assert true_path("perch")[0] < low[0]
    # The band reaches the top of the parabola, where the two starts meet.
    assert high[0] == pytest.approx(1385 * 1.7035 / (2 * 0.7035), rel=0.02)


def test_figure_e_parts_the_stocks_that_survive_from_those_that_do_not(run):
    for axes, stock in zip(run.figures["Figure E"].axes, TABLE_2, strict=True):
        r, K = 10 ** axes.lines[0].get_xydata().T
        starts = np.linspace(0, 1, 401)[:, None]
        below, above = (grow(starts * K * f, r, K * f, catch_of(stock))[-1] > 0 for f in (0.999, 1.001))
        assert not below.any()
        # Where a stock can overshoot K, the starts that survive may be too few for a grid to find.
        assert above.any(axis=0)[r <= 1].all()
        witness = [np.full_like(r, 1e-6)]
        for taken in catch_of(stock)[::-1]:
            witness.append(model.previous_biomass(witness[-1], taken, r, 1.001 * K))
            following = grow(witness[-1], r, 1.001 * K, [taken])[1]
            np.testing.assert_allclose(witness[-2], following, atol=1e-8, equal_nan=False)
        assert (witness[-1] <= 1.001 * K).all()
        np.testing.assert_allclose(10 ** axes.lines[1].get_xydata()[0], TABLE_2[stock][:2])
        assert run.names.margins[stock] > 1


def test_the_simulated_tilapia_fits_are_scipys(run):
    truth, catch = true_path("tilapia"), catch_of("tilapia").to_numpy()[:-1]
    errors = np.random.default_rng(2).normal(0, 0.1, (40, len(truth)))

    def residuals(x, survey):
        gaps = np.log(survey / np.maximum(grow(x[2], x[0], x[1], catch), 1e-6))
        return gaps - gaps.mean()

    for error, found in zip(errors[:5], run.names.trials["tilapia"].itertuples(), strict=False):
        best = least_squares(residuals, [0.57, 451, truth[0]], x_scale="jac", args=[truth * np.exp(error)])
        assert [found.r, found.K] == pytest.approx(best.x[:2], rel=0.01)


def test_a_survey_recovers_tilapia_and_not_dagaa(run):
    counts = pd.DataFrame(run.names.recovered)
    assert (counts["Tilapia"] >= 36).all()
    assert (counts["Dagaa"] <= 20).all()
    assert counts["Dagaa"]["Status ok"] <= 2
    assert counts["Nile perch"]["MSY within 20%"] > counts["Nile perch"]["Status ok"]


def test_the_rival_dagaa_stocks_look_alike(run):
    rivals = run.names.rivals
    assert rivals.K.max() / rivals.K.min() == 16
    for rival in rivals.itertuples():
        ratio = grow(rival.start * rival.K, rival.r, rival.K, catch_of("dagaa"))[:-1] / true_path("dagaa")
        assert np.abs(ratio / ratio.mean() - 1).max() == pytest.approx(rival.gap, abs=1e-8)
        assert rival.gap < 0.07


@pytest.mark.parametrize(
    ("panel", "stock", "new_rate"),
    [(0, "perch", 0.352), (1, "tilapia", 59.6813 / 102 / 2), (2, "haplochromines", 2 * 73.556 / 555)],
)
def test_figure_c_projects_table_2(lesson, panel, stock, new_rate):
    r, K, end, *_ = TABLE_2[stock]
    last = catch_of(stock)[2014]
    lines = [line.get_ydata() * K / 2 for line in lesson.figures["Figure C"].axes[panel].lines[:3]]
    np.testing.assert_allclose(lines[0], grow(end, r, K, [last] * 30))
    for line, rate in zip(lines[1:], (last / end, new_rate), strict=True):
        assert line[1] == pytest.approx(lines[0][1])
        np.testing.assert_allclose(line[2:] / line[1:-1], 1 + r - rate - r * line[1:-1] / K)
    assert lines[2][-1] == pytest.approx(K * (1 - new_rate / r), rel=1e-3)
    assert lines[2][-1] == pytest.approx(K / 2, rel=0.03)
    assert (lines[0][-1] == 0) == (last > r * end * (1 - end / K))


OTHER_TILAPIA = (0.4, 700, 150)


def simulated_indices():
    """Exact indices of Table 2's stocks, but of another tilapia stock, with a made-up rise before them."""
    tables = []
    for stock in TABLE_2:
        truth = shoot(*OTHER_TILAPIA, catch_of(stock)) if stock == "tilapia" else true_path(stock)
        years = TONNES[stock].dropna().index.union(catch_of(stock).index)
        rise = np.geomspace(0.01, 0.9, len(years) - len(truth)) * truth[0]
        B = pd.Series([*rise, *truth], years)
        table = pd.DataFrame(
            {"cpue": B / 100, "trawl": B.loc[1997:2012] / 20, "acoustic": B.loc[1999:] * 0.8}
        ).reset_index()
        tables.append(table.assign(stock=stock, source="simulated for a test"))
    return pd.concat(tables)[HEADER.strip().split(",")].sample(frac=1, random_state=0)


@pytest.fixture(scope="module")
def dropped_in(checks, tmp_path_factory):
    text = simulated_indices().to_csv(index=False, lineterminator="\n")
    return checks(KEY, copy_of_book(tmp_path_factory.mktemp("simulated"), text))


def test_with_indices_the_nine_runs_are_fitted_as_declared_and_drawn(dropped_in):
    three = ["cpue", "trawl", "acoustic"]
    expected = {
        "3": ("perch-full", 1968, 2014, three, "raw"),
        "4": ("perch-recent", 1996, 2014, three, "log"),
        "5": ("perch-early", 1968, 1988, ["cpue"], "raw"),
        "6a": ("dagaa-full", 1968, 2014, three, "raw"),
        "6b": ("dagaa-recent", 1990, 2014, three, "log"),
        "7a": ("tilapia-full", 1965, 2014, three, "raw"),
        "7b": ("tilapia-recent", 1990, 2014, ["cpue"], "log"),
        "8a": ("haplochromines-full", 1960, 2014, three, "raw"),
        "8b": ("haplochromines-recent", 1997, 2014, three, "log"),
    }
    given = simulated_indices().set_index(["stock", "year"]).sort_index()
    for label, (name, first, last, indices, residuals) in expected.items():
        fit, stock = dropped_in.names.fits[name], name.split("-")[0]
        assert (list(fit.q), fit.options.residuals) == (indices, residuals)
        assert dropped_in.results[f"fig-{label}-fit"].verdict == "redrawn"
        *panels, biomass, rate = dropped_in.figures[f"Fig. {label}"].axes
        B, catch = biomass.lines[0].get_ydata(), TONNES[stock].loc[first:last].fillna(0).to_numpy() / 1000
        np.testing.assert_allclose(B[1:], grow(B[:-1], fit.r, fit.K, [catch[:-1]])[1], rtol=1e-4)
        np.testing.assert_allclose(rate.lines[0].get_ydata(), 100 * catch / B)
        for axes, index in zip(panels, indices, strict=True):
            np.testing.assert_allclose(axes.lines[0].get_ydata(), fit.q[index] * B)
            np.testing.assert_allclose(axes.lines[1].get_ydata(), given.loc[stock][index].loc[first:last])


def test_with_indices_no_fit_borrows_the_chapters_worked_back_figure(run, dropped_in):
    for page in (run, dropped_in):
        labels = re.findall('data-figure="Fig. (.+?)"', page.html)
        assert labels == ["1", "2", "4", "6b", "7b", "8b"]
    assert dropped_in.html.count("Our drawing is above") == 9


def test_supplied_indices_stay_private(tmp_path):
    copy_of_book(tmp_path, HEADER)
    assert f"data/{KEY}/indices.csv" not in published.book_files(tmp_path)
    assert f"data/{KEY}/indices.csv" not in edits.fingerprints(tmp_path)


def test_with_indices_table_2_is_judged_against_the_fits(dropped_in):
    for stock, printed in TABLE_2.items():
        truth, verdict = (OTHER_TILAPIA, "differs") if stock == "tilapia" else (printed[:3], "agrees")
        for row, value in zip(("r", "k", "b2014"), truth, strict=True):
            result = dropped_in.results[f"table-2-{row}-{stock}"]
            assert float(result.computed) == pytest.approx(value, rel=1e-4)
            assert result.verdict == verdict
            assert "simulated for a test" in result.remark


def test_with_indices_only_what_needs_more_stays_not_checkable(run, dropped_in):
    assert sorted(result.id for result in dropped_in.shown) == sorted(run.results)
    assert with_verdict(dropped_in, "not checkable") == {
        *("text-national-share", "text-b-low", "text-b-high", "text-recent-fit", "text-interactions"),
        *("text-tilapia-full", "text-perch-estimates", "text-fishing-driver", "text-useful"),
        *("text-dagaa-data", "text-effort-measure", "text-lengths"),
    }


def test_too_few_indices_name_the_file_and_the_run(checks, tmp_path):
    rows = "".join(f"tilapia,{year},1,,,simulated\n" for year in (2000, 2001, 2002))
    with pytest.raises(InputError, match=r"\A.*indices\.csv: run tilapia-recent: .*\Z"):
        checks(KEY, copy_of_book(tmp_path, HEADER + rows))


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("runs.csv", "1988,cpue,raw", "1988,cpue,plain", "run perch-early, residuals"),
        ("runs.csv", "5,1968,1988", "5,,1988", "run perch-early, first_year"),
        ("claims.toml", "between 200 and 250", "about 225", "text-perch-range.printed"),
    ],
)
def test_a_malformed_run_or_statement_is_one_line(checks, tmp_path, name, old, new, fault):
    edit(copy_of_book(tmp_path), name, old, new)
    with pytest.raises(InputError, match=rf"\A.*{name}: {fault}: .*\Z"):
        checks(KEY, tmp_path)


def test_edited_data_and_some_of_the_indices_turn_the_verdicts(checks, tmp_path):
    tilapia = simulated_indices().query("stock == 'tilapia'").assign(acoustic=np.nan)
    copy_of_book(tmp_path, tilapia.to_csv(index=False, lineterminator="\n"))
    edit(tmp_path, "parameters.toml", '"0.704"', '"0.604"')
    edit(tmp_path, "parameters.toml", '"17000"', '"1700"')
    edit(tmp_path, "catches.csv", "318914.0", "418914.0")
    edit(tmp_path, "claims.toml", "between 200 and 250", "between 150 and 450")
    edit(tmp_path, "claims.toml", "effort to 1/2", "effort to 3/5")
    edit(tmp_path, "claims.toml", "could bear 2 times", "could bear 1.2 times")
    edited = checks(KEY, tmp_path)
    turned = {"table-2-msy-perch", "table-2-bmsy-dagaa", "text-interpolated", "text-perch-peak"}
    assert turned <= with_verdict(edited, "differs")
    assert edited.results["text-tilapia-advice"].verdict == "differs"
    assert {"text-perch-range", "text-haplochromines-advice"} <= with_verdict(edited, "agrees")
    assert list(edited.names.fits) == ["tilapia-recent"]
    assert edited.results["fig-7a-fit"].remark.endswith("lacks: Acoustic survey.")


def test_the_chapter_runs_on_estimates_that_no_history_leads_to(chapter, tmp_path):
    edit(copy_of_book(tmp_path), "parameters.toml", '"0.704"', '"0.604"')
    edit(tmp_path, "parameters.toml", '"17000"', '"1700"')
    edited = chapter(KEY, tmp_path).names
    assert edited.history["dagaa"].count() == 1
    assert list(edited.fits) == ["tilapia"]


def test_figure_a_places_each_stock_against_its_targets(lesson):
    for line, stock in zip(lesson.figures["Figure A"].axes[0].lines[:4], TABLE_2, strict=True):
        r, K, end, *_ = TABLE_2[stock]
        assert line.get_xydata()[0] == pytest.approx([2 * end / K, 2 * catch_of(stock)[2014] / end / r])


def test_figure_b_has_its_dot_and_its_line_at_the_peak(lesson):
    curve, line, dot = (line.get_xydata() for line in lesson.figures["Figure B"].axes[0].lines)
    np.testing.assert_allclose(curve[:, 1], grow(curve[:, 0], 0.704, 1390, [0])[1] - curve[:, 0], atol=1e-9)
    assert dot[0] == pytest.approx(curve[curve[:, 1].argmax()])
    assert np.interp(dot[0, 0], *line.T) == pytest.approx(dot[0, 1])
    assert curve[:, 1].max() < TONNES.perch[2014] / 1000


def test_the_steps_by_hand(lesson):
    names = lesson.names
    assert (names.best_catch, names.best_biomass) == pytest.approx((0.704 * 1390 / 4, 695))
    assert (names.before, names.after) == pytest.approx(true_path("perch")[-2:])


def test_the_catches_rule_out_only_the_smallest_guess(lesson):
    shares = []
    for K in (1200, 1500, 15000):
        path = grow(K, 0.704, K, catch_of("perch"))[:-1]
        np.testing.assert_allclose(lesson.names.run(K, 0.704, K, catch_of("perch")), path)
        shares.append(path[-1] / K)
    assert shares[0] == 0 and round(shares[1], 1) == 1 - 2 / 5 and shares[2] > 0.95


def test_what_the_chapter_says_of_the_histories():
    B = {stock: pd.Series(true_path(stock), catch_of(stock).index) for stock in TABLE_2}
    assert B["perch"][2008] > 695 > B["perch"][2014] > B["perch"][2011]
    assert set(catch_of("perch").nlargest(3).index) == {2008, 2009, 2010}
    assert (round(0.704 * 1386 / 4), 1386 / 2, round(1386, -1)) == (244, 693, 1390)
    assert round(B["dagaa"][2014] / 1600) == 8
    rate = catch_of("tilapia") / B["tilapia"]
    assert rate[2000] < 0.285 < rate.loc[2001:].min() and 0.57 < rate[2014] < 0.6
    assert B["tilapia"][2014] < B["tilapia"][2001] / 2
    assert B["haplochromines"][1997] < 418 < B["haplochromines"].loc[2004:].min()


def fished(stock, rates):
    """The biomass and the catch in each year from 2015, under these harvest rates."""
    r, K, end, *_ = TABLE_2[stock]
    B, rows = grow(end, r, K, [catch_of(stock)[2014]])[1], []
    for rate in rates:
        rows.append((B, rate * B))
        B = grow(B, r, K, [rate * B])[1]
    return np.transpose(rows)


def test_half_the_tilapia_rate_costs_half_the_catch_and_wins_it_back(lesson):
    B, catch = fished("tilapia", [59.6813 / 102 / 2] * 30)
    assert 0.4 < catch[0] / 59.6813 < 0.5 and catch[10] == pytest.approx(59.6813, rel=0.01)
    assert 0.95 < B[-1] / 225.5 < 1
    outcomes = lesson.names.outcomes
    assert outcomes["New rate"]["Tilapia"] == f"{B[-1]:.0f} ({catch[-1]:.0f})"
    for name, stock in {"Nile perch": "perch", "Tilapia": "tilapia"}.items():
        r, K, end, *_ = TABLE_2[stock]
        years = np.count_nonzero(grow(end, r, K, [catch_of(stock)[2014]] * 30))
        assert outcomes["Same catch"][name] == f"empty by {2014 + years}"


def test_the_chapters_simulated_surveys_determine_tilapia_and_not_dagaa(lesson):
    fits, catch = lesson.names.fits, catch_of("tilapia").to_numpy()[:-1]
    assert {stock: fit.status for stock, fit in fits.items()} == {"tilapia": "ok", "dagaa": "unidentified"}
    survey = lesson.figures["Figure D"].axes[0].lines[1].get_ydata()

    def residuals(x):
        gaps = np.log(survey / np.maximum(grow(x[2], x[0], x[1], catch), 1e-6))
        return gaps - gaps.mean()

    r, K, _ = least_squares(residuals, [0.57, 451, true_path("tilapia")[0]], x_scale="jac").x
    assert fits["tilapia"].estimates["MSY"] == pytest.approx(r * K / 4, rel=1e-3)

    rival, truth = grow(8600, 0.27, 8500, catch_of("dagaa"))[:-1], true_path("dagaa")
    assert lesson.names.gap == pytest.approx(np.abs(rival / truth * truth.sum() / rival.sum() - 1).max())
    assert lesson.names.gap < 0.03
    assert 0.103 * 17000 / 4 < catch_of("dagaa")[2014] < 0.27 * 8500 / 4


def test_the_chapter_quotes_the_early_fit_and_the_earlier_assessments(lesson):
    assert all(words in lesson.html for words in ("= 0.95 and", "= 2,000 kt", "gave 500 to 700 kt"))


def test_the_doubled_rate_in_the_chapter(lesson):
    for times in (1, 2):
        settled = settles_at("haplochromines", times * 73.556 / 555)
        assert f"from 555 kt to {settled:.0f} kt" in lesson.output("for u in (rate, 2 * rate)")


@pytest.mark.parametrize(
    ("name", "stock", "times"),
    [("Nile perch", "perch", None), ("Tilapia", "tilapia", 0.5), ("Haplochromines", "haplochromines", 2)],
)
def test_the_table_of_outcomes(lesson, name, stock, times):
    r, K, end, *_ = TABLE_2[stock]
    last, row = catch_of(stock)[2014], lesson.names.outcomes.loc[name]
    for rule, rate in (("Same rate", last / end), ("New rate", times * last / end if times else r / 2)):
        B, catch = fished(stock, [rate] * 30)
        assert row[rule] == f"{B[-1]:.0f} ({catch[-1]:.0f})"
    if stock == "haplochromines":
        assert row["Same catch"] == f"{grow(end, r, K, [last] * 30)[-1]:.0f} ({last:.0f})"


def test_the_chapters_dagaa_survey_is_fitted_as_well_by_stocks_of_very_different_sizes(lesson):
    survey, catch = lesson.names.surveys["dagaa"].to_numpy(), catch_of("dagaa").to_numpy()[:-1]

    def least_rss(K):
        def residuals(x):
            gaps = np.log(survey / np.maximum(grow(x[1] * K, x[0], K, catch), 1e-6))
            return gaps - gaps.mean()

        return 2 * least_squares(residuals, [0.2, 1], bounds=([0.001, 0.1], 2)).cost

    rss = np.array([least_rss(K) for K in (6000, 17_000, 60_000, 600_000)])
    # A likelihood-ratio test at 95% tells none of them apart.
    assert len(survey) * np.log(rss.max() / rss.min()) < 3.84


def test_your_turn_has_a_catch_at_which_tilapia_no_longer_recover(lesson):
    shown = lesson.output("mine =").loc["biomass"]
    np.testing.assert_allclose(shown, grow(102, 0.57, 451, [59.6813] + [40] * 19)[::4], atol=0.05)
    assert [grow(102, 0.57, 451, [59.6813] + [catch] * 19)[-1] > 102 for catch in (40, 45)] == [True, False]
    assert shown.iloc[-1] == pytest.approx(173, abs=0.5)


def test_the_exercises(lesson):
    names, settled = lesson.names, settles_at("tilapia", 0.8 * 0.285)
    assert f"settles at {settled:.0f} kt, and yields {0.228 * settled:.1f} kt" in lesson.html
    assert "gives up 4% of the MSY, for a stock 20% larger" in lesson.html

    B, catch = fished("tilapia", [0] * 3 + [0.285] * 7)
    assert B[2] < 225.5 < B[3] and names.closed == 3
    half = fished("tilapia", [59.6813 / 102 / 2] * 10)[1].sum()
    assert names.landed == pytest.approx({"closure": catch.sum(), "half": half})
    assert catch.sum() > half

    # A fixed catch lasts only from above the lower root of surplus = catch.
    (high, low), (_, too_high) = (np.sort(np.roots([0.704 / 1390, -0.704, C]))[::-1] for C in (243, 244))
    assert low < 654 < too_high
    assert names.quotas[243].iloc[-1] == pytest.approx(high, rel=1e-4)
    assert names.quotas[244].idxmin() == 2014 + np.count_nonzero(grow(654, 0.704, 1390, [244] * 200))
