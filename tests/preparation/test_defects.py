"""Each fault of a real instrument is removed, masked or weighted, and the true pulse comes back."""

import dataclasses

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.preparation.cells import tally
from frogengine.preparation.filling import fill_gaps
from frogengine.preparation.pipeline import clean
from preparation import defects
from preparation.defects import (
    NOISE,
    PEAK,
    as_trace,
    is_grave,
    misfit,
    noisy,
    pulse,
    sound,
    spoilt,
    variance,
)
from preparation.likeness import field_error

AUTO = fw.Cleaning()


@pytest.mark.parametrize("defect", defects.DEFECTS)
def test_what_is_left_is_the_noise_that_the_model_says(defect):
    for seed in range(3):
        cleaned = clean(spoilt(defect, seed), AUTO)
        assert 0.6 < misfit(cleaned, pulse()) < 1.2
        assert cleaned.scan_centre == pytest.approx(0, abs=0.6)
        assert -200 < cleaned.scan_span[0] < -115
        assert 115 < cleaned.scan_span[1] < 200
        assert 50 < np.ptp(cleaned.frequency_span_thz) < 75
        assert cleaned.valid.mean() > 0.93
        assert not is_grave(cleaned)


@pytest.mark.parametrize("defect", defects.DEFECTS)
def test_the_true_pulse_is_retrieved(defect):
    result = fw.retrieve(spoilt(defect))
    assert result.converged
    assert field_error(result.pulse, pulse()) < 0.05


def test_just_the_hot_pixels_are_masked():
    trace = spoilt(defects.hot_pixels)
    cleaned = clean(trace, AUTO)
    hot = (trace.intensity != noisy())[np.isin(trace.scan, cleaned.scan)]
    assert np.array_equal(
        ~cleaned.valid, hot[:, np.isin(trace.frequency_thz, cleaned.frequency_thz)][:, ::-1]
    )
    assert "Masked 60 hot or dead pixels." in cleaned.notes
    assert clean(trace, fw.Cleaning(find_bad_pixels=False)).valid.all()


def test_a_stated_saturation_level_is_used():
    cleaned = clean(as_trace(noisy()), fw.Cleaning(saturation=0.8 * PEAK, find_bad_pixels=False))
    assert np.count_nonzero(~cleaned.valid) == np.count_nonzero(noisy() >= 0.8 * PEAK)


def test_the_rounded_top_of_an_eight_bit_peak_is_not_saturation():
    delay_fs = np.linspace(-100, 100, 501)
    trace = fw.simulate.trace(fw.simulate.gaussian(30), scan=delay_fs, size=500)
    assert clean(trace.replace(intensity=np.round(200 * trace.intensity)), AUTO).valid.all()


def test_blanked_wavelengths_are_not_read_as_darkness():
    counts = noisy() + 300
    counts[:, :20] = counts[:, 105:] = 0
    cleaned = clean(as_trace(counts), AUTO)
    assert misfit(cleaned, pulse()) < 1.15
    assert "red end" in cleaned.warnings[0]


def test_what_lies_under_a_mask_has_no_effect():
    mask = np.random.default_rng(1).random(sound().shape) < 0.05
    mask[60:63] = mask[:, 95] = mask[-10:] = True
    results = [
        clean(as_trace(np.where(mask, np.nan, noisy()), missing=mask), AUTO),
        clean(as_trace(np.where(mask, 1e12, noisy())), fw.Cleaning(mask=mask)),
        clean(as_trace(np.where(mask, -7.0, noisy())), fw.Cleaning(mask=mask)),
    ]
    assert misfit(results[0], pulse()) < 1.1
    for field in dataclasses.fields(results[0])[1:]:
        first, *others = (getattr(result, field.name) for result in results)
        assert all(np.array_equal(first, other) for other in others), field.name


def test_a_mask_must_fit_and_leave_something():
    with pytest.raises(fw.FrogError, match="shape"):
        clean(as_trace(noisy()), fw.Cleaning(mask=np.zeros((9, 9), bool)))
    with pytest.raises(fw.FrogError, match="Every pixel"):
        clean(as_trace(noisy()), fw.Cleaning(mask=np.ones(sound().shape, bool)))


def test_shot_and_relative_noise_are_told_apart():
    shot = clean(spoilt(defects.shot_noise), AUTO)
    assert shot.relative_noise == 0
    assert np.median(shot.shot_variance) == pytest.approx(4 / PEAK, rel=0.25)
    draws = np.random.default_rng(1).normal(size=sound().shape)
    relative = clean(as_trace(noisy() + 0.03 * sound() * draws), AUTO)
    assert not relative.shot_variance.any()
    assert relative.relative_noise == pytest.approx(0.03, rel=0.2)
    assert np.median(relative.floor_variance) == pytest.approx((NOISE / PEAK) ** 2, rel=0.2)


def test_a_stated_noise_replaces_the_estimate():
    cleaned = clean(spoilt(defects.shot_noise), fw.Cleaning(noise=0.05))
    assert np.median(variance(cleaned, cleaned.intensity)) == pytest.approx(0.05**2, rel=0.05)


def test_the_tally_agrees_with_plain_sums():
    rng = np.random.default_rng(0)
    counts, valid = rng.normal(size=(131, 70)), rng.random((131, 70)) > 0.1
    cells = tally(counts, valid).lowered(0.3)
    for row, column in np.ndindex(cells.total.shape):
        box = np.s_[
            row * cells.height : (row + 1) * cells.height,
            column * cells.width : (column + 1) * cells.width,
        ]
        values = counts[box][valid[box]] - 0.3
        found = [sums[row, column] for sums in cells[2:6]]
        expected = values.sum(), values @ values, values.max(initial=-np.inf), len(values)
        assert np.allclose(found, expected)


def test_filling_agrees_with_plain_interpolation():
    rng = np.random.default_rng(0)
    counts, valid = rng.normal(size=(30, 20)), rng.random((30, 20)) > 0.4
    expected = [
        np.interp(np.arange(30), np.flatnonzero(known), column[known])
        for column, known in zip(counts.T, valid.T, strict=True)
    ]
    fill_gaps(counts, valid)
    assert np.allclose(counts.T, expected)
