"""Delimited text, as people save it: the same table must come out of each."""

import gzip
import random

import pytest

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.source import read
from lakevic.errors import InputError

YEARS = [1998, 1999, 2000, 2001, 2002, 2003]
CATCH = [950, 1083.5, 12400, 0, 2686.25, 1234567]
CPUE = [98.45, 87.5, 79, 82.89, 0.5, 61.25]
HEADER = "year,catch,cpue"
LINES = [f"{year},{catch},{cpue}" for year, catch, cpue in zip(YEARS, CATCH, CPUE, strict=True)]
BODY = "\n".join(LINES)
PLAIN = f"{HEADER}\n{BODY}\n"


def rows(form, header=HEADER):
    values = enumerate(zip(YEARS, CATCH, CPUE, strict=True))
    lines = (
        form.format(n=n, year=y, next=y + 1, short=(y + 1) % 100, catch=c, cpue=i) for n, (y, c, i) in values
    )
    return "\n".join([header, *lines]) + "\n"


def continental(text):
    return text.translate(str.maketrans(",.", ".,"))


@pytest.fixture
def series(tmp_path):
    def from_content(content, **choices):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8"))
        (found,) = read(path, Choices(**choices)).values()
        return found

    return from_content


def assert_is_the_table(found):
    assert found.years.tolist() == YEARS
    assert found.catch.tolist() == CATCH
    assert [index.tolist() for index in found.indices.values()] == [CPUE]


