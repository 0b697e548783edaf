"""Which column is read as what, and which years and values are kept."""

import re

import numpy as np
import pandas as pd
import pytest

from lakevic.assessment.options import Choices
from lakevic.assessment.reading import names
from lakevic.assessment.reading.source import read
from lakevic.errors import InputError

YEARS = list(range(2001, 2007))
CATCH = [10.0, 30.0, 20.0, 50.0, 40.0, 60.0]
INDEX = [9.5, 8.5, 7.5, 6.5, 5.5, 4.5]
EFFORT = [2.0, 3.0, 8.0, 5.0, 16.0, 4.0]
CPUE = [5.0, 10.0, 2.5, 10.0, 2.5, 15.0]

ROLES = {
    "year": ["YEAR", "yr", "Fishing year", "Survey year", "Année", "Mwaka", "Msimu", "Saison", "Date"],
    "catch": [
        *(
            "ct",
            "Landings (t)",
            "catch_kg",
            "TotalCatch",
            "Catch per year",
            "Catch (t/yr)",
            "Catch weight",
            "catch_t_yr",
        ),
        *(
            "Trawl catch",
            "Catch (kg) gillnet",
            "Nile perch (catch)",
            "Débarquements",
            "Captures (tonnes)",
            "Prises",
            "Mavuno (tani)",
        ),
    ],
    "cpue": [
        *(
            "CPUE (kg/boat)",
            "stdCPUE",
            "cpue2",
            "cpue_kg_day",
            "catch_kg_trip",
            "Catch per unit effort",
            "Catch rate",
            "catch/boat",
            "CPUE (n/hook)",
        ),
        *("Catch (kg/trip)", "Captures par unité d'effort", "Mavuno kwa juhudi"),
    ],
    "index": [
        *(
            "index2",
            "Trawl survey",
            "Acoustic biomass (t)",
            "Stock biomass",
            "Index value",
            "Mid-year survey",
        ),
        *("Indice d'abondance", "Biomasse", "Fahirisi", "Utafiti"),
    ],
    "effort": [
        "Effort (boats)",
        "fishing_effort",
        "Effort (days)",
        "effort_days",
        "Effort (days at sea)",
        "Effort (hours fished)",
        "Total effort (no. of fishing trips)",
        "Nominal effort ('000 kW days)",
        "Effort de pêche",
        "Juhudi",
    ],
    "stock": ["Stock", "StockID", "Species name", "Espèce", "Spishi"],
    "trawl": ["trawl", "bt", "Chalut"],
}
NOT_PLAIN = """Trawl (t); trawl_kg; Gillnet; Bird survey; Fleet survey; Beach survey; Boat density; SE trawl;
Lower Nile CPUE; cpue_cv; cpueCV; CV of CPUE; CPUE (CV); survey SE; Survey S.E.; cpue.sd; cpue_std;
biomass_q05; biomass_lower; log_cpue; Price index; Rainfall index; Stocking density; Diversity index;
Survey month; Trawl hours; Survey effort; Bycatch; Hyacinth biomass; Frame survey; Catch per capita;
Catch per km2; Survey notes; Boats; Survey weight; CPUE (n); CPUE trips; Survey (days); Gillnet biomass;
Effort (days/boat); Mean age (years); CPUE (3-yr average); CPUE ($/day); Fishery survey"""
NOT_THE_CATCH = """Survey catch; Catch (t) canoes; Catch value; Harvest rate; Catch limit; Catch (%);
Landings (Kshs); Landings ($); Landings (€ million); Landings (Le); Number of landings; Catch (numbers);
Aquaculture production; Cod catch; Other catch"""


def each(text):
    return [name.strip() for name in text.split(";")]


def one(columns, **choices):
    table = {"year": YEARS, "catch": CATCH} | columns
    (series,) = read(
        pd.DataFrame({k: v for k, v in table.items() if v is not None}), Choices(**choices)
    ).values()
    return series


def changed(values, **at):
    return [at.get(f"y{year}", value) for year, value in zip(YEARS, values, strict=True)]


@pytest.mark.parametrize(("name", "role"), [(name, role) for role in ROLES for name in ROLES[role]])
def test_what_a_name_says(name, role):
    assert names.parse(name).role() == role


@pytest.mark.parametrize("name", each(NOT_PLAIN))
def test_a_name_that_is_not_plain_is_left_out_and_named_until_a_flag_gives_it(name):
    columns = {"cpue": INDEX, name: EFFORT}
    series = one(columns)
    assert list(series.indices) == ["cpue"]
    assert f"left out: '{name}'" in series.warnings[0]
    flags = {"effort": name} if "effort" in name.casefold() else {"index": ["cpue", name]}
    assert len(one(columns, **flags).indices) == 2


