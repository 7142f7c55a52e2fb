"""Excel workbooks. A sheet becomes the same table as its text export would."""

import itertools
import re
import warnings
from collections.abc import Iterator
from typing import IO, Any

from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.limits import MOST_BYTES, damaged
from frogwidgets.formats.options import flag
from frogwidgets.formats.table import Table, parse_table


def read_sheets(stream: IO[bytes], decimal: str | None) -> dict[str, Table]:
    """Every sheet by its name, or nothing if the archive is no workbook."""
    import zipfile

    with damaged("archive"), zipfile.ZipFile(stream) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
            raise FrogError(f"It unpacks to more than the limit of {MOST_BYTES:,} bytes.")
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
        raise FrogError(f"Set {flag('dataset')} to one of its sheets: {', '.join(rivals)}.")
    return largest


def _chunks(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Many programs write wrong ones.
    rows, width = sheet.iter_rows(values_only=True), 0
    while chunk := list(itertools.islice(rows, 256)):
        # A sheet does not store the empty cells at the end of a row.
        width = max(width, *map(len, chunk))
        yield ["\t".join(map(_as_text, row)) + "\t" * (width + 1 - len(row)) for row in chunk]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # Never to be taken for a number with thousands marks.
    return "" if value is None else re.sub(r"[;\t\r\n]", " ", str(value))
