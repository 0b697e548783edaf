"""Where the PDFs are, and where the site and its code are published, which only the publisher knows."""

import os
from urllib.parse import quote, urlsplit

from lakevic.errors import InputError
from lakevic.site.pages import provenance

PDF = "lakevic.pdf"
PDF_VARIABLE = "LAKEVIC_WITH_PDF"
"""Tells the extension that the PDFs will be printed, so that pages may link to them."""


def has_pdf() -> bool:
    """Whether the site that is being built gets its PDFs."""
    return bool(os.environ.get(PDF_VARIABLE))


def supplement(key: str) -> str:
    """The file of the site that holds a paper's supplement."""
    return f"downloads/{key}-supplement.pdf"


def site(path: str = "") -> str:
    """The public address of the site, or of one of its files; empty unless it was given."""
    root = _address("LAKEVIC_SITE_URL")
    return root and f"{root}/{path}"


def repository() -> str:
    """The address of the repository."""
    return _address("LAKEVIC_REPOSITORY_URL").removesuffix(".git")


def binder(notebook: str) -> str:
    """The address that opens a notebook, named by its path in the repository, on Binder."""
    home = repository()
    if not home:
        return ""
    parts = urlsplit(home)
    source = f"gh{parts.path}" if parts.netloc == "github.com" else f"git/{quote(home, safe='')}"
    commit = provenance.commit().partition(",")[0] or "HEAD"
    return f"https://mybinder.org/v2/{source}/{commit}?urlpath={quote(f'lab/tree/{notebook}', safe='')}"


def _address(variable: str) -> str:
    given = os.environ.get(variable, "").strip().rstrip("/")
    if given and not (given.startswith(("https://", "http://")) and quote(given, safe=":/%~") == given):
        raise InputError(f"{variable} must be a plain http or https address, not {given!r}")
    return given
