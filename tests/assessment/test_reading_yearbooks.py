"""Simulated yearbook tables. Each gives the right series, at once or with flags that its refusal offers."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.source import read
from lakevic.errors import InputError

CLEAN = pd.read_csv(Path(__file__).parent.parent / "inputs" / "clean.csv")
YEAR, CATCH, CPUE = (CLEAN[name].to_numpy() for name in ("year", "catch", "cpue"))
RANDOM = np.random.default_rng(0)
SHARE = (CATCH * RANDOM.uniform(0.3, 0.6, len(YEAR))).round(1)
ALIEN, NOISE = RANDOM.lognormal([[7], [5]], 0.3, (2, len(YEAR))).round(1)
COLUMNS = {
    "year": YEAR,
    "catch": CATCH,
    "kg": CATCH * 1000,
    "cpue": CPUE,
    "effort": CATCH / CPUE,
    "share": SHARE,
    "rest": (CATCH - SHARE).round(1),
    "alien": ALIEN,  # Another species, or farmed fish.
    "both": (CATCH + ALIEN).round(1),
    "money": (CATCH * NOISE).round(),
    "noise": NOISE,
    "1900s": YEAR - 85,
    "12": [12] * len(YEAR),
    "365": [365] * len(YEAR),
    "kshs": ["Kshs"] * len(YEAR),
    "tonnes": ["tonnes"] * len(YEAR),
    "ages": (NOISE / 50).round(1),
    "late": [""] * (len(YEAR) - 4) + list(CPUE[-4:]),
    "more": (CATCH + ALIEN + NOISE).round(1),  # A total of which some part is not shown.
    "blank": [""] * len(YEAR),
}


@pytest.fixture
def reading(tmp_path):
    def of_table(header, columns, flags="", last=None, footer=""):
        rows = [
            list(map(str, row)) for row in zip(*map(COLUMNS.get, ["year", *columns.split()]), strict=True)
        ]
        rows[-1] = [last.format(*rows[-1])] if last else rows[-1]
        (tmp_path / "table.csv").write_text(
            "\n".join([header, *map(",".join, rows), footer]), encoding="utf-8"
        )
        given, pasted = {}, shlex.split(flags)
        for flag, value in zip(pasted[::2], pasted[1::2], strict=True):
            given.setdefault(flag.removeprefix("--"), []).append(value)
        to_year = int(given.pop("to")[0]) if "to" in given else None
        return read(tmp_path / "table.csv", Choices(to_year=to_year, **given))[None]

    return of_table


def is_right(series):
    return (
        series.years.tolist() == YEAR.tolist()
        and np.allclose(series.catch, CATCH)
        and len(series.indices) == 1
        and np.allclose(*series.indices.values(), CPUE)
    )


def offered(message):
    """The flags in a message that come with a condition. It must have no others."""
    found = re.findall(r"Add (--.*?)(?: to sum them,)? if ", str(message))
    assert " ".join(found).count("--") == str(message).count("--")
    return found


PLAIN = {
    "Year,Landings (MT),Fishing effort (boat-days)": "catch effort",
    "Year,Annual catch ('000 t),Effort ('000 hooks)": "catch effort",
    "Year,Nominal catch (t live weight),Effort (vessel days at sea)": "catch effort",
    "Year,Quantity landed (M. Tons),Effort (trips/year)": "catch effort",
    "Année,Captures totales (tonnes),Effort de pêche (jours de mer)": "catch effort",
    "Mwaka,Mavuno (tani),Juhudi (idadi ya mitumbwi)": "catch effort",
    "Financial year,Production (t),Value (UGX),Effort": "catch money effort",
    "Year,Yield (Y),Effort (E)": "catch effort",
    "Year,Catch (m.t. p.a.),Effort (days on water)": "catch effort",
    "Year,Kenya catch,Kenya effort": "catch effort",
    "Year,Catch [t],CPUE [kg boat-1 day-1]": "catch cpue",
    "Year,Catch (t),CPUE (no./1000 hooks)": "catch cpue",
    "Year,Catch (t),Bottom trawl survey (kg/30 min)": "catch cpue",
    "Year,Catch (t),Trawl (kg/haul)": "catch cpue",
    "Year,Catch (t),Catch (kg),CPUE": "catch kg cpue",
    "Year,Catch,CPUE,Mean age (years)": "catch cpue noise",
    "Year,Catch,CPUE,Trawl,Price": "catch cpue share noise",
    "Year,Gillnets,Other gears,Total catch,CPUE": "share rest catch cpue",
    "Year,Artisanal catch,Industrial catch,Total catch,Effort": "share rest catch effort",
    "Year,Kenya catch,Total catch,CPUE": "share catch cpue",
    "Year,Nile perch catch,Sangara CPUE,Omena biomass": "catch cpue alien",
    ",Catch (t),,,\nYear,Kenya,Uganda,Total,CPUE": "share rest catch cpue",
    ",,,Tilapia\nYear,Catch,CPUE,Biomass": "catch cpue alien",
    "Species,Nile perch,Nile perch,Tilapia\nYear,Catch,CPUE,Biomass": "catch cpue alien",
    "Nile perch,,,Tilapia\nYear,Catch,CPUE,Biomass": "catch cpue alien",
    "Year,Nile perch,,Tilapia\n,Catch,CPUE,Biomass": "catch cpue alien",
    ",Nile perch,,Tilapia\n,Catch,CPUE,Biomass\nYear,(t),(kg/boat),(t)": "catch cpue alien",
    "Year,Catch,CPUE,Biomass\n,1000,,Tilapia": "catch cpue alien",
    "Table 4,Cod landings,\nYear,Catch,CPUE": "catch cpue",
    ",Cod landings,\n,,\nYear,Catch,CPUE": "catch cpue",
    "Cod landings, by port, Iceland\nYear,Catch,CPUE": "catch cpue",
    ",Table 3. Cod landings,\nYear,Catch,CPUE": "catch cpue",
    ',"Catch and effort, 1985-2014",\nYear,Catch,Effort': "catch effort",
    "Table 3,,(tonnes)\nYear,Catch,CPUE": "catch cpue",
    "Kenya fisheries statistics 2014\n(tonnes)\nYear,Catch,Effort": "catch effort",
    "Year,Catch,Index (2014=100)": "catch cpue",
    "Fishery,Nile perch,Nile perch,Dagaa\nYear,Catch (t),CPUE,Acoustic biomass (t)": "catch cpue alien",
    ",,,Tilapia\n,,,\nYear,Catch,CPUE,Biomass": "catch cpue alien",
    "* Tilapia only\nYear,Catch,CPUE,Biomass*": "catch cpue alien",
    "* Provisional\nYear,Catch*,CPUE": "catch cpue",
    "Year,Nile perch catch (t),Tilapia (t),CPUE": "catch alien cpue",
    "Year,Total catch (t),No. of boats,Price (Ksh/kg),CPUE": "catch noise ages cpue",
    ",Nile perch,,\nYear,Catch (t),CPUE,Rainfall": "catch cpue noise",
    ",Annual fisheries statistics,\nYear,Catch (t),CPUE": "catch cpue",
    "Year,Total catch (t),Standing stock (t),cv": "catch cpue ages",
    "Year,Catch (t),Mean weight (kg),CPUE": "catch ages cpue",
    "Year,Landings,Unit,CPUE": "catch tonnes cpue",
    "Year,Landings (t),Value,Currency,CPUE": "catch money kshs cpue",
    "Year,Gillnet catch (t),Trawl survey": "catch cpue",
    "Year,Catch (t),CPUE,Number of landing sites": "catch cpue noise",
    "Year,Catch ('000s tonnes),C.P.U.E.": "catch cpue",
    "Year,Grand total catch (t),CPUE (kg/boat/month)": "catch cpue",
    "Year,Catch,CPUE (kg/hr trawled)": "catch cpue",
    "Year,Catch,Average daily catch per boat (kg)": "catch cpue",
    "Year,Kenya catch (t),CPUE,Value (Ksh),Fishers": "catch cpue money noise",
    "Year,R. argentea catch (t),Dagaa CPUE": "catch cpue",
    "Year,L. niloticus catch,Perch biomass,Dagaa biomass,Total biomass": "catch cpue alien noise",
    "Year,Perch catch (t),Total biomass (t)": "catch cpue",
    "Year,Total catch (t),Total CPUE,Perch CPUE": "catch cpue noise",
    "Year,Kenya catch (t),Kenya total effort": "catch effort",
}


@pytest.mark.parametrize("header", PLAIN)
def test_an_ordinary_table_needs_no_flag_and_those_that_it_offers_work(reading, header):
    series = reading(header, PLAIN[header])
    assert is_right(series)
    for flags in offered(" ".join(series.warnings)):
        assert len(reading(header, PLAIN[header], flags).indices) == 2


IN_DOUBT = {
    "Year,Landings (€),Weight (t),CPUE": "money catch cpue",
    "Year,Landings ($ million),Landings (t),CPUE": "money catch cpue",
    "Year,Landings (pounds),Quantity (t),CPUE": "money catch cpue",
    "Year,Landings (millions),Quantity (t),CPUE": "money catch cpue",
    ",Value (Kshs),Quantity (t),\nYear,Landings,Landings,CPUE": "money catch cpue",
    "Year,Wild,Farmed,Total production,CPUE": "catch alien both cpue",
    "Year,Cages (t),Lake (t),Production (t),CPUE": "noise catch both cpue",
    "Year,Cod,Haddock,Landings,CPUE": "catch alien both cpue",
    "Year,Nile perch catch,Other species,Total catch,CPUE": "catch alien both cpue",
    "Year,Total Kenya catch,Uganda catch,CPUE": "share rest cpue",
    "Year,Kenya catch,Rwanda,CPUE": "share rest cpue",
    "Year,Kenya catch,Rwanda (estimated),CPUE": "share rest cpue",
    "Year,Cod catch,Cod CPUE,Haddock CPUE": "catch cpue alien",
    ",Cod,,Haddock\nYear,Catch,CPUE,Biomass": "catch cpue alien",
    ",Nile perch,,Tilapia,\nYear,Catch,CPUE,Catch,CPUE": "catch cpue alien noise",
    "Year,Catch,No. of boats": "catch effort",
    "Year,Catch,Effort (trawl hours)": "catch effort",
    "Year,Catch,Effort (boats),Effort (days)": "catch noise effort",
    "Year,Catch,Nile perch CPUE": "catch cpue",
    "Year,Catch,CPUE,Boats": "catch cpue 1900s",
    "Year of landing,Catch,CPUE": "catch cpue",
    "Year,Wild,Aquaculture,Total fish production (t),CPUE": "catch alien more cpue",
    "Year,Mudfish,Lungfish,Total catch (t),CPUE": "catch alien more cpue",
    "Year,Landings (t),Nile perch,Tilapia,CPUE": "more catch alien cpue",
    "Year,Catch (t),of which mudfish (t),CPUE": "more catch cpue",
    "Year,Landings,Currency,CPUE": "catch kshs cpue",
    "* Estimated value\nYear,Landings*,Weight,CPUE": "money catch cpue",
    "Year,Kenya catch (t),Lakewide effort (boat days)": "catch effort",
    "Year,Longline catch (t),Total effort": "catch effort",
    "Year,Catch (t),Perch biomass (t),Dagaa biomass (t),Total biomass (t)": "catch cpue alien noise",
    "Year,Landings (t),of which farmed,CPUE": "catch ages cpue",
    "Year,Catch,CPUE,Years fished": "catch cpue ages",
    ",,,Mean age\nYear,Catch,CPUE,Years": "catch cpue ages",
}


@pytest.mark.parametrize("header", IN_DOUBT)
def test_a_refusals_flags_all_work_and_one_gives_the_right_series(reading, header):
    with pytest.raises(InputError) as refusal:
        reading(header, IN_DOUBT[header])
    results = [reading(header, IN_DOUBT[header], flags) for flags in offered(refusal.value)]
    assert sum(map(is_right, results)) == 1


def test_boats_are_offered_as_effort_and_fleets_not_as_stocks(reading):
    with pytest.raises(InputError) as refusal:
        reading("Year,Catch,No. of boats", "catch effort")
    assert offered(refusal.value) == ['--effort "No. of boats"']
    with pytest.raises(InputError, match=r"fleets.*add them up.*Only if .* separate stocks"):
        read(pd.concat([CLEAN.assign(fleet="Trawl"), CLEAN.assign(fleet="Seine")]))


def test_money_in_the_cells_is_no_catch():
    with pytest.raises(InputError, match="--catch"):
        read(CLEAN.assign(catch=[f"{value} Kshs" for value in CATCH]))


def test_a_unit_in_brackets_above_the_header_is_part_of_each_name(reading):
    with pytest.raises(InputError, match=r"'Landings \(Kshs 000\)' is plainly the catch"):
        reading("(Kshs 000)\nYear,Landings,CPUE", "money cpue")


def test_a_name_keeps_the_brackets_of_its_second_line(reading):
    series = reading("Year,Catch,CPUE\n,Weight (t),(kg/boat)", "catch cpue")
    assert series.columns[1:] == ("'Catch (Weight (t))' as the catch", "'CPUE (kg/boat)' as an index")


@pytest.mark.parametrize("name", ["Effort", "No. of boats", "Fishing days"])
def test_beside_a_cpue_too_short_to_fit_the_flag_that_is_offered_fits_both(reading, name):
    table = f"Year,Catch,{name},CPUE", "catch effort late"
    (flags,) = offered(" ".join(reading(*table).warnings))
    counts = [np.isfinite(index).sum() for index in reading(*table, flags).indices.values()]
    assert counts == [len(YEAR), 4]


def test_an_index_may_name_the_species_of_the_only_stock():
    frame = CLEAN.rename(columns={"cpue": "Nile perch CPUE"})
    assert is_right(read(frame.assign(species="Nile perch"))["Nile perch"])
    with pytest.raises(InputError, match="--index"):
        read(pd.concat([frame.assign(species="Nile perch"), frame.assign(species="Tilapia")]))


@pytest.mark.parametrize("corner", ["Item", "Description", "Species"])
def test_the_corner_of_a_table_whose_years_run_across(corner):
    rows = [[corner, *YEAR], ["Catch", *CATCH], ["CPUE", *CPUE]]
    assert is_right(read(pd.DataFrame(rows[1:], columns=rows[0]))[None])


def test_a_heading_labels_the_rows_below_it_where_the_years_run_across(tmp_path):
    rows = {"Year": YEAR, "Nile perch": [], "Catch": CATCH, "CPUE": CPUE, "Tilapia": [], "Biomass": ALIEN}
    lines = [",".join([name, *map(str, values)]) for name, values in rows.items()]
    (tmp_path / "table.csv").write_text("\n".join(lines), encoding="utf-8")
    assert is_right(read(tmp_path / "table.csv")[None])


HARMLESS = [
    ("{}*,{},{},", "* Provisional figures\nSource: simulated"),
    ("{}*,{},{},", "Note: * Preliminary results\n** Revised"),
    ("{}*,{},{},", "*Provisional. Source: KMFRI"),
    (None, "Source: Fisheries Annual Statistical Bulletin 2014"),
    (None, "Source: J. Mwangi (2016)\nNote: catches in '000 tonnes; CPUE in kg per boat\n- not available"),
    (None, "Grand total,=SUM(B3:B32),\nYear,Catch,CPUE,Remarks"),
    ("{}¹,{},{},", "¹ Provisional data, subject to revision"),
    ("{},{},{},Estimate", "Figures for 2013 and 2014 are provisional."),
    (None, "Source: simulated, 1985-2014\nMean 2010-2014,1500,60\n2009 is to June only"),
    (None, "Catch in `000 tonnes\nFigures for 2013/2014 are provisional"),
    (None, "No survey in 1998 and 1999\n1997: El Niño\nThe 1990 catch is our guess"),
    (None, "Source: Fisheries Dept. Annual Reports\nPrepared by J. Mwangi\nPage 12\n© FAO 2022"),
    ("{}F,{},{},", "F = FAO estimate\nNote: Totals may not add up due to rounding"),
]


@pytest.mark.parametrize(("last", "footer"), HARMLESS)
def test_a_harmless_note_needs_no_flag(reading, last, footer):
    assert is_right(reading("Table 1\nYear,Catch,CPUE,Remarks", "catch cpue blank", "", last, footer))


NOTED = [
    ("blank", "{}**,{},{},", "* Provisional\n** Eight months", "Eight months"),
    ("blank", "{}*,{},{},", "* Provisional (to August)", "to August"),
    ("blank", "{},{}†,{},", "† Kenya only", "Kenya only"),
    ("blank", "{}p,{},{},", "p = partial", "partial"),
    ("blank", "{}ᵃ,{},{},", "ᵃHadi Juni", "Hadi Juni"),
    ("blank", "{},{},{},*", "* To June", "To June"),
    ("blank", "{}‡,{},{},", "", "half a year"),
    ("blank", None, "2014 is not final", "not final"),
    ("blank", None, "# The last year covers the long rains", "long rains"),
    ("blank", "{},{},{},6 months", "", "6 months"),
    ("blank", "{},{},{},30/06/2014", "", "30/06/2014"),
    ("blank", "{},{},{},,strike", "", "strike"),
    ("12", "{},{},{},7", "", "'7' under 'Remarks'"),
    ("365", "{},{},{},181", "", "'181'"),
    ("blank", "{},{},{},6", "", "'6'"),
    ("blank", "{},{},{},90 days", "", "90 days"),
    ("blank", "{}*,{},{},", "* Provisional figures for\nthe first six months", "first six"),
    ("blank", "{}‡,{},{},", "Source: simulated", "half a year"),
    ("blank", "{} (b),{},{},", "Source: simulated (b) To June", "To June"),
    ("blank", "{}²,{}¹,{},", "¹ Revised ² To June", "To June"),
    ("blank", None, "* To June", "To June"),
    ("blank", None, "Data up to June", "up to June"),
    ("blank", None, ",(Jan-Jun)", "Jan-Jun"),
    ("blank", None, "6 months", "6 months"),
    ("blank", None, "2014,January to June", "January to June"),
    ("blank", None, "NB: 2013/14 is to December", "to December"),
    ("blank", None, "Source: simulated. Data up to June", "'Data up to June'"),
    ("blank", None, "Source: simulated to June 2014", "to June"),
    ("blank", None, "Total (2014 to June),70000,", "to June"),
    ("blank", None, "Note: Data after 2013 are incomplete", "after 2013"),
    ("blank", None, "Note: 2013 is the last complete year", "last complete"),
    ("blank", None, "Complete only up to 2013", "up to 2013"),
    ("blank", None, "Figures for 2012 onwards exclude Uganda", "exclude Uganda"),
    ("blank", None, "Catch in 1000 t; the newest is to June", "to June"),
    ("blank", "{},{},{},2014-06", "", "2014-06"),
    ("12", "{},{},{},13", "", "'13'"),
]


@pytest.mark.parametrize(("remarks", "last", "footer", "quoted"), NOTED)
def test_any_other_note_is_quoted_and_either_year_ends_the_doubt(reading, remarks, last, footer, quoted):
    table = "Landings (‡ half a year)\nYear,Catch,CPUE,Remarks", f"catch cpue {remarks}"
    with pytest.raises(InputError, match=quoted) as refusal:
        reading(*table, "", last, footer)
    assert [reading(*table, flags, last, footer).years[-1] for flags in offered(refusal.value)] == [
        2014,
        2013,
    ]


@pytest.mark.parametrize("title", ["Note: data up to June", "Catch from January 1985 to June 2014"])
@pytest.mark.parametrize("header", ["Year,Catch,CPUE", "Year Catch CPUE"])
def test_a_note_may_stand_above_the_table(reading, title, header):
    with pytest.raises(InputError, match=title):
        reading(f"{title}\n{header}", "catch cpue")


def noted(years, footer):
    return pd.concat([CLEAN.assign(year=years), pd.DataFrame({"year": [footer]})])


@pytest.mark.parametrize("footer", ["2015 is January only", "Source: simulated to January 2015"])
def test_a_financial_year_goes_by_either_of_its_years(footer):
    with pytest.raises(InputError, match=footer):
        read(noted([f"{year}/{(year + 1) % 100:02}" for year in YEAR], footer))


def test_a_footnote_on_an_earlier_year_is_no_note_on_the_last():
    assert is_right(read(noted([f"{YEAR[0]}*", *YEAR[1:]], "* To June"))[None])


def test_the_year_that_is_offered_has_no_note_and_loses_no_sound_year():
    with pytest.raises(InputError, match="--to 2012 if they are not"):
        read(noted([*YEAR[:-2], "2013*", "2014*"], "* To June"))
    with pytest.raises(InputError, match=r"delete it$"):
        read(CLEAN.assign(year=[*YEAR[:-2], "2013+", 2014]))


def test_a_last_row_that_calls_itself_a_total_is_not_lost():
    with pytest.raises(InputError, match=r"'2014 total to June' for a year.*--to 2013"):
        read(CLEAN.assign(year=[*YEAR[:-1], "2014 total to June"]))


def test_a_last_date_in_another_month_is_refused_though_the_days_vary():
    dates = [f"{29 + year % 3}/12/{year}" for year in YEAR]
    assert is_right(read(CLEAN.assign(year=dates))[None])
    with pytest.raises(InputError, match="31/03/2014"):
        read(CLEAN.assign(year=[*dates[:-1], "31/03/2014"]))


def test_one_flag_settles_a_loose_note_for_stocks_that_end_in_different_years():
    stocks = pd.concat(
        [CLEAN.assign(stock="A"), CLEAN[:-3].assign(stock="B"), pd.DataFrame({"year": ["To June"]})]
    )
    assert all(isinstance(found, InputError) for found in read(stocks).values())
    assert [found.years[-1] for found in read(stocks, Choices(to_year=2014)).values()] == [2014, 2011]
