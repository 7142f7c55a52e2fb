"""Python source that gives a result again. A user's text enters it only through `repr`."""

import dataclasses
import math
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.schemes import Scheme
from frogengine.values.result import Result
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace
from frogwidgets.examples import example
from frogwidgets.export.parts import fingerprint, parts_of, same
from frogwidgets.formats.darks import load_dark
from frogwidgets.formats.registry import load
from frogwidgets.formats.spectra import load_spectrum
from frogwidgets.present.wording import printable
from frogwidgets.recipe import Recipe

_MOST_NUMBERS = 8192
"""An array that is longer than this is taken from the saved result."""
_LINE = 88


def script(result: Result, saved_as: str = "result.h5") -> str:
    """A script that loads the trace, retrieves it, and does to the result what was done.

    It reads the trace's own file if that still gives this trace. Data that no file gives, and
    that are too large to write out, come from the result saved under the name `saved_as`.
    """
    source, insertions_mm = _Source(), result.insertions_mm
    sign = -1 if result.settings.cleaning.reverse_scan else 1
    shifts = [sign * at_mm for at_mm in insertions_mm]
    steps, names = _opening(result.trace, shifts, source), ["trace"]
    for index, other in enumerate(result.other_traces):
        lines = _opening(
            other, shifts, source, f"saved.other_traces[{index}]", f"trace_{index + 2}"
        )
        steps, names = steps + lines, [*names, f"trace_{index + 2}"]
    steps.append("")
    keywords = {"method": result.settings.method, "seed": result.settings.seed}
    keywords |= _chosen_parts(_as_retrieved(result.settings, shifts))
    arguments = source.keywords(keywords, "saved.settings")
    steps.append(
        _call(
            "result = fw.retrieve", [f"[{', '.join(names)}]" if names[1:] else "trace", *arguments]
        )
    )
    if result.is_flipped:
        steps.append("result = result.reversed()")
    steps += [f"result = result.at_insertion({at_mm!r})" for at_mm in insertions_mm]
    for added in result.dispersions:
        if added.thickness_mm:
            steps.append(f"result = result.through({added.material!r}, {added.thickness_mm!r})")
        if added.gdd_fs2 or added.tod_fs3:
            steps.append(f"result = result.dispersed({added.gdd_fs2!r}, {added.tod_fs3!r})")
    if band := result.band:
        chosen = {name: getattr(band, name) for name in ("level", "seed", "kind", "members")}
        steps.append(_call("band = fw.error_band", ["result", *source.keywords(chosen, "")]))
        steps.append("result = result.with_band(band)")
    steps.append(f"print(result)  # {printable(repr(result))}")

    opening = [*sorted(source.imports), "import frogwidgets as fw", ""]
    if result.was_warm_started or any(each.code == "stopped" for each in result.findings):
        opening += [
            "# This result began from an earlier one, or was stopped early, so a new retrieval",
            f"# will not match it exactly. Its saved file does: fw.load_result({saved_as!r}).",
        ]
    if source.needs_saved:
        opening += [
            "# Some of the data are in no file of their own. Keep the saved result beside this.",
            f"saved = fw.load_result({saved_as!r})",
        ]
    return "\n".join([*opening, *steps]) + "\n"


class _Source:
    """Writes values as expressions, and notes what the script needs for them."""

    def __init__(self) -> None:
        self.imports: set[str] = set()
        self.needs_saved = False

    def keywords(self, values: dict[str, Any], owner: str) -> list[str]:
        return [f"{name}={self.of(value, f'{owner}.{name}')}" for name, value in values.items()]

    def of(self, value: Any, place: str) -> str:
        """`place` is where the value lies in the saved result."""
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return f"float({str(value)!r})"
        if value is None or type(value) in (bool, int, float, str):
            return repr(value)
        if isinstance(value, tuple):
            items = [self.of(item, f"{place}[{index}]") for index, item in enumerate(value)]
            return f"({', '.join(items)}{',' * (len(items) == 1)})"
        if isinstance(value, np.ndarray) and value.size <= _MOST_NUMBERS:
            if np.isfinite(value).all():
                self.imports.add("import numpy as np")
                return f"np.array({value.tolist()!r})"
        elif isinstance(value, Scheme) and _is_ours(value) and not dataclasses.fields(value):
            return repr(value.name)
        elif dataclasses.is_dataclass(value) and (name := self._class_name(type(value))):
            return f"{name}({', '.join(self.keywords(_chosen_parts(value), place))})"
        self.needs_saved = True
        return place

    def _class_name(self, kind: type) -> str:
        if _is_ours(kind):
            return f"fw.{kind.__name__}"
        if kind.__module__ == "__main__" or kind.__qualname__ != kind.__name__:
            self.imports.add(f"# First define your class {kind.__name__} here.")
        else:
            self.imports.add(f"from {kind.__module__} import {kind.__name__}")
        return kind.__name__


