"""The book's site: a Sphinx extension, with the downloads, explorers and PDFs. It does no science."""

from lakevic.site.builder import build

__all__ = ["build"]
