"""The table of a batch. It is whole after every row, and loses nothing that anyone put in it."""

import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError
from frogwidgets.batches.cells import cell_of, key_of, value_of
from frogwidgets.batches.sheet import Sheet
from frogwidgets.export.files import FileHeld, cannot_write, write_atomically
from frogwidgets.formats.options import flag

Row = dict[str, Any]

_FIRST = ["file", "converged", "fwhm_fs", "spectral_fwhm_nm", "centre_nm", "transform_limit_fs"]
_FIRST += ["gdd_fs2", "tod_fs3", "g_error", "g_prime"]
_LAST = ["warnings", "error", "release", "fingerprint"]
SERIES_COLUMNS = ["series_sign", "series_gdd_fs2", "series_tod_fs3"]
_IN_SOME_ROWS = [
    "zero_delay_fs",
    "scan_resolution",
    "spectral_resolution_thz",
    "direction_log10_odds",
]
_FINGERPRINT = re.compile(r"[0-9a-f]{8}-[0-9a-f]{8}")
_UNRECORDED_RELEASE = "0.1.0"
"""The only one whose tables had no column for it."""
_HEAD_BYTES = 2**17


def is_table(path: Path) -> bool:
    """Judged by its start alone. It raises OSError if the file cannot be read."""
    with path.open("rb") as stream:
        return _parsed(stream.read(_HEAD_BYTES)) is not None


