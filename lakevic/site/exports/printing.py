"""Print the whole book, and a supplement for each paper, with Chromium."""

import io
import os
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from lakevic.errors import BuildError, InputError
from lakevic.site.exports import pdf_layout
from lakevic.site.pages import contents
from lakevic.site.pages.templating import parts

# The shell is Chromium without its windows, and is much the quickest.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
# A formula that is too wide for its column first gets the whole line, and only then is shrunk.
_FIT_WIDE_FORMULAS = """async () => {
    await document.fonts.ready;
    const wide = () => [...document.querySelectorAll(".formula")]
        .map((formula) => [formula, formula.clientWidth / formula.scrollWidth])
        .filter(([, share]) => share < 1);
    for (const [formula] of wide()) {
        formula.closest("dl.claim-body")?.classList.add("wide");
        const [first, ...others] = formula.closest("table.ledger tr")?.cells ?? [];
        for (const cell of others) {
            const block = first.appendChild(document.createElement("div"));
            Object.assign(block.dataset, cell.dataset);
            block.append(...cell.childNodes);
            cell.remove();
            first.colSpan += 1;
        }
    }
    for (const [formula, share] of wide()) formula.style.fontSize = `${97 * share}%`;
}"""
_NUMBER_CONTENTS = """(pages) => {
    for (const link of document.querySelectorAll(".contents a")) {
        link.lastChild.textContent = pages[link.hash.slice(1)];
    }
}"""
# A4 less the margins that print.css sets, in CSS pixels.
_PRINTED_WIDTH = round((210 - 2 * 16) / 25.4 * 96)
_OPTIONS = {
    "prefer_css_page_size": True,
    "print_background": True,
    "display_header_footer": True,
    "header_template": "<span></span>",
    "footer_template": str(parts.printed_footer()),
    "tagged": True,
}


def find_browser() -> str | None:
    """The program named by LAKEVIC_BROWSER, or else Chromium or a relative on the PATH."""
    names = [os.environ["LAKEVIC_BROWSER"]] if "LAKEVIC_BROWSER" in os.environ else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


def require_browser() -> str:
    """As `find_browser`, but an error if there is none."""
    browser = find_browser()
    if browser:
        return browser
    raise InputError("the PDF needs Chromium or Chrome: put it on the PATH, or name it in LAKEVIC_BROWSER")


def print_book(root: Path, site: Path, browser: str) -> None:
    """Write the PDF of the book at `root`, and each paper's supplement, into its built `site`."""
    names = contents.page_names(root)
    # Playwright refuses to start in a thread that has an event loop, as Jupyter's has.
    with ThreadPoolExecutor(2) as threads:
        batches = (pdf_layout.whole_book(site, names), pdf_layout.supplements(root, site, names))
        for printed in [threads.submit(_print_all, site, batch, browser) for batch in batches]:
            printed.result()


def _print_all(site: Path, documents: Iterable[tuple[str, str]], browser: str) -> None:
    from playwright.sync_api import Error, sync_playwright

    try:
        with sync_playwright() as playwright, playwright.chromium.launch(executable_path=browser) as chromium:
            for file, text in documents:
                joined = site / "book" / f"printed-{Path(file).stem}.html"
                joined.write_text(text, encoding="utf-8")
                with lay_out(chromium, joined) as page:
                    _print(page, site / file)
                joined.unlink()
    except Error as error:
        raise BuildError(f"the browser could not print the book: {error.message}") from None


def lay_out(chromium: Any, joined: Path) -> Any:
    """Open the joined pages as they will be printed, with every formula set and fitted to its place."""
    page = chromium.new_page(viewport={"width": _PRINTED_WIDTH, "height": 1000})
    page.emulate_media(media="print")
    page.goto(joined.as_uri(), timeout=0)
    page.evaluate(_FIT_WIDE_FORMULAS)
    return page


def _print(page: Any, file: Path) -> None:
    """Chromium cannot tell on which page a heading falls, so the contents are printed again once we know."""
    import pikepdf

    with pikepdf.open(io.BytesIO(page.pdf(outline=True, **_OPTIONS))) as document:
        numbers = dict(_page_numbers(document))
        page.evaluate(_NUMBER_CONTENTS, numbers)
        first_part = numbers[page.evaluate("document.querySelector('.contents a').hash.slice(1)")]
        with pikepdf.open(io.BytesIO(page.pdf(page_ranges=f"1-{first_part - 1}", **_OPTIONS))) as front:
            for old, new in zip(document.pages, front.pages, strict=False):
                for part in ("/Contents", "/Resources"):
                    old[part] = document.copy_foreign(front.make_indirect(new[part]))
            # Chromium leaves the tags for screen readers uncompressed, which doubles the file.
            document.save(file, object_stream_mode=pikepdf.ObjectStreamMode.generate)


def _page_numbers(document: Any) -> Iterator[tuple[str, int]]:
    """The page of each element that a link leads to, by its id."""
    numbers = {page.objgen: number for number, page in enumerate(document.pages, 1)}
    for name, destination in document.Root.Dests.items():
        yield name.removeprefix("/"), numbers[destination[0].objgen]
