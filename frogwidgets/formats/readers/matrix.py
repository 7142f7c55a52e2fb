"""A matrix in a text file or a sheet, with both, one or none of its axes as borders."""

import numpy as np

from frogengine.basics.errors import Control, FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.borders import split_borders
from frogwidgets.formats.evidence import could_be_scan, could_be_spectral, wavelength_likeness
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.stored import Axis, StoredTrace
from frogwidgets.formats.table import Block, Table
from frogwidgets.formats.truncation import require_whole_last_row


def recognises(file: LabFile) -> bool:
    preview = file.preview
    rows = sum(len(block.values) for block in preview.blocks)
    return preview.width >= FEWEST_POINTS and len(preview.notes) < 200 + 2 * rows


def read(file: LabFile) -> StoredTrace:
    require_whole_last_row(file)
    if stored := _below_its_axes(file.table):
        return stored
    matrix = _with_corner(file.table.body()).rectangle()
    if len(matrix) == 2 and could_be_spectral(matrix[0]):
        raise FrogError(
            "It has two rows. If they are a spectrum, open it with ",
            Control("fw.load_spectrum"),
            ".",
        )
    stored = split_borders(matrix)
    stored.labels = file.table.texts
    return stored


def _below_its_axes(table: Table) -> StoredTrace | None:
    """One line for each axis, and then the matrix."""
    rows, rest = table.rows(2), table.after(2)
    shape = sum(len(block.values) for block in rest.blocks), rest.width
    axes = [row[np.isfinite(row)] for row in rows]
    if sorted(map(len, axes)) != sorted(shape) or not all(map(could_be_scan, axes)):
        return None
    axes.sort(key=wavelength_likeness)
    if wavelength_likeness(axes[0]) == wavelength_likeness(axes[1]):
        return None
    return StoredTrace(rest.rectangle(), Axis(axes[0]), Axis(axes[1]), labels=table.texts)


def _with_corner(table: Table) -> Table:
    """Put back an empty corner, which leaves no mark between spaces."""
    if not table.blocks:
        return table
    first, rest = table.blocks[0], table.after(1)
    row = first.values[:1]
    if len(first.values) > 1 or first.width != rest.width - 1 or np.isnan(row[0, 0]):
        return table
    if first.cells > first.width and first.cells == rest.blocks[0].cells:
        return table  # The empty cell is there, at the row's end.
    top = Block(first.line, np.c_[np.nan, row], rest.width)
    return Table([top, *rest.blocks], table.notes)
