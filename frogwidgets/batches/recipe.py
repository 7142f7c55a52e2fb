"""Everything that is done to a file, from reading it to its band."""

import dataclasses
import hashlib
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme, as_scheme
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace
from frogwidgets.formats.darks import load_dark
from frogwidgets.formats.registry import load


@dataclass(frozen=True, eq=False, kw_only=True)
class Recipe:
    scheme: Scheme | None = None
    scheme_options: dict[str, Any] = field(default_factory=dict)
    """For the scheme that the file names, if none is given."""
    read_options: dict[str, Any] = field(default_factory=dict)
    spectrum: Spectrum | None = None
    dark: RealArray | None = None
    dark_file: str | None = None
    """It is read anew for each trace, since it is put onto that trace's axes."""
    settings: Settings = field(default_factory=Settings)
    band: dict[str, Any] | None = None
    """The keywords of `error_band`, or None for no band."""

    def read(self, path: str | os.PathLike[str]) -> Trace:
        trace = load(path, self.scheme, **self.read_options)
        changes: dict[str, Any] = {"spectrum": self.spectrum, "dark": self.dark}
        if self.scheme_options:
            changes["scheme"] = as_scheme(trace.scheme.name, **self.scheme_options)
        if self.dark_file:
            changes["dark"] = load_dark(self.dark_file, trace)
            changes["source"] = trace.source | {"dark_file": self.dark_file}
        changes = {name: change for name, change in changes.items() if change is not None}
        return trace.replace(**changes) if changes else trace

    @property
    def files(self) -> dict[str, str]:
        """The files that it names, by their options."""
        named = self.read_options | {"dark_file": self.dark_file}
        return {key: os.fspath(at) for key, at in named.items() if key.endswith("_file") and at}

    def with_files(self, files: dict[str, str]) -> "Recipe":
        read_options = self.read_options | files
        dark_file = read_options.pop("dark_file", None)
        return dataclasses.replace(self, read_options=read_options, dark_file=dark_file)


def digest(value: Any) -> str:
    """Eight characters that change with the value. Fields at their defaults do not count."""
    return hashlib.sha256(repr(_outline(value)).encode(errors="replace")).hexdigest()[:8]


def _outline(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, _outline(value.tobytes())
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if dataclasses.is_dataclass(value):
        parts = {
            each.name: part
            for each in dataclasses.fields(value)
            if isinstance(part := getattr(value, each.name), np.ndarray) or part != each.default
        }
        return type(value).__name__, _outline(parts)
    if isinstance(value, dict):
        return [(key, _outline(value[key])) for key in sorted(value) if value[key] is not None]
    if isinstance(value, tuple | list):
        return [_outline(item) for item in value]
    if isinstance(value, np.generic):
        return _outline(value.item())
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return getattr(value, "__qualname__", value)
