"""Femtosoft's and Trebino's .frg: five numbers of header, then the intensities."""

import itertools

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogwidgets.formats.evidence import row_length
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.limits import require_within_limit
from frogwidgets.formats.options import SCAN_ROWS, SPECTRAL_ROWS
from frogwidgets.formats.orientation import ASK
from frogwidgets.formats.stored import Axis, StoredTrace, is_count, stepped
from frogwidgets.formats.table import Table
from frogwidgets.formats.truncation import require_room

_FIELDS = 5
_HIGHEST_PHZ = 10


def recognises(file: LabFile) -> bool:
    header = _header(file.preview)
    if header is None:
        return False
    rows, width = _header_rows(file.preview), file.preview.width
    # A count of titles and the first two rows of a spectrum make five numbers too.
    if rows and not 1 < len(file.preview.rows(rows)[-1]) == width < _FIELDS:
        return True
    # Where the header runs on into the data, only the count tells it from a matrix.
    count = header[0] * header[1] + _FIELDS
    return bool(2 * count <= file.size + 1 and count == file.table.size)


def read(file: LabFile) -> StoredTrace:
    header = _header(file.preview)
    if header is None:
        raise FrogError("It does not start with two counts, two steps and a centre wavelength.")
    delays, wavelengths = int(header[0]), int(header[1])
    step_fs, spectral_step, centre = header[2:]
    require_within_limit((delays, wavelengths))
    if not step_fs or not spectral_step:
        raise FrogError("The header gives a step of zero.")
    require_room(file, delays, wavelengths)
    stream, width = _intensities(file.table, delays, wavelengths)
    is_binned = centre < _HIGHEST_PHZ

    orientation = file.options.orientation
    if orientation is None and delays != wavelengths:
        if width not in (delays, wavelengths):
            width = delays if is_binned else row_length(stream, (delays, wavelengths)) or 0
        if not width:
            raise FrogError("The file does not tell which axis runs fastest. ", *ASK)
        orientation = SCAN_ROWS if width == wavelengths else SPECTRAL_ROWS
    elif orientation is None and is_binned:
        orientation = SPECTRAL_ROWS
    return StoredTrace(
        stream.reshape(-1, delays if orientation == SPECTRAL_ROWS else wavelengths),
        Axis(stepped(delays, step_fs), "fs"),
        Axis(stepped(wavelengths, spectral_step, centre), "PHz" if is_binned else "nm"),
        orientation,
        labels=file.table.texts,
    )


def _header(table: Table) -> list[float] | None:
    numbers = itertools.chain.from_iterable(table.rows(_FIELDS))
    header = [float(number) for number in itertools.islice(numbers, _FIELDS)]
    if len(header) < _FIELDS or not np.isfinite(header).all():
        return None
    return header if is_count(header[0]) and is_count(header[1]) and header[4] > 0 else None


def _header_rows(table: Table) -> int:
    """How many lines the header takes, or 0 if it does not end with a line."""
    ends = list(itertools.accumulate(map(len, table.rows(_FIELDS))))
    return ends.index(_FIELDS) + 1 if _FIELDS in ends else 0


def _intensities(table: Table, delays: int, wavelengths: int) -> tuple[RealArray, int]:
    """The numbers after the header, and the length of their rows if they have one."""
    count, rows = delays * wavelengths, _header_rows(table)
    body = table.after(rows)
    stream = body.stream() if rows else table.stream()[_FIELDS:]
    height = sum(len(block.values) for block in body.blocks)
    if rows and len(stream) < count and height in (delays, wavelengths):
        width = count // height  # Rows may end in empty cells.
        if all(block.width <= width <= block.cells for block in body.blocks):
            matrix = body.rectangle()
            gap = ((0, 0), (0, width - matrix.shape[1]))
            return np.pad(matrix, gap, constant_values=np.nan).ravel(), width
    if len(stream) != count:
        cause = "It seems cut short." if len(stream) < count else "Check the header."
        raise FrogError(
            f"The header promises {delays} x {wavelengths} = {count:,} intensities, but the file "
            f"holds {len(stream):,}. {cause}"
        )
    widths = {block.width for block in body.blocks}
    return stream, widths.pop() if rows and len(widths) == 1 else 0
