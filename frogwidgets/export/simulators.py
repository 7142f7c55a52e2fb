"""The pulse as LASY, Luna.jl and pulse shapers read it. Each has signs and units of its own."""

import io
from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import span_above
from frogwidgets.export.curves import in_frequency, in_time
from frogwidgets.present.curves import in_wavelength

_SHAPED = 0.01
"""A shaper is given no phase beyond the last light of this fraction of the peak."""
_SHAPER_POINTS = 512


def lasy_bytes(pulse: Pulse, spectral: bool) -> bytes:
    """An .npz file whose members are the `data` of LASY's LongitudinalProfileFromData."""
    data: dict[str, Any]
    if spectral:
        curve = in_frequency(pulse)
        data = {"datatype": "spectral", "axis": 1e-9 * LIGHT_NM_THZ / curve.axis}
        data |= {"phase": curve.phase_rad, "dt": 1e-15 * pulse._step_fs / 8}
    else:
        curve = in_time(pulse, carrier_thz=LIGHT_NM_THZ / pulse.centre_nm)
        data = {"datatype": "temporal", "axis": 1e-15 * curve.axis}
        data |= {"phase": -curve.phase_rad, "wavelength": 1e-9 * pulse.centre_nm}
    buffer = io.BytesIO()
    np.savez(buffer, intensity=curve.intensity, **data)
    return buffer.getvalue()


def luna_text(pulse: Pulse) -> str:
    curve = in_frequency(pulse)
    return _columns(" ", 1e12 * curve.axis, curve.intensity, -curve.phase_rad)


def shaper_text(pulse: Pulse, negated: bool) -> str:
    """The spectral phase without the delay, from the first light to the last."""
    high_nm, low_nm = (LIGHT_NM_THZ / thz for thz in span_above(*pulse._fine_density, _SHAPED))
    wavelength_nm = np.linspace(low_nm, high_nm, max(_SHAPER_POINTS, 2 * len(pulse.field)))
    phase_rad = in_wavelength(pulse, wavelength_nm, blank_below=0).phase_rad
    return _columns("\t", wavelength_nm, -phase_rad if negated else phase_rad)


def _columns(separator: str, *columns: RealArray) -> str:
    text = io.StringIO()
    np.savetxt(text, np.column_stack(columns), "%.12g", separator)
    return text.getvalue()
