"""Faulty instruments, simulated the slow and obvious way, and fitted with no option."""

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.light.alignment import pulse_distance

PULSE = fw.simulate.double(30, 800, 55, ratio=0.3, phase_rad=1.0).dispersed(200, 3000)
AXES = {"scan": np.linspace(-220, 220, 96), "wavelength_nm": np.linspace(380, 420, 128)}
ORDINARY = fw.Instrument(
    smearing_fs=12, resolution_nm=1.2, flicker=0.02, jitter=0.8, stripes=0.02, nonlinearity=0.06
)


def recorded(instrument, seed=0, pulse=PULSE):
    return fw.simulate.trace(pulse, noise=0.001, seed=seed, instrument=instrument, **AXES)


def codes(result):
    return result.summary()["findings"]


@pytest.fixture(scope="module")
def ordinary():
    return fw.retrieve(recorded(ORDINARY))


@pytest.mark.parametrize(
    ("term", "size", "tolerance"),
    [
        ("flicker", 0.03, 0.3),
        ("jitter", 1.5, 0.3),
        ("shear_nm_per_fs", 0.008, 0.05),
        ("turn_fs_per_nm", 0.6, 0.05),
        ("resolution_nm", 2.0, 0.05),
        ("smearing_fs", 18.0, 0.05),
        ("nonlinearity", 0.15, 0.05),
    ],
)
def test_a_fault_is_measured_and_the_pulse_is_right(term, size, tolerance):
    result = fw.retrieve(recorded(fw.Instrument(**{term: size})))
    assert result.converged and pulse_distance(result.pulse, PULSE, True) < 0.015
    assert getattr(result.fitted_instrument, term)[0] == pytest.approx(size, rel=tolerance)
    assert result.g_prime < 0.6 * result.summary()["g_prime_ideal"]


def test_a_perfect_instrument_is_given_no_fault():
    result = fw.retrieve(recorded(None))
    assert result.findings == () and result.fitted_instrument.terms() == {}


def test_the_band_allows_for_the_instrument(ordinary):
    perfect = fw.error_band(fw.retrieve(recorded(None)), members=16).fwhm_fs
    interval = fw.error_band(ordinary, members=16).fwhm_fs
    assert interval.low < PULSE.fwhm_fs < interval.high
    assert interval.high - interval.low > 2 * (perfect.high - perfect.low)


def test_a_forbidden_term_stays_out_and_a_known_one_stays_put():
    stated = fw.Instrument(smearing_fs=12.0, flicker=0)
    found = fw.retrieve(recorded(ORDINARY), instrument=stated).fitted_instrument
    assert (found.smearing_fs, found.flicker) == (12.0, 0.0)


def test_a_profile_keeps_what_lasts_and_serves_the_next_shot(ordinary, tmp_path):
    ordinary.fitted_instrument.save(tmp_path / "frog.json")
    profile = fw.load_instrument(tmp_path / "frog.json")
    assert profile.flicker is None and profile.smearing_fs[0] == pytest.approx(12, rel=0.15)
    # A Gaussian cannot show its smearing, so only the profile can correct it.
    gaussian = fw.simulate.chirped(25, 800, 100)
    trace = recorded(fw.Instrument(smearing_fs=12, resolution_nm=1.2), 1, gaussian)
    lasting = fw.Instrument(smearing_fs=profile.smearing_fs, resolution_nm=profile.resolution_nm)
    assert fw.retrieve(trace).pulse.fwhm_fs > 1.04 * gaussian.fwhm_fs
    result = fw.retrieve(trace, instrument=lasting)
    assert result.converged and result.pulse.fwhm_fs == pytest.approx(gaussian.fwhm_fs, rel=0.02)


