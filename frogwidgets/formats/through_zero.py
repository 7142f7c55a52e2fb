"""A Fourier grid that is wider than its carrier runs on through zero, where no light can be."""

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.errors import FrogError
from frogwidgets.formats import axes
from frogwidgets.formats.evidence import is_index, spectral_profile
from frogwidgets.formats.stored import Axis, StoredTrace
from frogwidgets.formats.units import SPECTRAL_UNITS

_DARK = 0.05
"""As a fraction of the spectrum's peak."""


def is_physical(axis: RealArray) -> BoolArray:
    return (axis > 0) & np.isfinite(axis)


def is_absolute(axis: Axis, counts: RealArray) -> bool:
    """Whether an axis that reaches zero holds true wavelengths or frequencies, and not offsets."""
    physical = is_physical(axis.values)
    if physical.all() or not physical.any() or is_index(axis.values):
        return bool(physical.all())
    light = spectral_profile(counts)
    if light[~physical].max() > _DARK * light.max():
        return False
    peak = axis.values[[np.argmax(light)]]
    unit = axis.unit or (axes.likely_spectral_unit(peak) if axis.values.min() != 0 else None)
    if unit not in SPECTRAL_UNITS:
        return False
    return axes.likely_spectral_unit(axes.to_nm(Axis(peak, unit))) == "nm"


def drop_unphysical(stored: StoredTrace, axis: Axis) -> Axis:
    """Take from `stored` the spectral points at and beyond zero, and return the axis without."""
    physical = is_physical(axis.values)
    if physical.all():
        return axis
    light = spectral_profile(stored.values)
    if light[~physical].max() > _DARK * light.max():
        raise FrogError(
            f"The spectral axis reaches {axis.values.min():g} {axis.unit}, and there is light "
            "there. Check its step and its centre."
        )
    stored.values = stored.values[:, physical]
    if stored.dark is not None and stored.dark.shape[-1:] == physical.shape:
        stored.dark = stored.dark[..., physical]
    stored.leave_out(f"{np.count_nonzero(~physical)} dark spectral points at or beyond zero")
    return Axis(axis.values[physical], axis.unit)
