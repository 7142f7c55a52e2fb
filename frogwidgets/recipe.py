"""How to load, clean and retrieve: one value for the workbench, the command line and batches."""

import dataclasses
import difflib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme, as_scheme
from frogengine.values.cleaning import Cleaning
from frogengine.values.instrument import Instrument
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace
from frogwidgets.formats.darks import load_dark
from frogwidgets.formats.lab_file import PathLike
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.registry import load

Glass = tuple[tuple[str, float], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Recipe:
    """A batch's table records a digest of the fields' names and values, so rename none."""

    scheme: str | Scheme | None = None
    """None keeps the one that the file names."""
    scheme_options: Mapping[str, Any] = field(default_factory=dict)
    """For a scheme that is given by its name, or by the file."""
    read_options: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `load`."""
    spectrum: Spectrum | None = None
    dark: RealArray | None = None
    dark_file: str | None = None
    """It is read anew for each trace, since it is put onto that trace's axes."""
    glass: Glass = ()
    """Each material that the trace was recorded behind, with its thickness in mm."""
    settings: Settings = field(default_factory=Settings)
    """With the cleaning and the instrument."""
    band: Mapping[str, Any] | None = None
    """The keywords of `error_band`, or None for no band."""
    origins: Mapping[str, str] = field(default_factory=dict, compare=False)
    """For the trace's `source`, such as the "spectrum_file". They change no result."""

    @classmethod
    def recorded_in(cls, trace: Trace) -> "Recipe":
        """The one that reads this trace from its file again, with nothing left to a guess."""
        options = {}
        for option in dataclasses.fields(ReadOptions):
            with suppress(KeyError, ValueError):
                options[option.name] = option.metadata["type"](trace.source[option.name])
        return cls(scheme=trace.scheme, read_options=options)

    def replace(self, **changes: Any) -> "Recipe":
        return dataclasses.replace(self, **changes)

    def with_settings(self, **keywords: Any) -> "Recipe":
        """With these keywords of `retrieve` changed, `cleaning` and `instrument` among them."""
        for name in keywords:
            _require_setting(name)
        return self.replace(settings=dataclasses.replace(self.settings, **keywords))

    def read(self, origin: PathLike | Trace) -> Trace:
        """The trace of a file, or one at hand, with all that the recipe adds to it."""
        scheme = None if self.scheme is None else as_scheme(self.scheme, **self.scheme_options)
        trace = origin if isinstance(origin, Trace) else load(origin, scheme, **self.read_options)
        if scheme is None and self.scheme_options:
            scheme = as_scheme(trace.scheme.name, **self.scheme_options)
        origins, dark = dict(self.origins), self.dark
        if self.dark_file:
            origins["dark_file"], dark = self.dark_file, load_dark(self.dark_file, trace)
        changes = {
            "scheme": None if scheme is trace.scheme else scheme,
            "spectrum": self.spectrum,
            "dark": dark,
            "glass": (*trace.glass, *self.glass) if self.glass else None,
            "source": trace.source | origins if origins else None,
        }
        changes = {name: change for name, change in changes.items() if change is not None}
        return trace.replace(**changes) if changes else trace

    @property
    def files(self) -> dict[str, str]:
        """The files that it names, by their options."""
        named = {**self.read_options, "dark_file": self.dark_file}
        return {key: os.fspath(at) for key, at in named.items() if key.endswith("_file") and at}

    def with_files(self, files: Mapping[str, str]) -> "Recipe":
        read_options = {**self.read_options, **files}
        dark_file = read_options.pop("dark_file", None)
        return self.replace(read_options=read_options, dark_file=dark_file)


def _require_setting(name: str) -> None:
    known = list(Settings.__dataclass_fields__)
    if name in known:
        return
    if name in Cleaning.__dataclass_fields__:
        advice = f"Pass cleaning=fw.Cleaning({name}=...)."
    elif name in Instrument.__dataclass_fields__:
        advice = f"Pass instrument=fw.Instrument({name}=...)."
    elif name == "scheme":
        advice = "Give the scheme to fw.load or fw.Trace."
    elif close := difflib.get_close_matches(name, known, 1):
        advice = f"Did you mean {close[0]}?"
    else:
        advice = f"The settings are: {', '.join(known)}."
    raise FrogError(f"There is no setting {name!r}. {advice}")