@pytest.mark.parametrize("name", ["Survey biomass (standard effort)", "Density (effort corrected)"])
def test_an_index_that_speaks_of_effort_is_not_turned_over(name):
    assert one({name: INDEX}, index=name).indices[name].tolist() == INDEX


@pytest.mark.parametrize("name", ["Numbers (effort corrected)", "Survey effort", "Effort (furlongs)"])
def test_only_a_plain_effort_may_be_asked_for_as_an_index(name):
    for asked in (name, "cpue"):
        with pytest.raises(InputError, match=r"may be the effort or an index.*--effort"):
            one({name: INDEX}, index=asked)


@pytest.mark.parametrize("name", each(NOT_THE_CATCH))
def test_a_catch_that_is_not_plain_needs_a_flag_and_so_does_any_beside_it(name):
    for columns in ({"catch": None, name: EFFORT, "cpue": INDEX}, {name: EFFORT, "cpue": INDEX}):
        with pytest.raises(InputError, match=re.escape(name) + ".*--catch"):
            one(columns)
        assert one(columns, catch=name).catch.tolist() == EFFORT


@pytest.mark.parametrize(
    ("name", "unit"),
    [("Catch (1000 t)", "1000 t"), ("catch_kg", "kg"), ("Catch in tonnes", "t"), ("ct", "")],
)
def test_the_unit_of_catch(name, unit):
    assert one({"catch": None, name: CATCH, "cpue": INDEX}).catch_unit == unit


def test_other_numbers_are_left_out_and_named():
    series = one({"cpue": INDEX, "cpue_cv": EFFORT, "price": EFFORT, "remarks": [*"abcde", ""]})
    assert list(series.indices) == ["cpue"]
    assert series.columns == ("'year' as the year", "'catch' as the catch", "'cpue' as an index")
    (warning,) = series.warnings
    assert "left out: 'cpue_cv', 'price'." in warning


def test_without_an_index_the_error_lists_the_candidates_and_a_flag_picks_one():
    columns = {"echo (dB)": INDEX, "boats": EFFORT}
    with pytest.raises(InputError, match=r'--effort "boats" if .*--index "echo \(dB\)" if'):
        one(columns)
    assert one(columns, index=("ECHO",)).indices["echo (dB)"].tolist() == INDEX
    assert one(columns, effort="boats", index="cpue").indices["cpue"].tolist() == CPUE


@pytest.mark.parametrize(
    ("columns", "choices", "indices"),
    [
        ({"effort": EFFORT}, {}, {"cpue": CPUE}),
        ({"effort": EFFORT, "trawl": INDEX}, {}, {"cpue": CPUE, "trawl": INDEX}),
        ({"effort": EFFORT, "CPUE": INDEX}, {}, {"CPUE": INDEX}),
        ({"effort": EFFORT, "index": CPUE}, {}, {"index": CPUE}),
        ({"effort": EFFORT, "trawl": INDEX}, {"index": ("trawl",)}, {"trawl": INDEX}),
        ({"effort": EFFORT, "trawl": INDEX}, {"index": ("cpue",)}, {"cpue": CPUE}),
        ({"effort": EFFORT, "trawl": INDEX}, {"index": ("effort",)}, {"cpue": CPUE}),
        ({"effort": EFFORT, "cpue": INDEX}, {"effort": "effort"}, {"catch over effort": CPUE, "cpue": INDEX}),
    ],
)
def test_effort_gives_a_cpue_that_is_counted_once(columns, choices, indices):
    assert {name: values.tolist() for name, values in one(columns, **choices).indices.items()} == indices


def test_no_cpue_comes_from_zero_effort_or_an_interpolated_catch():
    columns = {"catch": changed(CATCH, y2002=None, y2004=0), "effort": changed(EFFORT, y2005=0)}
    series = one(columns, fill_catch="linear")
    assert series.catch.tolist() == [10, 15, 20, 0, 40, 60]
    np.testing.assert_array_equal(series.indices["cpue"], [5, np.nan, 2.5, 0, np.nan, 15])
    assert all(year in " ".join(series.warnings) for year in ("2002", "2005"))


