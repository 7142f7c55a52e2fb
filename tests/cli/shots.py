"""Small simulated files."""

import numpy as np

import frogwidgets as fw

WAVELENGTH_NM = np.linspace(380, 422, 48)


def write_shot(path, gdd_fs2=300, scheme="shg-frog", offset=0.0, **axes):
    """A matrix with its axes in the first row and column. Returns the true pulse."""
    pulse = fw.simulate.chirped(30, 800, gdd_fs2=gdd_fs2)
    trace = fw.simulate.trace(pulse, scheme, noise=0.005, size=48, **axes)
    write_trace(path, trace, offset)
    return pulse


def write_trace(path, trace, offset=0.0):
    rows = np.c_[trace.scan, trace.intensity + offset]
    np.savetxt(path, np.vstack([np.r_[0, trace.wavelength_nm], rows]))


def write_shots(folder, count):
    paths = [folder / f"shot{index:03}.txt" for index in range(count)]
    pulses = [write_shot(path, 200 + 10 * (index % 30)) for index, path in enumerate(paths)]
    return paths, [pulse.fwhm_fs for pulse in pulses]
