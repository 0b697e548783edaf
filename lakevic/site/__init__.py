"""Turn the book's sources into a static site. It does no science.

=========================  ==========================================================================
To drive a build           builder, extension, assembly, contents, interrupts
To run and sync notebooks  notebooks, kernels, forks, fork_server, pairs, halves, ancestry
To keep a reader's files   sources, record, published, output, atomic
To make the pages' text    pages, chapters, links, errata, summaries, edits, provenance, explorer/
To cite them               citations, addresses
To show them               appearance, frame, mathml/, fonts, loading, search, templates/
To offer files             downloads, figures, cover, sbml, spreadsheet, archives, binding, printing
=========================  ==========================================================================
"""

from lakevic.site.builder import build

__all__ = ["build"]