def test_row_numbers_saved_as_index_are_not_an_index():
    frame = pd.DataFrame({"year": YEARS, "catch": CATCH, "cpue": INDEX}).reset_index()
    for rows in (frame, frame.iloc[::-1], frame.assign(index=[3, 4, 8, 9, 11, 20])):
        (series,) = read(rows).values()
        assert list(series.indices) == ["cpue"]
        assert "'index'" in series.warnings[0]
    assert one({"index": [9, 7, 8, 5, 3, 2]}).indices["index"].tolist() == [9, 7, 8, 5, 3, 2]


def test_the_plain_name_wins_and_equal_names_are_refused():
    series = one(
        {"catch": None, "Kenya catch": EFFORT, "Total catch": CATCH, "Season": ["wet"] * 6, "cpue": INDEX}
    )
    assert series.catch.tolist() == CATCH
    with pytest.raises(InputError, match=r"'catch', 'Landings'.*--catch"):
        one({"Landings": EFFORT, "cpue": INDEX})
    assert one({"Landings": EFFORT, "cpue": INDEX}, catch="landings").catch.tolist() == EFFORT


@pytest.mark.parametrize(("twice", "choices"), [("catch", {"catch": "2"}), ("cpue", {"index": ("3",)})])
def test_a_repeated_name_is_refused_until_a_number_settles_it(twice, choices):
    frame = pd.DataFrame(
        zip(YEARS, CATCH, INDEX, EFFORT, strict=True), columns=["year", "catch", "cpue", twice]
    )
    with pytest.raises(InputError, match=f"'{twice}'.*(number|--catch 4)"):
        read(frame)
    (series,) = read(frame, Choices(**choices)).values()
    assert (series.catch.tolist(), series.indices["cpue"].tolist()) == (CATCH, INDEX)


@pytest.mark.parametrize(
    "mark", ["NA", "n/a", "NaN", "-", "—", "...", "…", "?", "n.d.", "#N/A", "#DIV/0!", None]
)
def test_marks_for_no_observation(mark):
    series = one({"cpue": changed(INDEX, y2003=mark)})
    np.testing.assert_array_equal(series.indices["cpue"], changed(INDEX, y2003=np.nan))
    with pytest.raises(InputError, match="no catch for 2003"):
        one({"catch": changed(CATCH, y2003=mark), "cpue": INDEX})


@pytest.mark.parametrize(
    ("columns", "choices", "cause"),
    [
        ({"cpue": changed(INDEX, y2003=-0.4)}, {}, "'cpue' is negative in 2003"),
        ({"effort": changed(EFFORT, y2003=-4)}, {}, "'effort' is negative in 2003"),
        ({"cpue": INDEX, "catch": changed(CATCH, y2001=-1)}, {"fill_catch": "linear"}, "negative in 2001"),
        ({"cpue": INDEX, "catch": changed(CATCH, y2003=-999)}, {}, "no catch for 2003"),
        ({"cpue": INDEX, "catch": changed(CATCH, y2003=True)}, {}, "'True' in 2003"),
        ({"cpue": changed(INDEX, y2003=np.inf)}, {}, "'inf' in 2003"),
        ({"survey year": range(1990, 1996), "survey": INDEX}, {}, "'survey year' has 1990 beside 2001"),
        ({"cpue": INDEX, "year": None}, {}, "--year"),
        ({"cpue": INDEX, "catch": None}, {}, "--catch"),
        ({"cpue": INDEX}, {"index": ("trawl",)}, "'trawl' is not a column"),
        ({"cpue": INDEX}, {"catch": "cpue", "index": ("cpue",)}, "two roles"),
        ({"cpue": INDEX}, {"index": ("catch",)}, "catch"),
        ({"cpue": INDEX}, {"stock": "North"}, "--stock-column"),
        ({"cpue": INDEX}, {"from_year": 2010}, "2001 to 2006"),
        ({"cpue": INDEX}, {"from_year": 2004, "to_year": 2002}, "2004 is after"),
        ({"cpue": INDEX}, {"fill_catch": "spline"}, "linear"),
        ({"cpue": INDEX}, {"sheet": "Data"}, "xlsx"),
    ],
)
def test_refusals(columns, choices, cause):
    with pytest.raises(InputError, match=cause):
        one(columns, **choices)


def test_a_fault_outside_the_chosen_years_does_not_matter():
    columns = {"catch": changed(CATCH, y2001="lost", y2006=-5), "cpue": INDEX, "trawl": [7] + [None] * 5}
    series = one(columns, from_year=2002, to_year=2005)
    assert series.catch.tolist() == CATCH[1:5]
    assert np.isnan(series.indices["trawl"]).all()


