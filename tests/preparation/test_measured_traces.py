"""Ordinary measured traces are reliable, and are told what is wrong with them."""

import pytest

import frogwidgets as fw
from frogengine.preparation.extents import extents
from frogengine.preparation.pipeline import clean
from preparation.defects import is_grave


@pytest.mark.parametrize(
    ("name", "faults", "widest_thz"),
    [
        ("femtosoft/042194.12H", [], 30),
        ("femtosoft/NoisyData.dat", ["saturated"], 40),
        ("mesa/compressed ANDi.raw", ["clipped in delay", "saturated"], 7),
        ("whitepeaks/Laser_spectrogram.txt", [], 15),
        ("kleinert/FROGtrace-20fs.dat", ["clipped in delay"], 13),
        ("pymodaq/measured_dscan_0.h5", ["clipped in wavelength"], 400),
    ],
)
def test_measured_trace(shared, name, faults, widest_thz):
    cleaned = clean(fw.load(shared / "data" / name), fw.Cleaning())
    assert not is_grave(cleaned)
    assert len(cleaned.warnings) == len(faults)
    assert all(fault in warning for fault, warning in zip(faults, cleaned.warnings, strict=True))
    assert extents(cleaned, cleaned.scan - cleaned.scan_centre)[0].band_thz < widest_thz
    assert cleaned.valid.mean() > 0.99
