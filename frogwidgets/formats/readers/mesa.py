"""Mesa Photonics' .raw: big-endian floats, with the delay running fastest."""

import numpy as np

from frogengine.basics.errors import FrogError
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.limits import require_within_limit
from frogwidgets.formats.options import SPECTRAL_ROWS
from frogwidgets.formats.stored import Axis, StoredTrace, is_count, stepped

_FLOAT = np.dtype(">f4")
_FIELDS = 4


def recognises(file: LabFile) -> bool:
    if file.encoding or len(file.start) < _FIELDS * _FLOAT.itemsize:
        return False
    wavelengths, total, *factors = np.frombuffer(file.start, _FLOAT, _FIELDS).tolist()
    counted = is_count(wavelengths) and is_count(total) and wavelengths < min(total, 2**24)
    return counted and all(1e-9 < abs(factor) < 1e9 for factor in factors)


def read(file: LabFile) -> StoredTrace:
    if not recognises(file):
        raise FrogError("It does not start with the four numbers of a Mesa Photonics header.")
    first, second, a, b = np.frombuffer(file.start, _FLOAT, _FIELDS).tolist()
    wavelengths, delays = int(first), round(second / first)
    require_within_limit((delays, wavelengths))
    size = _FLOAT.itemsize * (_FIELDS + wavelengths + wavelengths * delays)
    if file.size != size:
        cause = "It seems cut short." if file.size < size else "Check the header."
        raise FrogError(
            f"The header promises {delays} x {wavelengths} points in {size:,} bytes, but the "
            f"file has {file.size:,}. {cause}"
        )
    with file.open() as stream:
        numbers = np.frombuffer(stream.read(), _FLOAT)[_FIELDS:].astype(float)
    return StoredTrace(
        numbers[wavelengths:].reshape(wavelengths, delays),
        Axis(stepped(delays, a * b), "fs"),
        Axis(numbers[:wavelengths], "nm"),
        SPECTRAL_ROWS,
    )
