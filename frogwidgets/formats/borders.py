"""Finding the axes in the first row and column of a matrix."""

from collections.abc import Iterator

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats import evidence
from frogwidgets.formats.stored import StoredTrace


def split_borders(matrix: RealArray) -> StoredTrace:
    if min(matrix.shape) < FEWEST_POINTS:
        return StoredTrace(matrix)
    if _repeats_its_first_column(matrix):  # Pairs of columns: wavelength, counts.
        return StoredTrace(matrix[:, 1::2], borders=(matrix[:, 0], None))
    for part in _arrangements(matrix):
        if min(part.shape) > FEWEST_POINTS and (stored := _with_both(part)):
            return stored
    if _is_axis(matrix[:, 0], matrix[:, 1]):
        # A row of column numbers may stand above the spectra.
        rows = matrix[1:] if evidence.is_index(matrix[0, 1:]) else matrix
        return _without_indices(rows[:, 1:], rows[:, 0], None)
    if _is_axis(matrix[0], matrix[1]):
        return _without_indices(matrix[1:], None, matrix[0])
    for name, turned in [("row", matrix), ("column", matrix.T)]:
        line = turned[0, 1:]
        if len(turned) > 2 * FEWEST_POINTS and _is_axis(turned[1:, 0], turned[1:, 1]):
            raise FrogError(
                f"One border of the matrix is an axis, but its first {name} is not: it starts "
                f"with {', '.join(f'{value:g}' for value in line[:4])}."
            )
    return StoredTrace(matrix)


def _arrangements(matrix: RealArray) -> Iterator[RealArray]:
    """The parts of the matrix that may have an axis along the top and down the left."""
    if evidence.is_index(matrix[1:, 0]) and _is_axis(matrix[1:, 1], matrix[1:, 2]):
        yield matrix[:, 1:]  # Row numbers come before the axis.
    yield matrix
    yield matrix[:, ::-1]
    if labelled := int(np.argmax(np.isfinite(matrix[:, 0]))):
        # Rows with a label in the place of a number hold each spectrum's settings.
        yield matrix[labelled - 1 :]
        yield matrix[labelled:]


def _with_both(matrix: RealArray) -> StoredTrace | None:
    # Rows and columns without a place on their axis are spacers, or cannot be used.
    rows, columns = np.isfinite(matrix[:, 0]), np.isfinite(matrix[0])
    rows[0] = columns[0] = False
    down, across = matrix[rows, 0], matrix[0, columns]
    for spectral, scan in [(down, across), (across, down)]:
        if evidence.could_be_spectral(spectral) and evidence.could_be_scan(scan):
            whole = rows[1:].all() and columns[1:].all()
            values = matrix[1:, 1:] if whole else matrix[np.ix_(rows, columns)]
            if not (_resembles(down, values[:, 0]) and _resembles(across, values[0])):
                stored = _without_indices(values, down, across)
                if lost := np.isfinite(matrix[1:, 1:]).sum() - np.isfinite(values).sum():
                    stored.leave_out(f"{lost} numbers that have no place on an axis")
                return stored
    return None


def _without_indices(
    values: RealArray, down: RealArray | None, across: RealArray | None
) -> StoredTrace:
    """Rows and columns that are merely numbered have no axis."""
    down, across = (
        None if axis is None or evidence.is_index(axis) else axis for axis in (down, across)
    )
    return StoredTrace(values, borders=(down, across))


def _is_axis(line: RealArray, neighbour: RealArray) -> bool:
    """A lone border must be more convincing than a pair, since a background may slope."""
    if not evidence.could_be_spectral(line) or _resembles(line, neighbour):
        return False
    return evidence.wavelength_likeness(line) > 0 or evidence.is_even(line, 0.02)


def _resembles(line: RealArray, neighbour: RealArray) -> bool:
    """Whether a border is just the first of many similar lines of data."""
    return bool(np.median(abs(line - neighbour)) < 0.02 * np.ptp(line))


def _repeats_its_first_column(matrix: RealArray) -> bool:
    first = matrix[:, :1]
    if matrix.shape[1] % 2 or not evidence.could_be_spectral(first[:, 0]):
        return False
    return bool((matrix[:, ::2] == first).all() and (matrix[:, 1] != first[:, 0]).any())
