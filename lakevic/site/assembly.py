"""Run the notebooks, gather the ledger, and make the text of every page and the files that pages link to."""

import shutil
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lakevic import papers
from lakevic.datafiles import read_rows
from lakevic.ledger.causes import read_causes
from lakevic.ledger.claims import read_claims
from lakevic.ledger.collect import collect, shown, to_csv
from lakevic.ledger.result import Result
from lakevic.site import chapters, downloads, edits, figures, links, notebooks, pages, published
from lakevic.site.explorer import explorer_page


def assemble(root: Path, names: list[str], site: Path, *, pdf: bool) -> dict[str, str]:
    """The text of each of the pages `names`, for Sphinx. `root` must be the working directory."""
    keys = _checked_keys(root, names)
    sources = {name: root / f"{name}.md" for name in names if (root / f"{name}.md").exists()}
    superseded = chapters.superseded_checks(sources, keys)
    executed = _execute({name: page for name, page in sources.items() if name not in superseded})
    results = list(_gather(executed, keys))
    titles = {
        key: notebooks.title(executed[f"book/{key}"]) if f"book/{key}" in executed else key for key in keys
    }

    _write_files(root, site, results, sources)
    downloads.write(root, site, executed, keys)
    figures.extract(site, executed)
    notices = edits.Notices(root, results)
    texts = dict(superseded)
    for name, notebook in executed.items():
        _insert_extras(root, site, name, notebook, results, executed)
        chapters.add_notice(notebook, notices.for_notebook(name, notebook))
        texts[name] = nbformat.writes(notebook)
    fill = pages.Filler(root, results, titles, published.data_files(root, sources.values()), pdf=pdf)
    for name in sources.keys() - texts.keys():
        notice = notices.for_summary() if fill.uses_data(sources[name]) else ""
        texts[name] = edits.under_title(links.resolved(fill(sources[name]), name, results), notice)
    return texts


def _checked_keys(root: Path, names: list[str]) -> list[str]:
    """The papers in reading order. Reading their data finds most malformed files before any kernel starts."""
    read_rows(root / "data" / "inventory.csv", ["paper", "where"])
    for paper in map(papers.load, papers.keys()):
        read_claims(paper)
        read_causes(paper)
    return sorted(papers.keys(), key=lambda key: [*names, f"book/{key}"].index(f"book/{key}"))


def _execute(sources: Mapping[str, Path]) -> dict[str, NotebookNode]:
    paired = {name: page for name, page in sources.items() if notebooks.is_notebook(page)}
    executed = notebooks.run_all(list(paired.values()))
    return {name: executed[page] for name, page in paired.items()}


def _gather(executed: Mapping[str, NotebookNode], keys: list[str]) -> Iterator[Result]:
    """The ledger, each result with the page that shows its evidence."""
    outputs = {name: list(notebooks.outputs(notebook)) for name, notebook in executed.items()}
    page_of = {result.anchor: name for name in outputs for result in shown(outputs[name])}
    for result in collect((output for page in outputs.values() for output in page), keys):
        yield replace(result, page=page_of[result.anchor].removeprefix("book/"))


def _write_files(root: Path, site: Path, results: list[Result], sources: Mapping[str, Path]) -> None:
    for name in published.data_files(root, sources.values()):
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(root / name, site / name)
    shutil.copyfile(root / "book" / "references.bib", site / "references.bib")
    (site / "ledger.csv").write_text(to_csv(results), encoding="utf-8", newline="")


def _insert_extras(
    root: Path,
    site: Path,
    name: str,
    notebook: NotebookNode,
    results: list[Result],
    executed: Mapping[str, NotebookNode],
) -> None:
    """Put what only the site has where a notebook marks it, and tie its links and tables to the ledger."""
    key = Path(name).name
    ours = [result for result in results if result.paper == key]
    inserts = {
        "<!-- downloads -->": lambda: downloads.section(site, name),
        "<!-- explorer -->": lambda: explorer_page(key, root / "book", site / "_static"),
        "<!-- finder -->": lambda: chapters.finder(notebook, ours),
    }
    for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
        for marker, insert in inserts.items():
            if marker in cell.source:
                cell.source = cell.source.replace(marker, insert())
        cell.source = links.resolved(cell.source, name, results)
    chapters.mark_differences(notebook, ours)
    chapters.fold_solutions(notebook)
    if name == f"book/checks/{key}" and f"book/{key}" in executed:
        figures.borrow(notebook, executed[f"book/{key}"], key)
        chapters.forward_claims(executed[f"book/{key}"], key)