def stocks(labels, name="Stock", **choices):
    frame = pd.DataFrame({name: labels, "yr": YEARS[:3] * 2, "ct": CATCH, "bt": INDEX})
    return {stock: series.catch.tolist() for stock, series in read(frame, Choices(**choices)).items()}


def test_stocks():
    both = {"NA": CATCH[:3], "South": CATCH[3:]}
    assert stocks(["NA", "na", "NA.", "South", "South ", "SOUTH"]) == both
    assert stocks(["NA", None, None, "South", None, None]) == both
    assert stocks(["NA"] * 3 + ["South"] * 3, "Gulf", stock_column="gulf") == both
    assert stocks([7] * 3 + [8] * 3, stock="8") == {"8": CATCH[3:]}
    with pytest.raises(InputError, match=r"2003.*no name in column 'Stock'"):
        stocks(["NA", "NA", None, "South", "South", "South"])
    with pytest.raises(InputError, match="no stock 'West'; the stocks are 'NA', 'South'"):
        stocks(["NA"] * 3 + ["South"] * 3, stock="West")


def test_a_column_of_measurements_called_stock_does_not_split_the_table():
    series = one({"cpue": INDEX, "stock": EFFORT})
    assert (series.stock, len(series.years)) == (None, 6)


def test_a_species_is_plain_beside_its_own_catch():
    columns = {"catch": None, "Perch catch": CATCH, "Perch CPUE": INDEX}
    assert list(one(columns).indices) == ["Perch CPUE"]
    both = one(columns | {"Tilapia CPUE": EFFORT})
    assert list(both.indices) == ["Perch CPUE"]
    assert "'Tilapia CPUE'" in both.warnings[0]


@pytest.mark.parametrize(
    ("years", "used", "flag"), [(3, INDEX, '"effort"'), (2, CPUE, '"CPUE" --index "effort"')]
)
def test_a_cpue_is_used_unless_it_has_under_half_of_the_efforts_years(years, used, flag):
    series = one({"effort": EFFORT, "CPUE": [-999] * (6 - years) + INDEX[-years:]})
    (index,) = series.indices.values()
    assert index[-years:].tolist() == used[-years:]
    assert f"Add --index {flag} if" in series.warnings[0]


def test_each_stock_has_its_own_choice_of_cpue_or_effort():
    columns = {"stock": list("AAABBB"), "year": YEARS, "catch": CATCH, "effort": EFFORT}
    found = read(pd.DataFrame(columns | {"CPUE": INDEX[:3] + [None] * 3}))
    assert found["A"].indices["CPUE"].tolist() == INDEX[:3]
    assert found["B"].indices["cpue"].tolist() == CPUE[3:]


@pytest.mark.parametrize(
    "last", ["2006 (Jan-Mar)", "2006 Q1", "2006 (partial)", "Jan-Jun 2006", "2006 to date"]
)
def test_part_of_a_year_is_refused_unless_it_is_left_out(last):
    columns = {"year": changed(YEARS, y2006=last), "cpue": INDEX}
    with pytest.raises(InputError, match=re.escape(last) + ".*--to 2005"):
        one(columns)
    assert one(columns, to_year=2005).catch.tolist() == CATCH[:-1]


@pytest.mark.parametrize("name", ["Unit", "Units", "Unité", "Catch unit", "Notes"])
def test_a_unit_that_varies_is_refused_by_name(name):
    assert one({"cpue": INDEX, name: ["tonnes"] * 2 + ["t"] * 4}).catch.tolist() == CATCH
    with pytest.raises(InputError, match=f"'{name}' gives more than one unit"):
        one({"cpue": INDEX, name: ["kt"] * 3 + ["t"] * 3})


def test_a_unit_of_effort_or_a_multiplier_may_not_vary_but_a_unit_price_may():
    assert one({"effort": EFFORT, "Unit price": INDEX}).catch.tolist() == CATCH
    for column in ({"Unit of measurement": ["hours"] + ["days"] * 5}, {"Multiplier": [1000] + [1] * 5}):
        with pytest.raises(InputError, match="more than one unit"):
            one({"effort": EFFORT} | column)


def test_an_index_given_twice_is_warned_of():
    relative = np.round(np.divide(INDEX, np.mean(INDEX)), 2)
    (warning,) = one({"cpue": INDEX, "survey": CPUE, "relative cpue": relative}).warnings
    assert warning.startswith("Index 'relative cpue' is proportional to 'cpue'")
