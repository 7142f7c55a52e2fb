"""Zooming, log scales and the readout, by the requests that the page sends."""

import io

import numpy as np
import pytest
from PIL import Image

import frogwidgets as fw
from frogengine.values.progress import Progress
from frogwidgets.present.ticks import linear_ticks
from widgets.driver import place_on


def read(chart, x, y):
    rows = chart.obey({"point": place_on(chart, x, y)})
    return {name: float(value.replace("−", "-")) for name, value in rows}


def test_a_zoom_shows_single_pixels_and_the_readout_gives_their_counts():
    scan, wavelength_nm = np.arange(64.0), 400 + 0.01 * np.arange(3200)
    counts = np.outer(np.ones(64), 100 + 1000 * (np.arange(3200) % 2))
    counts[20, 1600] = 4321
    chart = fw.TraceView(fw.Trace(counts, scan, wavelength_nm))._chart

    def contrast():
        return np.ptp(np.asarray(Image.open(io.BytesIO(chart.picture.image.value)))[:, 0])

    assert contrast() == 0  # Ten spectrometer pixels to one of the screen's.
    chart.obey({"zoom": [0, 1, 0.49, 0.51]})
    assert contrast() > 200 and chart.navigator.zoomed
    assert read(chart, 20.3, 416.002) == {
        "Delay (fs)": 20,
        "Wavelength (nm)": 416,
        "Recorded": 4321,
    }
    chart.obey({"reset": True})
    assert contrast() == 0 and not chart.navigator.zoomed


def test_the_three_traces_zoom_together_until_the_data_are_of_another_size(result):
    view = fw.ResultView(result)
    fit = view._charts.fit
    whole = fit.measured.picture.x.copy()
    fit.difference.obey({"zoom": [0.25, 0.5, 0, 1]})
    view.show(result.reversed())
    for chart in fit.measured, fit.retrieved, fit.difference:
        assert chart.picture.x == pytest.approx(np.interp([0.25, 0.5], [0, 1], whole))
    view.show(fw.retrieve(fw.simulate.trace(fw.simulate.gaussian(900), noise=0.01, size=40)))
    assert not fit.retrieved.navigator.zoomed and np.ptp(fit.retrieved.picture.x) > 1000


def test_a_log_scale_shows_a_satellite_that_the_linear_frame_leaves_out():
    time_fs = np.arange(-500.0, 500, 4)
    field = np.exp(-((time_fs / 25) ** 2)) + 0.03 * np.exp(-(((time_fs - 300) / 25) ** 2))
    chart = fw.PulseView(fw.Pulse(field, time_fs, 375))._charts.time
    assert chart.x.scale.max < 200
    chart.obey({"log": True})
    assert chart.intensity.y.min() > 0 and chart.intensity.scales["y"] is chart.y.axis.scale
    assert read(chart, 300, 0.1)["Intensity"] == pytest.approx(0.03**2, rel=0.02)
    chart.obey({"log": False})
    assert read(chart, 25, 0.1)["Intensity"] == pytest.approx(np.exp(-2), abs=0.005)


def test_the_delay_marginal_is_the_autocorrelation(result):
    chart = fw.ResultView(result)._charts.marginals.scan
    expected = result.pulse.autocorrelation(chart.measured.x)
    for line in chart.measured, chart.retrieved:
        assert line.y == pytest.approx(expected / expected.max(), abs=0.02)
    chart.obey({"log": True})
    assert np.nanmin(chart.measured.y) > 0


def test_axes_hold_still_during_a_run_and_fit_the_result(result):
    view = fw.ResultView()
    axis = view._charts.pulse.time.x

    def shown(fwhm_fs):
        view.show(Progress("Trial", fw.simulate.gaussian(fwhm_fs), result.fit, (), ()))
        return axis.shown

    assert shown(100) == shown(60) != shown(150) != shown(10)
    shown(100)
    view.show(result)
    assert axis.shown == fw.ResultView(result)._charts.pulse.time.x.shown


def test_a_short_axis_gets_whole_ticks_along_its_length():
    assert linear_ticks(511.6, 524.6, 5).tolist() == [512, 516, 520, 524]
    assert linear_ticks(-9, 4.5, 5).tolist() == [-8, -4, 0, 4]
