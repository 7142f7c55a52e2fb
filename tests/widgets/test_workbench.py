"""The five steps, by setting controls and reading what is plotted."""

import dataclasses
import io
import runpy
from functools import partial

import numpy as np
import pytest
from PIL import Image

import frogwidgets as fw
from frogengine.values.result import Solution
from frogwidgets.examples import EXAMPLES
from frogwidgets.export import as_bytes
from frogwidgets.present.pictures import MASK_COLOUR
from widgets.driver import click_point, drawn_width, findings_text, is_shown, matrix_text, place_on


def test_it_opens_on_an_example_and_gives_the_script_s_answer(bench):
    assert "Simulated" in bench.header.title.value
    seen = []
    bench.workbench.observe(lambda change: seen.append(change["new"]), "result")
    result = bench.retrieve()
    assert seen == [result] and type(result) is fw.Result
    assert np.array_equal(result.pulse.field, fw.retrieve(fw.example()).pulse.field)
    assert f"{result.pulse.fwhm_fs:.1f} <small>fs" in bench.header.figures.value
    assert "✓ Converged" in bench.header.figures.value
    chart = bench.tab("Retrieve").charts.pulse.time
    assert drawn_width(chart.intensity) == pytest.approx(result.pulse.fwhm_fs, rel=0.05)
    assert abs(chart.other.y - chart.intensity.y).max() < 0.05  # The truth lies over it.


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_comes_back(bench, name):
    bench.set(bench.tab("Load").example, name)
    result = bench.retrieve()
    assert result.trace.scheme.name == name and result.converged
    assert result.pulse.fwhm_fs == pytest.approx(EXAMPLES[name].pulse().fwhm_fs, rel=0.03)
    assert ("Best duration" in bench.header.figures.value) == name.endswith("-scan")


def test_a_guess_is_shown_and_can_be_corrected(bench, trace, tmp_path):
    (tmp_path / "run.txt").write_bytes(matrix_text(trace))
    load = bench.tab("Load")
    load.path.value = f' "{tmp_path / "run.txt"}" '
    bench.click(load.open)
    unit = load.form.controls["scan_unit"]
    assert unit.label == "auto: fs"
    bench.set(unit, "ps")
    assert bench.workbench.trace.scan == pytest.approx(1e3 * trace.scan)
    assert load.chart.x.scale.max > 1e3 * trace.scan.max()


def test_a_file_that_lacks_its_axes_opens_once_they_are_typed(bench, trace):
    load, bare = bench.tab("Load"), io.BytesIO()
    np.savetxt(bare, trace.intensity[:, 4:-4])
    bench.upload(load.upload, {"bare.txt": bare.getvalue()})
    assert "“Scan step”" in bench.error and is_shown(load.reading)
    assert "frogwidgets-" not in bench.error  # The upload's place on the disk is nobody's concern.
    for name, typed in {
        "scan_step": "4,5",
        "spectral_step": "1",
        "signal_centre_nm": "400",
    }.items():
        bench.set(load.form.controls[name], typed)
    assert bench.error == ""
    assert np.diff(bench.workbench.trace.scan) == pytest.approx(4.5)


def test_a_matrix_is_uploaded_with_its_axis_files(bench, trace):
    arrays = {
        "run.txt": trace.intensity[:, 4:],
        "t.txt": trace.scan,
        "w.txt": trace.wavelength_nm[4:],
    }
    files = {name: io.BytesIO() for name in arrays}
    for name, array in arrays.items():
        np.savetxt(files[name], array)
    load = bench.tab("Load")
    bench.upload(load.upload, {name: file.getvalue() for name, file in files.items()})
    bench.set(load.form.controls["scan_file"], "t.txt")
    bench.set(load.form.controls["spectral_file"], "w.txt")
    assert bench.error == "" and bench.workbench.trace.scan == pytest.approx(trace.scan)


def test_a_d_scan_is_also_drawn_at_its_best_insertion(bench):
    bench.workbench.load(fw.example("d-scan"))
    best_fs = bench.retrieve().summary()["best_fwhm_fs"]
    assert drawn_width(bench.tab("Retrieve").charts.pulse.time.other) == pytest.approx(best_fs, 0.1)


