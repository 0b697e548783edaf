from types import SimpleNamespace

import pytest

from lakevic import papers
from lakevic.errors import InputError
from lakevic.lakedata import read_map

TABLES = '[catches]\nwhere = "table 2"\nabout = "Catches"\nunits = { year = "year", perch = "t" }\n'


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def with_table(folder, content):
    (folder / "tables.toml").write_text(TABLES, encoding="utf-8")
    (folder / "catches.csv").write_bytes(content)


def test_parameters_by_case_and_their_rounding(folder):
    paper = papers.load("toy")
    assert paper.parameters("b") == {"r": 0.25, "K": 1000}
    # K is chosen, so it is exact.
    assert paper.rounding_range(lambda p: p["r"] * p["K"], "a") == pytest.approx((495, 505))


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ('"1,000"', '"1,00"', "K.printed"),
        ('"1,000"', '"nan"', "K.printed"),
        ('"1,000"', '"1/0"', "K.printed"),
        ('"1,000"', "1000", "K.printed"),
        ('"1,000"', '"1,000', "K.printed"),
        ('"0.25"', "0.25", "r.printed.b"),
        ('"1,000"', '{ a = "1" }', "K.printed.b"),
        ('unit = "t"', "", "K.unit"),
        ('unit = "t"', 'unit = "t"\nverdict = "agrees"', "K.verdict"),
        ('"table 1"', '"Table one"', "r.where"),
        ("[K]", "[k]", "K"),
    ],
)
def test_a_malformed_parameter_names_its_file_and_key(folder, old, new, key):
    edit(folder / "parameters.toml", old, new)
    with pytest.raises(InputError, match=rf"^data/toy/parameters.toml: {key}: [^\n]+$"):
        papers.load("toy", requires=["K"])


@pytest.mark.parametrize(
    ("kind", "lines", "key"),
    [
        ("number", 'printed = "12,34"\nunit = "t"', "c.printed"),
        ("number", 'printed = "12"', "c.unit"),
        ("number", 'printed = "12,34"\nread_as = "12"\nunit = "t"', "c.note"),
        ("number", 'repeats = "other"', "c.repeats"),
        ("equation", 'formula = "y = (a"', "c.formula"),
        ("equation", 'formula = "y = r(1 - x)"', "c.formula"),
        ("equation", 'formula = "a + b"', "c.formula"),
        ("equation", 'printed = "words"', "c.formula"),
        ("opinion", 'printed = "words"', "c.kind"),
    ],
)
def test_a_malformed_claim_names_its_file_and_key(ledger_of, kind, lines, key):
    with pytest.raises(InputError, match=rf"^data/toy/claims.toml: {key}: [^\n]+$"):
        ledger_of(c=(kind, lines))


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (b"year,perch\n2000,1\n2001,x\n", "year 2001, perch"),
        (b"year,perch\n2000,1\n2001,\n", "year 2001, perch"),
        (b"year,perch\n2000,1\n2000,2\n", "year 2000"),
        (b"year,perch\n2000,1\n2002,2\n", "year 2001"),
        (b"year,perch\n2000,1,5\n", "year 2000"),
        (b"year,pike\n2000,1\n", "column perch"),
        (b"year,perch\n", "year"),
        (b"", "column year"),
        (b"year,perch\n2000,\xff\n", "line 2"),
    ],
)
def test_a_malformed_table_names_its_file_and_key(folder, content, key):
    with_table(folder, content)
    with pytest.raises(InputError, match=rf"^data/toy/catches.csv: {key}: [^\n]+$"):
        papers.load("toy")


@pytest.mark.parametrize(
    "content",
    [
        b"year,perch\n2000,1500\n2001,2.5\n",
        b'\xef\xbb\xbfyear, perch\r\n2001, 2.5\r\n2000,"1,500"\r\n,\r\n',
    ],
)
def test_a_table_reads_the_same_after_a_spreadsheet_saved_it(folder, content):
    with_table(folder, content)
    assert list(papers.load("toy").table("catches")["perch"].items()) == [(2000, 1500), (2001, 2.5)]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ('{"features": [', "line 1"),
        ("{}", "features"),
        ('{"features": [{}]}', "geometry"),
        ("[1]", "features"),
    ],
)
def test_a_malformed_map_names_its_file_and_key(folder, text, key):
    (folder.parent / "lake_victoria.geojson").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"^data/lake_victoria.geojson: [^\n]*{key}[^\n]*$"):
        read_map(SimpleNamespace(folder=folder))
