name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read
  pages: read

jobs:
  build:
    runs-on: ubuntu-latest
    env:
      # The runner comes with Chrome.
      LAKEVIC_BROWSER: google-chrome
    steps:
      - uses: actions/checkout@v6
        with:
          # The tests open the folders of earlier releases.
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      # Until Pages is set up there is no address, and the site gives none.
      - run: |
          LAKEVIC_SITE_URL=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .html_url) || LAKEVIC_SITE_URL=
          LAKEVIC_SITE_URL=$LAKEVIC_SITE_URL make pdf
        env:
          GH_TOKEN: ${{ github.token }}
          LAKEVIC_REPOSITORY_URL: ${{ github.server_url }}/${{ github.repository }}
      - run: make test
        env:
          LAKEVIC_SITE: _build/html
          LAKEVIC_NO_SKIPS: "1"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
          include-hidden-files: true

  install:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip wheel --no-deps --wheel-dir dist .
      - run: python -m pip install -c constraints.txt "$(ls dist/*.whl)[book]"
      - run: lakevic build "Book [2026]"
        working-directory: ${{ runner.temp }}

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
