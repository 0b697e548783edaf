"""Gather the results that the notebooks displayed into one ledger."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from lakevic import papers
from lakevic.datafiles import fault
from lakevic.ledger.claims import read_claims
from lakevic.ledger.result import RESULTS_MIME, Result
from lakevic.ledger.row import COLUMNS


def shown(outputs: Iterable[Mapping[str, Any]]) -> list[Result]:
    """The results in notebook outputs, as they come."""
    bundles = (output.get("data", {}).get(RESULTS_MIME) for output in outputs)
    return [Result.from_json(fields) for bundle in bundles if bundle for fields in bundle["results"]]


def collect(results: list[Result], keys: Iterable[str]) -> list[Result]:
    """The results in the order of `keys` and of each paper's claims.

    Raises InputError unless every claim was shown exactly once, or is newer than its paper's notebook.
    """
    times = Counter((result.paper, result.id) for result in results)
    by_claim = {(result.paper, result.id): result for result in results}
    ledger = []
    for paper in map(papers.load, keys):
        edition = max((result.edition for result in results if result.paper == paper.key), default=1)
        for name, claim in read_claims(paper).items():
            if times[paper.key, name] == 1:
                ledger.append(by_claim[paper.key, name])
            elif times[paper.key, name] or claim.edition <= edition:
                problem = f"must be judged and shown once, not {times[paper.key, name]} times"
                raise fault(paper.folder / "claims.toml", name, problem)
    return ledger


def to_csv(results: Iterable[Result]) -> str:
    """The text of `ledger.csv`."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([getattr(result, column) for column in COLUMNS] for result in results)
    return text.getvalue()
