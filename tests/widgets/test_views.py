import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import frogwidgets as fw
from frogengine.retrieval.reporter import Reporter
from frogengine.values.result import PathStep
from frogwidgets.present import curves, pictures, ticks, wording
from frogwidgets.present.pace import Countdown
from frogwidgets.present.paths import path_of
from widgets.driver import click_point, drawn_width


def test_importing_the_package_loads_no_widgets():
    code = "import sys, frogwidgets; print({'ipywidgets', 'bqplot', 'IPython'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("order", [1, -1])
def test_a_spot_is_drawn_where_it_was_measured(order):
    scan = np.linspace(-10, 10, 700) ** 3
    wavelength_nm = np.geomspace(300, 600, 90)
    spot = np.exp(-(((scan[:, None] - 400) / 60) ** 2) - ((wavelength_nm - 520) / 9) ** 2)
    trace = fw.Trace(spot[::order, ::order], scan[::order], wavelength_nm[::order])
    mark = fw.TraceView(trace, colour_scale="linear")._chart.picture
    shades = np.asarray(Image.open(io.BytesIO(mark.image.value)), dtype=float)
    assert max(shades.shape) <= 320
    down, across = (np.average(place + 0.5, weights=shades) for place in np.indices(shades.shape))
    assert np.interp(across, [0, shades.shape[1]], mark.x) == pytest.approx(400, abs=3)
    assert np.interp(down, [0, shades.shape[0]], mark.y[::-1]) == pytest.approx(520, abs=0.7)


@pytest.mark.parametrize("scale", pictures.COLOUR_SCALES)
def test_the_colour_bar_s_middle_tick_has_the_middle_colour(scale):
    def picture(value):
        raster = pictures.Raster(np.full((2, 2), value), np.zeros((2, 2), bool), (0, 1), (0, 1))
        return pictures.intensity_picture(raster, scale)

    middle = picture(float(picture(0.0).bar_ticks[1]))
    assert Image.open(io.BytesIO(middle.png)).getpixel((0, 0)) == 127


def test_missing_pixels_are_masked_and_spoil_nothing(trace):
    holed = np.array(trace.intensity)
    holed[5] = np.nan
    raster = pictures.raw_raster(trace.replace(intensity=holed, missing=np.isnan(holed)))
    assert np.isfinite(raster.values).all() and raster.masked.mean() == pytest.approx(1 / 64)


def test_the_phase_has_the_sign_and_size_of_the_gdd_and_is_blank_in_the_dark():
    pulse = fw.simulate.chirped(gdd_fs2=500)
    charts = fw.PulseView(fw.Pulse(pulse.field, pulse.time_fs + 300, pulse.carrier_thz))._charts
    assert drawn_width(charts.time.intensity) == pytest.approx(pulse.fwhm_fs, rel=0.03)
    spectrum, phase = charts.spectrum.intensity, charts.spectrum.phase
    assert drawn_width(spectrum) == pytest.approx(pulse.spectral_fwhm_nm, rel=0.03)
    bright = np.isfinite(phase.y)
    assert np.array_equal(phase.x[bright], spectrum.x[spectrum.y >= 0.01])
    omega = 2 * np.pi * 299.792458 * (1 / phase.x[bright] - 1 / 800)
    assert np.polyfit(omega, phase.y[bright], 2)[:2] == pytest.approx([250, 0], abs=0.1)


def test_a_second_pulse_is_reversed_only_where_the_scheme_cannot_tell():
    pulse = fw.simulate.double(ratio=0.3)
    other = fw.Pulse(pulse.reversed().field, pulse.time_fs + 77, pulse.carrier_thz)
    moved, flipped = curves.aligned(other, pulse, reversible=True)
    assert flipped and abs(moved.field_at(pulse.time_fs)) == pytest.approx(
        abs(pulse.field), abs=0.01
    )
    assert not curves.aligned(other, pulse, reversible=False)[1]


