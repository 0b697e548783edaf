"""Each case of an expected.json is `lakevic assess FILE --json ARGS`, with results from another program."""

import csv
import json
import os
from pathlib import Path

import pytest

import lakevic
from lakevic.cli import main

TESTS = Path(__file__).parent.parent
BENCHMARKS = os.environ.get("LAKEVIC_BENCHMARKS")
NEEDS_BENCHMARKS = pytest.mark.skipif(
    not BENCHMARKS, reason="LAKEVIC_BENCHMARKS does not name the folder of the published series"
)
KEYS = "status r K B0 MSY BMSY uMSY B_last u_last B_BMSY u_uMSY rss q intervals diagnostics warnings"


def cases(folder):
    if not folder:
        return [pytest.param(None, None, marks=NEEDS_BENCHMARKS, id="benchmarks")]
    listed = json.loads(Path(folder, "expected.json").read_text(encoding="utf-8"))
    return [pytest.param(Path(folder), case, id=" ".join([case["file"], *case["args"]])) for case in listed]


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


@pytest.mark.parametrize(
    ("folder", "case"), [*cases(TESTS / "inputs"), *cases(TESTS / "layouts"), *cases(BENCHMARKS)]
)
def test_expected(folder, case, capsys):
    status = main(["assess", str(folder / case["file"]), "--json", *case["args"]])
    out, err = capsys.readouterr()
    # Where a case has both, a refusal and a fit are equally right.
    if "error" in case and (status or "fit" not in case):
        assert (status, out, len(err.splitlines())) == (2, "", 1)
        assert [text for text in case["error"] if text not in err] == []
        return
    assert (status, err) == (0, "")
    result = json.loads(out, parse_constant=refuse_constant)
    assert set(KEYS.split()) <= result.keys()
    assert result["status"] == case.get("status", result["status"])
    for name, value in case.get("fit", {}).items():
        assert result[name] == pytest.approx(value, rel=1e-4 if name == "rss" else 5e-3), name
    assert [text for text in case.get("warns", []) if text not in "\n".join(result["warnings"])] == []


@NEEDS_BENCHMARKS
def test_the_books_table_of_published_fits_holds_what_we_obtain():
    with (TESTS.parent / "data" / "published_fits.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    names = {row["series"] for row in rows}
    fits = {name: lakevic.assess(Path(BENCHMARKS, f"{name}.csv"), bootstrap=0) for name in names}
    assert fits
    for row in rows:
        fit = fits[row["series"]]
        assert fit.status == row["status"]
        assert getattr(fit, row["quantity"]) == pytest.approx(float(row["obtained"]), rel=1e-4), row