def test_a_stated_uncertainty_widens_the_band():
    trace = recorded(fw.Instrument(smearing_fs=12), pulse=fw.simulate.chirped(25, 800, 200))
    known, unsure = (
        fw.error_band(fw.retrieve(trace, instrument=fw.Instrument(smearing_fs=given)), members=16)
        for given in (12.0, (12.0, 3.0))
    )
    assert unsure.fwhm_fs.high - unsure.fwhm_fs.low > 3 * (known.fwhm_fs.high - known.fwhm_fs.low)


def test_an_unstated_smearing_as_wide_as_the_pulse_leaves_its_width_in_doubt():
    stated = fw.Instrument(smearing_fs=45)
    trace = recorded(stated, pulse=fw.simulate.self_phase_modulated(50, 800, 2))
    assert [each.code for each in fw.retrieve(trace).findings if each.grave] == ["smearing"]
    assert fw.retrieve(trace, instrument=stated).converged


def test_the_band_holds_both_signs_of_chirp_behind_a_thick_crystal():
    pulse, stated = fw.simulate.chirped(10, 800, -40), fw.Instrument(medium=fw.Medium("bbo", 100))
    trace = fw.simulate.trace(pulse, noise=0.002, size=64, instrument=stated)
    result = fw.retrieve(trace, instrument=stated)
    assert result.pulse.fwhm_fs < 0.95 * pulse.fwhm_fs and codes(result) == ["direction"]
    interval = fw.error_band(result, members=16).fwhm_fs
    assert interval.low < result.pulse.fwhm_fs < pulse.fwhm_fs < interval.high


def test_a_warm_start_inherits_no_instrument(ordinary):
    result = fw.retrieve(recorded(None, seed=3), start=ordinary)
    assert result.converged and result.fitted_instrument.terms() == {}


def test_a_warm_start_sheds_a_fault_that_has_gone(ordinary):
    result = fw.retrieve(recorded(fw.Instrument(flicker=0.02), seed=3), start=ordinary)
    assert result.converged and pulse_distance(result.pulse, PULSE, True) < 0.015
    assert codes(result) == ["flicker"]


def test_an_unstable_train_is_named_with_both_durations():
    result = fw.retrieve(recorded(fw.Instrument(instability_rad=0.6)))
    assert not result.converged and codes(result)[0] == "unstable-train"
    assert 0.2 < result.fitted_instrument.instability_rad[0] < 0.8
    assert f"{result.pulse.fwhm_fs:.3g} fs" in result.findings[0].text


def test_a_train_of_unrelated_pulses_is_named_though_a_bent_instrument_fits_it_better():
    axes = {"scan": np.linspace(-300, 300, 96), "frequency_thz": np.linspace(690, 810, 96)}
    shots = [fw.simulate.trace(fw.simulate.random_pulse(1.2, k), **axes) for k in range(300, 330)]
    mean = sum(shot.intensity for shot in shots)
    noise = np.random.default_rng(0).normal(0, 0.003, mean.shape)
    result = fw.retrieve(shots[0].replace(intensity=mean / mean.max() + noise))
    assert not result.converged and codes(result)[0] == "unstable-train"


@pytest.mark.parametrize(
    ("instrument", "noise", "dark"), [(None, 0.001, 0), (None, 0.005, 0), (ORDINARY, 0.001, 0.04)]
)
def test_no_term_passes_off_a_square_root_as_a_pulse(instrument, noise, dark):
    trace = fw.simulate.trace(PULSE, noise=noise, instrument=instrument, **AXES)
    result = fw.retrieve(trace.replace(intensity=np.sqrt((trace.intensity + dark).clip(min=0))))
    assert not result.converged and codes(result)[0] == "square-root"