def _as_retrieved(settings: Settings, shifts: list[float]) -> Settings:
    """The settings before `at_insertion` moved their crop."""
    if not shifts or settings.cleaning.scan_range is None:
        return settings
    # A little wider, so that rounding cannot drop a row that lay on the crop's very edge.
    low, high = (end + sum(shifts) for end in settings.cleaning.scan_range)
    crop = round(low - 1e-9, 10), round(high + 1e-9, 10)
    cleaning = dataclasses.replace(settings.cleaning, scan_range=crop)
    return dataclasses.replace(settings, cleaning=cleaning)


def _opening(
    trace: Trace,
    shifts: list[float],
    source: _Source,
    place: str = "saved.trace",
    label: str = "trace",
) -> list[str]:
    """The lines that define `label` as the trace was before these shifts of its scan."""
    if shifts:
        trace = trace.replace(scan=trace.scan + sum(shifts))
    for function, arguments, options, read in _ways_to_read(trace):
        with suppress(FrogError):
            found = read()
            if _is_same_measurement(found, trace, tolerance=1e-12 if shifts else 0.0):
                chosen = source.keywords(options, place)
                first = _call(f"{label} = fw.{function}", [*map(repr, arguments), *chosen])
                if function == "load" and not os.path.exists(arguments[0]):  # noqa: PTH110
                    first = f"# Run this in the folder that holds the measured file.\n{first}"
                return [first, *_amendments(trace, found, source, place, label)]
    if trace.intensity.size <= _MOST_NUMBERS:
        parts = {name: part for name, part in parts_of(trace).items() if name != "source"}
        given = {
            name: part for name, part in parts.items() if part is not None and not same(part, ())
        }
        return [_call(f"{label} = fw.Trace", source.keywords(given, place))]
    source._class_name(type(trace.scheme))  # A user's scheme must exist before its file opens.
    source.needs_saved = True
    if shifts:
        return [f"{label} = {place}.replace(scan={place}.scan + {sum(shifts)!r})"]
    return [f"{label} = {place}"]


def _ways_to_read(
    trace: Trace,
) -> Iterator[tuple[str, list[str], dict[str, Any], Callable[[], Trace]]]:
    """The plainest first: a function of ours, its arguments, and a way to try them."""
    if name := trace.source.get("example"):
        yield "example", [name], {}, partial(example, name)
    if not (path := trace.source.get("file")):
        return
    recorded = {"scheme": trace.scheme, **Recipe.recorded_in(trace).read_options}
    if os.path.exists(path):  # noqa: PTH110 (Path's version raises on a long name)
        for options in ({"scheme": trace.scheme}, recorded):
            yield "load", [path], options, partial(load, path, **options)
    elif PurePath(path).name == path:
        # An upload lies on the user's own disk, where we cannot try it, beside its axis files.
        for key in {"scan_file", "spectral_file"} & set(recorded):
            recorded[key] = PurePath(recorded[key]).name
        added = {
            name: None
            for name in ("spectrum", "dark")
            if trace.source.get(f"stored_{name}") != fingerprint(getattr(trace, name))
        }
        yield "load", [path], recorded, partial(trace.replace, **added)


def _amendments(
    trace: Trace, found: Trace, source: _Source, place: str, label: str
) -> Iterator[str]:
    """Whatever was put into the trace after it was read."""
    for name in ("scheme", "missing", "spectrum", "dark", "glass"):
        wanted = getattr(trace, name)
        if not same(wanted, getattr(found, name)):
            given = _from_its_file(name, trace, label) or source.of(wanted, f"{place}.{name}")
            yield f"{label} = {label}.replace({name}={given})"


def _from_its_file(name: str, trace: Trace, label: str) -> str | None:
    path = trace.source.get(f"{name}_file")
    with suppress(FrogError):
        if path and name == "spectrum" and same(load_spectrum(path), trace.spectrum):
            return f"fw.load_spectrum({path!r})"
        if path and name == "dark" and same(load_dark(path, trace), trace.dark):
            return f"fw.load_dark({path!r}, {label})"
    return None


def _is_same_measurement(first: Trace, second: Trace, tolerance: float) -> bool:
    """The tolerance is for the rounding of a scan that was shifted there and back."""
    parts = [(each.intensity, each.frequency_thz, each.per_wavelength) for each in (first, second)]
    return same(*parts) and abs(first.scan - second.scan).max() <= tolerance * np.ptp(first.scan)


def _chosen_parts(value: Any) -> dict[str, Any]:
    """The parts that differ from their defaults, and all the named choices of a scheme."""
    defaults = {
        field.name: field.default_factory() if callable(field.default_factory) else field.default
        for field in dataclasses.fields(value)
    }
    return {
        name: part
        for name, part in parts_of(value).items()
        if not same(part, defaults[name]) or (isinstance(value, Scheme) and type(part) is str)
    }


def _is_ours(value: object) -> bool:
    return value.__module__.startswith(("frogengine.", "frogwidgets."))


def _call(start: str, arguments: list[str]) -> str:
    line = f"{start}({', '.join(arguments)})"
    if len(line) <= _LINE:
        return line
    return "\n".join([f"{start}(", *(f"    {argument}," for argument in arguments), ")"])
