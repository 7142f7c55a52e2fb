"""A file being read: its bytes, unpacked if need be, and its text as a table."""

import codecs
import importlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO

import numpy as np

from frogengine.basics.errors import FrogError
from frogwidgets.formats.containers import Variables, binary_variables, json_variables
from frogwidgets.formats.limits import MOST_BYTES, MOST_UNPACKED_BYTES, damaged
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.table import CHUNK_CHARACTERS, Table, parse_table
from frogwidgets.formats.workbook import chosen_sheet, read_sheets

PathLike = str | os.PathLike[str]

_PACKERS = {b"\x1f\x8b\x08": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
_PACKED_SUFFIXES = (".gz", ".xz", ".bz2")
_PREVIEW_CHARACTERS = 2 * CHUNK_CHARACTERS
_PADDING = re.compile(r'\x00+(?="?[\r\n])')
"""Instruments fill a title of fixed length with NUL."""
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class LabFile:
    """Each view of the file is made once, when a reader first asks for it."""

    def __init__(self, path: Path, options: ReadOptions, stack: ExitStack) -> None:
        self.path, self.options, self._stack = path, options, stack
        self.start, self.size, self._unpacked = b"", 0, b""
        if path.is_dir():
            return
        if not path.is_file():
            raise FrogError("It is not a file." if path.exists() else "There is no such file.")
        self.size = path.stat().st_size
        if self.size > MOST_BYTES:
            raise FrogError(f"It has {self.size:,} bytes, and the limit is {MOST_BYTES:,}.")
        with path.open("rb") as stream:
            self.start = stream.read(4096)
        for magic, module in _PACKERS.items():
            if self.start.startswith(magic):
                self._unpack(module)
                break
        if not self.size:
            raise FrogError("The file is empty.")

    def open(self) -> IO[bytes]:
        return io.BytesIO(self._unpacked) if self._unpacked else self.path.open("rb")

    def text(self) -> IO[str]:
        return io.TextIOWrapper(self.open(), self.encoding, errors="replace")

    @cached_property
    def encoding(self) -> str | None:
        """None if the file is not text. Only units and titles depend on the code page."""
        marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if self.start.startswith(mark))
        for name in [*marked, "utf-8", "cp1252", "utf-16-le", "utf-16-be"]:
            errors = "strict" if name == "utf-8" else "replace"
            try:
                text = codecs.getincrementaldecoder(name)(errors).decode(self.start)
            except UnicodeError:
                continue
            text = _PADDING.sub("", text.rstrip("\x00\x1a"))
            readable = not name.startswith("utf-16-") or 2 * sum(map(str.isascii, text)) > len(text)
            if text and readable and len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) <= 1:
                return name
        return None

    @cached_property
    def is_json(self) -> bool:
        text = self.start.decode(self.encoding, "replace") if self.encoding else ""
        return bool(re.match(r'\s*(```\w*\s*)?(\{\s*["}/]|\[\s*[-\[{\d])', text))

    @cached_property
    def variables(self) -> Variables:
        """The named arrays of a container. Other files have none."""
        if self.is_json:
            if self.size > MOST_UNPACKED_BYTES:
                raise FrogError(f"The limit for JSON is {MOST_UNPACKED_BYTES:,} bytes.")
            with self.text() as stream:
                return json_variables(stream.read())
        if not self.size or self.encoding:
            return {}
        return binary_variables(self.start, self._stack.enter_context(self.open()), self._stack)

    @cached_property
    def sheets(self) -> dict[str, Table]:
        """The sheets of a workbook. Other files have none."""
        if not self.start.startswith(b"PK\x03\x04"):
            return {}
        with self.open() as stream:
            return read_sheets(stream, self.options.decimal)

    @cached_property
    def preview(self) -> Table:
        """The start of the table, which is enough to recognise a file or to refuse it."""
        if self.sheets or self.size <= CHUNK_CHARACTERS:
            return self.table
        return parse_table(self._chunks(_PREVIEW_CHARACTERS), self.options.decimal)

    @property
    def previewed_fraction(self) -> float:
        return 1.0 if self.sheets else min(1.0, _PREVIEW_CHARACTERS / max(self.size, 1))

    @cached_property
    def table(self) -> Table:
        if self.sheets:
            return chosen_sheet(self.sheets, self.options.dataset)
        return parse_table(self._chunks(MOST_BYTES), self.options.decimal)

    def _chunks(self, most_characters: int) -> Iterator[list[str]]:
        if self.encoding is None or self.is_json:
            return
        with self.text() as stream:
            for _ in range(most_characters // CHUNK_CHARACTERS):
                if not (lines := stream.readlines(CHUNK_CHARACTERS)):
                    return
                yield lines

    def _unpack(self, module: str) -> None:
        with damaged("compressed file"), importlib.import_module(module).open(self.path) as stream:
            self._unpacked = stream.read(MOST_UNPACKED_BYTES + 1)
        self.start, self.size = self._unpacked[:4096], len(self._unpacked)
        if self.size > MOST_UNPACKED_BYTES:
            raise FrogError(f"It unpacks to more than the limit of {MOST_UNPACKED_BYTES:,} bytes.")


@contextmanager
def opened(path: PathLike, options: ReadOptions) -> Iterator[LabFile]:
    """The file, with its name put before any error that reading it raises."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise FrogError(f"Give the path of a file, not {path!r:.60}.")
    name = Path(path).name or os.fspath(path)
    try:
        with ExitStack() as stack, np.errstate(all="ignore"):
            yield LabFile(expanded(path), options, stack)
    except FrogError as error:
        raise FrogError(f"{name}: ", error) from error.__cause__
    except OSError as error:
        raise FrogError(f"{name}: It cannot be read: {error.strerror or error}.") from error


def unpacked_name(path: Path) -> Path:
    """run.txt for run.txt.gz."""
    return path.with_suffix("") if path.suffix.lower() in _PACKED_SUFFIXES else path


def expanded(path: PathLike) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises on a name such as ~a.txt)
