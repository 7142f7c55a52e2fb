import numpy as np
import pytest

import frogwidgets as fw
from frogengine.preparation.pipeline import clean
from preparation.defects import (
    DELAY_FS,
    NOISE,
    PEAK,
    WAVELENGTH_NM,
    as_trace,
    misfit,
    noisy,
    pulse,
    sound,
)

AUTO = fw.Cleaning()


@pytest.mark.parametrize("choice", ["constant", "per-wavelength", "zero-mode"])
def test_each_choice_removes_a_pedestal_and_keeps_negative_noise(choice):
    cleaned = clean(as_trace(noisy() + 0.1 * PEAK), fw.Cleaning(background=choice))
    assert misfit(cleaned, pulse()) < 1.15
    assert np.median(cleaned.background) == pytest.approx(0.1, rel=0.05)
    assert np.mean(cleaned.intensity[0] < 0) > 0.25


def test_none_subtracts_nothing_but_still_finds_the_signal():
    trace = as_trace(noisy() + 0.1 * PEAK, dark=np.full(200, 0.1 * PEAK))
    cleaned = clean(trace, fw.Cleaning(background="none"))
    assert not cleaned.background.any()
    assert cleaned.intensity[0].mean() == pytest.approx(0.1, rel=0.15)
    assert cleaned.scan_span == clean(trace, AUTO).scan_span


def test_zero_mode_removal_takes_another_offset_from_each_delay():
    offsets = np.random.default_rng(1).uniform(0, 0.3 * PEAK, (128, 1))
    cleaned = clean(as_trace(noisy() + offsets), fw.Cleaning(background="zero-mode"))
    assert misfit(cleaned, pulse()) < 1.15


@pytest.mark.parametrize("shape", [(200,), (128, 200)])
@pytest.mark.parametrize("choice", ["auto", "dark"])
def test_a_dark_frame_is_subtracted(shape, choice):
    dark = np.random.default_rng(1).uniform(0, PEAK, shape)
    cleaned = clean(as_trace(noisy() + dark, dark=dark), fw.Cleaning(background=choice))
    assert np.allclose(cleaned.intensity, clean(as_trace(noisy()), AUTO).intensity)


def test_dark_needs_a_dark_frame():
    with pytest.raises(fw.FrogError, match="dark frame"):
        clean(as_trace(noisy()), fw.Cleaning(background="dark"))


@pytest.mark.parametrize("pattern", [0, 100])
@pytest.mark.parametrize("choice", ["auto", "per-wavelength"])
@pytest.mark.parametrize("reach_fs", [60, 75, 100, 120])
def test_wings_and_satellites_at_the_end_of_the_scan_are_kept(reach_fs, choice, pattern):
    rng, delay_fs = np.random.default_rng(2), np.linspace(-reach_fs, reach_fs, 100)
    trace = fw.simulate.trace(pulse(), scan=delay_fs, wavelength_nm=WAVELENGTH_NM, noise=0.002)
    dark = 1000 + pattern * rng.normal(size=200)
    cleaned = clean(
        trace.replace(intensity=PEAK * trace.intensity + dark), fw.Cleaning(background=choice)
    )
    bright = (cleaned.frequency_thz > 740) & (cleaned.frequency_thz < 760)
    assert cleaned.background[bright].mean() == pytest.approx(0.1, abs=0.003 + pattern / 2 / PEAK)


def test_slowly_falling_wings_are_kept():
    wings = 0.02 * sound().max(axis=0) / (1 + (DELAY_FS[:, None] / 200) ** 2)
    cleaned = clean(as_trace(noisy() + wings), AUTO)
    assert abs(cleaned.background).max() < 0.2 * NOISE / PEAK
    assert cleaned.scan_span[1] > 350


@pytest.mark.parametrize("scheme", [fw.DScan(), fw.AmplitudeSwing()], ids=lambda s: s.name)
@pytest.mark.parametrize("kind", ["offset", "slope", "hot column"])
def test_a_scan_lit_from_end_to_end_takes_its_background_from_the_sides(scheme, kind):
    wavelength_nm = np.linspace(340, 470, 400)
    trace = fw.simulate.trace(pulse(), scheme, wavelength_nm=wavelength_nm, noise=0.003)
    background = {
        "offset": 0.64,
        "slope": np.linspace(0.05, 0.2, 400),
        "hot column": 0.1 + 0.5 * np.isin(np.arange(400), (30, 180)),
    }[kind]
    cleaned = clean(trace.replace(intensity=trace.intensity + background), AUTO)
    assert misfit(cleaned, pulse()) < 1.15
    assert cleaned.warnings == ()
    assert np.ptp(cleaned.frequency_span_thz) < 80


def test_a_slope_is_found_from_narrow_margins():
    trace = fw.simulate.trace(pulse(), fw.DScan(), size=200, noise=0.002)
    sloping = trace.replace(intensity=trace.intensity + np.linspace(0.03, 0.04, 200))
    assert misfit(clean(sloping, AUTO), pulse()) < 1.1


@pytest.mark.parametrize("reach_fs", [8, 15, 30])
@pytest.mark.parametrize("noise", [0, 0.002, 0.02])
def test_a_scan_too_short_to_change_much_is_not_taken_for_background(reach_fs, noise):
    trace = fw.simulate.trace(pulse(), scan=np.linspace(-reach_fs, reach_fs, 64), noise=noise)
    cleaned = clean(trace, AUTO)
    assert abs(cleaned.background).max() <= 0.1 * noise
    assert "clipped in delay" in cleaned.warnings[0]


def test_a_dark_level_that_cannot_be_seen_under_the_signal_counts_as_noise():
    wavelength_nm = np.linspace(340, 470, 400)
    trace = fw.simulate.trace(pulse(), fw.DScan(), wavelength_nm=wavelength_nm, noise=0.003)
    pattern = np.random.default_rng(1).normal(0.1, 0.01, 400)
    cleaned = clean(trace.replace(intensity=trace.intensity + pattern), AUTO)
    assert 0.6 < misfit(cleaned, pulse()) < 1.5
    assert np.ptp(cleaned.frequency_span_thz) < 80
