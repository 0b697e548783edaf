"""A reader's file of indices. The chapter's tests cover the map, the runs and the quoted numbers."""

import numpy as np
import pytest

from lakevic.errors import InputError
from lakevic.lakedata import read_indices

HEADER = "stock,year,cpue,trawl,acoustic,source\n"


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "column stock: the header"),
        (HEADER, "stock: the table has no rows"),
        (HEADER.replace(",", ";") + "perch;2000;1;;;simulated\n", "column stock: the header"),
        (HEADER + "perch,2000,1,5,,,simulated\n", "stock perch: row 2 has 7 cells"),
        (HEADER + "carp,2000,1,,,simulated\n", "row 2, stock"),
        (HEADER + "perch,2020,1,,,simulated\n", "row 2, year"),
        (HEADER + "perch,2000,-1,,,simulated\n", "row 2, cpue"),
        (HEADER + "perch,2000,1,inf,,simulated\n", "row 2, trawl"),
        (HEADER + 'perch,2000,1,,"1\n2",simulated\n', "row 2, acoustic"),
        (HEADER + "perch,2000,1,,,\n", "row 2, source"),
        (HEADER + "perch,2000,1,,,simulated\n" * 2, "row 3: perch 2000 stands twice"),
        (HEADER + 'perch,2000,1,,,"simulated\n', "file: not valid CSV"),
    ],
)
def test_a_malformed_file_of_indices_is_one_line(tmp_path, text, fault):
    (tmp_path / "indices.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"\A.*indices\.csv: {fault}.*\Z"):
        read_indices(tmp_path / "indices.csv", ["perch", "dagaa"], range(1959, 2015))


def test_indices_may_come_from_a_spreadsheet(tmp_path):
    text = f'\ufeff{HEADER}\r\nperch, 2000 ,3E-04,,0,"simulated, $1 to $2"\r\n,,,,,\r\n'
    (tmp_path / "indices.csv").write_bytes(text.encode())
    (row,) = read_indices(tmp_path / "indices.csv", ["perch", "dagaa"], range(1959, 2015)).itertuples()
    assert (row.year, row.cpue, row.acoustic, row.source) == (2000, 0.0003, 0, "simulated, ＄1 to ＄2")
    assert np.isnan(row.trawl)


def test_no_file_gives_no_rows(tmp_path):
    rows = read_indices(tmp_path / "indices.csv", ["perch"], [2000])
    assert rows.empty
    assert ",".join(rows) == HEADER.strip()
