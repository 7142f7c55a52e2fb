"""The saved result: versioned HDF5 that holds data only. docs/results.md describes the layout.

Members carry the names of the value types' fields. To rename a field is therefore to change the
format: raise `VERSION`, and translate the older name in `migration`.
"""

import dataclasses
import inspect
import io
import os
from importlib import metadata
from typing import Any

import h5py
import numpy as np

from frogengine.basics.errors import Control, FrogError
from frogengine.light.dispersion import Dispersion
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme, scheme_classes
from frogengine.schemes.dscan import Assumed
from frogengine.values.band import Envelope, ErrorBand, Interval
from frogengine.values.cleaning import Cleaning
from frogengine.values.finding import Finding
from frogengine.values.instrument import Medium
from frogengine.values.result import PathStep, Result, Solution, TraceFit
from frogengine.values.settings import Settings
from frogengine.values.trace import MOST_PIXELS, Trace
from frogwidgets.export.files import as_path
from frogwidgets.export.migration import from_version_1
from frogwidgets.export.parts import parts_of
from frogwidgets.export.profile import Instrument
from frogwidgets.present.wording import CONVENTION

FORMAT = "frogwidgets-result"
VERSION = 2

_KIND = "_kind"
_CLASSES: dict[str, type] = {
    "band": ErrorBand,
    "cleaning": Cleaning,
    "dispersion": Dispersion,
    "envelope": Envelope,
    "fit": TraceFit,
    "finding": Finding,
    "instrument": Instrument,
    "interval": Interval,
    "medium": Medium,
    "pulse": Pulse,
    "settings": Settings,
    "solution": Solution,
    "spectrum": Spectrum,
    "trace": Trace,
}
_KINDS = {kind: name for name, kind in _CLASSES.items()} | {Instrument.__base__: "instrument"}
_MOST_BYTES = 16 * MOST_PIXELS


class _UnknownSchemeError(Exception):
    pass


def archive_bytes(result: Result) -> bytes:
    buffer = io.BytesIO()
    # From this layout on, HDF5 keeps a checksum of all its own records.
    with h5py.File(buffer, "w", libver=("v110", "v110"), track_order=True) as file:
        about = {"format": FORMAT, "version": VERSION, "convention": CONVENTION}
        about["written_by"] = f"frogwidgets {metadata.version('frogwidgets')}"
        for_readers = {"warnings": result.warnings, "summary": result.summary()}
        for name, value in (about | parts_of(result) | for_readers).items():
            _write(file, name, value)
    return buffer.getvalue()


