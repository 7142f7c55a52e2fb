import dataclasses

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.values.finding import Finding
from frogengine.values.result import Solution


@pytest.fixture(scope="package")
def plain():
    pulse = fw.simulate.chirped(30, 800, gdd_fs2=400, tod_fs3=9000)
    return fw.retrieve(fw.simulate.trace(pulse, noise=0.01, size=48))


@pytest.fixture(scope="package")
def full():
    """A result with something in every place that can hold anything."""
    pulse = fw.simulate.chirped(30, 800, gdd_fs2=400, tod_fs3=9000)
    axis_nm = np.linspace(425, 378, 40)
    ideal = fw.simulate.trace(pulse, noise=0.01, size=48, wavelength_nm=axis_nm)
    missing = np.zeros(ideal.intensity.shape, bool)
    missing[20, 17] = True
    fundamental_thz = np.linspace(340, 410, 50)
    trace = ideal.replace(
        intensity=np.where(missing, np.nan, ideal.intensity + 0.1),
        missing=missing,
        dark=np.full(40, 0.1),
        spectrum=fw.Spectrum(abs(pulse.spectrum_at(fundamental_thz)) ** 2, None, fundamental_thz),
        source={"file": 'Größe $x_$,=1+1\n"; <b>.frg', "a/b": "", "format": "simulated"},
    )
    cleaning = fw.Cleaning(
        mask=np.roll(missing, 5),
        calibration=fw.Spectrum([1.0, 1.01], [350, 450]),
        scan_range=(-900, 900),
    )
    result = fw.retrieve(trace, seed=2**70, cleaning=cleaning, grid_sizes=(24, 32), trials=2)
    return dataclasses.replace(
        result,
        band=fw.error_band(result, members=6),
        rivals=(Solution(fw.simulate.double(), 0.04, 2),),
        response=fw.Spectrum([0.5, 1, 0.7], frequency_thz=[700, 750, 800]),
        findings=(Finding("test", "Ein λ-Test.", scan=(0.0, 1.0)), Finding("test", "Two.")),
    )
