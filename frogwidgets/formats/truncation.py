"""Noticing that a text file was cut short, without the seconds that parsing a large one takes."""

import re

from frogengine.basics.errors import FrogError
from frogwidgets.formats.cells import Dialect
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.table import CHUNK_CHARACTERS

_TAIL_BYTES = 2**20
_BYTE_ENCODINGS = ("utf-8", "utf-8-sig", "cp1252")
_ALIKE = 6
_SCIENTIFIC = re.compile(rb"\d[.,]\d+[eE][-+]\d+")
_LAST_NUMBER = re.compile(rb"(?<![\d.eE])(?<![eE][-+])[1-9][.,]\d*(?:[eE][-+]?\d*)?\Z")
_AS_A_PATTERN = bytes.maketrans(b"123456789-", b"000000000+")


def require_whole_last_number(file: LabFile) -> None:
    """Cut within its last number, 1.25e-06 reads as 1.25. Only a fixed format gives that away."""
    if file.encoding not in _BYTE_ENCODINGS or file.is_json:
        return
    with file.open() as stream:
        stream.seek(max(0, file.size - 1024))
        tail = stream.read()
    if not (last := _LAST_NUMBER.search(tail)):
        return
    before = _SCIENTIFIC.findall(tail, 0, last.start())[-_ALIKE:]
    patterns = [each.translate(_AS_A_PATTERN) for each in before]
    own = last[0].translate(_AS_A_PATTERN)
    is_fixed = len(patterns) == _ALIKE and len(set(patterns)) == 1
    if is_fixed and own != patterns[0] and patterns[0].startswith(own):
        raise FrogError(f"It ends within the number {last[0].decode()}. It seems cut short.")


def require_whole_last_row(file: LabFile) -> None:
    """For a file whose rows all have one width."""
    if not _is_large_text(file):
        return
    with file.open() as stream:
        stream.seek(max(0, file.size - _TAIL_BYTES))
        *before, last = stream.read().replace(b"\r", b"\n").split(b"\n")
    line = Dialect.named(file.preview.decimal).parse(last.decode(errors="replace"))
    if before and line.numbers and not line.text and line.cells < file.preview.width:
        raise FrogError(
            f"The last line has {len(line.numbers)} numbers, but most lines have "
            f"{file.preview.width}. The file seems cut short."
        )


def require_room(file: LabFile, first: int, second: int) -> None:
    """For a file whose header promises `first` x `second` numbers."""
    if not _is_large_text(file):
        return
    fits = 2 * first * second <= file.size  # A number and its separator take two bytes.
    if fits and (width := file.preview.width) in (first, second):
        with file.open() as stream:
            chunks = iter(lambda: stream.read(_TAIL_BYTES), b"")
            lines = sum(chunk.count(b"\n") or chunk.count(b"\r") for chunk in chunks)
        fits = (lines + 1) * width >= first * second
    if not fits:
        raise FrogError(
            f"The header promises {first} x {second} intensities, but the file is too small to "
            "hold them. It seems cut short."
        )


def _is_large_text(file: LabFile) -> bool:
    return file.size > CHUNK_CHARACTERS and file.encoding in _BYTE_ENCODINGS
