"""The sheets of an xlsx workbook as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from lakevic.assessment.reading.cells import MOST_CELLS, Grid, Row, as_cell, filled
from lakevic.assessment.reading.numerals import is_number
from lakevic.assessment.wording import listed, one_line, quoted
from lakevic.errors import InputError

MOST_UNPACKED_BYTES = 100 * 2**20
_RAISED = re.compile(rb'(vertAlign val="superscript" ?/>(?:<(?!/?t[ >])[^<>]*>){1,12}<t[^<>]*>)([^<&]+)')


def sheet_grids(content: bytes, sheet: str | None, limit: int | None) -> list[Grid]:
    """The sheet that is asked for by name or by number, or else every visible one, to row `limit`."""
    try:
        content = _prepared(content)
        # The warnings are of styles and extensions, which do not touch the values.
        with warnings.catch_warnings(action="ignore"):
            values = _sheets(content, data_only=True)
            formulas = _sheets(content, data_only=False) if re.search(rb"[<:]f[ >/]", content) else None
            grids = []
            for name in _chosen(values, sheet):
                rows = filled(islice(_rows(values[name], formulas and formulas[name]), limit))
                _add_comments(rows, values[name], content)
                grids.append(Grid(rows, sheet=name))
            return grids
    except InputError:
        raise
    except Exception as error:  # A damaged archive or its XML can raise nearly any kind.
        raise InputError(f"the xlsx workbook is damaged: {one_line(error)[:100]}") from None


def _prepared(content: bytes) -> bytes:
    """The workbook's XML, unpacked, with a size declared for each sheet and its footnote marks kept apart."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(out, "w") as copy:
        if not any(re.fullmatch(r"xl/.*\.xml", name) for name in archive.namelist()):
            raise InputError(
                "the file is a zip or OpenDocument file, not xlsx: save the table as xlsx or CSV"
            )
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB")
        for name in dict.fromkeys(archive.namelist()):
            # Without a size, openpyxl parses a whole sheet before it gives the first row.
            xml = re.sub(
                rb"<(\w+:)?sheetData\b", rb'<\1dimension ref="A1"/>\g<0>', archive.read(name), count=1
            )
            # It would also join a raised 2 to the number before it.
            copy.writestr(name, _RAISED.sub(_as_footnote_mark, xml))
    return out.getvalue()


def _as_footnote_mark(raised: re.Match[bytes]) -> bytes:
    digits = raised[2].decode().translate(str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾"))
    return raised[1] + re.sub(r"^[a-z]$", "*", digits).encode()


def _sheets(content: bytes, *, data_only: bool) -> dict[str, Any]:
    from openpyxl import load_workbook

    workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
    return {sheet.title: sheet for sheet in workbook.worksheets}


def _chosen(sheets: dict[str, Any], wanted: str | None) -> list[str]:
    if wanted is None:
        return [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    names, key = list(sheets), str(wanted).strip().casefold()
    for keys in ([name.strip().casefold() for name in names], list(map(str, range(1, len(names) + 1)))):
        if key in keys:
            return [names[keys.index(key)]]
    raise InputError(f"there is no sheet {quoted(wanted)}; the sheets are {listed(sheets)}")


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    count = 0
    rows = values.values if formulas is None else map(_stored, values.rows, formulas.values)
    for number, cells in enumerate(rows, 1):
        count += len(cells) + 1
        if count > MOST_CELLS:
            raise InputError(f"sheet {quoted(values.title)} has more than the limit of {MOST_CELLS:,} cells")
        yield Row(number, list(map(as_cell, cells)))


def _add_comments(rows: list[Row], sheet: Any, content: bytes) -> None:
    """Put each comment on a row of numbers at the end of that row, where it is read as a remark."""
    from openpyxl.comments.comment_sheet import CommentSheet
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.xml.constants import COMMENTS_NS
    from openpyxl.xml.functions import fromstring

    # A sheet that is opened only for reading does not load its comments.
    archive, links = zipfile.ZipFile(io.BytesIO(content)), get_rels_path(sheet._worksheet_path)
    if links not in archive.namelist():
        return
    width = max((len(row.cells) for row in rows), default=0)
    cells_in = {row.number: row.cells for row in rows}
    for link in get_dependents(archive, links).find(COMMENTS_NS):
        for place, comment in CommentSheet.from_tree(fromstring(archive.read(link.target))).comments:
            cells = cells_in.get(int(re.sub(r"\D", "", place)), [])
            if any(map(is_number, cells)):
                cells += [""] * (width - len(cells)) + [comment.text.removeprefix(f"{comment.author}:")]


def _stored(cells: Any, formulas: Any) -> list[object]:
    """A row's values. A formula that was never calculated stays a formula, so as not to pass for a blank."""
    return [
        getattr(typed, "text", typed) if cell.value is None and cell.data_type != "str" else cell.value
        for cell, typed in zip(cells, formulas, strict=True)
    ]
