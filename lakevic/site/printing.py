"""Join the site's pages into one, and print that to a PDF with Chromium."""

import io
import os
import posixpath
import shutil
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from bs4 import BeautifulSoup, Tag

from lakevic.errors import BuildError, InputError

PDF_NAME = "lakevic.pdf"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_ONLY_ON_SCREEN = (
    "script, .headerlink, .toctree-wrapper, .only-on-screen, details.hide:not(:has(.cell_output)),"
    "#downloads, #this-chapter-s-ledger details"
)
_SHRINK_WIDE_FORMULAS = """async () => {
    await document.fonts.ready;
    const scales = [...document.querySelectorAll("math")].map((formula) => {
        const room = formula.closest(".formula, div.math, td, th, dd, li, p, section").clientWidth;
        return [formula, room / formula.getBoundingClientRect().width];
    });
    for (const [formula, scale] of scales) if (scale < 1) formula.style.fontSize = `${105 * scale}%`;
}"""
# A4 less the margins that book.css sets, in CSS pixels.
_PRINTED_WIDTH = round((210 - 2 * 16) / 25.4 * 96)
_FOOTER = '<div style="font-size:8px;width:100%;text-align:center"><span class="pageNumber"></span></div>'
_PAGE = """<!doctype html><html lang="en" data-theme="light" class="printed-book"><meta charset="utf-8">
<title>{title}</title>
<link rel="stylesheet" href="../_static/pygments.css"><link rel="stylesheet" href="../_static/book.css">
<link rel="stylesheet" href="../_static/explorer.css"><link rel="stylesheet" href="../_static/math.css">
<body><header class="title-page"><p>{title}</p><p>The lakevic contributors</p><ol>{contents}</ol></header>
{articles}</body></html>"""


def find_browser() -> str | None:
    """The program named by LAKEVIC_BROWSER, or else Chromium or a relative on the PATH."""
    names = [os.environ["LAKEVIC_BROWSER"]] if "LAKEVIC_BROWSER" in os.environ else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


def require_browser() -> str:
    """As `find_browser`, but an error if there is none."""
    if browser := find_browser():
        return browser
    raise InputError("the PDF needs Chromium or Chrome: put it on the PATH, or name it in LAKEVIC_BROWSER")


def print_book(site: Path, names: list[str], browser: str) -> None:
    """Write the PDF of the pages `names` into the root of `site`."""
    import pikepdf

    joined = site / "book" / "whole-book.html"
    joined.write_text(join_pages(site, names), encoding="utf-8")
    # Playwright refuses to start in a thread that has an event loop, as Jupyter's has.
    with ThreadPoolExecutor(1) as thread:
        printed = thread.submit(_print, joined, browser).result()
    joined.unlink()
    # Chromium leaves the tags for screen readers uncompressed, which doubles the file.
    with pikepdf.open(io.BytesIO(printed)) as document:
        document.save(site / PDF_NAME, object_stream_mode=pikepdf.ObjectStreamMode.generate)


def _print(joined: Path, browser: str) -> bytes:
    from playwright.sync_api import Error, sync_playwright

    try:
        with sync_playwright() as playwright, playwright.chromium.launch(executable_path=browser) as chromium:
            return lay_out(chromium, joined).pdf(
                prefer_css_page_size=True,
                print_background=True,
                display_header_footer=True,
                header_template="<span></span>",
                footer_template=_FOOTER,
                outline=True,
                tagged=True,
            )
    except Error as error:
        raise BuildError(f"the browser could not print the book: {error.message}") from None


def lay_out(chromium: Any, joined: Path) -> Any:
    """Open the joined pages as they will be printed, with every formula set and fitted to its place."""
    page = chromium.new_page(viewport={"width": _PRINTED_WIDTH, "height": 1000})
    page.emulate_media(media="print")
    page.goto(joined.as_uri(), timeout=0)
    page.evaluate(_SHRINK_WIDE_FORMULAS)
    return page


def join_pages(site: Path, names: list[str]) -> str:
    """One HTML page with the body of each, and the links between them turned into links within it."""
    articles, contents = [], []
    for name in names:
        soup = BeautifulSoup((site / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
        article = soup.select("article.bd-article")[0]
        _prepare(article, name, names)
        articles.append(str(article))
        contents.append((_stem(name), escape(article.select("h1")[0].get_text())))
    links = "".join(f'<li><a href="#{stem}--">{title}</a></li>' for stem, title in contents[1:])
    return _PAGE.format(title=contents[0][1], contents=links, articles="".join(articles))


def _stem(name: str) -> str:
    return name.removeprefix("book/").replace("/", "-")


def _prepare(article: Tag, name: str, names: list[str]) -> None:
    stem, folder = _stem(name), posixpath.dirname(name)
    for element in article.select(_ONLY_ON_SCREEN):
        element.decompose()
    for folded in article.select("details"):
        folded["open"] = ""
    for element in article.select("[id]"):
        element["id"] = f"{stem}--{element['id']}"
    article["id"] = f"{stem}--"
    for image in article.select("img[src]:not([src*=':'])"):
        del image["loading"]
        image["src"] = posixpath.relpath(posixpath.join(folder, str(image["src"])), "book")
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        target = (
            posixpath.normpath(f"{folder}/{address.path}").removesuffix(".html") if address.path else name
        )
        if target in names and not address.scheme:
            link["href"] = f"#{_stem(target)}--{address.fragment}"
        elif not address.scheme:
            link.unwrap()  # A download: its address would be a folder of the machine that printed.
