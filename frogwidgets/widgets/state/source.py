"""Where a trace comes from and how it is read, kept so that any guess can be corrected."""

import dataclasses
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme, as_scheme
from frogengine.values.trace import Trace
from frogwidgets.api import load_result
from frogwidgets.export.parts import fingerprint
from frogwidgets.formats.darks import load_dark
from frogwidgets.formats.fields import load_pulse
from frogwidgets.formats.registry import load
from frogwidgets.formats.spectra import load_spectrum
from frogwidgets.present.optics import with_optics_given

_HDF5 = b"\x89HDF"


@dataclass(frozen=True)
class File:
    name: str
    """As the user knows it. An upload is stored under a name that any system can hold."""
    path: Path
    is_upload: bool = False

    @classmethod
    def at(cls, path: str | Path) -> "File":
        typed = str(path).strip().strip('"')  # "Copy as path" on Windows adds quotes.
        if not typed:
            raise FrogError("Type the path of a file first.")
        whole = Path(typed).expanduser().absolute()
        return cls(whole.name, whole)

    @classmethod
    def stored(cls, contents: Mapping[str, bytes | memoryview], folder: Path) -> "File":
        """Write uploaded files side by side. The largest is the trace, and the rest its axes."""
        folder = Path(tempfile.mkdtemp(dir=folder))
        files = []
        for name in sorted(contents, key=lambda name: len(contents[name])):
            safe = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ")[-80:] or "upload"
            (folder / safe).write_bytes(contents[name])
            files.append(cls(name, folder / safe, is_upload=True))
        return files[-1]

    @property
    def address(self) -> str:
        """What a script would open. An upload is looked for beside the script."""
        return self.name if self.is_upload else str(self.path)

    def is_result(self) -> bool:
        if not self.path.is_file():
            return False
        with self.path.open("rb") as stream:
            if stream.read(len(_HDF5)) != _HDF5:
                return False
        from frogwidgets.export.archive import is_result

        return is_result(self.path)

    def read(self, reader: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return reader(self.path, *arguments, **options)
        except FrogError as error:
            if not self.is_upload:
                raise
            said = str(error).replace(str(self.path), self.path.name)
            raise FrogError(said.replace(self.path.name, self.name)) from error


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    origin: File | Trace
    story: str = ""
    truth: Pulse | None = None
    scheme: str | None = None
    """None keeps the scheme that the origin has."""
    scheme_options: Mapping[str, Any] = field(default_factory=dict)
    read_options: Mapping[str, Any] = field(default_factory=dict)
    spectrum: Spectrum | None = None
    dark: RealArray | None = None
    added_files: Mapping[str, str] = field(default_factory=dict)
    """Where those two came from, for the script that reproduces a result."""

    def amended(self, **changes: Any) -> "Source":
        return dataclasses.replace(self, **changes)

    def read(self) -> Trace:
        scheme = as_scheme(self.scheme, **self.scheme_options) if self.scheme else None
        if isinstance(self.origin, Trace):
            trace = self.origin.replace(scheme=scheme) if scheme else self.origin
        else:
            trace = self._loaded(self.origin, scheme)
        trace = with_optics_given(trace, self.scheme_options)
        if self.spectrum is not None:
            trace = trace.replace(spectrum=self.spectrum)
        if self.dark is not None:
            trace = trace.replace(dark=self.dark)
        return (
            trace.replace(source={**trace.source, **self.added_files})
            if self.added_files
            else trace
        )

    def _loaded(self, file: File, scheme: Scheme | None) -> Trace:
        options = dict(self.read_options)
        for name in {"scan_file", "spectral_file"} & set(options):
            if (beside := file.path.parent / options[name]).exists():
                options[name] = beside
        trace: Trace = file.read(load, scheme, **options)
        if not file.is_upload:
            return trace
        # A script cannot try the user's own copy, so record what came with the trace.
        parts = {"stored_spectrum": trace.spectrum, "stored_dark": trace.dark}
        stored = {key: fingerprint(part) for key, part in parts.items() if part is not None}
        return trace.replace(source=trace.source | stored | {"file": file.name})


def options_of(scheme: Scheme) -> dict[str, Any]:
    return {each.name: getattr(scheme, each.name) for each in dataclasses.fields(scheme)}


def read_pulse(file: File) -> Pulse:
    """The pulse of a saved result, or a stored field."""
    return file.read(load_result).pulse if file.is_result() else file.read(load_pulse)


def read_spectrum(file: File) -> Spectrum:
    return file.read(load_spectrum)


def read_dark(file: File, trace: Trace | None) -> RealArray:
    if trace is None:
        raise FrogError("Open the trace before its dark frame.")
    return file.read(load_dark, trace)
