"""Run the notebooks, gather the ledger, and make the text of every page and the files that pages link to."""

import contextlib
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import replace
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lakevic import papers
from lakevic.datafiles import read_rows
from lakevic.errors import InputError
from lakevic.ledger.causes import read_causes
from lakevic.ledger.claims import read_claims
from lakevic.ledger.collect import collect, shown, to_csv
from lakevic.ledger.result import Result
from lakevic.site import (
    archives,
    chapters,
    citations,
    cover,
    downloads,
    edits,
    figures,
    kernels,
    links,
    notebooks,
    pages,
    published,
    spreadsheet,
)
from lakevic.site.explorer import explorer_page

_INSTALL = "<!-- install -->"


def assemble(root: Path, names: list[str], site: Path, *, pdf: bool) -> tuple[dict[str, str], list[Result]]:
    """The text of each of the pages `names`, for Sphinx, and the ledger. Run it in the folder `root`."""
    sources = {name: root / f"{name}.md" for name in names if (root / f"{name}.md").exists()}
    paired = {name: page for name, page in sources.items() if notebooks.is_notebook(page)}
    with kernels.prepared(len(paired)) as launch:
        keys = _checked_keys(root, names)
        superseded = chapters.superseded_checks(sources, keys)
        executed = _execute(root, launch, {name: paired[name] for name in paired if name not in superseded})
    results = list(_gather(executed, keys))
    titles = {
        key: notebooks.title(executed[f"book/{key}"]) if f"book/{key}" in executed else key for key in keys
    }

    marked = "".join(page.read_text(encoding="utf-8-sig") for page in sources.values())
    with archives.writing(site / "downloads") if _INSTALL in marked else contextlib.nullcontext():
        _write_files(root, site, results, sources, with_cover=cover.FILE in marked)
        downloads.write(root, site, executed, keys)
        figures.extract(site, executed)
    notices = edits.Notices(root, results)
    texts = dict(superseded)
    for name, notebook in executed.items():
        _insert_extras(root, site, name, results, executed, pdf=pdf)
        chapters.add_notice(notebook, notices.for_notebook(name, notebook))
        texts[name] = nbformat.writes(notebook)
    fill = pages.Filler(root, results, titles, published.data_files(root, sources.values()), pdf=pdf)
    for name in sources.keys() - texts.keys():
        notice = notices.for_summary() if fill.uses_data(sources[name]) else ""
        text = fill(sources[name]).replace(_INSTALL, _install(site, name, "book"))
        texts[name] = edits.under_title(links.resolved(text, name, results), notice)
    own = edits.edited_pages(root)
    for name in texts.keys() - own:
        texts[name] = links.to_whole_pages(texts[name], name, own | superseded.keys())
    return texts, results


def _checked_keys(root: Path, names: list[str]) -> list[str]:
    """The papers in reading order. Reading their data finds most malformed files before any kernel starts."""
    read_rows(root / "data" / "inventory.csv", ["paper", "where"])
    for paper in map(papers.load, papers.keys()):
        read_claims(paper)
        read_causes(paper)
    return sorted(papers.keys(), key=lambda key: [*names, f"book/{key}"].index(f"book/{key}"))


def _execute(root: Path, launch: kernels.Launch, paired: Mapping[str, Path]) -> dict[str, NotebookNode]:
    executed = {page: notebooks.read(page) for page in paired.values()}
    kernels.execute(launch, executed, edits.lessons_on_edited_data(root, paired))
    return {name: executed[page] for name, page in paired.items()}


def _gather(executed: Mapping[str, NotebookNode], keys: list[str]) -> Iterator[Result]:
    """The ledger, each result with the page that shows its evidence."""
    outputs = {name: list(notebooks.outputs(notebook)) for name, notebook in executed.items()}
    page_of = {result.anchor: name for name in outputs for result in shown(outputs[name])}
    for result in collect((output for page in outputs.values() for output in page), keys):
        yield replace(result, page=page_of[result.anchor].removeprefix("book/"))


def _write_files(
    root: Path, site: Path, results: list[Result], sources: Mapping[str, Path], *, with_cover: bool
) -> None:
    for name in published.data_files(root, sources.values()):
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(root / name, site / name)
    (site / "references.bib").write_text(citations.references(root), encoding="utf-8")
    (site / "ledger.csv").write_text(to_csv(results), encoding="utf-8", newline="")
    spreadsheet.write(results, site / "ledger.xlsx")
    if with_cover:
        (site / figures.FOLDER).mkdir(parents=True)
        (site / cover.FILE).write_bytes(cover.png())


def _install(site: Path, name: str, extra: str = "") -> str:
    return pages.raw_html(archives.install_html(site, "../" * name.count("/"), extra))


def _explorer(root: Path, site: Path, key: str) -> str:
    try:
        return explorer_page(key, root / "book", site / "_static")
    except (ValueError, ArithmeticError) as error:
        if isinstance(error, InputError) or not any(f"/{key}/" in file for file in edits.edited_data(root)):
            raise
        problem = f"<p>The explorer was not written for the edited data: {escape(str(error))}</p>"
        return f"## Explore\n\n{pages.raw_html(problem)}"


def _insert_extras(
    root: Path,
    site: Path,
    name: str,
    results: list[Result],
    executed: Mapping[str, NotebookNode],
    *,
    pdf: bool,
) -> None:
    """Put what only the site has where a notebook marks it, and tie its links and tables to the ledger."""
    key, notebook = Path(name).name, executed[name]
    ours = [result for result in results if result.paper == key]
    is_chapter = bool(ours) and name == f"book/{key}"
    citation = citations.section(root, key, notebooks.title(notebook)) if is_chapter else ""
    inserts = {
        "<!-- downloads -->": lambda: f"{downloads.section(site, name, pdf and is_chapter)}\n{citation}",
        "<!-- explorer -->": lambda: _explorer(root, site, key),
        "<!-- finder -->": lambda: chapters.finder(notebook, ours),
        _INSTALL: lambda: _install(site, name),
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
    if is_chapter and f"book/checks/{key}" in executed:
        chapters.forward_claims(notebook, key)
