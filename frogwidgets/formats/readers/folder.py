"""A folder with one spectrum for each scan point, which the file's name may give."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.columns import spectrum_columns
from frogwidgets.formats.lab_file import LabFile, opened, unpacked_name
from frogwidgets.formats.labels import DARK, SCAN, role_of, unit_in
from frogwidgets.formats.limits import MOST_ENTRIES, require_within_limit
from frogwidgets.formats.options import SCAN_ROWS, ReadOptions
from frogwidgets.formats.stored import Axis, StoredSpectrum, StoredTrace
from frogwidgets.formats.truncation import require_whole_last_number
from frogwidgets.formats.units import SCAN_UNITS, unit_named

# Programs that avoid signs and points in a name write -7.25 as m7p25.
_MINUS, _PLUS = ("-", "−", "minus", "neg", "m", "n"), ("+", "plus", "pos", "p")
_SIGN_LETTERS = "".join(_MINUS + _PLUS)
_NUMBER = re.compile(
    r"((?:[-−+]|(?<![a-z])(?:minus|neg|plus|pos|[mnp]))?\d+(?:[.,p]\d+)?(?:e[-+]\d+)?)"
)
_MOST_NAMES = 20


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
    first = _spectrum(series[0], options, None)
    require_within_limit((len(series), len(first.counts)), "The folder")
    others = sorted(set(paths) - set(series))
    darks = [at for at in others if DARK.search(at.name) and _suffix(at) == _suffix(series[0])]
    values = np.array([_spectrum(path, options, first.axis).counts for path in [*series, *darks]])
    stored = StoredTrace(values[: len(series)], scan, first.axis, SCAN_ROWS)
    stored.labels, stored.intensity_scale = [_stem(series[0])], first.intensity_scale
    if darks:
        stored.dark = values[len(series) :].mean(axis=0)
    given = {Path(at).name for at in (file.options.scan_file, file.options.spectral_file) if at}
    if strays := [path.name for path in others if path not in darks and path.name not in given]:
        more = f" and {len(strays) - _MOST_NAMES} more" if len(strays) > _MOST_NAMES else ""
        names = ", ".join(strays[:_MOST_NAMES])
        stored.leave_out(f"{names}{more} (not named like {series[0].name})")
    return stored


def _spectrum(path: Path, options: ReadOptions, shared: Axis | None) -> StoredSpectrum:
    with opened(path, options) as file:
        spectrum = spectrum_columns(file.table, options.dataset)
        require_whole_last_number(file)
        axis = spectrum.axis
        if shared and not (
            axis.values.shape == shared.values.shape
            and np.allclose(axis.values, shared.values, rtol=1e-5, atol=0)
        ):
            raise FrogError("Its wavelengths are not those of the first spectrum.")
        return spectrum


def _suffix(path: Path) -> str:
    """One such as .001 or .5fs is part of the name."""
    suffix = unpacked_name(path).suffix
    return suffix.lower() if suffix[1:2].isalpha() else ""


def _stem(path: Path) -> str:
    return unpacked_name(path).stem if _suffix(path) else unpacked_name(path).name


def _parts(path: Path) -> list[str]:
    """Text and numbers by turns."""
    return _NUMBER.split(_stem(path).lower())


def _values(field: Sequence[str]) -> tuple[RealArray, str]:
    """The numbers at one place of the names, and what all have before them, as in scan-001."""
    signs = [cell[: len(cell) - len(cell.lstrip(_SIGN_LETTERS))] for cell in field]
    digits = (cell.removeprefix(sign) for cell, sign in zip(field, signs, strict=True))
    values = np.array([float(re.sub("[,p]", ".", each)) for each in digits])
    if len(set(signs)) == 1:
        return values, signs[0].strip("-+−")
    return np.where([sign in _MINUS for sign in signs], -values, values), ""


def _series(paths: list[Path]) -> list[Path]:
    """The files whose names differ only in their numbers."""
    groups: dict[tuple[str, ...], list[Path]] = {}
    for path in paths:
        groups.setdefault((*_parts(path)[::2], _suffix(path)), []).append(path)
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
    fields = [_values(field) for field in zip(*(part[1::2] for part in parts), strict=True)]
    numbers = np.array([values for values, _ in fields])
    if not len(numbers):
        raise FrogError("The names of its files hold no numbers to put them in order.")
    for at, (_, prefix) in enumerate(fields):
        texts[at] += prefix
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
