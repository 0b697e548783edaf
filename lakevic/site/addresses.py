"""Where the site and its code are published. Only the publisher knows, so each is empty unless given."""

import os
from urllib.parse import quote, urlsplit

from lakevic.errors import InputError
from lakevic.site import provenance


def site(path: str = "") -> str:
    """The public address of the site, or of one of its files."""
    root = _address("LAKEVIC_SITE_URL")
    return root and f"{root}/{path}"


def repository() -> str:
    """The address of the repository."""
    return _address("LAKEVIC_REPOSITORY_URL").removesuffix(".git")


def binder(notebook: str) -> str:
    """The address that opens a notebook, named by its path in the repository, on Binder."""
    if not (home := repository()):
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