@pytest.mark.parametrize("corner", [(1, 1), (-1, 1), (1, -1)])
def test_a_glow_is_not_taken_for_light(corner):
    trace = fw.simulate.trace(
        PULSE,
        noise=0.002,
        scan=np.linspace(-500, 500, 200),
        wavelength_nm=np.linspace(340, 460, 240),
    )
    along, across = (
        np.linspace(0, 1, size)[::way] for size, way in zip((200, 240), corner, strict=True)
    )
    glow = 0.03 * np.exp(-2 * (along[:, None] ** 2 + across**2))
    result = fw.retrieve(trace.replace(intensity=trace.intensity + 0.05 + glow))
    assert result.converged and "glow" in codes(result) and "clipped-delay" not in codes(result)
    assert result.pulse.transform_limit_fs == pytest.approx(PULSE.transform_limit_fs, rel=0.02)


@pytest.mark.parametrize("scheme", ["shg-frog", fw.DScan("bk7")])
@pytest.mark.parametrize("strength", [0.3, 50])
def test_the_lasers_own_light_is_cropped_away(scheme, strength):
    at_nm, pulse = np.linspace(350, 900, 700), fw.simulate.chirped(20, 800, 100, 1500)
    trace = fw.simulate.trace(pulse, scheme, noise=0.002, size=64, wavelength_nm=at_nm)
    power = 1 + 0.15 * np.sin(np.linspace(0, 9, len(trace.scan)))
    leak = strength * np.outer(power, np.exp(-(((at_nm - 800) / 28) ** 2)))
    result = fw.retrieve(trace.replace(intensity=trace.intensity + leak))
    assert result.converged and "leak" in codes(result)
    assert pulse_distance(result.pulse, pulse, result.is_reversible) < 0.03


def test_a_spectrum_that_is_not_held_changes_nothing():
    trace = recorded(fw.Instrument(response=0.3))
    at_thz = np.linspace(340, 410, 300)
    spectrum = fw.Spectrum(abs(PULSE.spectrum_at(at_thz)) ** 2, frequency_thz=at_thz)
    alone = fw.retrieve(trace.replace(spectrum=None))
    beside = fw.retrieve(trace, spectrum=spectrum, hold_spectrum="none")
    assert codes(beside) == codes(alone) and beside.pulse.fwhm_fs == alone.pulse.fwhm_fs


def test_a_shifted_spectrum_is_called_shifted():
    at_thz = np.linspace(340, 410, 300)
    spectrum = fw.Spectrum(abs(PULSE.spectrum_at(at_thz)) ** 2, frequency_thz=at_thz - 2)
    result = fw.retrieve(recorded(None), spectrum=spectrum)
    (finding,) = (each for each in result.findings if each.code == "spectrum-mismatch")
    assert "to the red" in finding.text
    assert result.pulse.fwhm_fs == pytest.approx(PULSE.fwhm_fs, rel=0.03)


def test_what_was_assumed_or_ignored_is_said():
    trace = fw.simulate.trace(
        fw.simulate.chirped(10, 800, 40), fw.DScan("bk7"), noise=0.005, size=64
    )
    assert codes(fw.retrieve(trace)) == []
    assert codes(fw.retrieve(trace.replace(scheme=fw.DScan()))) == ["assumed-glass"]
    assert codes(fw.retrieve(trace, p_up_stop=0.5)) == ["unused-setting"]


def test_yes_or_no_is_taken_as_it_is_meant():
    assert fw.Cleaning(reverse_scan="no").reverse_scan is False
    assert fw.Cleaning(reverse_scan="Yes").reverse_scan is True
    with pytest.raises(fw.FrogError, match="reverse_scan"):
        fw.Cleaning(reverse_scan="perhaps")


def test_a_trace_too_large_for_a_gram_matrix_gives_the_same_pulse(monkeypatch):
    trace = fw.simulate.trace(fw.simulate.random_pulse(4.0, seed=0), noise=0.005, size=128)
    usual = fw.retrieve(trace)
    monkeypatch.setattr("frogengine.model.newton._MOST_FLOPS", 0)
    result = fw.retrieve(trace)
    assert result.converged and result.grid_size > 48
    assert pulse_distance(result.pulse, usual.pulse, True) < 0.01
