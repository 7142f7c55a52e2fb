"""HDF5 keeps its strings in heaps, and its library never returns from one that is damaged."""

from collections.abc import Iterator
from typing import IO

_SIGNATURE = b"GCOL\x01"
_CHUNK_BYTES = 2**22


def require_sound_heaps(stream: IO[bytes], length_bytes: int) -> None:
    """Raise ValueError unless each object of each heap leads on to the next.

    `length_bytes` is how many bytes the file takes for a size.
    """
    header_bytes = _padded(8 + length_bytes)

    def header(at: int) -> tuple[bool, int]:
        stream.seek(at)
        content = stream.read(header_bytes)
        return content[:2] == b"\0\0", int.from_bytes(content[8 : 8 + length_bytes], "little")

    file_bytes = stream.seek(0, 2)
    for start in _signatures(stream, file_bytes):
        at, end = start + header_bytes, start + header(start)[1]
        while at + header_bytes <= end <= file_bytes:
            is_free_space, size = header(at)
            step = size if is_free_space else header_bytes + _padded(size)
            if not 0 < step <= end - at:
                raise ValueError("a heap of strings is broken")
            at += step


def _signatures(stream: IO[bytes], file_bytes: int) -> Iterator[int]:
    for start in range(0, file_bytes, _CHUNK_BYTES):
        stream.seek(start)
        chunk, at = stream.read(_CHUNK_BYTES + len(_SIGNATURE) - 1), -1
        while (at := chunk.find(_SIGNATURE, at + 1)) >= 0:
            yield start + at


def _padded(size: int) -> int:
    return size + -size % 8
