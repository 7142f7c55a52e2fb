"""A sound trace with white noise must come out unharmed."""

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.basics.fourier import centred_index, to_field, to_spectrum
from frogengine.preparation.pipeline import clean
from preparation.defects import (
    DELAY_FS,
    WAVELENGTH_NM,
    as_trace,
    is_grave,
    noisy,
    pulse,
    sound,
    variance,
)

AUTO = fw.Cleaning()
SCHEMES = ["shg-frog", "pg-frog", "thg-frog", "sd-frog", fw.DScan(), fw.AmplitudeSwing()]
SCHEMES.append(fw.XFrog(fw.simulate.gaussian(40)))


def with_noise(trace, noise, seed=0):
    draws = np.random.default_rng(seed).normal(size=trace.intensity.shape)
    return trace.replace(intensity=trace.intensity + noise * draws)


def inside(axis, span):
    return (span[0] <= axis) & (axis <= span[1])


def assert_unharmed(trace, cleaned, noise, tolerance):
    assert cleaned.valid.all()
    assert cleaned.warnings == ()
    assert not is_grave(cleaned)
    assert cleaned.asymmetry == cleaned.relative_noise == 0
    assert not cleaned.shot_variance.any()
    rows = np.isin(trace.scan, cleaned.scan)
    raw = trace.intensity[rows][:, np.isin(trace.frequency_thz, cleaned.frequency_thz)]
    scale = np.ptp(cleaned.intensity) / np.ptp(raw)
    assert np.allclose(cleaned.intensity / scale, raw, rtol=0, atol=0.05 * noise + 1e-8)
    if noise:
        assert cleaned.floor_variance / scale**2 == pytest.approx(noise**2, rel=tolerance)
    else:
        assert np.all((cleaned.floor_variance > 0) & (cleaned.floor_variance < 1e-11))


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: getattr(scheme, "name", scheme))
def test_every_scheme_is_left_alone(scheme):
    for seed, tbp in enumerate((1.5, 4)):
        perfect = fw.simulate.trace(fw.simulate.random_pulse(tbp, seed), scheme, size=256)
        for noise in (0, 0.001, 0.01, 0.03):
            trace = with_noise(perfect, noise, seed)
            cleaned = clean(trace, AUTO)
            assert_unharmed(trace, cleaned, noise, tolerance=0.04)
            rows = inside(trace.scan, cleaned.scan_span)
            columns = inside(trace.frequency_thz, cleaned.frequency_span_thz)
            left_out = perfect.intensity[~np.outer(rows, columns)]
            assert left_out.max(initial=0) < 2 * noise + 1e-5


@pytest.mark.parametrize("seed", range(6))
def test_speckle_at_critical_sampling_is_not_taken_for_faults(seed):
    size, rng = 128, np.random.default_rng(seed)
    index = centred_index(size)
    envelope = np.exp(-((index / 16) ** 2))
    field = to_field((rng.normal(size=size) + 1j * rng.normal(size=size)) * envelope) * envelope
    delay = index + 0.37 * (seed % 2)
    delayed = to_field(to_spectrum(field) * np.exp(2j * np.pi * np.outer(delay, index) / size))
    intensity = abs(to_spectrum(field * delayed)) ** 2
    perfect = fw.Trace(intensity / intensity.max(), 5 * delay, None, 750 + 200 / size * index)
    for noise in (0, 0.002, 0.02):
        trace = with_noise(perfect, noise, seed)
        assert_unharmed(trace, clean(trace, AUTO), noise, tolerance=0.06)


def test_a_noiseless_span_reaches_a_billionth_of_the_peak():
    delay_fs = np.linspace(-300, 300, 301)
    trace = fw.simulate.trace(fw.simulate.gaussian(30), scan=delay_fs)
    reach_fs = 30 * np.sqrt(np.log(1e9) / (2 * np.log(2)))
    cleaned = clean(trace, AUTO)
    assert cleaned.scan_span == pytest.approx((-reach_fs, reach_fs), rel=0.05)
    assert cleaned.scan[-1] == pytest.approx(1.3 * cleaned.scan_span[1], abs=2)
    assert np.median(cleaned.floor_variance) == pytest.approx(1e-16, rel=0.1, abs=0)


def test_a_satellite_under_the_noise_is_inside_the_span():
    double = fw.simulate.double(30, separation_fs=300, ratio=0.015)
    trace = fw.simulate.trace(double, scan=np.linspace(-640, 640, 256), size=256, noise=0.02)
    first_fs, last_fs = clean(trace, AUTO).scan_span
    assert -420 < first_fs < -310
    assert 310 < last_fs < 420


