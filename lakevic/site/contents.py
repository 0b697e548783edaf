"""The book's pages in reading order, with those that a reader's older `_toc.yml` lacks."""

from collections.abc import Iterator
from pathlib import Path

from sphinx_external_toc.api import Document, FileItem, SiteMap, TocTree
from sphinx_external_toc.parsing import parse_toc_yaml

from lakevic.datafiles import shipped_sources


def page_names(root: Path) -> list[str]:
    """The pages of the book at `root`, such as "book/index"."""
    site_map = parse_toc_yaml(root / "_toc.yml")
    complete(site_map, root)
    return names(site_map)


def names(site_map: SiteMap) -> list[str]:
    """The pages of a table of contents, without their suffixes."""
    return [name.removesuffix(".md").removesuffix(".ipynb") for name in _walk(site_map, site_map.root)]


def complete(site_map: SiteMap, root: Path) -> list[str]:
    """Add each page that the release added after this table of contents was written, and name them.

    Other pages link to them, so they cannot be left out. Each `_toc.yml` lists those that it knows of.
    """
    shipped, added = parse_toc_yaml(shipped_sources() / "_toc.yml"), []
    for name in (
        name for name in shipped.meta.get("added", []) if name not in site_map.meta.get("added", [])
    ):
        if name not in names(site_map) and (root / f"{name}.md").exists():
            _insert(site_map, shipped, name)
            added.append(name)
    return added


def _insert(site_map: SiteMap, shipped: SiteMap, name: str) -> None:
    parent = next(page for page in shipped.values() if name in page.child_files())
    siblings = parent.child_files()
    earlier = siblings[: siblings.index(name)]
    site_map[name] = Document(name, title=shipped[name].title)
    trees = [tree for page in site_map.values() for tree in page.subtrees]
    for neighbour in reversed(earlier):
        for tree in (tree for tree in trees if neighbour in tree.items):
            tree.items.insert(tree.items.index(neighbour) + 1, FileItem(name))
            return
    home = site_map.get(parent.docname, site_map.root)
    home.subtrees.append(TocTree([FileItem(name)], titlesonly=True))


def _walk(site_map: SiteMap, page: Document) -> Iterator[str]:
    yield page.docname
    for name in page.child_files():
        yield from _walk(site_map, site_map[name])
