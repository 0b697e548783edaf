title: Lake Victoria's fisheries models, reproduced
author: The lakevic contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, _backup]

execute:
  # lakevic.site.extension runs every notebook afresh, since any may depend on data/ and lakevic/.
  execute_notebooks: "off"
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, lakevic.site.extension]
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    default_role: code
    html_context: {default_mode: auto}
    html_copy_source: false
    html_show_copyright: false
    html_theme_options:
      # With the default, the phone menu does not open and the search box shows twice.
      navbar_persistent: []
      back_to_top_button: false
      # So that each of a paper's tables and figures is in its chapter's contents.
      show_toc_level: 2
      use_download_button: false
      use_fullscreen_button: false
    myst_heading_anchors: 3
    napoleon_google_docstring: false
    nitpick_ignore_regex: [["py:.*", ".*"]]
    suppress_warnings: [mystnb.unknown_mime_type]
