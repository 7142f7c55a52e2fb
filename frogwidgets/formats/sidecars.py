"""The files beside a bare matrix or an image that hold its axes."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats import named
from frogwidgets.formats.evidence import could_be_scan, is_index
from frogwidgets.formats.lab_file import LabFile, PathLike, expanded, opened
from frogwidgets.formats.labels import DARK, SCAN, SPECTRAL, role_of, unit_in
from frogwidgets.formats.options import SPECTRAL_ROWS, ReadOptions, flag
from frogwidgets.formats.stored import Axis, StoredTrace, stepped
from frogwidgets.formats.table import Table
from frogwidgets.formats.units import unit_named

_LIKELY = re.compile(r"delay|tau|time|pos|stage|angle|insert|wav|wl|lam|freq|omega|\.(json|ya?ml)$")
_FILLERS = ("axis", "vector", "values", "in")
_MOST_YAML_BYTES = 2**18


def sidecars(path: Path) -> dict[str, Path]:
    """By their names alone: the JSON, YAML, scan and spectral files that belong to `path`."""
    try:
        names = sorted(name for name in os.listdir(path.parent) if _LIKELY.search(name.lower()))  # noqa: PTH208
    except OSError:
        return {}
    stem, own_words = path.stem.lower(), set(_words(path.stem))
    ranked: dict[str, list[tuple[int, str]]] = {}
    for name in names:
        other, suffix = Path(name.lower()).stem, Path(name.lower()).suffix
        if name == path.name or name.startswith("."):
            continue
        if suffix == ".json" and other in (stem, path.name.lower()):
            ranked.setdefault("json", []).append((0, name))
        elif suffix in (".yml", ".yaml") and other in (stem, "meta"):
            ranked.setdefault("yaml", []).append((other == stem, name))
        elif suffix in (".txt", ".dat", ".csv", ".tsv", ".npy", "") and (role := role_of(other)):
            # run3_delays.txt belongs to run3_trace.txt, and delays.txt to any trace.
            words = {w for w in _words(other) if not (role_of(w) or unit_named(w) or w in _FILLERS)}
            if words <= own_words:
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
        stored.scan = _axis_file(options.scan_file, SCAN, options, stored)
    if options.spectral_file:
        stored.spectral = _axis_file(options.spectral_file, SPECTRAL, options, stored)
    bordered = all(border is not None for border in stored.borders)
    if bordered or (stored.scan and stored.spectral):
        return
    for name, table in file.sheets.items():
        if (role := role_of(name)) and table is not file.table and not getattr(stored, role):
            setattr(stored, role, Axis(_vector(table), unit_in([name, *table.texts], role)))
    beside = sidecars(file.path)
    for kind, add in [("json", _add_json), ("yaml", _add_yaml)]:
        if kind in beside and not (stored.scan and stored.spectral):
            with opened(beside[kind], ReadOptions()) as sidecar:
                add(stored, sidecar)
            stored.source["sidecar"] = str(beside[kind])
    given = {SCAN: options.scan_step, SPECTRAL: options.spectral_step or options.fourier_grid}
    for role in (SCAN, SPECTRAL):
        if role in beside and not getattr(stored, role) and not given[role]:
            setattr(stored, role, _axis_file(beside[role], role, options, stored))


def _words(stem: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", stem.lower())


def _axis_file(path: PathLike, role: str, options: ReadOptions, stored: StoredTrace) -> Axis:
    with opened(path, ReadOptions(decimal=options.decimal)) as file:
        labels = [expanded(path).stem]
        if vectors := named.vectors(file.variables):
            fitting = [each for each in vectors if named.role(each) == role] or vectors
            if len(fitting) > 1:
                raise FrogError(f"It has several variables that may be the {role} axis.")
            values, unit = fitting[0].array(), named.unit_of(fitting[0], file.variables, role)
        else:
            table = file.table
            if table.width == 2 and not table.decimal and not is_index(table.stream()[::2]):
                # A lone column of decimal commas looks like two columns of whole numbers.
                with opened(path, ReadOptions(decimal="comma")) as again:
                    table = again.table
            values, unit, labels = _vector(table), None, labels + table.texts
    stored.source[f"{role}_file"] = os.fspath(path)
    stored.labels = stored.labels + labels
    return Axis(values, unit or unit_in(labels, role))


def _vector(table: Table) -> RealArray:
    body = table.body()
    values = body.stream()
    if body.width == 2 and len(values) % 2 == 0 and len(values) >= 2 * FEWEST_POINTS:
        first, second = values[::2], values[1::2]  # Pixel and wavelength, or a whole spectrum.
        values = second if is_index(first) else first
    if len(values) < FEWEST_POINTS or not (could_be_scan(values) or np.isnan(values).any()):
        raise FrogError("It should hold an axis, as one row or one column of numbers.")
    return values


def _add_json(stored: StoredTrace, sidecar: LabFile) -> None:
    if not sidecar.is_json:
        raise FrogError("This is not valid JSON: it does not start with an object.")
    variables = sidecar.variables
    for role in (SCAN, SPECTRAL):
        found = [each for each in named.vectors(variables) if named.role(each) == role]
        fitting = [each for each in found if each.shape[0] in stored.values.shape] or found
        if len(fitting) > 1:
            names = ", ".join(each.name for each in fitting)
            raise FrogError(f"Each of {names} may be the axis. Give {flag(role + '_file')}.")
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
