"""Take off the background that the user chose. The search for light always knows all of it."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import Control, FrogError
from frogengine.preparation.background import zero_mode
from frogengine.preparation.curves import median
from frogengine.preparation.frame import Frame
from frogengine.preparation.survey import Survey


def subtract_background(frame: Frame, found: Survey, choice: str, columns: slice) -> RealArray:
    """The counts without that background. `columns` are those that hold signal."""
    if choice in ("none", "dark"):
        return frame.counts
    if choice == "zero-mode":
        if columns.stop - columns.start > 0.95 * len(frame.frequency_thz):
            raise FrogError(
                "Zero-mode removal needs dark wavelengths beside the signal, and this trace has "
                "none. Use ",
                Control("background", "auto"),
                ".",
            )
        frame.notes.append("Removed the zero mode of the spectrum at each scan point.")
        return frame.counts - zero_mode(frame.counts, columns)[:, None]
    level = found.constant + (0.0 if found.by_column is None else median(found.by_column))
    if choice == "constant":
        frame.notes.append(f"Subtracted a constant background of {level:.4g}.")
        return frame.counts - level
    if found.by_column is not None:
        frame.notes.append(f"Subtracted a background per wavelength, typically {level:.4g}.")
    elif level:
        frame.notes.append(f"Subtracted a constant background of {level:.4g}.")
    else:
        frame.notes.append("Found no background to subtract.")
    if choice == "per-wavelength":
        return frame.counts - found.constant - (0.0 if found.by_column is None else found.by_column)
    if found.glow is not None:
        frame.notes.append(f"Subtracted a glow, which ranges over {np.ptp(found.glow):.3g}.")
    if found.by_row is not None:
        span = np.ptp(found.by_row)
        frame.notes.append(
            f"Subtracted an offset at each scan point, which ranges over {span:.3g}."
        )
    return found.light
