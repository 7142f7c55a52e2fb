"""A matrix in a text file or a sheet, with both, one or none of its axes as borders."""

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.borders import split_borders
from frogwidgets.formats.evidence import could_be_spectral
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.stored import StoredTrace
from frogwidgets.formats.table import Block, Table
from frogwidgets.formats.truncation import require_whole_last_row


def recognises(file: LabFile) -> bool:
    preview = file.preview
    rows = sum(len(block.values) for block in preview.blocks)
    return preview.width >= FEWEST_POINTS and len(preview.notes) < 200 + 2 * rows


def read(file: LabFile) -> StoredTrace:
    require_whole_last_row(file)
    matrix = _with_corner(file.table.body()).rectangle()
    if len(matrix) == 2 and could_be_spectral(matrix[0]):
        raise FrogError("It has two rows. If they are a spectrum, open it with fw.load_spectrum.")
    stored = split_borders(matrix)
    stored.labels = file.table.texts
    return stored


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