def test_a_spectrum_and_a_dark_are_added_and_a_bad_one_changes_nothing(bench):
    load, wavelength_nm = bench.tab("Load"), np.linspace(740, 860, 200)
    spectrum, dark = io.BytesIO(), io.BytesIO()
    np.savetxt(spectrum, np.c_[wavelength_nm, np.exp(-(((wavelength_nm - 800) / 19) ** 2))])
    np.savetxt(dark, np.c_[fw.example().wavelength_nm, np.linspace(900, 1080, 256)])
    bench.upload(load.spectrum, {"spectrum.txt": spectrum.getvalue()})
    bench.upload(load.dark, {"dark.txt": dark.getvalue()})
    assert "with spectrum and dark" in bench.header.title.value
    before = bench.workbench.trace
    bench.upload(load.dark, {"notes.txt": b"no numbers here"})
    assert "notes.txt" in bench.error and bench.workbench.trace is before
    bench.click(load.remove)
    assert bench.workbench.trace.spectrum is None and bench.workbench.trace.dark is None


@pytest.mark.parametrize(
    ("name", "asked", "gate", "sign"),
    [
        ("shg-frog", set(), False, False),
        ("pg-frog", set(), False, True),
        ("xfrog", set(), True, True),
        ("d-scan", {"wedge_angle_deg", "passes", "harmonic"}, False, True),
    ],
)
def test_a_scheme_asks_only_for_what_it_needs(bench, name, asked, gate, sign):
    controls = bench.tab("Load").scheme
    bench.set(controls.scheme, name)
    assert set(controls._options.children[0].controls) == asked
    assert (is_shown(controls.gate), is_shown(controls.reverse)) == (gate, sign)


def test_a_scheme_s_options_reach_the_trace_and_a_bad_one_is_taken_back(bench):
    controls = bench.tab("Load").scheme
    bench.set(controls.scheme, "amplitude-swing")
    form = controls.forms["amplitude-swing"].controls
    assert [name for name, _ in controls.material.names.options] == ["sapphire", "quartz"]
    bench.set(form["thickness_mm"], "2.5")
    bench.set(form["thickness_mm"], "-1")
    assert "“Thickness (mm)”" in bench.error and form["thickness_mm"].value == "2.5"
    assert bench.workbench.trace.scheme.thickness_mm == 2.5


def test_a_d_scan_takes_a_user_s_coefficients_and_keeps_a_line_with_a_slip(bench):
    bench.workbench.load(fw.example("d-scan"))
    picker = bench.tab("Load").scheme.material
    bench.set(picker.names, "your own…")
    bench.set(picker.coefficients, "B1=1.1 C2=0.008")
    assert "lacks C1" in bench.error and picker.coefficients.value == "B1=1.1 C2=0.008"
    bench.set(picker.coefficients, "B1=1.1 C1=0.008")
    assert bench.workbench.trace.scheme.material == "sellmeier B1=1.1 C1=0.008"
    assert bench.error == "" and "your own material" in bench.header.title.value


def test_a_scheme_chosen_before_the_upload_holds_for_it(bench, trace):
    load = bench.tab("Load")
    bench.set(load.scheme.scheme, "pg-frog")
    bench.upload(load.upload, {"run.txt": matrix_text(trace)})
    assert "run.txt</b><span>PG-FROG" in bench.header.title.value


def test_an_xfrog_waits_for_its_gate(bench, result):
    gate, controls = bench.retrieve().pulse, bench.tab("Load").scheme
    bench.set(controls.scheme, "xfrog")
    bench.click(bench.header.retrieve)
    assert "needs its gate" in bench.error and bench.workbench.result is None
    bench.click(controls.last_gate)
    assert bench.workbench.trace.scheme.gate is gate
    upload = controls.gate.children[1].children[0]
    bench.upload(upload, {"gate.h5": as_bytes(result, "gate.h5")})
    assert np.array_equal(bench.workbench.trace.scheme.gate.field, result.pulse.field)


def test_the_delay_sign_reverses_the_pulse(bench):
    bench.workbench.load(fw.example("tg-frog"))
    forwards = bench.retrieve().pulse.gdd_fs2
    bench.set(bench.tab("Load").scheme.reverse, True)
    assert bench.workbench.result is None
    assert bench.retrieve().pulse.gdd_fs2 == pytest.approx(-forwards, rel=0.05)


