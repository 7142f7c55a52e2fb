"""The files beside a bare matrix or an image that hold its axes."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from frogengine.basics.errors import FrogError
from frogwidgets.formats import named
from frogwidgets.formats.axis_files import axis_in, read_axis
from frogwidgets.formats.lab_file import LabFile, PathLike, opened, unpacked_name
from frogwidgets.formats.labels import DARK, SCAN, SPECTRAL, own_words, role_of, unit_in
from frogwidgets.formats.options import SPECTRAL_ROWS, ReadOptions, flag
from frogwidgets.formats.stored import Axis, StoredTrace, stepped

_LIKELY = re.compile(r"delay|tau|time|pos|stage|angle|insert|wav|wl|lam|freq|omega|\.(json|ya?ml)")
_MOST_SUGGESTIONS, _MOST_SUGGESTED_BYTES = 12, 2**20
_MOST_YAML_BYTES = 2**18


def sidecars(path: Path) -> dict[str, Path]:
    """By their names alone: the JSON, YAML, scan and spectral files that belong to `path`."""
    own = unpacked_name(path)
    ranked: dict[str, list[tuple[int, str]]] = {}
    for name in _likely_names(path):
        plain = unpacked_name(Path(name.lower()))
        other, suffix = plain.stem, plain.suffix
        if suffix == ".json" and other in (own.stem.lower(), own.name.lower()):
            ranked.setdefault("json", []).append((0, name))
        elif suffix in (".yml", ".yaml") and other in (own.stem.lower(), "meta"):
            ranked.setdefault("yaml", []).append((other != "meta", name))
        elif suffix in (".txt", ".dat", ".csv", ".tsv", ".npy", ""):
            # run3_delays.txt belongs to run3_trace.txt, and delays.txt to any trace.
            role, words = role_of(other), own_words(other)
            if role and words <= own_words(own.stem):
                ranked.setdefault(role, []).append((len(words), name))
    best = {kind: sorted(found, reverse=True) for kind, found in ranked.items()}
    return {
        kind: path.with_name(found[0][1])
        for kind, found in best.items()
        if (len(found) == 1 or found[0][0] > found[1][0]) and path.with_name(found[0][1]).is_file()
    }


def add_axes(stored: StoredTrace, file: LabFile) -> None:
    """Take the axes that the user names, and look beside the file for those still lacking."""
    options = file.options
    if options.scan_file:
        _take_axis(stored, options.scan_file, SCAN, options)
    if options.spectral_file:
        _take_axis(stored, options.spectral_file, SPECTRAL, options)
    bordered = all(border is not None for border in stored.borders)
    if bordered or (stored.scan and stored.spectral):
        return
    for name, table in file.sheets.items():
        if (role := role_of(name)) and table is not file.table and not getattr(stored, role):
            setattr(stored, role, Axis(axis_in(table, role), unit_in([name, *table.texts], role)))
    beside = sidecars(file.path)
    for kind, add in [("json", _add_json), ("yaml", _add_yaml)]:
        if kind in beside and not (stored.scan and stored.spectral):
            with opened(beside[kind], ReadOptions()) as sidecar:
                add(stored, sidecar)
            stored.source["sidecar"] = str(beside[kind])
    given = {SCAN: options.scan_step, SPECTRAL: options.spectral_step or options.fourier_grid}
    for role in (SCAN, SPECTRAL):
        if role in beside and not getattr(stored, role) and not given[role]:
            _take_axis(stored, beside[role], role, options)


def suggested_axes(stored: StoredTrace, file: LabFile) -> dict[str, str]:
    """The options that would take a lacking axis from a file whose name does not tie it to this."""
    paths = [file.path.with_name(name) for name in _likely_names(file.path)]
    paths.sort(key=lambda path: -len(own_words(path.stem) & own_words(file.path.stem)))
    found: dict[str, str] = {}
    for path in paths[:_MOST_SUGGESTIONS]:
        name = unpacked_name(path)
        roles = [SCAN, SPECTRAL] if name.suffix.lower() == ".json" else [role_of(name.stem)]
        for role in filter(None, roles):
            with suppress(FrogError, OSError):
                if getattr(stored, role) or path.stat().st_size > _MOST_SUGGESTED_BYTES:
                    continue
                if len(read_axis(path, role, None)[0].values) in stored.values.shape:
                    found.setdefault(f"{role}_file", path.name)
    return found


def _likely_names(path: Path) -> list[str]:
    try:
        names = os.listdir(path.parent)  # noqa: PTH208
    except OSError:
        return []
    likely = (name for name in names if _LIKELY.search(name.lower()))
    return sorted(name for name in likely if name != path.name and not name.startswith("."))


def _take_axis(stored: StoredTrace, path: PathLike, role: str, options: ReadOptions) -> None:
    axis, labels = read_axis(path, role, options.decimal)
    setattr(stored, role, axis)
    stored.source[f"{role}_file"] = os.fspath(path)
    stored.labels = stored.labels + labels


def _add_json(stored: StoredTrace, sidecar: LabFile) -> None:
    if not sidecar.is_json:
        raise FrogError("This is not valid JSON: it does not start with an object.")
    variables = sidecar.variables
    for role in (SCAN, SPECTRAL):
        found = [each for each in named.vectors(variables) if named.role(each) == role]
        fitting = [each for each in found if each.shape[0] in stored.values.shape] or found
        if len(fitting) > 1:
            names = ", ".join(each.name for each in fitting)
            raise FrogError(f"Each of {names} may be the axis. Give ", flag(role + "_file"), ".")
        if fitting and not getattr(stored, role):
            setattr(
                stored, role, Axis(fitting[0].array(), named.unit_of(fitting[0], variables, role))
            )
            stored.labels = [*stored.labels, fitting[0].leaf]
    for each in variables.values():
        is_list = each.shape and each.kind != "U"
        if is_list and DARK.search(each.leaf) and not named.role(each):
            stored.dark = each.array()
        elif each.kind == "V" and named.role(each):
            raise FrogError(f"The list {each.name} holds something other than numbers.")


def _add_yaml(stored: StoredTrace, sidecar: LabFile) -> None:
    """A camera's calibration: `ccddt` in ps a column, and `ccddv` in THz a row."""
    import yaml

    if sidecar.size > _MOST_YAML_BYTES or not sidecar.encoding:
        raise FrogError(f"It must be text, of at most {_MOST_YAML_BYTES:,} bytes.")
    try:
        with sidecar.text() as stream:
            content = yaml.load(stream, yaml.BaseLoader)  # Strings only: nothing is constructed.
    except (yaml.YAMLError, RecursionError) as error:
        raise FrogError(f"This is not valid YAML ({' '.join(str(error).split())[:160]}).") from None
    said = {str(k).lower(): v for k, v in content.items()} if isinstance(content, dict) else {}
    rows, columns = stored.values.shape
    if "ccddt" in said and not stored.scan:
        stored.scan = Axis(stepped(columns, _step(said, "ccddt")), "ps")
        stored.orientation = SPECTRAL_ROWS
    if "ccddv" in said and not stored.spectral:
        stored.spectral = Axis(stepped(rows, _step(said, "ccddv")), "THz")
        stored.orientation = SPECTRAL_ROWS


def _step(said: dict[str, Any], key: str) -> float:
    try:
        step = float(said[key].replace(",", ".").replace("−", "-"))
    except (AttributeError, ValueError):
        step = 0.0
    if not (np.isfinite(step) and step):
        raise FrogError(f"{key} must be a number other than zero.")
    return step
