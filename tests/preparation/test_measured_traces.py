"""Ordinary measured traces are reliable, and are told what is wrong with them."""

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.preparation.pipeline import clean


@pytest.mark.parametrize(
    ("name", "faults", "widest_thz"),
    [
        ("femtosoft/042194.12H", [], 30),
        ("femtosoft/NoisyData.dat", ["saturated"], 40),
        ("mesa/compressed ANDi.raw", ["clipped in delay", "saturated"], 7),
        ("whitepeaks/Laser_spectrogram.txt", [], 15),
        ("kleinert/FROGtrace-20fs.dat", ["clipped in delay", "asymmetric"], 13),
        ("pymodaq/measured_dscan_0.h5", ["clipped in wavelength"], 330),
    ],
)
def test_measured_trace(shared, name, faults, widest_thz):
    cleaned = clean(fw.load(shared / "data" / name), fw.Cleaning())
    assert not cleaned.unreliable
    assert len(cleaned.warnings) == len(faults)
    assert all(fault in warning for fault, warning in zip(faults, cleaned.warnings, strict=True))
    assert np.ptp(cleaned.frequency_span_thz) < widest_thz
    assert cleaned.valid.mean() > 0.99