def value_bytes(value: Any) -> bytes:
    """One part of a result by itself, such as a trace, for `load_value`."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110"), track_order=True) as file:
        _write(file, "value", value)
    return buffer.getvalue()


def load_value(path: str | os.PathLike[str], kind: type) -> Any:
    with h5py.File(path) as file:
        value = _member(file, "value")
    if not isinstance(value, kind):
        raise ValueError(f"it holds no {kind.__name__}")
    return value


def is_result(path: str | os.PathLike[str]) -> bool:
    """Whether this is a saved result, of any version."""
    try:
        with as_path(path).open("rb") as stream, h5py.File(stream) as file:
            return _has_our_format(file)
    except Exception:  # HDF5 fails on a foreign file in too many ways to list.
        return False


def load(path: str | os.PathLike[str]) -> Result:
    source = as_path(path)
    if not os.path.isfile(source):  # noqa: PTH113 (Path's version raises on a long name)
        raise FrogError(f"There is no file {source}.")
    try:
        stream = source.open("rb")
    except OSError as error:
        raise FrogError(f"Cannot read {source}: {error.strerror}.") from None
    version = None
    try:
        with stream:
            if stream.read(4) == b"\x89HDF":
                with h5py.File(stream) as file:
                    version = int(file.attrs["version"]) if _has_our_format(file) else None
                    if version is not None and version <= VERSION:
                        parts = _parts(Result, file)
                        if version == 1:
                            parts = from_version_1(parts, _member(file, "warnings"))
                        result = Result(**_with_assumed_glass(parts))
                        result.summary()  # Fails here, not later, if a part is of the wrong kind.
                        return result
    except _UnknownSchemeError as error:
        raise FrogError(
            f"{source.name} was measured with the scheme {error}, which is not built in. "
            "Import or define its class, then open the file again."
        ) from None
    except Exception as error:  # As above; and a value's own checks may refuse its parts.
        raise FrogError(
            f"{source.name} is damaged or incomplete, so its result cannot be restored "
            f"({str(error).rstrip('.')})."
        ) from error
    if version is None:
        raise FrogError(
            f"{source.name} is not a saved result. To open a trace, use ", Control("fw.load"), "."
        )
    raise FrogError(
        f"{source.name} is in version {version} of the result format, and this release reads up "
        f"to version {VERSION}. Upgrade frogwidgets to open it."
    )


def _with_assumed_glass(parts: dict[str, Any]) -> dict[str, Any]:
    """A file holds the glass as plain text, but retrieving again must not take it as stated."""
    if all(finding.code != "assumed-glass" for finding in parts["findings"]):
        return parts
    scheme = parts["trace"].scheme
    scheme = dataclasses.replace(scheme, material=Assumed(scheme.material))
    return parts | {"trace": parts["trace"].replace(scheme=scheme)}


def _has_our_format(file: h5py.File) -> bool:
    return "format" in file.attrs and str(_plain(file.attrs["format"])) == FORMAT


def _write(group: h5py.Group, name: str, value: Any) -> None:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        group.attrs[name] = h5py.Empty("f")
    elif isinstance(value, str):
        group.attrs[name] = _texts([value]).reshape(())
    elif isinstance(value, int) and abs(value) >= 2**63:
        _write_group(group, name, "integer", {"digits": str(value)})
    elif isinstance(value, int | float | complex):
        group.attrs[name] = value
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        _write_array(group, name, value)
    elif isinstance(value, tuple | list):
        _write_sequence(group, name, value)
    elif isinstance(value, dict) and all(isinstance(key, str) and key for key in value):
        _write_group(group, name, "dict", value)
    elif isinstance(value, Scheme):
        _write_group(group, name, "scheme", {"name": value.name} | parts_of(value))
    elif type(value) in _KINDS:
        _write_group(group, name, _KINDS[type(value)], parts_of(value))
    elif isinstance(value, os.PathLike):
        _write(group, name, os.fspath(value))
    else:
        raise FrogError(
            f"Cannot save {name}, which is a {type(value).__name__}. A result's file holds "
            "numbers, text, arrays, pulses and spectra, and never code."
        )


def _write_group(parent: h5py.Group, name: str, kind: str, members: dict[str, Any]) -> None:
    group = parent.create_group(name, track_order=True)
    for key, value in ({_KIND: kind} | members).items():
        _write(group, key, value)


def _write_sequence(group: h5py.Group, name: str, items: tuple[Any, ...] | list[Any]) -> None:
    kind, types = "list" if isinstance(items, list) else "tuple", set(map(type, items))
    if types == {PathStep}:
        columns = map(np.array, zip(*items, strict=True))
        _write_group(group, name, "path", dict(zip(PathStep._fields, columns, strict=True)))
    elif types <= {str} or types in ({int}, {float}):
        _write_array(group, name, _texts(items) if types <= {str} else np.array(items))
        _write(group[name], _KIND, kind)
    else:
        _write_group(group, name, kind, {str(index): item for index, item in enumerate(items)})


def _write_array(group: h5py.Group, name: str, array: np.ndarray) -> None:
    packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True, "fletcher32": True}
    group.create_dataset(name, data=array, **(packing if array.ndim and array.size else {}))


def _texts(texts: Any) -> np.ndarray:
    """Strings of fixed length, since HDF5 keeps no checksum of the other kind."""
    encoded = [text.encode(errors="surrogatepass") for text in texts]
    return np.array(encoded, h5py.string_dtype("utf-8", max([1, *map(len, encoded)])))


def _member(group: h5py.Group, name: str) -> Any:
    if name in group.attrs:
        return _plain(group.attrs[name])
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"{name} is not in the file itself")
    node = group[name]
    kind = _plain(node.attrs.get(_KIND))
    if isinstance(node, h5py.Dataset):
        array = _array(node)
        return array if kind is None else _sequence(kind, map(_plain, array))
    if kind in _CLASSES:
        return _built(_CLASSES[kind], node)
    if kind == "scheme":
        scheme_name = _member(node, "name")
        if scheme_name not in scheme_classes():
            raise _UnknownSchemeError(repr(scheme_name))
        return _built(scheme_classes()[scheme_name], node)
    members = {key: _member(node, key) for key in (*node.attrs, *node) if key != _KIND}
    if kind == "dict":
        return members
    if kind == "integer":
        return int(members["digits"])
    if kind == "path":
        columns = {key: column.tolist() for key, column in members.items()}
        columns["samples"] = list(map(tuple, columns["samples"]))
        rows = zip(*columns.values(), strict=True)
        return tuple(PathStep(**dict(zip(columns, row, strict=True))) for row in rows)
    return _sequence(kind, (members[str(index)] for index in range(len(members))))


def _built(kind: Any, group: h5py.Group) -> Any:
    return kind(**_parts(kind, group))


def _parts(kind: Any, group: h5py.Group) -> dict[str, Any]:
    """A field that is younger than the file takes its default."""
    names = [key for key in inspect.signature(kind).parameters if key in {*group.attrs, *group}]
    return {name: _member(group, name) for name in names}


def _sequence(kind: str, items: Any) -> Any:
    return {"tuple": tuple, "list": list}[kind](items)


def _array(dataset: h5py.Dataset) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise ValueError(f"{dataset.name} is not in the file itself")
    if dataset.nbytes > _MOST_BYTES:
        raise ValueError(f"{dataset.name} claims to be larger than any trace")
    array = np.asarray(dataset[()])
    array.setflags(write=False)
    return array


def _plain(value: Any) -> Any:
    if isinstance(value, h5py.Empty):
        return None
    if isinstance(value, bytes):
        return value.decode(errors="surrogatepass")
    return value.item() if isinstance(value, np.generic) else value
