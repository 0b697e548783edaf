format: jb-book
root: book/index
meta:
  # Pages since the first release. The build adds them to an older copy of this file.
  added: [book/python]
parts:
  - caption: The five papers
    chapters:
      - file: book/nyakinda2015
      - file: book/nakiyende2015
      - file: book/mayengo2014
      - file: book/mpele2014_hyacinth
      - file: book/mpele2014_taxation
  - caption: What we found
    chapters:
      - file: book/ledger
      - file: book/errata
      - file: book/compare
  - caption: Do it yourself
    chapters:
      - file: book/python
      - file: book/assess
      - file: book/assess-reference
      - file: book/assessment-method
  - caption: About the book
    chapters:
      - file: book/method
      - file: book/data
      - file: book/rerun
      - file: book/cite
      - file: book/api
      - file: book/sixth-paper
      - file: book/provenance
      - file: book/references
