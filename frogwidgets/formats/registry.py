"""The formats, in the order in which they are tried, and `load`."""

from types import ModuleType
from typing import Any

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.schemes import Scheme, as_scheme
from frogengine.values.trace import Trace
from frogwidgets.formats.assembly import assemble
from frogwidgets.formats.lab_file import LabFile, PathLike, opened
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.readers import frg, matrix, mesa
from frogwidgets.formats.stored import StoredTrace

READERS: dict[str, ModuleType] = {"mesa": mesa, "frg": frg, "matrix": matrix}


def load(path: PathLike, scheme: str | Scheme | None = None, **overrides: Any) -> Trace:
    """The trace in a lab file, whose format is recognised by its content."""
    options = ReadOptions.of(overrides)
    scheme = None if scheme is None else as_scheme(scheme)
    with opened(path, options) as file, np.errstate(all="ignore"):
        return assemble(read_stored(file), scheme, options)


def read_stored(file: LabFile) -> StoredTrace:
    name = next((name for name, reader in READERS.items() if reader.recognises(file)), None)
    if name is None:
        raise FrogError("It is no trace in a known format.")
    stored: StoredTrace = READERS[name].read(file)
    stored.source |= {"file": str(file.path), "format": name}
    return stored
