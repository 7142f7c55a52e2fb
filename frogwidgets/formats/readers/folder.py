"""A folder with one spectrum for each scan point, which the file's name may give."""

import re
from pathlib import Path

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.columns import spectrum_columns
from frogwidgets.formats.lab_file import LabFile, opened
from frogwidgets.formats.labels import DARK, SCAN, role_of, unit_in
from frogwidgets.formats.limits import MOST_ENTRIES, require_within_limit
from frogwidgets.formats.options import SCAN_ROWS, ReadOptions
from frogwidgets.formats.stored import Axis, StoredTrace
from frogwidgets.formats.units import SCAN_UNITS, unit_named

_NUMBER = re.compile(r"([-+]?\d+(?:[.,]\d+)?(?:e[-+]\d+)?)")


def recognises(file: LabFile) -> bool:
    return file.path.is_dir()


def members(folder: Path) -> list[Path]:
    paths = []
    for path in folder.iterdir():
        if not path.name.startswith(".") and path.is_file():
            paths.append(path)
        if len(paths) > MOST_ENTRIES:
            raise FrogError(f"It has more than the limit of {MOST_ENTRIES:,} files.")
    return sorted(paths)


def read(file: LabFile) -> StoredTrace:
    if not recognises(file):
        raise FrogError("It is not a folder.")
    paths = members(file.path)
    series, scan = _ordered(_series(paths))
    options = ReadOptions(decimal=file.options.decimal, dataset=file.options.dataset)
    first, axis = _spectrum(series[0], options, None)
    require_within_limit((len(series), len(first)), "The folder")
    values = np.array([first, *(_spectrum(path, options, axis)[0] for path in series[1:])])
    stored = StoredTrace(values, scan, axis, SCAN_ROWS, labels=[series[0].stem])
    darks = [
        path
        for path in paths
        if path not in series and DARK.search(path.stem) and path.suffix == series[0].suffix
    ]
    if darks:
        stored.dark = np.mean([_spectrum(path, options, axis)[0] for path in darks], axis=0)
    return stored


def _spectrum(path: Path, options: ReadOptions, shared: Axis | None) -> tuple[RealArray, Axis]:
    with opened(path, options) as file:
        counts, axis = spectrum_columns(file.table, options.dataset)
        if shared and not (
            axis.values.shape == shared.values.shape
            and np.allclose(axis.values, shared.values, rtol=1e-5, atol=0)
        ):
            raise FrogError("Its wavelengths are not those of the first spectrum.")
        return counts, axis


def _parts(path: Path) -> list[str]:
    """Text and numbers by turns. A suffix such as .001 or .5fs is part of the name."""
    return _NUMBER.split(path.stem if path.suffix[1:2].isalpha() else path.name)


def _series(paths: list[Path]) -> list[Path]:
    """The files whose names differ only in their numbers."""
    groups: dict[tuple[str, ...], list[Path]] = {}
    for path in paths:
        suffix = path.suffix.lower() if path.suffix[1:2].isalpha() else ""
        groups.setdefault((*_parts(path)[::2], suffix), []).append(path)
    found = [group for group in groups.values() if len(group) >= FEWEST_POINTS]
    found = [group for group in found if not DARK.search(group[0].stem)] or found
    if not found:
        raise FrogError(
            f"A folder needs at least {FEWEST_POINTS} spectra, one for each scan point, in files "
            "whose names differ only in a number."
        )
    if len(found) > 1:
        raise FrogError(
            f"It holds several series of files, such as {found[0][0].name} and "
            f"{found[1][0].name}. Give each scan a folder of its own."
        )
    return found[0]


def _ordered(series: list[Path]) -> tuple[list[Path], Axis | None]:
    """The files in the order of their numbers, and the scan if one of those is its value."""
    parts = [_parts(path) for path in series]
    texts = parts[0][::2]
    fields = np.array([part[1::2] for part in parts]).T
    numbers = np.array([[float(cell.replace(",", ".")) for cell in field] for field in fields])
    if not len(numbers):
        raise FrogError("The names of its files hold no numbers to put them in order.")
    for field, values in zip(fields, numbers, strict=True):
        if all(cell.startswith("-") for cell in field):  # A hyphen, as in scan-001.
            values[:] = abs(values)
    order = np.lexsort(numbers[::-1])
    ordered = [series[at] for at in order]
    for at, values in enumerate(numbers[:, order]):
        if len(np.unique(values)) < FEWEST_POINTS:
            continue
        unit = unit_named(re.split(r"[\W_]+", texts[at + 1].strip("_ "))[0])
        unit = unit if unit in SCAN_UNITS else unit_in([texts[at]], SCAN)
        word = re.split(r"[\W_]+", texts[at].strip("_ ="))[-1].lower()
        is_named = role_of(word) == SCAN and word not in ("scan", "time", "t")
        counts_files = (values % 1 == 0).all() and np.median(np.diff(np.unique(values))) == 1
        if unit or (not counts_files and (is_named or values.min() < 0)):
            return ordered, Axis(values, unit)
    return ordered, None