def test_the_wavelength_factor_gives_the_trace_per_frequency():
    short = fw.simulate.gaussian(5)
    trace = fw.simulate.trace(short, wavelength_nm=np.linspace(250, 900, 400))
    cleaned = clean(trace, AUTO)
    direct = fw.simulate.trace(short, scan=cleaned.scan, frequency_thz=cleaned.frequency_thz)
    assert np.allclose(cleaned.intensity, direct.intensity, atol=1e-6)
    assert cleaned.signal_thz == pytest.approx(2 * short.carrier_thz, rel=1e-5)


def test_noise_far_to_the_red_does_not_stretch_the_span():
    trace = fw.simulate.trace(pulse(), wavelength_nm=np.linspace(200, 1100, 2000), noise=0.02)
    low_thz, high_thz = clean(trace, AUTO).frequency_span_thz
    assert 700 < low_thz < 735
    assert 765 < high_thz < 800


def test_the_order_of_the_axes_and_the_unit_of_the_counts_do_not_matter():
    expected, rows = clean(as_trace(noisy()), AUTO), np.random.default_rng(0).permutation(128)
    for scale in (1e-30, 1e30):
        trace = fw.Trace(scale * noisy()[rows, ::-1], DELAY_FS[rows], WAVELENGTH_NM[::-1])
        cleaned = clean(trace, AUTO)
        assert np.allclose(cleaned.intensity, expected.intensity)
        assert cleaned.intensity.flags.c_contiguous
        assert cleaned.scan_span == expected.scan_span


def test_reversing_the_scan_negates_it():
    trace = fw.simulate.trace(pulse(), "pg-frog", scan=DELAY_FS + 30)
    forward, backward = clean(trace, AUTO), clean(trace, fw.Cleaning(reverse_scan=True))
    assert backward.scan_centre == pytest.approx(-forward.scan_centre)
    assert np.isin(-backward.scan, trace.scan).all()
    assert np.all(np.diff(backward.scan) > 0)


def test_the_chosen_ranges_are_on_the_raw_axes():
    choice = fw.Cleaning(scan_range=(-90, 300), wavelength_range_nm=(395, 440), reverse_scan=True)
    cleaned = clean(as_trace(sound()), choice)
    assert cleaned.scan[-1] == 90
    assert 299_792.458 / cleaned.frequency_thz[-1] == pytest.approx(395, abs=0.4)
    with pytest.raises(fw.FrogError, match="scan_range holds 0 points"):
        clean(as_trace(sound()), fw.Cleaning(scan_range=(1e4, 2e4)))


@pytest.mark.parametrize("scheme", ["shg-frog", fw.DScan()], ids=["frog", "d-scan"])
def test_pure_noise_is_refused(scheme):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        counts = 600 + rng.normal(size=sound().shape)
        counts[rng.integers(128), rng.integers(200)] += 500 * (seed % 2)
        with pytest.raises(fw.FrogError, match="no signal"):
            clean(as_trace(counts, scheme=scheme), AUTO)


def test_odd_arrays_give_a_finite_result_or_a_clear_error():
    cleaned_some = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(8, 40, 2)
        bell = np.outer(*(np.hanning(n + 2)[1:-1] ** rng.uniform(0, 40) for n in (rows, columns)))
        counts = np.roll(bell, rng.integers(20), rng.integers(2)) * rng.choice([-50, 3, 1e3])
        counts = counts + rng.choice([0, 1]) * rng.normal(size=bell.shape)
        counts = [counts, counts.round(), counts.clip(0), counts.clip(None, 2)][seed % 4]
        choice = fw.Cleaning(
            background=rng.choice(["auto", "none", "constant", "per-wavelength", "zero-mode"]),
            mask=rng.random(bell.shape) < rng.choice([0, 0, 0.1, 0.9]),
        )
        try:
            axes = np.cumsum(rng.uniform(1, 9, rows)), 400 + np.arange(columns)
            cleaned = clean(fw.Trace(counts, *axes, scheme=SCHEMES[seed % 5]), choice)
        except fw.FrogError:
            continue
        cleaned_some += 1
        assert np.isfinite(cleaned.intensity).all()
        assert np.all(variance(cleaned, cleaned.intensity) > 0)
        assert cleaned.scan[0] <= cleaned.scan_span[0] < cleaned.scan_span[1] <= cleaned.scan[-1]
        assert cleaned.frequency_thz[0] <= cleaned.signal_thz <= cleaned.frequency_thz[-1]
        assert cleaned.scan[0] <= cleaned.scan_centre <= cleaned.scan[-1]
    assert cleaned_some > 100
