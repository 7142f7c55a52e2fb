"""A d-scan's result at another insertion, and what the exports say of its glass."""

import dataclasses

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.values.band import Interval
from frogengine.values.result import with_width_warning
from frogwidgets.export import as_bytes, script
from frogwidgets.present import curves, pictures, wording

GLASS = fw.DScan("fused-silica")
TRUTH = fw.simulate.gaussian(10).through("fused-silica", -4)


@pytest.fixture(scope="module")
def scan():
    return fw.simulate.trace(TRUTH, GLASS, noise=0.005, size=48)


@pytest.fixture(scope="module")
def found(scan):
    return fw.retrieve(scan)


def replayed(result):
    names = {}
    exec(script(result), names)
    return names["result"]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_band_is_that_of_the_compressed_pulse(scan, sign, tmp_path):
    stage = scan.replace(scan=sign * scan.scan)
    crop = stage.scan[3], stage.scan[-2]
    result = fw.retrieve(stage, cleaning=fw.Cleaning(reverse_scan=sign < 0, scan_range=crop))
    best = result.with_band(fw.error_band(result, members=4)).at_insertion()
    assert best.band is None and best.summary()["counted_from_mm"] == pytest.approx(4, abs=0.05)
    assert best.pulse.fwhm_fs == pytest.approx(result.summary()["best_fwhm_fs"], rel=1e-3)
    band = fw.error_band(best, members=8)
    assert 9.7 < band.fwhm_fs.low < band.fwhm_fs.high < 10.3
    assert -5 < band.gdd_fs2.low < band.gdd_fs2.high < 5

    again = fw.retrieve(best.trace, cleaning=best.settings.cleaning)
    np.testing.assert_allclose(again.fit.scan, best.fit.scan, atol=1e-12)
    assert again.pulse.fwhm_fs == pytest.approx(10, rel=0.02)
    assert replayed(best).pulse.fwhm_fs == pytest.approx(best.pulse.fwhm_fs, rel=1e-4)
    best.save(tmp_path / "best.h5")
    assert fw.load_result(tmp_path / "best.h5").summary() == best.summary()


def test_insertions_add_up(found):
    twice = found.at_insertion(1).at_insertion(2)
    assert wording.place_of(twice) == " at 3.00 mm"
    np.testing.assert_allclose(pictures.fit_as_measured(twice).scan, found.fit.scan, atol=1e-12)
    assert twice.pulse.gdd_fs2 == pytest.approx(TRUTH.through("fused-silica", 3).gdd_fs2, abs=2)


def test_what_has_no_insertion_is_refused(plain, found):
    with pytest.raises(fw.FrogError, match="scans no glass"):
        plain.at_insertion()
    with pytest.raises(fw.FrogError, match="insertion_mm"):
        found.at_insertion(float("nan"))


def test_the_script_moves_the_pulse_before_it_finds_the_band():
    best = fw.retrieve(fw.example("d-scan")).at_insertion()
    best = best.with_band(fw.error_band(best, members=4))
    assert "fw.example('d-scan')" in script(best)
    assert replayed(best).summary() == best.summary()


def test_a_fragile_width_is_judged_where_the_pulse_is(found):
    time_fs = np.linspace(-150, 150, 256)
    field = np.exp(-((time_fs / 9) ** 2)) + 0.5**0.5 * np.exp(-(((time_fs - 40) / 9) ** 2))
    result = with_width_warning(dataclasses.replace(found, pulse=fw.Pulse(field, time_fs, 375)))
    assert result.warnings[-1].startswith("The FWHM at 0 mm is fragile")
    assert dataclasses.replace(result, pulse=TRUTH).at_insertion(4).warnings == found.warnings


def test_the_csv_names_its_glass_and_its_insertion(found):
    text = as_bytes(found, "a.csv").decode()
    assert "optics: fused-silica" in text and "pulse at 0 mm" in text and "ssumed" not in text
    assert "pulse at 2.00 mm" in as_bytes(found.at_insertion(2), "a.csv").decode()
    read = found.trace.replace(scheme="d-scan", source={"file": "a.txt"})
    assert b"bk7 (assumed)" in as_bytes(dataclasses.replace(found, trace=read), "a.csv")
    assert "1.0 mm of quartz" in wording.trace_facts(found.trace.replace(scheme="amplitude-swing"))


def test_a_far_pedestal_does_not_tilt_the_spectral_phase():
    time_fs = np.linspace(-400, 400, 1024)
    field = np.exp(-((time_fs / 6) ** 2)) + 0.05 * np.exp(-(((time_fs - 200) / 60) ** 2))
    profile = curves.in_wavelength(fw.Pulse(field, time_fs, 375), np.linspace(720, 890, 400))
    assert abs(profile.phase_rad[0] - profile.phase_rad[-1]) < 0.1


def test_the_measured_picture_shows_its_mask(found):
    valid = np.ones_like(found.fit.valid)
    valid[20:24, 20:24] = False
    measured, retrieved, _ = pictures.fit_pixels(dataclasses.replace(found.fit, valid=valid))
    assert measured.raster().masked.any() and not retrieved.raster().masked.any()


@pytest.mark.parametrize(
    ("value", "limits", "shown", "ends"),
    [
        (107203.0, (21668.0, 172563.0), "110000", "20000 to 170000"),
        (42.137, (41.24, 43.01), "42.1", "41.2 to 43.0"),
        (9.9996, (9.981, 10.024), "10.000", "9.981 to 10.024"),
        (-0.3, (-52.4, 61.0), "0", "−50 to 60"),
    ],
)
def test_figures_have_the_digits_that_their_interval_supports(value, limits, shown, ends):
    assert wording.supported(value, Interval(*limits)) == shown
    assert wording.interval(Interval(*limits)) == ends
    assert wording.supported(107203.0, None) == "107000"
