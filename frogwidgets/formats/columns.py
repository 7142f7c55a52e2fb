"""Narrow tables: finding their columns by heading or by content."""

import re

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import Control, FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.evidence import is_index, is_monotonic, wavelength_likeness
from frogwidgets.formats.labels import DARK, SPECTRAL, role_of, unit_in, x_unit_in
from frogwidgets.formats.levels import scale_in
from frogwidgets.formats.options import flag
from frogwidgets.formats.stored import Axis, StoredSpectrum
from frogwidgets.formats.table import Table
from frogwidgets.formats.units import unit_named

_COUNTS = re.compile(r"intens|count|signal|sample|power", re.I)
_SETTING = re.compile(r"^[^\t]*\t[-+]?\d[^\t]*$|[:=]\s*[-+]?\d\S*$")


def headings(table: Table, width: int) -> list[str]:
    """The names of the columns, from the nearest line above them that has one for each."""
    first = table.blocks[0].line if table.blocks else 0
    for note in reversed([note for note in table.notes[:200] if note.line < first][-4:]):
        text = note.text.lstrip("#% \t")
        if re.fullmatch(r"\[\w* ?data\]", text, re.I):
            break  # Above it are an analyser's keys.
        cells = text.split("\t") if "\t" in text else re.split(r"\s+(?![\s(\[])", text)
        cells = [cell.strip() for cell in cells if cell.strip()]
        are_units = any(unit_named(cell) for cell in cells if len(cell) > 1)
        is_setting = _SETTING.search(text) is not None
        if width <= len(cells) <= width + 1 and not (are_units or is_setting):
            return cells[:width]
    return [""] * width


def spectrum_columns(table: Table, dataset: str | None = None) -> StoredSpectrum:
    """One spectrum, stored in columns or in two rows."""
    if not table.blocks:
        raise FrogError("It holds no columns of numbers.")
    body = table.body()
    matrix = body.rectangle()
    names = headings(body, matrix.shape[1])
    if len(matrix) < FEWEST_POINTS <= matrix.shape[1]:
        matrix, names = matrix.T, [""] * len(matrix)
    used = [at for at, column in enumerate(matrix.T) if np.isfinite(column).sum() >= FEWEST_POINTS]
    known = {at: matrix[np.isfinite(matrix[:, at]), at] for at in used}
    if len(used) > 2:
        used = [at for at in used if not is_index(known[at])]
    rising = [at for at in used if is_monotonic(known[at])]
    if not rising or len(used) < 2:
        raise FrogError(
            "A spectrum needs a column of wavelengths in order, and one of counts. "
            "To open a trace, use ",
            Control("fw.load"),
            ".",
        )
    axis = max(
        rising, key=lambda at: (role_of(names[at]) == SPECTRAL, wavelength_likeness(known[at]))
    )
    if role_of(names[axis]) not in (SPECTRAL, None):
        raise FrogError(f"Its axis is {names[axis]!r}, and a spectrum needs a spectral one.")
    others = [at for at in used if at != axis and role_of(names[at]) != SPECTRAL]
    if dataset is not None and len(others) > 1:
        others = [at for at in others if dataset in (names[at], str(at + 1))]
    elif len(others) > 1:
        others = [at for at in others if not DARK.search(names[at])]
        others = [at for at in others if _COUNTS.search(names[at])] or others
    if len(others) != 1:
        raise FrogError(
            f"It has {matrix.shape[1]} columns. If one is the spectrum, set ",
            flag("dataset"),
            " to its heading or its number. To open a trace, use ",
            Control("fw.load"),
            ".",
        )
    texts = table.texts
    unit = unit_in([names[axis]], SPECTRAL) or x_unit_in(texts) or unit_in(texts, SPECTRAL)
    scale = scale_in([*texts, names[others[0]]])
    return StoredSpectrum(matrix[:, others[0]], Axis(matrix[:, axis], unit), scale)


def is_field(table: Table) -> bool:
    """Whether the columns are an axis, intensity, phase, real part and imaginary part."""
    if table.width != 5:
        return False
    rows = np.vstack([block.values for block in table.blocks if block.width == 5])
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < 4 or rows[:, 1].max() <= 0:
        return False
    return min(intensity_misfits(rows.T)) < 0.02


def intensity_misfits(columns: RealArray) -> tuple[float, float]:
    """How far a field's intensity column lies from Re² + Im², and from that per wavelength."""
    axis, intensity, _, real, imaginary = columns[:, np.isfinite(columns[1])]
    power = real**2 + imaginary**2
    plain, per_wavelength = (
        float(np.nan_to_num(abs(each / each.max() - intensity / intensity.max()).max(), nan=1.0))
        for each in (power, power / axis**2)
    )
    return plain, per_wavelength


def is_exported_pulse(table: Table) -> bool:
    return any("time_fs" in text and "field_imag" in text for text in map(str.lower, table.texts))


def exported_columns(table: Table, *names: str) -> list[RealArray]:
    """These columns of the CSV that `result.export` writes."""
    body = table.body()
    matrix = body.rectangle()
    found = [name.lower() for name in headings(body, matrix.shape[1])]
    if lacking := [name for name in names if name not in found]:
        raise FrogError(f"It lacks the column {lacking[0]}, or its rows do not match its headings.")
    return [matrix[:, found.index(name)] for name in names]
