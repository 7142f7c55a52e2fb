"""The solver's own pixel averages, on a window and a grid that a lesson chooses."""

import numpy as np

from frogengine import simulation
from frogengine.basics.arrays import ComplexArray, require_positive, require_whole
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.grid import Grid
from frogengine.light.pulse import Pulse
from frogengine.paper.double_delay import pixel_averages
from frogengine.paper.pixels import ConstantPixels
from frogengine.values.trace import Trace

_POINTS = 256


def pixel_residual(pulse: Pulse, window_fs: float, size: int, noise: float = 0.0) -> float:
    """What the true pulse leaves of its own SHG-FROG pixel equations, relative to their norm.

    Example:
        >>> print(ws.pixel_residual(fw.simulate.chirped(), window_fs=300, size=25))
    """
    require_whole(size, "size", 4, 256)
    trace = trace_across(pulse, window_fs, noise)
    light = np.cumsum(abs(pulse.field) ** 2)
    middle_fs = np.interp([0.002, 0.998], light / light[-1], pulse.time_fs).mean()
    centred = Pulse(pulse.field, pulse.time_fs - middle_fs, pulse.carrier_thz)
    grid = Grid(LIGHT_NM_THZ / pulse.centre_nm, window_fs, size)
    system = ConstantPixels(trace.scheme, grid, trace.intensity, trace.scan, trace.frequency_thz)
    return float(np.linalg.norm(system.residual(system.start(centred))))


def trace_across(pulse: Pulse, window_fs: float, noise: float) -> Trace:
    """An SHG-FROG trace at every delay that a pulse within this window could reach."""
    require_positive(window_fs, "window_fs")
    delay_fs = np.linspace(-window_fs, window_fs, _POINTS)
    return simulation.trace(pulse, noise=noise, size=_POINTS, scan=delay_fs)


def first_quadrant(trace: Trace, carrier_thz: float, window_fs: float, size: int) -> ComplexArray:
    """⟨J⟩ as [τ pixel, σ pixel], with both delays from 0 to the window's length."""
    edges_fs, offset_thz = (
        np.linspace(0, window_fs, size + 1),
        trace.frequency_thz - 2 * carrier_thz,
    )
    return pixel_averages(trace.intensity, trace.scan, offset_thz, edges_fs, edges_fs[1], size)
