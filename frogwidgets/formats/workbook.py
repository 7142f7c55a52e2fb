"""Excel workbooks. A sheet becomes the same table as its text export would."""

import itertools
import re
import warnings
from collections.abc import Iterator
from typing import IO, Any

from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.limits import MOST_BYTES, MOST_NUMBERS, damaged
from frogwidgets.formats.options import flag
from frogwidgets.formats.table import Table, parse_table

_MOST_COMPRESSION = 50
"""Even a sheet of zeros packs only about twentyfold, since each cell has its address."""
_MOST_ROWS = 2**20
_FREE_CELLS, _MOST_CELLS_A_VALUE = 2**17, 8


def read_sheets(stream: IO[bytes], decimal: str | None) -> dict[str, Table]:
    """Every sheet by its name, or nothing if the archive is no workbook."""
    import zipfile

    with damaged("archive"), zipfile.ZipFile(stream) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        entries = archive.infolist()
        packed, size = sum(e.compress_size for e in entries), sum(e.file_size for e in entries)
        if size > MOST_BYTES:
            raise FrogError(f"It unpacks to more than the limit of {MOST_BYTES:,} bytes.")
        if size > _MOST_COMPRESSION * packed + 2**20:
            raise FrogError(
                f"This workbook of {packed:,} bytes claims huge sheets, of {size:,} bytes."
            )
    import openpyxl

    with damaged("workbook"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        return {sheet.title: parse_table(_chunks(sheet), decimal) for sheet in book.worksheets}


def chosen_sheet(sheets: dict[str, Table], name: str | None) -> Table:
    if name in sheets:
        return sheets[name]
    largest = max(sheets.values(), key=lambda table: table.size)
    least = max(FEWEST_POINTS, largest.size / 2)
    rivals = [title for title, table in sheets.items() if table.size > least]
    if len(rivals) > 1 or (name is not None and largest.width >= FEWEST_POINTS):
        raise FrogError("Set ", flag("dataset"), f" to one of its sheets: {', '.join(rivals)}.")
    return largest


def _chunks(sheet: Any) -> Iterator[list[str]]:
    rows, width = _rows(sheet), 0
    while chunk := list(itertools.islice(rows, 256)):
        # A sheet does not store the empty cells at the end of a row.
        width = max(width, *map(len, chunk))
        yield [
            "\t".join(map(_as_text, row)) + "\t" * (width + 1 - len(row)) if row else ""
            for row in chunk
        ]


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    """Without their empty ends. A few cells far apart span a sheet that takes minutes to fill."""
    sheet.reset_dimensions()  # Many programs write wrong ones.
    height = width = values = spanned = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        spanned += len(row)
        if filled := len(row) - row.count(None):
            end = next(at for at in range(len(row), 0, -1) if row[at - 1] is not None)
            width, values = max(width, end), values + filled
            # A remark far below a table does no harm.
            height = number if values < FEWEST_POINTS**2 else height + 1
        is_hollow = height * width > _FREE_CELLS + _MOST_CELLS_A_VALUE * values
        if is_hollow or number > _MOST_ROWS or spanned > MOST_NUMBERS:
            raise FrogError(
                f"The workbook claims a huge sheet, {sheet.title!r:.40}: its first {number:,} rows "
                f"reach column {max(width, len(row)):,}, and hold only {values:,} values."
            )
        yield row[:end] if filled else ()


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # Never to be taken for a number with thousands marks.
    return "" if value is None else re.sub(r"[;\t\r\n]", " ", str(value))
