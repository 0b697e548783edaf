"""What the site adds to a paper's chapter, to tie it to the paper's checks."""

import json
import re
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

from nbformat import NotebookNode, v4

from lakevic.ledger.result import Result
from lakevic.site import edits, figures, notebooks
from lakevic.site.pages import raw_html
from lakevic.typeset import place_label

_SUPERSEDED = """# Checks

Your edited [chapter](../{key}.md) holds its own checks, as the first release's chapters did, so the ledger
takes its verdicts from there. To get the later chapter and checks, move `book/{key}.md` and
`book/{key}.ipynb` out of the book's folder, and build again.
"""
_FORWARD = """<script>
{{
  const forward = () => location.hash.startsWith("#claim-") && location.replace({page} + location.hash);
  forward();
  addEventListener("hashchange", forward);
}}
</script>
<noscript><p>A link to a claim leads on to <a href={page}>this paper's checks</a>.</p></noscript>"""
_FINDER = """## Find a table, figure or equation

An equation's number leads to its check, which shows it as the paper prints it.

"""
_KEY = '<p class="aside">✗ marks a number that differs. Each printed number links to its check.</p>'
_KINDS = {"table": "Tables", "appendix": "Tables", "fig": "Figures", "eq": "Equations"}


def superseded_checks(sources: Mapping[str, Path], keys: Sequence[str]) -> dict[str, str]:
    """A notice in place of each page of checks whose chapter judges the claims itself."""
    chapters = {
        key: sources[f"book/{key}"] for key in keys if {f"book/{key}", f"book/checks/{key}"} <= set(sources)
    }
    return {
        f"book/checks/{key}": _SUPERSEDED.format(key=key)
        for key, page in chapters.items()
        if re.search(r"\bledger\.(summary|premise)\(", notebooks.code(notebooks.read(page)))
    }


def forward_claims(chapter: NotebookNode, key: str) -> None:
    """Send a link to a claim in the chapter on to the checks, which hold it."""
    script = raw_html(_FORWARD.format(page=json.dumps(f"checks/{key}.html")))
    chapter.cells.append(v4.new_markdown_cell(script, id="forward"))


def add_notice(notebook: NotebookNode, notice: str) -> None:
    """Put a notice under a notebook's title."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and re.search(r"^# ", cell.source, re.MULTILINE):
            cell.source = edits.under_title(cell.source, notice)
            return


def fold_solutions(notebook: NotebookNode) -> None:
    """Fold each cell that is tagged as an exercise's solution, with its output."""
    for cell in notebook.cells:
        if "solution" in cell.metadata.get("tags", []):
            cell.metadata.tags = [*cell.metadata.tags, "hide-cell"]
            cell.metadata.mystnb = {
                "code_prompt_show": "Show the solution",
                "code_prompt_hide": "Hide the solution",
            }


def mark_differences(notebook: NotebookNode, results: Sequence[Result]) -> None:
    """In a table of printed values beside ours, mark those that the ledger finds to differ."""
    differing = {escape(result.id) for result in results if result.verdict == "differs"}

    def marked(link: re.Match[str]) -> str:
        mark = '<span class="verdict-differs" role="img" aria-label="differs">&nbsp;✗</span>'
        return link[0] + mark * (link[1] in differing)

    for data in notebooks.html_outputs(notebook):
        table = re.sub(r'<a data-claim="([^"]+)".*?</a>', marked, data["text/html"])
        data["text/html"] = table + _KEY * (table != data["text/html"])


def finder(chapter: NotebookNode, results: Sequence[Result]) -> str:
    """A section that links to each table, figure and numbered equation: in the chapter, or else its check."""
    markup = "".join(data["text/html"] for data in notebooks.html_outputs(chapter))
    here = set(re.findall(r' id="([^"]+)"', markup))
    groups: dict[str, dict[str, str]] = {heading: {} for heading in _KINDS.values()}
    for result in results:
        for place in (place for place in result.where.split(";") if place != "text"):
            anchor = place.replace(" ", "-")
            whole = figures.without_panel(anchor)
            local = next((f"#{name}" for name in (anchor, whole) if name in here), "")
            groups[_KINDS[place.split()[0]]].setdefault(place, local or result.address)
    lines = "".join(
        f"<dt>{heading}</dt><dd>{_links(found)}</dd>" for heading, found in groups.items() if found
    )
    return _FINDER + raw_html(f'<dl class="claim-body finder">{lines}</dl>')


def _links(addresses: Mapping[str, str]) -> str:
    labels = {place: place_label(place).replace(" ", "&nbsp;") for place in sorted(addresses, key=_order)}
    return ", ".join(f'<a href="{escape(addresses[place])}">{label}</a>' for place, label in labels.items())


def _order(place: str) -> tuple[bool, list[int], str]:
    return place.startswith("appendix"), list(map(int, re.findall(r"\d+", place))), place