def test_a_drag_crops_and_clears_the_result_but_a_click_does_not(bench):
    bench.retrieve()
    prepare = bench.tab("Prepare")

    def drag(scan, nm):
        (left, low), (right, high) = map(partial(place_on, prepare.raw), scan, nm)
        prepare.raw.obey({"select": [left, right, low, high]})
        bench.wait()

    drag((0.0, 0.1), (400.0, 400.1))
    assert bench.workbench.result is not None
    drag((-150.0, 140.0), (385.0, 415.0))
    assert bench.workbench.result is None
    assert (prepare.raw.x.scale.min, prepare.raw.y.scale.max) == (-150, 415)
    assert bench.state.clean.scan.min() >= -150
    assert bench.retrieve().fit.wavelength_nm.max() <= 415
    bench.click(bench.tab("Prepare").region.uncrop)
    assert bench.state.cleaning.scan_range is None


def test_a_crop_and_a_mask_can_be_typed(bench):
    region, trace = bench.tab("Prepare").region, bench.workbench.trace
    bench.set(region.crop[0].low, "-120,5")
    assert bench.state.cleaning.scan_range == (-120.5, trace.scan.max())
    bench.set(region.crop[1].high, "0.41")
    assert "Signal (nm) runs from" in bench.error and region.crop[1].high.value == ""
    bench.set(region.mode, "Mask")
    bench.click(region.add_mask)
    assert "whole trace" in bench.error and bench.state.cleaning.mask is None
    region.box[0].low.value, region.box[0].high.value = "40", "20"
    bench.click(region.add_mask)
    rows = (trace.scan >= 20) & (trace.scan <= 40)
    assert np.array_equal(bench.state.cleaning.mask, np.outer(rows, trace.wavelength_nm > 0))
    fit = bench.retrieve().fit
    assert not fit.valid[(fit.scan >= 20) & (fit.scan <= 40)].any()


def test_prepare_shows_the_background_the_masks_and_the_diagnosis(bench):
    prepare = bench.tab("Prepare")
    assert prepare.background.background.y.mean() == pytest.approx(3.3, abs=0.4)
    bench.set(prepare.form.controls["saturation"], "20000")
    assert "saturat" in findings_text(prepare.diagnosis).lower()
    picture = Image.open(io.BytesIO(prepare.cleaned.picture.image.value)).convert("RGB")
    assert MASK_COLOUR in {colour for _, colour in picture.getcolors()}


def test_expert_settings_have_tooltips_and_reach_the_solver(bench):
    controls = bench.tab("Retrieve").expert.controls
    assert all(control.tooltip for control in controls.values())
    bench.set(controls["trials"], "many")
    assert "whole number" in bench.error and controls["trials"].value == ""
    bench.set(controls["trials"], "5")
    bench.set(controls["seed"], "7")
    result = bench.retrieve()
    assert (result.trials_run, result.settings.seed) == (5, 7)
    assert len(bench.tab("Retrieve").trials.trials.x) == 5


def test_a_fitted_response_is_shown(bench, result):
    response = fw.Spectrum([0.2, 1.0, 2.0], wavelength_nm=[390, 400, 410])
    bench.workbench.load(dataclasses.replace(result, response=response))
    charts = bench.tab("Retrieve").charts
    assert charts.response in charts.fit.children
    line = charts.response.response
    expected = np.interp(line.x, [390, 400, 410], [0.2, 1, 2])
    assert line.y == pytest.approx(expected / expected.max(), abs=0.02)
    bench.workbench.load(result)
    assert charts.response not in charts.fit.children


def test_a_rival_is_drawn_over_the_pulse(bench, result):
    rival = fw.simulate.gaussian(90)
    bench.workbench.load(dataclasses.replace(result, rivals=(Solution(rival, 0.02),)))
    trust = bench.tab("Trust")
    bench.set(trust.rivals, 0)
    assert drawn_width(trust.pulse.time.other) == pytest.approx(90, rel=0.03)


