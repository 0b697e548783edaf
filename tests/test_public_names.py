"""The book uses only what the package promises to keep."""

import ast
import importlib
import inspect
from pathlib import Path

from lakevic import papers
from lakevic.ledger.claims import read_claims
from lakevic.site import notebooks

BOOK = Path(__file__).resolve().parent.parent / "book"


def names_used(code):
    """Each (module, name) that code imports from the package, or reaches through an imported module."""
    nodes, modules = list(ast.walk(ast.parse(code))), {"lakevic": importlib.import_module("lakevic")}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("lakevic"):
            for alias in node.names:
                module = __import__(node.module, fromlist=[alias.name])
                if inspect.ismodule(member := getattr(module, alias.name)):
                    modules[alias.asname or alias.name] = member
                else:
                    yield module, alias.name
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in modules:
            yield modules[node.value.id], node.attr


def private_names(book):
    programs = {page: notebooks.code(notebooks.read(page)) for page in notebooks.find(book)}
    programs |= {path: path.read_text(encoding="utf-8") for path in book.glob("explorers/*.py")}
    used = [(file, *use) for file, code in programs.items() for use in names_used(code)]
    assert len(used) > 100
    return {
        (file, module.__name__, name)
        for file, module, name in used
        if name not in getattr(module, "__all__", ())
    }


def test_notebooks_and_explorers_use_public_names_only():
    assert private_names(BOOK) == set()


def test_every_released_claim_keeps_its_id_and_kind_and_each_later_one_says_so(released_claims):
    claims = {key: read_claims(papers.load(key)).values() for key in dict(released_claims.keys())}
    first = {(key, claim.id): claim.kind for key in claims for claim in claims[key] if claim.edition == 1}
    assert first == released_claims