SAME = {
    "plain": PLAIN,
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "spaces": PLAIN.replace(",", " "),
    "spaces and units": rows("{year} {catch} {cpue}", "Year Catch (t) CPUE (kg per boat)"),
    "spaces and decimal commas": continental(PLAIN.replace(",", " ")),
    "lined up": rows("{year:>6} {catch:>12} {cpue:>8}", "  year        catch     cpue"),
    "runs of spaces": rows("{year}  {catch}  {cpue}", "Year  Total catch  Trawl survey"),
    "padded": PLAIN.replace(",", " , "),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "Markdown": "```\n"
    + rows("| {year} | {catch} | {cpue} |", "| year | catch | cpue |\n|---|---:|:-:|")
    + "```",
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "each line quoted whole": rows('"{year},{catch},{cpue}"', f'"{HEADER}"'),
    "thousands commas": rows('{year},"{catch:,}",{cpue}'),
    "thousands points": continental(rows("{year};{catch:,};{cpue}", "year;catch;cpue")),
    "thousands apostrophes": rows("{year};{catch:,};{cpue}", "year;catch;cpue").replace(",", "’"),
    "thousands spaces": rows("{year}\t{catch:,}\t{cpue}", "year\tcatch\tcpue").replace(",", " "),
    "narrow spaces": continental(rows("{year};{catch:,};{cpue}", "year;catch;cpue")).replace(".", "\u202f"),
    "Indian grouping": PLAIN.replace("1234567", '"12,34,567"'),
    "quoted decimal commas": rows('{year};"{catch}";"{cpue}"', "year;catch;cpue")
    .replace(".", ",")
    .replace(";", ","),
    "exponents": rows("{year:.6e},{catch:.8E},{cpue:.6e}"),
    "text formulas": rows('="{year}",\'{catch},{cpue}'),
    "a unit on each value": rows("{year},{catch} t,{cpue}"),
    "footnote marks": PLAIN.replace("2003", "2003*").replace("12400", "12400²").replace("87.5", "87.5 [a]"),
    "provisional year": PLAIN.replace("2003", "2003 (provisional)"),
    "years with a point": rows("{year}.0,{catch},{cpue}"),
    "years with a thousands mark": rows('"{year:,}",{catch},{cpue}'),
    "seasons": rows("{year}/{short:02},{catch},{cpue}", "season,catch,cpue"),
    "long seasons": rows("{year}–{next},{catch},{cpue}"),
    "ISO dates": rows("{year}-12-31 00:00:00,{catch},{cpue}", "date,catch,cpue"),
    "day first": rows("31.12.{year},{catch},{cpue}"),
    "month first": rows("1/31/{year},{catch},{cpue}"),
    "month names": rows("1-Jan-{year},{catch},{cpue}"),
    "titles": 'Annual catch, by year\nYear,2024\n"Catch and CPUE",,\n,,\n' + PLAIN,
    "group names": "Time,Fishery,Survey\n" + PLAIN,
    "units row": f"{HEADER}\nyear,1000 t,kg/boat\n{BODY}",
    "year named below": f",catch,cpue\nyear,,\n{BODY}",
    "year unnamed": f",catch,cpue\n{BODY}",
    "comments": f'# year, catch, index: 5" mesh\n{HEADER}\n# year, catch, cpue\n#1997,1,2\n{BODY}\n# end',
    "header as a comment": rows("{year} {catch} {cpue}", "# year catch cpue"),
    "quoted newlines": rows('{year},{catch},{cpue},"one,\ntwo"', '"year","catch\n(t)",cpue,notes'),
    "notes with commas": rows("{year},{catch},{cpue},high; see text, below", HEADER + ",notes"),
    "blank rows and columns": rows(",,{year},,{catch},{cpue},\n,,,,,,\n", ",,year,,catch,cpue,"),
    "repeated header": PLAIN.replace("2001,", f"\n{HEADER.upper()}\n2001,"),
    "totals": f"{HEADER}\nMean,3,4\n{BODY}\nTotal 1998-2003,99,\nJumla,99,1".replace(
        "2001,", "Subtotal,9,9\n2001,"
    ),
    "footnotes": PLAIN
    + "\n* provisional\n2003 is an estimate,,\nSource: survey of 2004, table 2\n2003 (est),,",
    "row numbers": rows("{n},{year},{catch},{cpue}", "#," + HEADER),
    "row names of R": rows('"{n}" {year} {catch} {cpue}', '"year" "catch" "cpue"'),
    "years as row names of R": rows('"{year}",{catch},{cpue}', '"catch","cpue"'),
    "years across": "\n".join(
        ",".join(map(str, row)) for row in (["Perch"], ["Year", *YEARS], ["Catch", *CATCH], ["CPUE", *CPUE])
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_a_way_of_saving_changes_nothing(series, name):
    found = series(SAME[name])
    assert_is_the_table(found)
    assert found.warnings == ()


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"],
)
def test_encodings_keep_the_accents(series, encoding):
    found = series(f"Année,Débarquements,Densité\n{BODY}".encode(encoding))
    assert_is_the_table(found)
    assert list(found.indices) == ["Densité"]


@pytest.mark.parametrize("encoding", ["mac-roman", "cp850"])
def test_dos_and_the_old_mac_need_a_flag_for_their_accents_and_not_for_their_numbers(series, encoding):
    found = series(f"Müller, Année, Åland\n{PLAIN}".replace("12400", "12\u00a0400").encode(encoding))
    assert_is_the_table(found)
    assert "--encoding" in found.columns[0]
    found = series(f"Année,Débarquements,Densité\n{BODY}".encode(encoding), encoding=encoding)
    assert list(found.indices) == ["Densité"]


@pytest.mark.parametrize("symbol", "①₁ᵈ✓≈‰†½—")
def test_valid_utf_8_is_never_taken_for_another_encoding(series, symbol):
    name = f"Perch {symbol} {symbol * 9} Kenya"
    found = series(rows(f"{name},{{year}},{{catch}},{{cpue}}", f"stock,{HEADER}"))
    assert found.stock == name


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_mix_of_signs_keeps_its_name_and_only_windows_is_named(series, encoding):
    signs = ["—", "–", "‘Omena’", "“Mukene”", "Pêche", "São", "†", "±", "km²", "°C", "µ", "½", "…", "€", "£"]
    generator = random.Random(encoding)
    for _ in range(30):
        name = " ".join(["Perch", *generator.sample(signs, generator.randint(1, 3))])
        text = rows(f"{{year}},{{catch}},{{cpue}},{name}", f"{HEADER},stock").rstrip()
        found = series(text.replace("\n", generator.choice(["\n", "\r\n"])).encode(encoding))
        assert found.stock == name
        assert ("the text as cp1252" in found.columns[0]) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
@pytest.mark.parametrize("ending", ["", "\x1a", "\x00" * 400])
def test_the_end_mark_of_dos_and_padding_change_nothing(series, encoding, ending):
    found = series(f"{HEADER}\r\n{LINES[0]}\r\n{LINES[1]}\r\n{ending}".encode(encoding))
    assert found.catch.tolist() == CATCH[:2]
    assert "--encoding" not in found.columns[0]


def test_an_accent_far_into_a_large_file_is_kept(series):
    note = "x" * 60_000
    text = (
        rows(f"{{year}},{{catch}},{{cpue}},{note},Perch", f"{HEADER},note,stock") + "2004,1,2,,Pêche — Kenya"
    )
    assert series(text.encode("cp1252"), stock="Pêche — Kenya").years.tolist() == [2004]


@pytest.mark.parametrize("encoding", ["utf-8", "klingon"])
def test_an_encoding_that_cannot_read_the_file_is_named(series, encoding):
    with pytest.raises(InputError, match=f"cannot be read as '{encoding}'.*--encoding"):
        series(f"Année,catch,cpue\n{BODY}".encode("cp1252"), encoding=encoding)


def test_flags_overrule_the_encoding_the_separator_and_the_names(series):
    content = f"Улов за год\nГод,Улов,Съёмка\n{BODY}".replace(",", "!").encode("cp1251")
    assert_is_the_table(
        series(content, encoding="cp1251", separator="!", year="год", catch="2", index=("Съёмка",))
    )


def test_an_empty_cell_between_spaces_is_refused(series):
    with pytest.raises(InputError, match=r"line 2.*write NA"):
        series(
            "year  catch  cpue  trawl\n1998    950         3.5\n1999   1083  87.5\n2000    700  79.0   4.5"
        )


@pytest.mark.parametrize(
    ("content", "choices", "catch"),
    [
        ("year;catch;cpue\n2000;1,234;5\n2001;2,5;6", {}, [1.234, 2.5]),
        ("year;catch;cpue\n2000;1,234;5\n2001;2,500,000;6", {}, [1234, 2500000]),
        ("year;catch;cpue\n2000;1,234;5.5\n2001;2,500;6", {}, [1234, 2500]),
        ("year;catch;cpue\n2000;1.234;5,5\n2001;2.500;6", {}, [1234, 2500]),
        ("year;catch;cpue\n2000;1.234;5\n2001;0.500;6", {}, [1.234, 0.5]),
        ("year;catch;cpue\n2000;850;5\n2001;920;6\n2002;1.083;7", {}, [850, 920, 1083]),
        ("year,catch,cpue\n2000,1.234,5\n2001,2.500,6", {}, [1.234, 2.5]),
        ("year;catch;cpue\n2000;1,234;5\n2001;2,500;6", {"decimal": ","}, [1.234, 2.5]),
        ("year;catch;cpue\n2000;1,234;5\n2001;2,500;6", {"decimal": "."}, [1234, 2500]),
    ],
)
def test_the_rest_of_the_file_settles_a_decimal_mark(series, content, choices, catch):
    assert series(content, **choices).catch.tolist() == catch


def test_between_commas_a_quoted_comma_marks_thousands_and_that_is_said(series):
    found = series('year,catch,effort\n2000,"1,234",5\n2001,"2,500",6')
    assert found.catch.tolist() == [1234, 2500]
    assert found.warnings == ("'1,234' in column 'catch' is read as 1234; --decimal comma overrules that.",)


REFUSED = {
    "a comma that nothing settles": (
        "year;catch;cpue\n2000;1,234;5\n2001;2,500;6",
        "'1,234'.*'catch'.*--decimal",
    ),
    "a point that nothing settles": ("year\tcatch\tcpue\n2000\t1.234\t5\n2001\t2.500\t6", "1.234 or 1234"),
    "signs that conflict": ("year;catch;cpue\n2000;850;5.5\n2001;920;6\n2002;1.083;7", "--decimal"),
    "mixed decimal marks": (PLAIN.replace(",", ";").replace("87.5", "87,5"), "'cpue'.*1999.*--decimal"),
    "an unquoted thousands comma": (PLAIN.replace("1083.5", "1,083.5"), r"line 3 \(1999\) has 4 cells"),
    "unquoted decimal commas": (
        rows("{year},{catch:.1f},{cpue:.1f}").replace(".", ","),
        r"\(1998\) has 5 cells",
    ),
    "a slip into a note column": (
        rows("{year},{catch},{cpue},", HEADER + ",note").replace("12400", "12,400"),
        "2000",
    ),
    "a short row between spaces": (PLAIN.replace(",", " ").replace("1083.5 ", ""), "1999.*write NA"),
    "a row with another separator": (PLAIN + "2004;5;6", "line 8.*2004"),
    "an open quotation mark": (
        rows("{year},{catch},{cpue},", HEADER + ",note").replace("79,", '79,"a'),
        "line 4",
    ),
    "quotation marks round rows": (PLAIN.replace("79\n", '79,"a\n').replace("61.25", '61.25,b"'), "line 4"),
    "a word for a catch": (PLAIN.replace("12400", "about 12400"), "'catch'.*'about 12400' in 2000"),
    "a bound for an index": (PLAIN.replace("0.5", "<0.5"), "'cpue'.*2002"),
    "an infinite catch": (PLAIN.replace("12400", "1e999"), "2000"),
    "mixed units": (rows("{year},{catch} t,{cpue}").replace("950 t", "950 kg"), "catch"),
    "a misspelt last year": (PLAIN.replace("2003", "2oo3"), "line 7.*'2oo3'"),
    "a lost year": (PLAIN.replace("2000", ""), "line 4 has no year"),
    "half a year": (PLAIN.replace("2000", "2000.5"), "'2000.5'"),
    "a span of years": (PLAIN.replace("2000", "2000-2004"), "'2000-2004'"),
    "two-digit years": ("year,catch,cpue\n98,1,2\n99,1,2\n00,1,2\n01,1,2", "four digits"),
    "a second table": (PLAIN + "year,cpue,catch\n2004,5,6", "line 8 starts a second table"),
    "no header": (BODY, "header"),
    "no rows": (HEADER, "no rows"),
    "nothing": (" \n\n", "empty"),
    "old Excel": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), r"\.xls.*save"),
    "a picture": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "neither delimited text nor xlsx"),
    "a PDF": (b"%PDF-1.7\n1 0 obj\n<< /Type /Catalog >>\nendobj\n", "neither delimited text nor xlsx"),
    "a gzip archive": (gzip.compress(PLAIN.encode(), mtime=0), "neither delimited text nor xlsx"),
    "a web page": ("<html><table><tr><td>year", "neither delimited text nor xlsx"),
    "a broken workbook": (b"PK\x03\x04" + bytes(100), "damaged"),
    "past 20 MB": (b"1" * (20 * 2**20 + 1), "20 MB"),
    "past 1,000 years": (HEADER + "".join(f"\n{year},1,2" for year in range(1000, 2001)), "1,000 years"),
    "a year far away": (PLAIN + "204,1,2", "204 to 2003"),
    "past 100 indices": (
        "year,catch" + "".join(f",cpue{n}" for n in range(101)) + "\n2000" + ",1" * 102,
        "100",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_is_one_line_that_names_the_cause(series, name):
    content, cause = REFUSED[name]
    with pytest.raises(InputError, match=cause) as caught:
        series(content)
    assert len(str(caught.value).splitlines()) == 1


def test_the_limits_themselves_are_allowed(series):
    header = "year,catch" + "".join(f",cpue{n}" for n in range(100))
    found = series(header + "".join(f"\n{year}" + ",1" * 101 for year in range(1001, 2001)))
    assert (len(found.years), len(found.indices)) == (1000, 100)


def test_an_unlabelled_total_is_left_out_with_a_warning(series):
    found = series(PLAIN + ",1251686.75,")
    assert_is_the_table(found)
    assert found.warnings == ("Line 8 has numbers but no year, and is left out.",)


@pytest.mark.parametrize(("name", "cause"), [("absent.csv", "absent.csv"), ("", "folder")])
def test_a_path_that_is_no_file(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path / name)


@pytest.mark.parametrize("form", ["{year:.3E};{catch};{cpue}", "{year:.6e};{catch};{cpue}"])
def test_years_in_scientific_notation(series, form):
    assert_is_the_table(series(rows(form, "year;catch;cpue")))


@pytest.mark.parametrize(
    ("years", "indices", "cause"), [(9000, 50, "1,000 years"), (900, 500, "500 indices")]
)
def test_a_large_file_past_a_limit_is_refused_from_its_first_rows(series, years, indices, cause):
    header = "year,catch" + "".join(f",cpue{n}" for n in range(indices))
    body = "".join(f"\n{year},1" + ",1.5" * indices for year in range(years))
    with pytest.raises(InputError, match=cause):  # Reading to the end would meet the open quotation mark.
        series(header + body + '\n"')


def test_a_large_file_whose_first_rows_lack_an_index_is_read(series):
    note = "x" * 600
    body = "".join(f"\ns{n // 5},{2000 + n % 5},1,{'NA' if n < 1500 else 2},{note}" for n in range(2000))
    assert series("stock,year,catch,cpue,note" + body, stock="s399").indices["cpue"].tolist() == [2] * 5