def test_a_band_is_drawn_to_scale_and_tightens_in_place(result):
    view = fw.BandView(result)
    band = fw.error_band(result, members=16, progress=view.show)
    view.show(band)
    assert wording.interval(band.fwhm_fs) in view._intervals.value
    outline = view._charts.time.intensity_band.y
    low, high = np.split(outline, 2)
    expected = (band.intensity.high - band.intensity.low).max() / band.intensity.best.max()
    assert (high[::-1] - low).max() == pytest.approx(expected, rel=0.1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_clicking_the_l_curve_picks_its_result(result):
    # The largest λ leaves no pulse, and must not spoil the corner.
    curve = fw.l_curve(result, regularisation=[1e-4, 1e-3, 1e-2, 0.03, 0.1, 1], repeats=1)
    assert 0 < curve.corner_index < 4
    view = fw.LCurveView(curve)
    assert view.result is curve.corner
    click_point(view._chart, 4)
    assert view.result is curve.results[4]


def test_each_level_of_the_paper_s_method_is_a_stage(trace, monkeypatch):
    stages = []
    monkeypatch.setattr(Reporter, "announce", lambda _, stage: stages.append(stage))
    fw.retrieve(trace, "paper", grid_sizes=(12, 16, 20), trials=1)
    assert stages[:3] == ["Coarse trials", "Tracking on 16 samples", "Tracking on 20 samples"]


def test_views_follow_a_run(trace):
    views = fw.PathView(), fw.ConvergenceView(), fw.ResultView(), fw.PulseView()
    result = fw.retrieve(trace, "paper", progress=lambda now: [view.show(now) for view in views])
    assert views[1]._chart.residual.y[-1] == result.path[-1].residual
    assert "Working" in views[2]._figures.value
    charts = fw.PathView(result, run=0)._charts
    steps = [step for step in result.path if step.run == 0]
    assert charts.regularisation.y == pytest.approx([step.regularisation for step in steps])
    assert sum(len(line.x) > 0 for line in charts.full) > 1


def test_each_projection_has_its_colour_and_runs_do_not_join():
    places = [(0, 0), (0, 0), (0, 1), (1, 0)]
    steps = [PathStep(run, 9, part, 1, 0.5, 0.0, 0, 0, 0, (0,) * 4) for run, part in places]
    path = path_of(steps)
    drawn = np.isfinite(path.by_segment(path.residual, 3)).astype(int).tolist()
    assert drawn == [[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, 0, 1]]
    assert np.isnan(ticks.positive(path.reduced_residual)).all()


def test_the_simulator_redraws_at_once_and_retrieves():
    simulator = fw.Simulator()
    picture, sliders = simulator._pad.trace_chart.picture, simulator._pad.sliders
    for name, value in {"tod_fs3": 9000, "satellite": 20, "spm_rad": 1, "noise": 1}.items():
        before = picture.image.value
        sliders[name].value = value
        assert picture.image.value != before
    simulator.retrieve()
    assert simulator.wait(120)
    assert simulator.result.pulse.fwhm_fs == pytest.approx(simulator.pulse.fwhm_fs, rel=0.05)
    sliders["gdd_fs2"].value = 0
    assert simulator.result is None
    simulator.close()


@pytest.mark.parametrize("view", ["TraceView", "PulseView", "PathView", "BandView", "LCurveView"])
def test_a_view_refuses_the_wrong_value(view):
    with pytest.raises(fw.FrogError, match=f"{view} shows .*, not str"):
        getattr(fw, view)("run.frg")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (149.4, "149"),
        (5.456, "5.46"),
        (9.999, "10.0"),
        (-0.5, "−0.500"),
        (0, "0"),
        (2.5e7, "2.50e7"),
    ],
)
def test_numbers_have_three_digits(value, text):
    assert wording.number(value) == text


def test_the_time_left_follows_the_pace_after_the_start():
    now_s = [0.0]
    countdown = Countdown(lambda: now_s[0])
    said = []
    for now_s[0], fraction in [(10, 0.1), (15, 0.2), (115, 0.3), (116, None)]:
        said.append(countdown.after("Trial", fraction))
    ends = ["10 s so far", "about 40 s left", "about 6 min left", "116 s so far"]
    assert said == [f"Trial, {end}" for end in ends]
