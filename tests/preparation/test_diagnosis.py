import numpy as np
import pytest

import frogwidgets as fw
from frogengine.preparation.pipeline import clean
from preparation.defects import (
    DELAY_FS,
    PEAK,
    as_trace,
    is_grave,
    noisy,
    pulse,
    scattered_band,
    spoilt,
)

AUTO = fw.Cleaning()


def diagnosis(trace):
    cleaned = clean(trace, AUTO)
    return " ".join(cleaned.warnings), is_grave(cleaned)


def gaussian_trace(scheme="shg-frog", **axes):
    return fw.simulate.trace(fw.simulate.gaussian(30), scheme, noise=0.003, **axes)


@pytest.mark.parametrize(
    ("scheme", "first_fs", "last_fs", "where", "grave"),
    [
        ("shg-frog", -45, 45, "both ends", False),
        ("shg-frog", -15, 15, "both ends", True),
        ("shg-frog", -15, 120, "the start", False),
        ("shg-frog", -120, -3, "the end", True),
        ("pg-frog", -120, 10, "the end", True),
    ],
)
def test_clipped_in_delay(scheme, first_fs, last_fs, where, grave):
    words, unreliable = diagnosis(gaussian_trace(scheme, scan=np.linspace(first_fs, last_fs, 64)))
    assert f"clipped in delay: at {where}" in words
    assert unreliable == grave


def test_a_lopsided_scan_still_finds_the_zero_of_the_delay():
    trace = fw.simulate.trace(pulse(), scan=np.linspace(-30, 300, 100), noise=0.003)
    cleaned = clean(trace.replace(scan=trace.scan + 288_200), AUTO)
    assert cleaned.scan_centre == pytest.approx(288_200, abs=0.5)
    assert cleaned.asymmetry == 0


@pytest.mark.parametrize(
    ("first_nm", "last_nm", "where", "grave"),
    [(380, 408, "the red end", False), (398, 420, "the blue end", True)],
)
def test_clipped_in_wavelength(first_nm, last_nm, where, grave):
    words, unreliable = diagnosis(gaussian_trace(wavelength_nm=np.linspace(first_nm, last_nm, 64)))
    assert f"clipped in wavelength: at {where}" in words
    assert unreliable == grave


@pytest.mark.parametrize(("level", "grave"), [(0.7, False), (0.05, True)])
def test_saturated(level, grave):
    words, unreliable = diagnosis(as_trace(np.minimum(noisy(), level * PEAK)))
    assert "saturated" in words
    assert unreliable == grave


@pytest.mark.parametrize("shift", [0, 0.3, 0.5])
def test_undersampled_in_delay(shift):
    def at_step(step_fs):
        return diagnosis(gaussian_trace(scan=step_fs * (np.arange(-16, 16) + shift)))

    assert at_step(15) == ("", False)
    for step_fs, grave in ((22, False), (30, True), (60, True)):
        words, unreliable = at_step(step_fs)
        assert "undersampled in delay" in words
        assert unreliable == grave


def test_undersampled_in_wavelength():
    words, unreliable = diagnosis(gaussian_trace(wavelength_nm=np.arange(250, 550, 9.0)))
    assert "undersampled in wavelength" in words
    assert unreliable


def test_asymmetry_is_the_size_of_the_odd_part():
    counts = noisy() * (1 + 0.2 * np.tanh(DELAY_FS / 40) ** 5)[:, None]
    counts *= 1 + 0.2 * np.outer(np.tanh(DELAY_FS / 20), np.linspace(-8, 8, 200).clip(-1, 1))
    cleaned = clean(as_trace(counts), AUTO)
    odd = (counts[1:] - counts[:0:-1]) / 2
    assert cleaned.asymmetry == pytest.approx(
        np.linalg.norm(odd) / np.linalg.norm(counts), rel=0.25
    )
    assert not is_grave(cleaned)


def test_a_bright_band_of_scatter_is_reported():
    assert "scatter" in diagnosis(spoilt(scattered_band))[0]
