import threading

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.basics.jobs import run_in_process
from frogengine.light.alignment import pulse_distance
from frogengine.uncertainty.bands import error_band
from frogengine.uncertainty.sweep import corner_index
from frogwidgets import simulate

PULSE = simulate.random_pulse(seed=3)


@pytest.fixture(scope="module")
def result():
    return fw.retrieve(simulate.trace(PULSE, noise=0.01))


def width(interval):
    return np.nanmean(interval.high - interval.low)


def test_a_band_lies_around_the_result_on_its_own_scale(result):
    band, pulse = fw.error_band(result, members=16), result.pulse
    np.testing.assert_allclose(
        band.intensity.best, abs(pulse.field_at(band.time_fs)) ** 2, atol=1e-4
    )
    spectrum = pulse.spectrum_at(band.frequency_thz)
    np.testing.assert_allclose(band.spectral_intensity.best, abs(spectrum) ** 2, atol=1e-6)
    bright = ~np.isnan(band.spectral_phase_rad.best)
    np.testing.assert_allclose(
        np.exp(1j * band.spectral_phase_rad.best[bright]), np.sign(spectrum[bright])
    )
    for curve in band.intensity, band.phase_rad, band.spectral_intensity, band.spectral_phase_rad:
        assert not (curve.low > curve.best).any()
        assert not (curve.high < curve.best).any()
    assert result.with_band(band).summary()["fwhm_fs_high"] == band.fwhm_fs.high
    flipped = result.with_band(band).reversed()
    assert flipped.band.gdd_fs2.low < flipped.pulse.gdd_fs2 < flipped.band.gdd_fs2.high
    assert fw.error_band(result.reversed(), members=16).gdd_fs2.high < 0


def test_the_fwhm_interval_matches_the_scatter_of_repeated_measurements():
    truth = simulate.chirped(30, gdd_fs2=300, tod_fs3=5000)
    results = [fw.retrieve(simulate.trace(truth, noise=0.02, seed=k, size=64)) for k in range(40)]
    scatter_fs = np.std([each.pulse.fwhm_fs for each in results])
    claimed_fs = np.mean([width(fw.error_band(each).fwhm_fs) for each in results[:4]]) / (2 * 1.96)
    assert 0.7 < claimed_fs / scatter_fs < 1.6


def test_a_band_widens_with_its_level_and_with_correlated_misfit(result):
    plain = width(fw.error_band(result, members=16).intensity)
    assert width(fw.error_band(result, level=0.68, members=16).intensity) < 0.6 * plain
    trace = result.trace
    ripple = 1 + 0.06 * np.sin(trace.scan / 25)[:, None] * np.cos(trace.frequency_thz / 4)
    rippled = fw.retrieve(trace.replace(intensity=trace.intensity * ripple))
    assert width(fw.error_band(rippled, members=16).intensity) > 1.5 * plain


def test_the_papers_band_says_that_it_is_no_confidence_band():
    result = fw.retrieve(simulate.trace(simulate.chirped(), noise=0.01), method="paper")
    band = fw.error_band(result, kind="offsets", members=4)
    assert "no confidence band" in band.warnings[0]
    assert 0 < width(band.fwhm_fs) < 0.2 * result.pulse.fwhm_fs


def test_the_order_in_which_members_finish_changes_nothing(result):
    def backwards(*arguments):
        yield from reversed(list(run_in_process(*arguments)))

    bands = [error_band(result, members=8, runner=runner) for runner in (run_in_process, backwards)]
    np.testing.assert_array_equal(bands[0].intensity.high, bands[1].intensity.high)


def test_a_stopped_or_broken_band_keeps_what_had_finished(result):
    stop = threading.Event()
    assert fw.error_band(result, stop=stop, progress=lambda _: stop.set()).members == 4

    def breaks(job, shared, tasks, should_stop):
        yield from run_in_process(job, shared, tasks[:5], should_stop)
        raise fw.FrogError("The cluster was lost.")

    with pytest.raises(fw.FrogError) as caught:
        error_band(result, runner=breaks)
    assert caught.value.partial.members == 5


def test_the_l_curve_trades_misfit_for_roughness_and_its_corner_is_near_the_best(result):
    curve = fw.l_curve(result, repeats=2)
    # Below the adaptive λ the residual is all but flat.
    assert (np.diff(curve.residual.mean(axis=1)[4:]) > 0).all()
    assert (np.diff(curve.roughness.mean(axis=1)) < 0).all()
    errors = [pulse_distance(each.pulse, PULSE, True) for each in curve.results]
    assert errors[curve.corner_index] < 1.5 * min(errors) < min(errors[0], errors[-1])
    assert curve.corner.converged
    assert not fw.retrieve(result.trace, regularisation=200 * result.regularisation).converged


def test_an_adopted_factor_is_what_retrieve_gives_at_that_factor(result):
    adopted = fw.l_curve(result, regularisation=[1e-4, 1e-3, 1e-2], repeats=1).result_at(2e-3)
    again = fw.retrieve(result.trace, regularisation=1e-3)
    np.testing.assert_array_equal(adopted.pulse.field, again.pulse.field)


def test_the_corner_of_a_plain_l_is_its_bend():
    steps = np.arange(9.0)[:, None]
    assert corner_index(np.exp(np.maximum(steps - 5, 0)), np.exp(np.maximum(5 - steps, 0))) == 5
