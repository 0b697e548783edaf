"""The ledger as a workbook. A spreadsheet would take some cells of the CSV file for formulas or dates."""

import io
from collections.abc import Iterable
from datetime import datetime
from itertools import chain
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.writer.excel import ExcelWriter

from lakevic.ledger.row import COLUMNS, Row
from lakevic.site.pages.citations import YEAR

_WIDTHS = (20, 28, 14, 40, 40, 16, 10, 100, 12)


def write(results: Iterable[Row], path: Path) -> None:
    """Write the rows of `ledger.csv`, every cell as text, which also keeps a printed number's digits."""
    workbook = Workbook()
    sheet = workbook.active
    sheet.title = "ledger"
    sheet.append(COLUMNS)
    for result in results:
        sheet.append([ILLEGAL_CHARACTERS_RE.sub(" ", getattr(result, column)) for column in COLUMNS])
    for cell in chain(*sheet.rows):
        cell.data_type, cell.number_format = "s", "@"
    for cell, width in zip(sheet[1], _WIDTHS, strict=True):
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = width
    sheet.freeze_panes = "C2"
    sheet.auto_filter.ref = sheet.dimensions
    _save_undated(workbook, path)


def _save_undated(workbook: Workbook, path: Path) -> None:
    """Leave out the time of the build, so that two builds give the same site."""
    workbook.properties.created = workbook.properties.modified = datetime(YEAR, 1, 1)
    ExcelWriter(workbook, ZipFile(dated := io.BytesIO(), "w")).save()
    with ZipFile(dated) as parts, ZipFile(path, "w") as file:
        for name in parts.namelist():
            file.writestr(ZipInfo(name), parts.read(name), ZIP_DEFLATED)
