"""A wrong pulse must never be presented as right."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import frogwidgets as fw
from frogengine.basics.jobs import run_in_process
from frogengine.light.alignment import pulse_distance
from frogengine.retrieval import limits, plan
from frogengine.values.settings import Settings
from frogwidgets import simulate

PULSE = simulate.random_pulse(seed=3)


def noisy(trace, intensity, noise=0.01):
    draws = np.random.default_rng(1).normal(size=intensity.shape)
    return trace.replace(intensity=intensity / intensity.max() + noise * draws)


def spectrum_of(pulse):
    axis_thz = np.linspace(300, 450, 1500)
    return fw.Spectrum(abs(pulse.spectrum_at(axis_thz)) ** 2, frequency_thz=axis_thz)


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_well_separated_pulses_are_reported_with_their_true_ambiguity(noise):
    truth = simulate.double(separation_fs=200, ratio=0.6, phase_rad=1)
    result = fw.retrieve(simulate.trace(truth, noise=noise, size=256))
    assert not result.converged
    assert "Ambiguous" in result.warnings[0]
    (rival,) = result.rivals
    twin = simulate.double(separation_fs=200, ratio=0.6, phase_rad=1 + np.pi)
    for pulse in truth, twin:
        assert min(pulse_distance(each, pulse, True) for each in (result.pulse, rival.pulse)) < 0.06


def test_a_measured_spectrum_settles_that_ambiguity():
    truth = simulate.double(separation_fs=200, ratio=0.6, phase_rad=1)
    result = fw.retrieve(simulate.trace(truth, noise=0.01, size=256), spectrum=spectrum_of(truth))
    assert result.converged
    assert pulse_distance(result.pulse, truth, True) < 0.06


def test_a_faint_satellite_beyond_the_coarse_window_is_found():
    truth = simulate.double(separation_fs=300, ratio=0.01)
    pulse = fw.retrieve(simulate.trace(truth, noise=0.002, size=256)).pulse
    intensity = abs(pulse.field) ** 2
    assert intensity[abs(pulse.time_fs) > 200].max() == pytest.approx(0.01, rel=0.25)


def test_an_unstable_train_of_two_pulses_is_a_poor_fit():
    trace = simulate.trace(PULSE)
    other = simulate.trace(
        simulate.random_pulse(seed=4), scan=trace.scan, frequency_thz=trace.frequency_thz
    )
    result = fw.retrieve(noisy(trace, trace.intensity + other.intensity))
    assert not result.converged
    assert result.findings[0].code in ("poor-fit", "unstable-train")


@pytest.mark.parametrize(("true", "claimed"), [("pg-frog", "sd-frog"), ("thg-frog", "shg-frog")])
def test_the_wrong_scheme_is_a_poor_fit(true, claimed):
    assert not fw.retrieve(
        simulate.trace(PULSE, true, noise=0.01).replace(scheme=claimed)
    ).converged


def test_a_trace_drowned_in_noise_is_not_relied_on():
    result = fw.retrieve(simulate.trace(PULSE, noise=0.15))
    assert not result.converged
    assert any("fixes the field only" in warning for warning in result.warnings)


def test_a_single_stalled_trial_is_never_called_converged():
    outcomes = []
    for seed in range(12):
        truth = simulate.random_pulse(tbp=3, seed=seed)
        result = fw.retrieve(simulate.trace(truth, "thg-frog", noise=0.01), trials=1)
        outcomes.append((pulse_distance(result.pulse, truth, False) < 0.15, result.converged))
    assert (False, False) in outcomes
    assert (False, True) not in outcomes


def test_a_spectrometers_resolution_is_fitted_when_it_spoils_the_fit():
    truth = simulate.double(separation_fs=110, ratio=0.7)
    trace = simulate.trace(truth, size=192)
    blurred = gaussian_filter1d(trace.intensity, 3.0 / 2.355 / np.diff(trace.frequency_thz)[0])
    result = fw.retrieve(noisy(trace, blurred, 0.002))
    assert result.instrument["spectral_resolution_thz"] == pytest.approx(3.0, rel=0.1)
    assert result.pulse.fwhm_fs == pytest.approx(truth.fwhm_fs, rel=0.02)
    assert "resolution" in result.summary()["findings"]


def test_a_gate_that_fits_far_better_is_named():
    trace = simulate.trace(simulate.chirped(30, gdd_fs2=100), "pg-frog", noise=0.005)
    result = fw.retrieve(trace.replace(scheme="shg-frog"))
    assert not result.converged
    assert "fits far better as pg-frog" in result.warnings[0]


def test_a_thick_crystal_without_a_spectrum_is_fitted_and_its_tilt_is_called_assumed():
    trace = simulate.trace(PULSE)
    result = fw.retrieve(
        noisy(trace, trace.intensity * np.sinc((trace.frequency_thz - 750) / 25) ** 2, 0.003)
    )
    interval = fw.error_band(result, members=32).fwhm_fs
    assert interval.low < PULSE.fwhm_fs < interval.high
    (finding,) = (each for each in result.findings if each.code == "response")
    assert "assumed" in finding.text


def test_fringes_give_the_window_when_the_scan_is_shorter_than_the_pulse():
    truth = simulate.chirped(30, gdd_fs2=500)
    result = fw.retrieve(simulate.trace(truth, noise=0.005, scan=np.linspace(-30, 30, 64)))
    assert result.pulse.fwhm_fs == pytest.approx(truth.fwhm_fs, rel=0.03)


@pytest.mark.parametrize("unit", [1e-3, 1e-15])
def test_delays_in_the_wrong_unit_are_refused(unit):
    trace = simulate.trace(PULSE, noise=0.01)
    with pytest.raises(fw.FrogError, match="unit of the delays"):
        fw.retrieve(trace.replace(scan=unit * trace.scan))


def test_a_search_is_given_up_after_the_same_work_wherever_its_trials_run(monkeypatch):
    monkeypatch.setattr(limits, "PATIENCE_S", 0.05)
    monkeypatch.setattr(limits, "PATIENCE_TRIALS", 10)
    trace = fw.simulate.trace(fw.simulate.random_pulse(3.0, seed=1), "sd-frog", noise=0.01, size=64)
    wrong = trace.replace(scheme="shg-frog")

    def on_a_thread(*call):
        with ThreadPoolExecutor(1) as pool:
            yield from pool.submit(list, run_in_process(*call)).result()

    here, away = (
        plan.retrieve([wrong], Settings(), runner=each) for each in (run_in_process, on_a_thread)
    )
    assert "gave-up" in here.summary()["findings"]
    assert np.array_equal(here.pulse.field, away.pulse.field)