def test_glass_and_gdd_compress_the_preview_alone(bench, result):
    bench.workbench.load(result)
    use = bench.tab("Use").compressor
    bench.click(use.best)
    assert use.sliders["gdd_fs2"].value == pytest.approx(-result.pulse.gdd_fs2, rel=0.2)
    use.sliders["gdd_fs2"].value += use.sliders["gdd_fs2"].step / 2  # As the page rounds it.
    assert "minus the GDD" in use.explanation.value
    shortest_fs = result.pulse.best_compression()[1].fwhm_fs
    assert drawn_width(use.charts.time.intensity) == pytest.approx(shortest_fs, rel=0.04)
    bench.click(use.zero)
    bench.set(use.sliders["thickness_mm"], 10)
    expected_fs = result.pulse.through("fused-silica", 10).fwhm_fs
    assert drawn_width(use.charts.time.intensity) == pytest.approx(expected_fs, rel=0.04)
    assert bench.workbench.result is result


def test_the_peak_power_follows_from_an_energy_or_a_power_and_a_rate(bench, result):
    # A Gaussian's peak power is 0.9394 times its energy over its FWHM.
    bench.workbench.load(dataclasses.replace(result, pulse=fw.simulate.gaussian(100)))
    use = bench.tab("Use").compressor
    bench.set(use.beam.controls["energy_uj"], "1000")
    assert "9.39 GW" in use.facts.value and "100.0 % of the energy" in use.facts.value
    bench.set(use.beam.controls["power_w"], "0.8")
    assert "Peak power" not in use.facts.value
    bench.set(use.beam.controls["rate_khz"], "80000")
    assert "10.0 nJ" in use.facts.value and "93.9 kW" in use.facts.value
    bench.set(use.beam.controls["rate_khz"], "0")
    assert "repetition rate must be above zero" in bench.error


def test_an_opaque_material_is_refused_and_its_slider_goes_back(bench, result):
    bench.workbench.load(result)
    use = bench.tab("Use").compressor
    bench.set(use.material.names, "silicon")
    bench.set(use.sliders["thickness_mm"], 2)
    assert "silicon is known from" in bench.error and use.sliders["thickness_mm"].value == 0


def test_the_script_reproduces_an_adopted_flipped_result(bench, trace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "it's run 1.txt").write_bytes(matrix_text(trace))
    bench.workbench.load("it's run 1.txt")
    bench.wait()
    bench.set(bench.tab("Prepare").form.controls["background"], "constant")
    bench.retrieve()
    trust = bench.tab("Trust")
    bench.click(trust.find_curve)
    click_point(trust.l_curve, 2)
    adopted = bench.workbench.result
    assert adopted.regularisation == bench.state.curve.regularisation[2]
    bench.click(bench.tab("Use").compressor.flip)
    bench.set(bench.tab("Trust").form.controls["members"], "16")
    bench.click(trust.find_band)
    shown = bench.workbench.result
    assert shown.pulse.gdd_fs2 == pytest.approx(-adopted.pulse.gdd_fs2)
    assert shown.band.members == 16 and len(trust.pulse.time.intensity_band.x)
    true_height = np.ptp(trust.pulse.time.intensity_band.y)
    bench.set(trust.magnify, True)
    assert np.ptp(trust.pulse.time.intensity_band.y) > true_height
    assert "10 × too wide" in trust.pulse.time._caption.value

    (tmp_path / "again.py").write_bytes(bench.download("Script"))
    again = runpy.run_path("again.py")["result"]
    assert np.array_equal(again.pulse.field, shown.pulse.field)
    assert again.band.fwhm_fs == shown.band.fwhm_fs


def test_downloads_are_the_result_s_files_and_save_overwrites_nothing(bench, result, tmp_path):
    bench.workbench.load(result)
    assert bench.download("CSV") == as_bytes(result, "pulse.csv")
    assert bench.download("Speck.dat") == as_bytes(result, "Speck.dat")
    assert bench.download("Report").startswith(b"%PDF")
    use = bench.tab("Use")
    use.path.value = str(tmp_path / "run.h5")
    bench.click(use.save)
    assert fw.load_result(tmp_path / "run.h5").summary() == result.summary()
    bench.click(use.save)
    assert "exists already" in bench.error
    bench.workbench.load(fw.example())
    assert all(button.disabled for button in use.files.values())


def test_the_simulator_hands_over_its_trace_with_the_truth(bench):
    pad = bench.tab("Simulator").pad
    bench.set(pad.sliders["satellite"], 30)
    bench.click(pad.button)
    assert bench.workbench.trace is pad.trace
    chart = bench.tab("Retrieve").charts.pulse.time
    assert abs(chart.other.y - chart.intensity.y).max() < 0.05