class Table:
    """A row with a fingerprint is a batch's, and any other is the user's.

    With no path, the table is kept in memory alone.
    """

    def __init__(self, path: Path | None, overwrite: bool = False) -> None:
        self.path = path
        self._added: dict[str, Row] = {}
        self._amended: dict[str, Row] = {}
        self._adopt(Sheet([*_FIRST, *_LAST]))
        self._on_disk = self._version()
        self._is_saved = False
        # What is to be overwritten stays until there is a pulse to put in its place.
        self._spares_the_old = overwrite and self._on_disk is not None
        if self._on_disk and not overwrite:
            self._read()

    @property
    def columns(self) -> list[str]:
        return [name for name in dict.fromkeys(self._sheet.columns) if name]

    def row_of(self, file: str) -> Row | None:
        """The file's latest row."""
        own = self._own.get(key_of(file))
        return self._values(own[-1]) if own else None

    def finished_row_of(self, file: str) -> Row | None:
        own = filter(self._is_finished, self._own.get(key_of(file), []))
        return next(map(self._values, own), None)

    def finished_rows(self) -> Iterator[Row]:
        rows = (row for own in self._own.values() for row in own)
        return map(self._values, filter(self._is_finished, rows))

    def add(self, file: str, row: Row) -> None:
        """Write the row at once. A failure goes below the file's finished row, not in its place."""
        try:
            self._merge_changes()
            self._spares_the_old &= bool(row.get("error"))
            if (line := self._put(file, row)) and self._is_saved:
                self._append(line)
            else:
                self._write(patient=False)
        except FrogError as error:
            self._put(file, row)
            self._is_saved = False
            if not isinstance(error, FileHeld):  # If it is open in Excel, the next row tries again.
                raise
        finally:
            self._added[file] = row

    def amend(self, file: str, cells: Row) -> None:
        """Set these cells of the file's finished row. They reach the disk when it is closed."""
        for row in filter(self._is_finished, self._own.get(key_of(file), [])):
            self._amended[file], self._is_saved = cells, False
            for name, value in cells.items():
                if name not in self._sheet.columns:
                    self._sheet.insert_column(name, before="warnings")
                self._sheet.set_cell(row, name, cell_of(name, value, self._decimal_mark))

    def forget_failures(self, file: str) -> None:
        own = self._own.get(key_of(file), [])
        if failed := {id(row) for row in own if not self._is_finished(row)}:
            own[:] = [row for row in own if id(row) not in failed]
            self._sheet.rows = [row for row in self._sheet.rows if id(row) not in failed]
            self._is_saved = False

    def close(self, files: Sequence[str]) -> None:
        """Put the rows in the order of these files, and see that all are on the disk."""
        if self.path is None or not (self._added or self._amended):
            return
        try:
            self._merge_changes()
            self._sort(files)
            self._write(patient=True)
        except FrogError as error:
            if self._is_saved and self._version() == self._on_disk:
                return
            spare = self.path.with_stem(f"{self.path.stem}-{secrets.token_hex(2)}")
            try:
                write_atomically(spare, self._sheet.as_bytes())
            except FrogError:
                raise error from None
            raise FrogError(error, f" The whole table is in {spare}.") from None

    def _put(self, file: str, row: Row) -> bytes | None:
        """The line to append, if that is all the change."""
        sheet, own = self._sheet, self._own.setdefault(key_of(file), [])
        new = [name for name in row if name not in sheet.columns]
        for name in new:
            sheet.insert_column(name, before="warnings")
        replaced = [each for each in own if not (row.get("error") and self._is_finished(each))]
        if replaced:
            cells = replaced[0]
        else:
            own.append(cells := [])
            sheet.rows.append(cells)
        limits = [name for name in sheet.columns if name.endswith(("_low", "_high"))]
        # The user's own columns stay.
        blank = dict.fromkeys([*_FIRST, *limits, *_IN_SOME_ROWS, *SERIES_COLUMNS, *_LAST], "")
        for name, value in (blank | row | {"file": file}).items():
            if name in sheet.columns:
                sheet.set_cell(cells, name, cell_of(name, value, self._decimal_mark))
        if not row.get("error"):
            self.forget_failures(file)
        return None if new or replaced else sheet.line(cells)

    def _sort(self, files: Sequence[str]) -> None:
        """Among rows that the user added, the earlier ones keep their neighbours."""
        rows = self._sheet.rows
        if len(rows) > sum(map(len, self._own.values())):
            files = [file for file in files if file in self._added]
        ordered = [row for file in files for row in self._own.get(key_of(file), [])]
        moving, following = set(map(id, ordered)), iter(ordered)
        rows[:] = [next(following) if id(row) in moving else row for row in rows]

    def _merge_changes(self) -> None:
        """Someone may have saved the table since we did, from a copy without our latest rows."""
        if (version := self._version()) == self._on_disk or self._spares_the_old:
            return
        self._is_saved = False
        if version:
            self._read()
            for file, row in self._added.items():
                self._put(file, row)
            for file, cells in self._amended.items():
                self.amend(file, cells)
        self._on_disk = version

    def _read(self) -> None:
        assert self.path is not None
        try:
            content = self.path.read_bytes() if is_table(self.path) else b""
        except OSError as error:
            kind = FileHeld if isinstance(error, PermissionError) else FrogError
            raise kind(f"Cannot read {self.path}: {error.strerror or error}.") from None
        if (sheet := _parsed(content)) is None:
            raise FrogError(
                f"{self.path} exists, and is not the table of a batch. Choose another name, or "
                "replace it with ",
                flag("overwrite"),
                ".",
            )
        if sheet.rows and not content.rstrip(b"\0").endswith((b"\n", b"\r")) and _is_cut(sheet):
            sheet.rows.pop()
        self._adopt(sheet)

    def _adopt(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._own: dict[str, list[list[str]]] = {}
        is_unrecorded = "release" not in sheet.columns
        for name in _LAST:
            if name not in sheet.columns:
                sheet.insert_column(name, before="fingerprint")
        for row in sheet.rows:
            if _FINGERPRINT.fullmatch(sheet.cell(row, "fingerprint").strip()):
                self._own.setdefault(key_of(sheet.cell(row, "file")), []).append(row)
                if is_unrecorded:
                    sheet.set_cell(row, "release", _UNRECORDED_RELEASE)
        widths = "".join(sheet.cell(own[0], "fwhm_fs") for own in self._own.values())
        has_commas = "," in widths or (sheet.separator == ";" and "." not in widths)
        self._decimal_mark = "," if has_commas else "."

    def _is_finished(self, row: list[str]) -> bool:
        sheet = self._sheet
        has_figures = sheet.cell(row, "fwhm_fs") or "fwhm_fs" not in sheet.columns
        return bool(has_figures) and not sheet.cell(row, "error").strip()

    def _values(self, row: list[str]) -> Row:
        return {name: value_of(name, self._sheet.cell(row, name)) for name in self.columns}

    def _append(self, line: bytes) -> None:
        assert self.path is not None
        try:
            with self.path.open("ab") as stream:
                stream.write(line)
        except OSError as error:
            raise cannot_write(self.path, error) from None
        finally:
            self._on_disk = self._version()

    def _write(self, patient: bool) -> None:
        if self.path is not None and not self._spares_the_old:
            write_atomically(self.path, self._sheet.as_bytes(), patient=patient)
            self._on_disk, self._is_saved = self._version(), True

    def _version(self) -> tuple[int, int] | None:
        """None if there is nothing on the disk to lose."""
        with suppress(OSError):
            if self.path is not None and (status := self.path.stat()).st_size:
                return status.st_mtime_ns, status.st_size
        return None


def _parsed(content: bytes) -> Sheet | None:
    return Sheet.parse(content, {"file", "fingerprint"}, {*_FIRST, *_LAST})


def _is_cut(sheet: Sheet) -> bool:
    """Whether an unended last line is the start of one of ours, as after a power failure."""
    row = sheet.rows[-1]
    is_ours = sheet.cell(row, "converged") in ("True", "False")
    fingerprint = sheet.cell(row, "fingerprint")
    is_short = len(row) < len(sheet.columns) or bool(fingerprint)
    return is_ours and is_short and not _FINGERPRINT.fullmatch(fingerprint)
