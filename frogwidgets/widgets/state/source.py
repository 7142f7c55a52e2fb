"""Where a trace comes from and how it is read, kept so that any guess can be corrected."""

import dataclasses
import re
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError, replaced
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme
from frogengine.values.trace import Trace
from frogwidgets.api import load_result
from frogwidgets.export.parts import fingerprint
from frogwidgets.formats.darks import load_dark
from frogwidgets.formats.fields import load_pulse
from frogwidgets.formats.spectra import load_spectrum
from frogwidgets.present.optics import with_optics_given
from frogwidgets.recipe import Recipe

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
            said = replaced(error, str(self.path), self.path.name)
            raise replaced(said, self.path.name, self.name) from error


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    origin: File | Trace
    story: str = ""
    truth: Pulse | None = None
    recipe: Recipe = field(default_factory=Recipe)
    """How it is read. The settings are the state's, since they outlast any one file."""
    others: tuple["Source", ...] = ()
    """Further traces of the same pulse, which are read as this one is."""

    def amended(self, **changes: Any) -> "Source":
        return dataclasses.replace(self, **changes)

    def read_with(self, **changes: Any) -> "Source":
        """With these fields of its recipe changed."""
        return self.amended(recipe=self.recipe.replace(**changes))

    def read(self) -> Trace:
        recipe, origin = self.recipe, self.origin
        if isinstance(origin, File):
            origin, recipe = self._loaded(origin), recipe.replace(scheme=None, scheme_options={})
        return with_optics_given(recipe.read(origin), self.recipe.scheme_options)

    def read_others(self, first: Trace) -> tuple[Trace, ...]:
        def alike(other: Source) -> Source:
            if not (self.recipe.scheme or isinstance(other.origin, File)):
                return other
            shared = {"read_options": self.recipe.read_options, "dark": self.recipe.dark}
            return other.read_with(scheme=first.scheme, **shared)

        return tuple(alike(each).read() for each in self.others)

    def _loaded(self, file: File) -> Trace:
        """The file alone, without what the user added to it."""
        own = self.recipe
        reader = Recipe(
            scheme=own.scheme, scheme_options=own.scheme_options, read_options=own.read_options
        )
        beside = {key: file.path.parent / name for key, name in reader.files.items()}
        found = {key: str(path) for key, path in beside.items() if path.exists()}
        trace: Trace = file.read(reader.with_files(found).read)
        if not file.is_upload:
            return trace
        # A script cannot try the user's own copy, so record what came with the trace.
        parts = {"stored_spectrum": trace.spectrum, "stored_dark": trace.dark}
        stored = {key: fingerprint(part) for key, part in parts.items() if part is not None}
        return trace.replace(source=trace.source | stored | {"file": file.name})


def source_of(trace: Trace, others: Iterable[Trace] = (), name: str = "") -> Source:
    """Its glass moves into the recipe, where it can be changed."""
    simulated = trace.source.get("format") == "simulated"
    name = name or trace.source.get("file", "Simulated trace" if simulated else "Trace")
    bare, recipe = trace.replace(glass=()) if trace.glass else trace, Recipe(glass=trace.glass)
    return Source(name, bare, recipe=recipe, others=tuple(map(source_of, others)))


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
