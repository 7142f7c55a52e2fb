import pickle

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.light.alignment import pulse_distance
from frogwidgets import simulate

CARRIER_THZ = 299_792.458 / 800


def gaussian(time_fs, fwhm_fs=30.0):
    return fw.Pulse(np.exp(-2 * np.log(2) * (time_fs / fwhm_fs) ** 2), time_fs, CARRIER_THZ)


@pytest.mark.parametrize("step_fs", [0.1, 3.0, 11.0])
@pytest.mark.parametrize("offset", [0.0, 0.37])
def test_widths_do_not_depend_on_the_sampling(step_fs, offset):
    pulse = gaussian(np.arange(-150, 150, step_fs) + offset * step_fs)
    assert pulse.fwhm_fs == pytest.approx(30, rel=1e-3)
    assert pulse.tbp == pytest.approx(2 * np.log(2) / np.pi, rel=1e-3)
    assert pulse.spectral_fwhm_nm == pytest.approx(800**2 / 299.792458 * 0.4413 / 30, rel=3e-3)
    assert pulse.centre_nm == pytest.approx(800, rel=1e-4)
    assert pulse.peak_power_w_per_j == pytest.approx(0.9394 / 30e-15, rel=1e-3)


def test_an_uneven_descending_time_axis_gives_the_same_pulse():
    time_fs = np.linspace(120, -120, 200) + np.random.default_rng(0).uniform(-0.3, 0.3, 200)
    assert gaussian(time_fs).fwhm_fs == pytest.approx(30, rel=1e-3)


def test_field_and_spectrum_are_a_fourier_pair():
    pulse = simulate.random_pulse(seed=3)
    time_fs, frequency_thz = np.linspace(-500, 500, 3001), np.linspace(350, 400, 11)
    kernel = np.exp(2e-3j * np.pi * np.outer(frequency_thz - pulse.carrier_thz, time_fs))
    direct = np.trapezoid(kernel * pulse.field_at(time_fs), time_fs)
    np.testing.assert_allclose(pulse.spectrum_at(frequency_thz), direct, atol=1e-4)
    axis_thz = np.linspace(300, 450, 256)
    again = fw.Pulse.from_spectrum(pulse.spectrum_at(axis_thz), axis_thz)
    np.testing.assert_allclose(
        abs(again.field_at(time_fs)), abs(pulse.field_at(time_fs)), atol=1e-4
    )
    assert not pulse.field_at([1e6]).any()
    assert not pulse.spectrum_at([5000.0]).any()


def test_dispersion_stretches_a_gaussian_by_the_closed_form_and_brings_red_first():
    pulse = simulate.chirped(20, gdd_fs2=900)
    stretch = np.hypot(1, 4 * np.log(2) * 900 / 20**2)
    assert pulse.fwhm_fs == pytest.approx(20 * stretch, rel=1e-3)
    assert pulse.transform_limit_fs == pytest.approx(20, rel=1e-3)
    assert pulse.strehl_ratio == pytest.approx(1 / stretch, rel=1e-3)
    early = fw.Pulse(pulse.field * (pulse.time_fs < 0), pulse.time_fs, pulse.carrier_thz)
    assert early.centre_nm > 805
    added_fs2, compressed = pulse.best_compression()
    assert added_fs2 == pytest.approx(-900, abs=1)
    assert compressed.fwhm_fs == pytest.approx(20, rel=1e-3)


def test_reversal_negates_the_spectral_phase():
    pulse = simulate.chirped(gdd_fs2=300, tod_fs3=5000)
    assert (pulse.gdd_fs2, pulse.tod_fs3) == pytest.approx((300, 5000), rel=1e-4)
    at_thz = np.linspace(360, 390, 7)
    np.testing.assert_allclose(
        pulse.reversed().spectrum_at(at_thz), pulse.spectrum_at(at_thz).conj()
    )
    assert pulse_distance(pulse.reversed(), pulse, reversible=True) < 1e-6
    assert pulse_distance(pulse.reversed(), pulse, reversible=False) > 0.3


def test_the_autocorrelation_of_a_gaussian_is_root_two_wider():
    assert simulate.gaussian(30).autocorrelation([-15 * 2**0.5, 0]) == pytest.approx([0.5, 1], 1e-3)


def test_the_main_peak_holds_all_but_the_satellite():
    assert simulate.chirped(gdd_fs2=900).main_peak_fraction == pytest.approx(1, abs=1e-4)
    time_fs = np.arange(-300.0, 300, 4)
    field = np.exp(-((time_fs / 25) ** 2)) + 0.5 * np.exp(-(((time_fs - 150) / 25) ** 2))
    assert fw.Pulse(field, time_fs, 375).main_peak_fraction == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize("tbp", [0.8, 2, 10])
def test_a_random_pulse_has_the_product_asked_for(tbp):
    assert simulate.random_pulse(tbp, seed=1).rms_tbp == pytest.approx(tbp, rel=1e-3)


def test_self_phase_modulation_broadens_the_spectrum_by_the_closed_form():
    ratio = simulate.self_phase_modulated(peak_phase_rad=4).rms_tbp / simulate.gaussian().rms_tbp
    assert ratio == pytest.approx((1 + 4 * 4**2 / 27**0.5) ** 0.5, rel=1e-3)


def test_a_pulse_is_frozen_and_picklable():
    pulse = simulate.double()
    with pytest.raises(ValueError, match="read-only"):
        pulse.field[0] = 1
    assert pickle.loads(pickle.dumps(pulse)).fwhm_fs == pulse.fwhm_fs


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: fw.Pulse(np.zeros(8), np.arange(8), 375), "light"),
        (lambda: fw.Pulse(np.ones(8), np.arange(9), 375), "9 points"),
        (lambda: simulate.gaussian(-1), "above zero"),
        (lambda: simulate.gaussian().through("cheese", 1), "Unknown material"),
        (lambda: simulate.gaussian(100, 6000).through("bk7", 1), "known from 300"),
        (lambda: simulate.gaussian().dispersed(1e12), "stretches"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(fw.FrogError, match=cause):
        make()
