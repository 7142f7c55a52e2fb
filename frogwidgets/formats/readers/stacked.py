"""Spectra one below the other: wavelength and counts, with or without a column for the scan."""

import itertools
import re

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.errors import Control, FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.columns import headings
from frogwidgets.formats.evidence import is_index, is_monotonic
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.labels import SCAN, SPECTRAL, role_of
from frogwidgets.formats.limits import require_within_limit
from frogwidgets.formats.options import SCAN_ROWS
from frogwidgets.formats.stored import Axis, StoredTrace
from frogwidgets.formats.table import Table
from frogwidgets.formats.units import SCAN_UNITS, unit_named

IS_A_SPECTRUM = (
    "It holds one spectrum, not a trace. Open it with ",
    Control("fw.load_spectrum"),
    ".",
)
_ROWS_AT_ONCE = 2**18
_SCAN_POINT = re.compile(
    r"[#%\s]*([^\d=:]+?)[\s=:]+([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*(\S*)", re.I
)


def recognises(file: LabFile) -> bool:
    table = file.preview
    if not 2 <= table.width <= 4:
        return False
    rows = np.vstack([block.values for block in table.blocks if block.width == table.width])
    start = rows[np.isfinite(rows).all(axis=1)][:FEWEST_POINTS]
    return len(start) == FEWEST_POINTS and any(map(is_monotonic, start.T))


def read(file: LabFile) -> StoredTrace:
    table = file.table
    stored = _blocks(table) if table.width == 2 else from_long_table(table.body())
    stored.labels = table.texts
    return stored


def from_long_table(table: Table) -> StoredTrace:
    """One row a pixel, in any order of rows and columns."""
    matrix = table.rectangle()
    columns = list(matrix.T)
    if len(columns) == 4 and is_index(columns[0]):
        columns = columns[1:]
    if len(columns) != 3:
        raise FrogError(
            f"It has {len(columns)} columns, and stacked spectra have two or three. If it is one "
            "spectrum, open it with ",
            Control("fw.load_spectrum"),
            ".",
        )
    roles = [role_of(name) for name in headings(table, 3)]
    is_named = roles.count(SCAN) == roles.count(SPECTRAL) == 1
    pairs = [(roles.index(SCAN), roles.index(SPECTRAL))] if is_named else [(0, 1), (1, 2), (0, 2)]
    for first, second in pairs:
        counts = columns[3 - first - second]
        if pivoted := _pivoted(columns[first], columns[second], counts):
            values, down, across = pivoted
            stored = StoredTrace(values, borders=(down, across))
            if is_named:
                stored = StoredTrace(values, Axis(down), Axis(across), SCAN_ROWS)
            placeless = np.isfinite(counts) & ~np.isfinite(columns[first] + columns[second])
            if placeless.any():
                stored.leave_out(f"{placeless.sum()} numbers that have no place on an axis")
            return stored
    if any(is_monotonic(column) for column in columns):
        raise FrogError(*IS_A_SPECTRUM)
    raise FrogError(
        f"No two of its three columns form a grid of at least {FEWEST_POINTS} scan points and "
        "as many wavelengths."
    )


def _pivoted(
    first: RealArray, second: RealArray, counts: RealArray
) -> tuple[RealArray, RealArray, RealArray] | None:
    placed = np.isfinite(first) & np.isfinite(second)
    if not placed.all():
        first, second, counts = first[placed], second[placed], counts[placed]
    down, across = np.unique(first), np.unique(second)
    shape = len(down), len(across)
    if min(shape) < FEWEST_POINTS or len(counts) < 0.6 * shape[0] * shape[1]:
        return None
    require_within_limit(shape, "The file")
    visited, sums, weights = np.zeros(shape, bool), np.zeros(shape), np.zeros(shape, np.float32)
    for start in range(0, len(counts), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        pixel = np.searchsorted(down, first[part]) * len(across)
        pixel += np.searchsorted(across, second[part])
        visited.ravel()[pixel] = True
        known = np.isfinite(counts[part])
        np.add.at(sums.ravel(), pixel[known], counts[part][known])
        np.add.at(weights.ravel(), pixel[known], np.float32(1))
    if not visited.all():
        _require_whole_last_sweep(visited, divmod(int(pixel[-1]), len(across)))
    sums /= weights
    return sums, down, across


def _require_whole_last_sweep(visited: BoolArray, last: tuple[int, int]) -> None:
    """Scattered gaps are missing pixels, but a last spectrum that stops early is a cut."""
    gaps = np.count_nonzero(~visited)
    for line, at in [(visited[last[0]], last[1]), (visited[:, last[1]], last[0])]:
        for rest in (line[at + 1 :], line[:at]):
            if len(rest) == gaps and not rest.any():
                raise FrogError(f"Its last sweep lacks {gaps} points. The file seems cut short.")


def _blocks(table: Table) -> StoredTrace:
    # A lone number between the blocks is their scan point.
    lone = [block.values[0, 0] for block in table.blocks if block.values.size == 1 == block.cells]
    kept = [block for block in table.blocks if not block.values.size == 1 == block.cells]
    body = Table(kept, table.notes).body()
    matrix = body.rectangle()
    if matrix.shape[1] != 2:
        raise FrogError(f"It has {matrix.shape[1]} columns, and stacked spectra have two or three.")
    roles = [role_of(name) for name in headings(body, 2)]
    turns = [np.count_nonzero(np.diff(np.sign(np.diff(column)))) for column in matrix.T]
    swapped = roles[1] == SPECTRAL or (roles[0] != SPECTRAL and turns[1] < turns[0] / 2)
    axis, counts = matrix.T[::-1] if swapped else matrix.T
    if not np.isfinite(axis).all():
        raise FrogError(f"Row {np.argmin(np.isfinite(axis)) + 1} of the numbers has no wavelength.")
    steps = np.diff(axis)
    ends = np.flatnonzero(steps * np.sign(np.median(steps)) < 0) + 1
    if not len(ends):
        raise FrogError(*IS_A_SPECTRUM)
    lengths = np.diff([0, *ends, len(axis)])
    if odd := np.flatnonzero(lengths != lengths[0]).tolist():
        cause = " The file seems cut short." if odd[0] == len(ends) else ""
        raise FrogError(
            f"Spectrum {odd[0] + 1} has {lengths[odd[0]]} points, but the first has "
            f"{lengths[0]}.{cause}"
        )
    axes = axis.reshape(len(lengths), -1)
    if abs(axes - axes[0]).max() > 0.1 * np.median(abs(steps)):
        raise FrogError("The spectra do not all have the same wavelengths.")
    scan = Axis(np.array(lone)) if len(lone) == len(axes) else _scan_in_notes(table, len(axes))
    if scan and is_index(scan.values) and not scan.unit:
        scan = None
    return StoredTrace(counts.reshape(axes.shape), scan, Axis(axes[0]), SCAN_ROWS)


def _scan_in_notes(table: Table, count: int) -> Axis | None:
    """From a line such as "delay = -100 fs" with each block."""
    matches = filter(None, (_SCAN_POINT.fullmatch(note.text) for note in table.notes))
    for name, group in itertools.groupby(sorted(matches, key=lambda m: m[1]), lambda m: m[1]):
        found = list(group)
        values = np.array([float(match[2].replace(",", ".")) for match in found])
        is_clock = name.strip().lower() == "time"
        if len(found) == count and role_of(name) == SCAN and np.ptp(values) and not is_clock:
            units = {unit_named(match[3]) for match in found}
            if len(units) == 1:
                return Axis(values, unit if (unit := units.pop()) in SCAN_UNITS else None)
    return None
