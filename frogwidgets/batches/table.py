"""The table of a batch: a CSV file that is whole after every row, and that can be resumed."""

import csv
import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError
from frogwidgets.export.files import cannot_write, require_writable, write_atomically
from frogwidgets.present.wording import printable

_FIRST = ["file", "converged", "fwhm_fs", "spectral_fwhm_nm", "centre_nm", "transform_limit_fs"]
_FIRST += ["gdd_fs2", "tod_fs3", "g_error", "g_prime"]
_LAST = ["warnings", "error", "fingerprint"]
_FORMULA_STARTS = ("=", "+", "-", "@")
_FINGERPRINT = re.compile(r"[0-9a-f]{8}-[0-9a-f]{8}")


class Table:
    """With no path, it is kept in memory alone."""

    def __init__(self, path: Path | None, overwrite: bool = False) -> None:
        self.path = path
        self.columns = [*_FIRST, *_LAST]
        self._lines: dict[str, str] = {}
        self._is_written = False
        if path is not None:
            require_writable(path)
            if not overwrite and path.exists() and path.stat().st_size:
                self._read(path)

    def row_of(self, file: str) -> dict[str, str] | None:
        line = self._lines.get(key_of(file))
        return None if line is None else self._parsed(line)

    def rows(self) -> Iterator[dict[str, str]]:
        return map(self._parsed, self._lines.values())

    def add(self, file: str, row: dict[str, Any]) -> None:
        """Write this row at once, in place of any earlier one for the file."""
        cells = {name: _cell(value) for name, value in row.items()} | {"file": _file_cell(file)}
        new = [name for name in cells if name not in self.columns]
        if new:
            columns, at = self.columns.copy(), self.columns.index("warnings")
            columns[at:at] = new
            for key, line in self._lines.items():
                self._lines[key] = _line(columns, self._parsed(line))
            self.columns = columns
        is_extra = self._is_written and not new and key_of(file) not in self._lines
        self._lines[key_of(file)] = line = _line(self.columns, cells)
        if not is_extra:
            self._write()
        elif self.path is not None:
            try:
                with self.path.open("ab") as stream:
                    stream.write(line.encode())
            except OSError as error:
                raise cannot_write(self.path, error) from None

    def drop(self, files: Sequence[str]) -> None:
        for file in files:
            self._lines.pop(key_of(file), None)

    def sort(self, files: Sequence[str]) -> None:
        """Put these files' rows in this order, after those of any other files."""
        for key in map(key_of, files):
            if key in self._lines:
                self._lines[key] = self._lines.pop(key)
        self._write()

    def _write(self) -> None:
        if self.path is not None:
            header = _line(self.columns, {name: name for name in self.columns})
            write_atomically(self.path, "".join([header, *self._lines.values()]).encode())
        self._is_written = True

    def _parsed(self, line: str) -> dict[str, str]:
        return dict(zip(self.columns, next(csv.reader([line])), strict=True))

    def _read(self, path: Path) -> None:
        try:
            with path.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
                self.columns = next(csv.reader([stream.readline(2**16)]))
                if {"file", *_LAST} <= set(self.columns):
                    for row in csv.DictReader(stream, self.columns, restval=""):
                        # The fingerprint comes last, so a row that was cut short has none.
                        if _FINGERPRINT.fullmatch(row["fingerprint"]):
                            self._lines[key_of(row["file"])] = _line(self.columns, row)
                    return
        except OSError as error:
            raise FrogError(f"Cannot read {path}: {error.strerror or error}.") from None
        except csv.Error:
            pass
        raise FrogError(
            f"{path} exists, and is not the table of a batch. Choose another name, or replace it "
            "with overwrite (--overwrite)."
        )


def key_of(file: str) -> str:
    """The same for every way to spell one path."""
    return os.path.normcase(os.path.abspath(printable(file)))  # noqa: PTH100


def value_of(column: str, cell: str) -> str | float:
    """What a cell stands for. A missing number is NaN, and missing text is empty."""
    if column in ("file", *_LAST):
        return cell
    if column == "converged":
        return cell.lower() == "true"
    for kind in (int, float):
        with suppress(ValueError):
            return kind(cell or "nan")
    return cell


def _file_cell(file: str) -> str:
    """A name that a spreadsheet would run as a formula stays a valid path."""
    name = printable(file)
    return f"./{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name


def _cell(value: Any) -> str:
    text = printable(value)
    return (
        f"'{text}" if isinstance(value, str) and text.lstrip().startswith(_FORMULA_STARTS) else text
    )


def _line(columns: list[str], cells: dict[str, str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells.get(name, "") for name in columns)
    return line.getvalue()
