"""Other labs' files, with no option beyond what each lacks."""

import numpy as np
import pytest

import frogwidgets as fw

FOURIER = {"scan_step": 10, "fourier_grid": True, "signal_centre_nm": 400}
TRACES = {
    "femtosoft/042194.12H": ({}, (128, 450), 10),
    "femtosoft/NoisyData.dat": ({}, (640, 480), 3.5),
    "mesa/compressed ANDi.raw": ({}, (256, 2048), 30.4),
    "whitepeaks/Laser_spectrogram.txt": ({}, (41, 3644), 66.7),
    "whitepeaks/xfrog.txt": ({"stage_passes": -1}, (360, 554), -16.68),
    "kleinert/FROGtrace-20fs.dat": ({}, (169, 2048), 20),
    "krauth/frog.tiff": ({"signal_centre_nm": 515}, (128, 128), 22.02),
    "froglib/stronglychirpeddouble.dat": (FOURIER, (128, 128), 10),
    "pymodaq/example_measured_dscan_to_convert.h5": ({}, (128, 2048), 0.0504),
    "pymodaq/measured_dscan_0.h5": ({}, (128, 2048), 0.0504),
}


@pytest.mark.parametrize("name", TRACES)
def test_traces(shared, name):
    options, shape, step = TRACES[name]
    trace = fw.load(shared / "data" / name, **options)
    assert trace.intensity.shape == shape
    assert np.diff(trace.scan).mean() == pytest.approx(step, rel=1e-3)
    assert trace.scheme.name == ("d-scan" if "dscan" in name else "shg-frog")
    if "dscan" in name:
        assert trace.spectrum.wavelength_nm[[0, -1]] == pytest.approx([500.21, 1049.88])
    if options:
        with pytest.raises(fw.FrogError) as refusal:
            fw.load(shared / "data" / name)
        assert all(option in str(refusal.value) for option in options)


def test_a_square_without_axes_has_a_row_a_frequency(shared):
    path = shared / "data/froglib/stronglychirpeddouble.dat"
    assert np.array_equal(fw.load(path, **FOURIER).intensity, np.loadtxt(path).T)


def test_fields(shared):
    sample = fw.load_pulse(shared / "data/femtosoft/SampleE.dat")
    assert sample.fwhm_fs == pytest.approx(200, rel=1e-3)
    assert sample.carrier_thz == pytest.approx(299_792.458 / 800)
    banked = fw.load_pulse(shared / "data/pypret-bank/pulse_bank.hdf5", index=42)
    assert banked.rms_tbp == pytest.approx(2, rel=0.02)
