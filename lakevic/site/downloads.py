"""What a chapter offers for download: its supplement, its notebooks, its data and its model."""

import copy
from collections.abc import Mapping
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lakevic.display import SVG_MIME
from lakevic.site import addresses, notebooks
from lakevic.site.pages import raw_html

PDF_NAME = "lakevic.pdf"


def supplement(key: str) -> str:
    """The file of the site that holds a paper's supplement."""
    return f"downloads/{key}-supplement.pdf"


def write(root: Path, site: Path, executed: Mapping[str, NotebookNode], keys: list[str]) -> None:
    """Write the notebooks that offer downloads, as they ran, and each paper's models."""
    from lakevic.site.exports.sbml import sbml_files

    folder = site / "downloads"
    folder.mkdir(parents=True, exist_ok=True)
    for name, notebook in executed.items():
        if any("<!-- downloads -->" in cell.source for cell in notebook.cells):
            unpaired = copy.deepcopy(notebook)
            unpaired.metadata.pop("jupytext", None)
            for output in notebooks.outputs(unpaired):
                output.get("data", {}).pop(SVG_MIME, None)
            nbformat.write(unpaired, folder / _notebook_file(name))
    for key in keys:
        for file, text in sbml_files(key, root / "book").items():
            (folder / file).write_text(text, encoding="utf-8")


def section(site: Path, name: str, has_supplement: bool) -> str:
    """The section of the page `name` that links to its downloads, which must have been written."""
    key = Path(name).name
    notebook, checks = (
        f"downloads/{_notebook_file(page)}" for page in (name, name.replace("/", "/checks/", 1))
    )
    groups = {
        "The notebook, which runs wherever <code>lakevic</code> is installed": notebook,
        "Its checks, as a notebook": checks,
        "The data": f"data/{'samples' if key == 'assess' else key}/*",
        "The model in SBML, a format that many simulators read": f"downloads/{key}-*.xml",
    }
    up = "../" * name.count("/")
    links = {
        label: [
            f'<a href="{up}{escape(path.relative_to(site).as_posix())}" download>{escape(path.name)}</a>'
            for path in sorted(site.glob(pattern))
        ]
        for label, pattern in groups.items()
    }
    if has_supplement:
        link = f'<a href="{up}{supplement(key)}">{Path(supplement(key)).name}</a>'
        links = {"The supplement to the paper, with its errata": [link], **links}
    if binder := addresses.binder(f"{name}.ipynb"):
        links["With nothing to install"] = [f'<a href="{escape(binder)}">run it on Binder</a>']
    items = (f"<li>{label}: {', '.join(found)}</li>" for label, found in links.items() if found)
    return "## Downloads\n\n" + raw_html(f"<ul>{''.join(items)}</ul>")


def _notebook_file(name: str) -> str:
    """Such as "mayengo2014.ipynb", or "mayengo2014-checks.ipynb"."""
    return "-".join(reversed(name.removeprefix("book/").split("/"))) + ".ipynb"
