import numpy as np
import pytest

import frogwidgets as fw
from frogengine.light.alignment import pulse_distance
from frogwidgets import simulate

# Asymmetric in time, and positively chirped.
PULSE = simulate.double(25, separation_fs=45, ratio=0.3, phase_rad=0.5).dispersed(250)
AXIS_THZ = np.linspace(300, 450, 600)
SPECTRUM = fw.Spectrum(abs(PULSE.spectrum_at(AXIS_THZ)) ** 2, frequency_thz=AXIS_THZ)
GDD_FS2 = np.linspace(-1500, 1500, 64)
GDD_SCAN = fw.SpectralFilter(
    GDD_FS2, AXIS_THZ, np.outer(GDD_FS2, (2e-3 * np.pi * (AXIS_THZ - 375)) ** 2) / 2
)
XFROG = fw.XFrog(simulate.chirped(40, 1030, 500))
GATES = ["pg-frog", "tg-frog", "thg-frog", "sd-frog", XFROG]
FILTERS = [fw.DScan(), fw.DScan(harmonic=3), fw.AmplitudeSwing(thickness_mm=1.5), GDD_SCAN]


def measured(scheme, **options):
    trace = simulate.trace(PULSE, scheme, noise=0.005, **options)
    return trace.replace(spectrum=SPECTRUM) if scheme in FILTERS else trace


def error(result):
    return pulse_distance(result.pulse, PULSE, result.trace.scheme.reversible)


def name(scheme):
    return getattr(scheme, "name", scheme)


@pytest.mark.parametrize("scheme", GATES + FILTERS, ids=name)
def test_a_chirped_pulse_comes_back_the_right_way_round_with_a_band(scheme):
    result = fw.retrieve(measured(scheme))
    assert result.converged
    assert error(result) < 0.03
    assert pulse_distance(result.pulse.reversed(), PULSE, False) > 0.3
    band = fw.error_band(result, level=0.999, members=16)
    assert 0.8 * PULSE.gdd_fs2 < band.gdd_fs2.low < PULSE.gdd_fs2 < band.gdd_fs2.high
    with pytest.raises(fw.FrogError, match="fixes the direction"):
        result.reversed()


@pytest.mark.parametrize("scheme", GATES + FILTERS, ids=name)
def test_the_papers_method_serves_every_scheme(scheme):
    result = fw.retrieve(measured(scheme), method="paper")
    assert result.converged
    assert error(result) < 0.13


@pytest.mark.parametrize("scheme", ["pg-frog", "sd-frog", "thg-frog"])
def test_an_unknown_zero_of_delay_is_found_and_a_wrong_sign_is_mended(scheme):
    trace = measured(scheme)
    wrong = trace.replace(scan=500 - trace.scan)
    assert fw.retrieve(wrong).pulse.gdd_fs2 < 0
    result = fw.retrieve(wrong, cleaning=fw.Cleaning(reverse_scan=True))
    assert error(result) < 0.03
    assert abs(result.summary()["zero_delay_fs"]) == pytest.approx(500, abs=1)


def test_a_d_scan_far_from_zero_reports_the_pulse_at_zero_and_its_best_insertion():
    truth = simulate.gaussian(10).through("fused-silica", -40)
    result = fw.retrieve(simulate.trace(truth, fw.DScan("fused-silica"), noise=0.005))
    summary = result.summary()
    assert summary["best_insertion_mm"] == pytest.approx(40, abs=0.1)
    assert summary["best_fwhm_fs"] == pytest.approx(10, rel=0.03)
    assert summary["gdd_fs2"] == pytest.approx(truth.gdd_fs2, rel=0.01)


@pytest.mark.parametrize("scheme", ["shg-frog", "d-scan"])
def test_a_response_that_varies_threefold_is_fitted_with_the_pulse(scheme):
    def efficiency(frequency_thz):
        return 2 + np.sin((frequency_thz - 750) / 10)

    ideal = simulate.trace(PULSE, scheme)
    counts = ideal.intensity * efficiency(ideal.frequency_thz)
    counts += 0.01 * counts.max() * np.random.default_rng(0).normal(size=counts.shape)
    result = fw.retrieve(ideal.replace(intensity=counts), spectrum=SPECTRUM)
    assert result.converged
    assert error(result) < 0.03
    bright_thz = np.linspace(735, 765, 20)
    ratio = result.response.density_at(bright_thz) / efficiency(bright_thz)
    np.testing.assert_allclose(ratio, ratio.mean(), rtol=0.06)


def test_the_amplitude_is_held_fixed_or_softly():
    tilt = np.exp((AXIS_THZ - 375) / 30)
    off = fw.Spectrum(SPECTRUM.intensity * tilt, frequency_thz=AXIS_THZ)
    trace, centre_nm = measured("pg-frog"), {}
    for hold in "none", "soft", "fixed":
        result = fw.retrieve(trace, spectrum=off, hold_spectrum=hold, fit_response=False, trials=4)
        centre_nm[hold] = result.pulse.centre_nm
    held = fw.Pulse.from_spectrum(np.sqrt(off.intensity), AXIS_THZ)
    assert centre_nm["fixed"] == pytest.approx(held.centre_nm, abs=0.3)
    assert centre_nm["soft"] == pytest.approx(PULSE.centre_nm, abs=0.3)
    assert centre_nm["none"] == pytest.approx(PULSE.centre_nm, abs=0.3)


def test_a_plates_retardance_is_given_or_fitted():
    plate = {"thickness_mm": 1.5, "retardance_at_nm": 800.0}
    trace = simulate.trace(PULSE, fw.AmplitudeSwing(retardance_rad=2.0, **plate), noise=0.005)
    given = fw.retrieve(trace, spectrum=SPECTRUM)
    wrong = trace.replace(
        scheme=fw.AmplitudeSwing(retardance_rad=1.0, fit_retardance=True, **plate)
    )
    fitted = fw.retrieve(wrong, spectrum=SPECTRUM)
    assert max(error(given), error(fitted)) < 0.04
    assert fitted.summary()["retardance_shift_rad"] % (2 * np.pi) == pytest.approx(1.0, abs=0.03)


def test_a_gate_given_the_wrong_way_round_is_reversed_with_a_warning():
    result = fw.retrieve(measured(XFROG).replace(scheme=fw.XFrog(XFROG.gate.reversed())))
    assert error(result) < 0.03
    assert result.summary()["findings"] == ["gate-reversed"]
