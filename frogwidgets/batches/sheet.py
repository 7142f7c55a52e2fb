"""A CSV file as a spreadsheet may have saved it, to be written back in the same way."""

import codecs
import csv
import io
import locale
from collections.abc import Iterable, Set
from contextlib import suppress
from dataclasses import dataclass, field

_SEPARATORS = ",;\t"
_MOST_TITLES = 50
_MARKED = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


@dataclass
class Sheet:
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)
    titles: str = ""
    """What stands above the headings."""
    separator: str = ","
    line_end: str = "\n"
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""

    @classmethod
    def parse(cls, content: bytes, required: Set[str], known: Set[str]) -> "Sheet | None":
        """None unless an early line has the required headings. Known ones match in any case."""
        mark = next((mark for mark in _MARKED if content.startswith(mark)), b"")
        text, encoding = _decoded(content.removeprefix(mark), _MARKED.get(mark))
        stream, titles = io.StringIO(text, newline=""), ""
        with suppress(csv.Error):
            for _ in range(_MOST_TITLES):
                line = stream.readline(2**16)
                for separator in _SEPARATORS:
                    cells = next(csv.reader([line], delimiter=separator), [])
                    columns = [_heading(cell, known) for cell in cells]
                    if required <= set(columns):
                        rows = list(csv.reader(stream, delimiter=separator))
                        line_end = line[len(line.rstrip("\r\n")) :] or "\n"
                        return cls(columns, rows, titles, separator, line_end, encoding, mark)
                titles += line
        return None

    def cell(self, row: list[str], column: str) -> str:
        at = self.columns.index(column) if column in self.columns else len(row)
        return row[at] if at < len(row) else ""

    def set_cell(self, row: list[str], column: str, cell: str) -> None:
        row += [""] * (len(self.columns) - len(row))
        row[self.columns.index(column)] = cell

    def insert_column(self, name: str, before: str) -> None:
        at = self.columns.index(before)
        self.columns.insert(at, name)
        for row in self.rows:
            if len(row) > at:
                row.insert(at, "")

    def as_bytes(self) -> bytes:
        text = self.titles + self._text([self.columns, *self.rows])
        try:
            return self.byte_order_mark + text.encode(self.encoding)
        except UnicodeError:  # A code page has few letters. Excel knows UTF-8 by its mark.
            self.encoding, self.byte_order_mark = "utf-8", codecs.BOM_UTF8
            return self.byte_order_mark + text.encode(errors="replace")

    def line(self, row: list[str]) -> bytes | None:
        """To append to the file. None if its encoding cannot hold the row."""
        try:
            return self._text([row]).encode(self.encoding)
        except UnicodeError:
            return None

    def _text(self, rows: Iterable[list[str]]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator, lineterminator=self.line_end).writerows(rows)
        return text.getvalue()


def _heading(cell: str, known: Set[str]) -> str:
    return plain if (plain := cell.strip().lower().replace(" ", "_")) in known else cell.strip()


def _decoded(content: bytes, marked: str | None) -> tuple[str, str]:
    if marked:
        return content.decode(marked, "replace"), marked
    for encoding in ("utf-8", locale.getencoding(), "cp1252"):
        with suppress(UnicodeError):
            # A last letter that was cut in half does not make it another encoding.
            return codecs.getincrementaldecoder(encoding)().decode(content), encoding
    return content.decode("latin-1"), "latin-1"
