"""Gridded traces (a.dat): two counts, the range, the wavelengths, the delays, the values."""

import itertools

import numpy as np

from frogengine.basics.errors import FrogError
from frogwidgets.formats.evidence import could_be_spectral, is_even, runs_through_zero
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.limits import require_within_limit
from frogwidgets.formats.options import SPECTRAL_ROWS
from frogwidgets.formats.stored import Axis, StoredTrace, is_count
from frogwidgets.formats.truncation import require_room

_FIELDS = 4


def recognises(file: LabFile) -> bool:
    rows = file.preview.rows(_FIELDS + 8)
    if [len(row) for row in rows[:2]] != [2, 2] or not all(map(is_count, rows[0])):
        return False
    # In a spectrum, the third row is as wide as the first two.
    following = itertools.islice(itertools.chain.from_iterable(rows[2:]), 8)
    return len(rows) > 2 and len(rows[2]) != 2 and could_be_spectral(np.fromiter(following, float))


def read(file: LabFile) -> StoredTrace:
    counts = next(iter(file.preview.rows(1)), np.empty(0))[:2]
    if len(counts) < 2 or not all(map(is_count, counts)):
        raise FrogError("It does not start with the two counts of a gridded trace.")
    first, second = map(int, counts)
    require_within_limit((first, second))
    require_room(file, first, second)
    stream = file.table.stream()[_FIELDS:]
    if len(stream) != (expected := first + second + first * second):
        raise FrogError(
            f"The header promises {first} x {second} points, which with the axes are "
            f"{expected:,} numbers, but the file holds {len(stream):,}."
        )
    # The order of the counts is not fixed, but the wavelengths end where the delays begin.
    longer = stream[: max(first, second)]
    is_spectral = runs_through_zero(longer) or (longer.min() > 0 and could_be_spectral(longer))
    count = len(longer) if is_spectral else min(first, second)
    wavelength_nm, delay_fs, values = np.split(stream, [count, first + second])
    # Gridding resamples a trace to even frequencies, though the file lists their wavelengths.
    per_frequency = runs_through_zero(wavelength_nm) or (
        not is_even(wavelength_nm, 1e-4) and _bend(1 / wavelength_nm) < _bend(wavelength_nm)
    )
    return StoredTrace(
        values.reshape(count, -1),
        Axis(delay_fs, "fs"),
        Axis(wavelength_nm, "nm"),
        SPECTRAL_ROWS,
        labels=file.table.texts,
        density="frequency" if per_frequency else None,
    )


def _bend(axis: np.ndarray) -> float:
    return float(np.std(axis - np.linspace(axis[0], axis[-1], len(axis))) / np.ptp(axis))
