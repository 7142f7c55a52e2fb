import numpy as np
import pytest

import frogwidgets as fw

SCAN, WAVELENGTH_NM = np.linspace(-50, 50, 10), np.linspace(390, 410, 12)
BELL = np.exp(-(SCAN[:, None] ** 2) / 500 - (WAVELENGTH_NM - 400) ** 2 / 20)
WITH_NAN = np.where(BELL == BELL.min(), np.nan, BELL)  # noqa: SIM300


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"intensity": WITH_NAN}, "NaN"),
        ({"intensity": np.empty((0, 0))}, "empty"),
        ({"intensity": np.ones((10, 12))}, "flat"),
        ({"intensity": BELL[0]}, "2 dimension"),
        ({"intensity": BELL.T}, "transpose"),
        ({"intensity": BELL + 1j}, "real numbers"),
        ({"scan": SCAN[1:]}, "scan axis has 9 points"),
        ({"scan": SCAN.round(-2)}, "repeats"),
        ({"wavelength_nm": WAVELENGTH_NM[1:]}, "wavelength axis has 11 points"),
        ({"wavelength_nm": WAVELENGTH_NM - 400}, "above zero"),
        ({"wavelength_nm": WAVELENGTH_NM * 1e-9}, "unit"),
        ({"frequency_thz": WAVELENGTH_NM}, "not both"),
        ({"scheme": "frog"}, "Unknown scheme"),
        ({"scheme": "xfrog"}, "needs its gate"),
        ({"dark": np.zeros(5)}, "dark frame"),
    ],
)
def test_a_bad_trace_names_its_cause(changes, cause):
    with pytest.raises(fw.FrogError, match=cause):
        fw.Trace(**{"intensity": BELL, "scan": SCAN, "wavelength_nm": WAVELENGTH_NM} | changes)


def test_nan_is_allowed_where_it_is_marked_as_missing():
    marked = fw.Trace(WITH_NAN, SCAN, WAVELENGTH_NM, missing=np.isnan(WITH_NAN))
    masked = fw.Trace(np.ma.masked_invalid(WITH_NAN), SCAN, WAVELENGTH_NM)
    np.testing.assert_array_equal(marked.missing, np.isnan(WITH_NAN))
    np.testing.assert_array_equal(masked.missing, marked.missing)


def test_a_trace_keeps_its_own_copy():
    counts = BELL.copy()
    trace = fw.Trace(counts, SCAN, WAVELENGTH_NM)
    counts[:] = 0
    np.testing.assert_array_equal(trace.intensity, BELL)


def test_a_spectrum_per_wavelength_becomes_one_per_frequency():
    spectrum = fw.Spectrum(np.ones(3), wavelength_nm=[500, 750, 1000])
    assert spectrum.density_at(spectrum.frequency_thz) == pytest.approx([0.25, 0.5625, 1])
