"""Files of named arrays (HDF5, MATLAB, numpy, JSON) as one flat list of variables.

Nothing is unpickled, no link out of the file is followed, and sizes are checked before reading.
"""

import json
import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from frogengine.basics.errors import FrogError
from frogwidgets.formats.hdf5_heaps import require_sound_heaps
from frogwidgets.formats.limits import MOST_ENTRIES, damaged, require_within_limit
from frogwidgets.formats.matlab import read_matlab

_HDF5 = b"\x89HDF\r\n\x1a\n"
_MOST_TEXT = 1000


@dataclass
class Variable:
    name: str
    """Its path in the file, with slashes."""
    shape: tuple[int, ...]
    """Without the dimensions of length 1, which MATLAB gives to every vector."""
    kind: str
    """numpy's letter for its type."""
    _read: Callable[[], Any]
    unit: str = ""
    label: str = ""

    @property
    def leaf(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def parent(self) -> str:
        """With its closing slash, so that a sibling's name can be added."""
        return self.name.removesuffix(self.leaf)

    @property
    def is_real(self) -> bool:
        return self.kind in "iuf"

    def array(self, dtype: type = float) -> NDArray[Any]:
        require_within_limit(self.shape, f"The variable {self.name}")
        if self.kind not in ("biufc" if dtype is complex else "biuf"):
            raise FrogError(f"The variable {self.name} does not hold real numbers.")
        with damaged("file"):
            return np.array(self._read(), dtype=dtype).reshape(self.shape)

    def text(self) -> str:
        """The string that it holds, if any. pypret stores strings as bytes."""
        if self.kind not in "SUOu" or len(self.shape) > 1 or math.prod(self.shape) > _MOST_TEXT:
            return ""
        with damaged("file"):
            return _as_text(self._read())


Variables = dict[str, Variable]


def binary_variables(start: bytes, stream: IO[bytes], stack: ExitStack) -> Variables:
    """Nothing if the file is no container. What is opened stays open until `stack` ends."""
    is_matlab = start.startswith(b"MATLAB")
    if any(start[offset:].startswith(_HDF5) for offset in (0, 512, 1024, 2048)):
        kind, found = "HDF5 file", _hdf5(stream, stack, is_matlab)
    elif is_matlab and b"MAT-file" in start[:128]:
        kind, found = "MATLAB file", _matlab(stream)
    elif start.startswith(b"PK\x03\x04"):
        kind, found = "archive", _npz(stream, stack)
    elif start.startswith(b"\x93NUMPY"):
        kind, found = "numpy file", _npy("data", lambda: stream)
    else:
        return {}
    return _collected(found, kind)


def json_variables(text: str) -> Variables:
    try:
        content = json.loads(re.sub(r"\A\s*```\w*|```\s*\Z", "", text), object_pairs_hook=_unique)
    except FrogError:
        raise
    except (ValueError, RecursionError) as error:
        raise FrogError(f"This is not valid JSON ({str(error)[:120]}).") from None
    return _collected(_nested("", content), "JSON file")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) is not value and members[key] != value:
            raise FrogError(f"The key {key!r:.40} is there twice, with different values.")
    return members


def _collected(found: Iterator[Variable], kind: str) -> Variables:
    variables = {}
    with damaged(kind), warnings.catch_warnings(action="ignore"):
        for variable in found:
            variable.shape = tuple(size for size in variable.shape if size != 1)
            variables[variable.name] = variable
            if len(variables) > MOST_ENTRIES:
                raise FrogError(f"It has more than the limit of {MOST_ENTRIES:,} variables.")
    return variables


def _hdf5(stream: IO[bytes], stack: ExitStack, is_matlab: bool) -> Iterator[Variable]:
    import h5py

    root = stack.enter_context(h5py.File(stream))
    require_sound_heaps(stream, root.id.get_create_plist().get_sizes()[1])
    for key in root.attrs:
        yield from _nested(f"@{key}", _as_text(root.attrs[key]))
    names: list[str] = []
    root.visit(lambda name: names.append(name) or len(names) > MOST_ENTRIES or None)  # type: ignore[func-returns-value]
    if len(names) > MOST_ENTRIES:
        raise FrogError(f"It has more than the limit of {MOST_ENTRIES:,} variables.")
    for name in names:
        node = root[name]
        if not isinstance(node, h5py.Dataset) or node.shape is None or name.startswith("#"):
            continue
        if node.external or node.is_virtual:
            continue
        said = {
            key.lower(): _as_text(node.attrs[key])
            for key in node.attrs
            if key.lower() in ("unit", "units", "label", "long_name", "matlab_class")
        }
        if said.get("matlab_class") == "char":
            if node.size <= _MOST_TEXT:
                yield from _nested(name, "".join(map(chr, node[()].ravel())))
            continue
        # MATLAB stores columns first.
        read = partial(lambda node: node[()].T if is_matlab else node[()], node)
        shape = node.shape[::-1] if is_matlab else node.shape
        unit, label = said.get("units", said.get("unit")), said.get("label", said.get("long_name"))
        yield Variable(name, shape, node.dtype.kind, read, unit or "", label or "")


def _matlab(stream: IO[bytes]) -> Iterator[Variable]:
    yield from _nested("", read_matlab(stream))


def _npz(stream: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    import zipfile

    archive = stack.enter_context(zipfile.ZipFile(stream))
    for name in archive.namelist():
        if name.endswith(".npy"):
            yield from _npy(name.removesuffix(".npy"), partial(archive.open, name))


def _npy(name: str, reopen: Callable[[], IO[bytes]]) -> Iterator[Variable]:
    def read() -> NDArray[Any]:
        (stream := reopen()).seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)

    stream = reopen()
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    readable = not dtype.hasobject and dtype.itemsize <= 4 * _MOST_TEXT
    yield Variable(name, shape, dtype.kind if readable else "V", read)


def _nested(name: str, value: Any) -> Iterator[Variable]:
    """The arrays and strings in what is already in memory."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _nested(f"{name}/{key}".lstrip("/"), member)
    elif value is not None:
        try:
            array = np.asarray(value, dtype=float if isinstance(value, list) else None)
        except (TypeError, ValueError, OverflowError):
            array = np.empty(0, "V1")  # Ragged or mixed: known by name, but not readable.
        yield Variable(name or "data", array.shape, array.dtype.kind, lambda: array)


def _as_text(value: Any) -> str:
    array = np.asarray(value)
    if array.dtype == np.uint8:
        return array.tobytes().decode(errors="replace")
    item = array.item() if array.size == 1 else None
    text = item.decode(errors="replace") if isinstance(item, bytes) else item
    if not isinstance(text, str):
        return ""
    # PyMoDAQ wraps each attribute in JSON, around Python's repr of it.
    wrapped = re.search(r""""data": "'(.*)'"}$""", text[:_MOST_TEXT])
    return wrapped[1] if wrapped else text[:_MOST_TEXT]
