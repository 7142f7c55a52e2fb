"""MATLAB files up to version 7, which scipy reads once their records have been checked.

scipy trusts each record's type and size, and a damaged one can end the whole process.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any

from frogengine.basics.errors import FrogError
from frogwidgets.formats.limits import MOST_UNPACKED_BYTES, require_within_limit

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_COMPLEX_FLAG = 0x800


def read_matlab(stream: IO[bytes]) -> dict[str, Any]:
    from scipy.io import loadmat

    content = memoryview(stream.read())
    order, room = "<" if content[126:128] == b"IM" else ">", MOST_UNPACKED_BYTES
    for kind, record in _records(content[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(record, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise FrogError(f"It unpacks past the limit of {MOST_UNPACKED_BYTES:,} bytes.")
            ((kind, record),) = _records(memoryview(unpacked), order)
        if kind != _MATRIX:
            raise ValueError("a record is no variable")
        _check_variable(record, order)
    stream.seek(0)
    found = loadmat(stream, simplify_cells=True)
    return {name: value for name, value in found.items() if not name.startswith("__")}


def _records(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from(order + "II", content, at)
        if kind >> 16:  # Up to four bytes share their eight with the tag.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(content)):
            raise ValueError("a record runs past its end")
        yield kind, content[start : start + size]
        at = end


def _check_variable(content: memoryview, order: str) -> None:
    parts = list(_records(content, order))
    if not parts:
        return
    flags, _ = struct.unpack(order + "II", parts[0][1])
    matlab_class = flags & 0xFF
    if matlab_class != _OPAQUE:
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        require_within_limit(shape, "A variable")
        if matlab_class in (_CELL, _STRUCT, _OBJECT) and math.prod(shape) > len(content):
            raise ValueError("a variable has fewer members than it claims")
    nests = matlab_class in (_CELL, _STRUCT, _OBJECT, _FUNCTION, _OPAQUE)
    expected = (6 if matlab_class == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG)
    if not nests and len(parts) != expected:
        raise ValueError("a variable lacks a part")
    for kind, part in parts:
        if kind == _MATRIX and nests:
            _check_variable(part, order)
        elif kind not in _PLAIN_TYPES:
            raise ValueError("a record is of no known type")
