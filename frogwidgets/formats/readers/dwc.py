"""The .dwc of many FROG scanners: named header lines, the wavelengths, and a row for each."""

import re

from frogengine.basics.errors import FrogError
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.limits import require_within_limit
from frogwidgets.formats.options import SPECTRAL_ROWS
from frogwidgets.formats.stored import Axis, StoredTrace, is_count, stepped
from frogwidgets.formats.truncation import require_room
from frogwidgets.formats.units import unit_named

_DELAYS, _WAVELENGTHS = "Number of delay points", "Number of wavelength points"
_STEP = "Delay increment"


def recognises(file: LabFile) -> bool:
    text = " ".join(" ".join(file.preview.texts).lower().split())
    return _DELAYS.lower() in text and (_STEP.lower() in text or "[data array]" in text)


def read(file: LabFile) -> StoredTrace:
    counts = [_setting(file, name)[0] for name in (_DELAYS, _WAVELENGTHS)]
    if not all(map(is_count, counts)):
        raise FrogError("The numbers of points in its header must be whole, and above 1.")
    delays, wavelengths = map(int, counts)
    require_within_limit((delays, wavelengths))
    step, unit = _setting(file, _STEP)
    if not step:
        raise FrogError("The header gives a step of zero.")
    require_room(file, delays, wavelengths)
    rows = file.table.rows(1)
    values = file.table.after(1).rectangle()
    if values.shape == (1, wavelengths * delays):
        values = values.reshape(wavelengths, delays)
    if not rows or len(rows[0]) != wavelengths or values.shape != (wavelengths, delays):
        raise FrogError(
            f"The header promises {wavelengths} wavelengths and as many rows of {delays}, but the "
            f"file holds {len(rows[0]) if rows else 0} wavelengths and {len(values)} rows of "
            f"{values.shape[1]}."
        )
    return StoredTrace(
        values,
        Axis(stepped(delays, step), unit or "fs"),
        Axis(rows[0]),
        SPECTRAL_ROWS,
        labels=file.table.texts,
    )


def _setting(file: LabFile, name: str) -> tuple[float, str | None]:
    """A header's number and unit. The lines are read raw, since a comma here is decimal."""
    words = name.replace(" ", r"\s+")
    number = r"[-+]?\d*[.,]?\d+(?:e[-+]?\d+)?"
    pattern = rf"{words}\s*([(\[]\w+[)\]])?[\s\"]*[=:][\s\",;]*({number})[ \t]*([a-zµ]*)"
    lines = file.start.decode(file.encoding, "replace") if file.encoding else ""
    for text in (lines, "\n".join(file.preview.texts)):
        if match := re.search(pattern, text.replace("−", "-"), re.I):
            return float(match[2].replace(",", ".")), unit_named(match[1] or match[3])
    raise FrogError(f"Its header lacks the line '{name} = ...' with a number.")
