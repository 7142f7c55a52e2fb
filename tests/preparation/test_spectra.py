"""The measured spectrum, the calibration and the frequency marginal."""

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.preparation.pipeline import clean
from preparation.defects import WAVELENGTH_NM, as_trace, misfit, noisy, pulse, sound

AUTO, CORRECT = fw.Cleaning(), fw.Cleaning(correct_marginal=True)
SPECTROMETER_NM = np.linspace(500, 1100, 2048)
EFFICIENCY = np.exp(-(((WAVELENGTH_NM - 407) / 12) ** 2)) + 0.05


def density():
    values = abs(pulse().spectrum_at(299_792.458 / SPECTROMETER_NM) / SPECTROMETER_NM) ** 2
    return values / values.max()


def spectrum(values=None):
    return fw.Spectrum(density() if values is None else values, SPECTROMETER_NM)


def test_the_spectrum_loses_its_dark_level_spikes_and_stray_lines():
    counts = density() + np.linspace(0.1, 0.11, 2048)
    counts += 0.002 * np.random.default_rng(0).normal(size=2048)
    counts[[300, 1030]] += 3
    counts[105:112] += 0.1 * np.hanning(7)
    cleaned = clean(as_trace(noisy(), spectrum=spectrum(counts)), AUTO)
    assert cleaned.warnings == ()
    assert 740 < cleaned.spectrum.wavelength_nm.min() < 770
    assert 830 < cleaned.spectrum.wavelength_nm.max() < 860
    truth = np.interp(cleaned.spectrum.wavelength_nm, SPECTROMETER_NM, density())
    assert abs(cleaned.spectrum.intensity - truth).max() < 0.012


@pytest.mark.parametrize("points", [slice(None), slice(940, 1110), slice(None, None, 12)])
def test_a_perfect_spectrum_keeps_its_values_even_if_cut_or_coarse(points):
    given = fw.Spectrum(density()[points], SPECTROMETER_NM[points])
    kept = clean(as_trace(noisy(), spectrum=given), AUTO).spectrum
    assert np.allclose(kept.density_at(given.frequency_thz), given.density_at(given.frequency_thz))


def test_the_spectrum_of_another_beam_is_refused():
    signal = fw.Spectrum(sound().sum(axis=0), WAVELENGTH_NM)
    with pytest.raises(fw.FrogError, match=r"trace is that of a pulse near 79\d|80\d"):
        clean(as_trace(noisy(), spectrum=signal), AUTO)


def test_a_calibration_restores_the_trace_and_scales_its_noise():
    trace = as_trace(noisy() + sound() * (EFFICIENCY - 1))
    calibration = fw.Spectrum(EFFICIENCY, frequency_thz=299_792.458 / WAVELENGTH_NM)
    assert misfit(clean(trace, AUTO), pulse()) > 20
    assert 0.9 < misfit(clean(trace, fw.Cleaning(calibration=calibration)), pulse()) < 1.1
    with pytest.raises(fw.FrogError, match="calibration"):
        clean(trace, fw.Cleaning(calibration=spectrum()))


@pytest.mark.parametrize(
    "scheme", ["shg-frog", fw.XFrog(fw.simulate.chirped(25, 1030))], ids=["shg", "x"]
)
@pytest.mark.parametrize("noise", [0, 0.02])
def test_correcting_a_perfect_trace_changes_nothing(scheme, noise):
    trace = fw.simulate.trace(pulse(), scheme, noise=noise).replace(spectrum=spectrum())
    corrected = clean(trace, CORRECT)
    assert np.array_equal(corrected.intensity, clean(trace, AUTO).intensity)
    assert "The frequency marginal agrees with the measured spectrum." in corrected.notes


def test_a_narrow_phase_matching_band_is_corrected_on_request():
    trace = as_trace(noisy() + sound() * (EFFICIENCY - 1), spectrum=spectrum())
    assert misfit(clean(trace, AUTO), pulse()) > 5
    assert misfit(clean(trace, CORRECT), pulse()) < 1.5


def test_correction_says_what_it_lacks():
    with pytest.raises(fw.FrogError, match="needs the measured spectrum"):
        clean(as_trace(noisy()), CORRECT)
    with pytest.raises(fw.FrogError, match="cannot serve pg-frog"):
        clean(fw.simulate.trace(pulse(), "pg-frog").replace(spectrum=spectrum()), CORRECT)
    clipped = fw.simulate.trace(pulse(), scan=np.linspace(-30, 30, 32))
    with pytest.raises(fw.FrogError, match="clipped in delay"):
        clean(clipped.replace(spectrum=spectrum()), CORRECT)
