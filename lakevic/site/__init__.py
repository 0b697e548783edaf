"""Turn the book's sources into a static site. It does no science.

`builder` runs Jupyter Book, which loads `extension`, which has `assembly` make every page. The page "The
lakevic package" says what each module and folder here is for.
"""

from lakevic.site.builder import build

__all__ = ["build"]
