"""The instrument on the page: fitted, declared and simulated. And several traces of one pulse."""

import dataclasses
import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import frogwidgets as fw
from frogengine.values.finding import CONTROLS, Finding
from frogengine.values.result import TraceFit
from frogwidgets.cli.flags import parser
from frogwidgets.examples import EXAMPLES
from frogwidgets.export import report
from frogwidgets.present import advice, instrument, places, wording
from frogwidgets.present.terminal import result_lines
from widgets.driver import Driver, findings_text, is_shown, matrix_text

PULSE = fw.simulate.chirped(30, 800, gdd_fs2=-400, tod_fs3=9000)


@pytest.fixture(scope="module")
def faulty():
    faults = fw.Instrument(resolution_nm=2.0, flicker=0.03)
    pulse = fw.simulate.double(30, 800, 70, 0.4)  # A smooth pulse could mimic the blur.
    return fw.retrieve(fw.simulate.trace(pulse, noise=0.002, size=64, instrument=faults))


def shades(chart):
    return np.asarray(Image.open(io.BytesIO(chart.picture.image.value)), dtype=float)


def test_the_page_the_terminal_and_the_report_say_the_same_of_the_instrument(bench, faulty):
    rows = dict(instrument.rows(faulty))
    assert float(rows["Resolution"].split()[0]) == pytest.approx(2, abs=0.1)
    bench.workbench.load(faulty)
    panel, page = bench.tab("Instrument"), report.page(faulty)
    terminal = "\n".join(text for _, text in result_lines(faulty))
    for words in panel.terms.value, terminal, " ".join(each.get_text() for each in page.texts):
        assert rows["Resolution"] in words and "for the same pulse without it" in words
    assert terminal.encode("cp1252")
    assert "Instrument-free" in {axes.get_title() for axes in page.axes}
    # On one colour scale, the instrument takes most of the difference away.
    assert shades(panel.charts.left).std() < shades(panel.charts.left_by_ideal).std() / 3


def test_the_zero_of_delay_keeps_its_digits_far_along_a_stage(trace):
    result = fw.retrieve(trace.replace(scan=trace.scan + 123_456.7))
    assert float(dict(instrument.rows(result))["Zero of delay"].split()[0]) == pytest.approx(
        123_456.7, abs=0.1
    )


def test_advice_names_what_each_surface_has(bench, result):
    flags = parser()._subparsers._group_actions[0].choices["retrieve"]._option_string_actions
    for key in CONTROLS:
        assert advice.ON_THE_PAGE[key] != CONTROLS[key] != advice.IN_THE_TERMINAL[key]
        assert {word for word in advice.IN_THE_TERMINAL[key].split() if "--" in word} <= set(flags)
    told = dataclasses.replace(result, findings=(Finding("a", "Few <b>.", "Raise {trials}."),))
    bench.workbench.load(told)
    assert "&lt;b&gt;. Raise “Trials” under" in findings_text(bench.tab("Retrieve").findings)
    assert result_lines(told)[-1][1].endswith("Raise --trials.")
    assert told.warnings[0].endswith("Raise trials.")


def test_a_finding_is_outlined_where_it_lies_on_the_scan_as_measured(bench):
    found = fw.retrieve(fw.example("d-scan"))
    there = Finding("a", "Here.", scan=(1.0, 2.0), wavelength_nm=(390.0, 400.0))
    moved = dataclasses.replace(found, findings=(there, Finding("b", "Anywhere."))).at_insertion()
    bench.workbench.load(moved)
    panel = bench.tab("Retrieve")
    (button,) = panel.findings.buttons.values()
    assert button.description == "Show: 1.0 to 2.0 mm, 390 to 400 nm"
    bench.click(button)
    box = panel.charts.fit.difference.box
    assert (box.x.min(), box.x.max()) == pytest.approx((1, 2), abs=0.1)
    assert (box.y.min(), box.y.max()) == pytest.approx((390, 400), abs=2)
    bench.workbench.load(found)
    assert not len(box.x)


def test_a_finding_without_a_place_is_given_one(result):
    fit = result.fit
    row, column = np.unravel_index(fit.retrieved.argmax(), fit.retrieved.shape)
    dented, valid = fit.retrieved.copy(), np.ones_like(fit.valid)
    dented[row + 3] *= 0.9
    dented[:, column - 2] *= 0.9
    valid[row, column : column + 2] = False
    measured = fit.measured + 0.05 * (fit.scan > 0)[:, None]
    fit = dataclasses.replace(
        fit, measured=measured, retrieved=dented, ideal=fit.retrieved, valid=valid
    )
    codes = "flicker", "stripes", "saturated", "clipped-delay", "ambiguous"
    told = dataclasses.replace(result, fit=fit, findings=tuple(Finding(it, "") for it in codes))
    flicker, stripes, saturated, clipped, ambiguous = places.of_result(told)
    assert flicker.scan == tuple(fit.scan[[row + 2, row + 4]]) and flicker.wavelength_nm is None
    assert stripes.wavelength_nm == tuple(fit.wavelength_nm[[column - 1, column - 3]])
    assert saturated.wavelength_nm == tuple(fit.wavelength_nm[[column + 1, column]])
    assert clipped.scan[1] == fit.scan[-1] and not places.where(ambiguous, result.trace.scheme)


def test_a_fault_is_placed_where_it_changes_a_gaussian_trace_most(result):
    delay_fs, offset_thz = np.linspace(-100, 100, 101), np.linspace(-40, 40, 81)
    ideal = np.exp(-((delay_fs[:, None] / 30) ** 2) - (offset_thz / 10) ** 2)
    measured = ideal.copy()
    measured[70:76, 20:26] += 0.2
    fit = TraceFit(delay_fs, 750 + offset_thz, measured, ideal, ideal > -1)

    def middle(code):
        told = dataclasses.replace(result, fit=fit, findings=(Finding(code, ""),))
        (found,) = places.of_result(told)
        return abs(np.mean(found.scan)), abs(
            np.mean(299_792.458 / np.r_[found.wavelength_nm]) - 750
        )

    for code in "smearing", "resolution", "nonlinearity":
        assert middle(code) == pytest.approx((0, 0), abs=1)
    for code in "shear", "turn":  # A leaf of the clover.
        assert middle(code) == pytest.approx((30 / 2**0.5, 10 / 2**0.5), rel=0.2)
    assert middle("feet")[0] < 1 and middle("feet")[1] > 15
    assert middle("poor-fit") == pytest.approx((45, 17.5), abs=1)


def test_one_trace_s_direction_is_put_down_to_its_medium(result):
    told = dataclasses.replace(result, direction_log10_odds=5.0)
    assert wording.direction(told).startswith("The thick medium fixes the direction of time")


def test_routine_faults_do_not_bury_a_warning(bench, result):
    findings = Finding("flicker", "Flickers."), Finding("saturated", "Saturated.")
    bench.workbench.load(told := dataclasses.replace(result, findings=findings))
    page = findings_text(bench.tab("Retrieve").findings)
    terminal = " ".join(text for _, text in result_lines(told))
    printed = " ".join(each.get_text() for each in report.page(told).texts)
    for words in page, terminal, printed:
        assert words.index("Saturated.") < words.index("Faults") < words.index("Flickers.")
    assert "1 warning, 1 fault fitted" in bench.header.figures.value
    grave = Finding("scatter", "Scatters.", grave=True)
    assert advice.parted([grave]) == ([grave], [])


def test_what_is_declared_reaches_the_retrieval(bench):
    short = fw.simulate.gaussian(8)
    smearing_fs = fw.Instrument.smearing_from_beams(800, 12, 3)
    faults = fw.Instrument(smearing_fs=smearing_fs)
    bench.workbench.load(fw.simulate.trace(short, noise=0.002, size=48, instrument=faults))
    declared = bench.tab("Instrument").declared
    for control, typed in zip(declared.beams.controls.values(), ("800", "12", "3"), strict=True):
        bench.set(control, typed)
    controls = declared.form.controls
    assert float(controls["smearing_fs"].value) == pytest.approx(smearing_fs, rel=1e-3)
    assert bench.retrieve().pulse.fwhm_fs == pytest.approx(8, rel=0.02)
    assert "stated: smearing" in bench.header.title.value

    bench.set(controls["resolution_nm"], "0,4 +- 0.1")
    bench.set(controls["material"], "bbo")
    assert "once it has both" in declared.others.value
    bench.set(controls["thickness_um"], "-5")
    assert "“Thickness (µm)” must be above zero" in bench.error
    assert controls["thickness_um"].value == ""
    bench.set(controls["thickness_um"], "50")
    stated = bench.state.recipe.settings.instrument
    assert (stated.resolution_nm, stated.medium) == ((0.4, 0.1), fw.Medium("bbo", 50))
    bench.click(declared.forget)
    assert bench.state.recipe.settings.instrument is None and controls["material"].value is None


def test_a_saved_profile_is_the_prior_of_the_next_shot(bench, faulty):
    bench.workbench.load(faulty)
    panel = bench.tab("Instrument")
    bench.upload(panel.declared.reopen, {"ours.json": bench.received(panel, panel.save)})
    stated = bench.state.settings.instrument
    assert stated.resolution_nm == faulty.fitted_instrument.resolution_nm and stated.flicker is None
    bench.upload(panel.declared.reopen, {"notes.txt": b"{}"})
    assert "notes.txt is not" in bench.error and bench.state.settings.instrument is stated


def test_a_second_trace_behind_glass_fixes_the_direction(bench, tmp_path):
    pulses = PULSE, PULSE.through("bk7", 12)
    first, second = (matrix_text(fw.simulate.trace(it, noise=0.003, size=48)) for it in pulses)
    load = bench.tab("Load")
    bench.upload(load.upload, {"first.txt": first})
    together = load.together
    bench.upload(together.add, {"notes.txt": b"no trace"})
    assert "notes.txt" in bench.error and len(together.rows.children) == 1
    bench.upload(together.add, {"second.txt": second})
    bench.set(together.rows.children[1].material, "bk7")
    bench.set(together.rows.children[1].thickness, "-12")
    assert "above zero" in bench.error and bench.workbench.trace is not None
    bench.set(together.rows.children[1].thickness, "12")
    bench.set(together.rows.children[1].material, "bk7")
    bench.workbench.save(tmp_path / "both.zip")

    other = Driver(fw.Workbench(tmp_path / "both.zip", client=False))
    other.wait()
    assert other.retrieve().pulse.gdd_fs2 == pytest.approx(-400, rel=0.05)
    assert "1 more trace" in other.header.title.value
    assert "by odds of" in other.tab("Retrieve").facts.value
    assert not is_shown(other.tab("Use").compressor.flip)
    other.click(other.tab("Load").together.rows.children[1].remove)
    assert other.retrieve().is_reversible
    other.workbench.close()


def test_the_simulator_draws_every_scheme_through_a_thick_medium():
    simulator = fw.Simulator()
    simulator._pad.faults.sliders["medium"].value = 100
    for name in EXAMPLES:
        simulator._pad.scheme.value = name
        assert simulator.trace.scheme.name == name, simulator._state.error
    simulator.close()


def test_a_scheme_waits_for_all_that_it_needs(bench):
    bench.workbench.load(fw.example("miips").replace(scheme="shg-frog"))
    controls = bench.tab("Load").scheme
    bench.set(controls.scheme, "miips")
    form = controls.forms["miips"].controls
    bench.set(form["alpha_rad"], "4.7")
    assert "needs its “Gamma (fs)”" in bench.error and form["alpha_rad"].value == "4.7"
    bench.set(form["gamma_fs"], "22")
    assert bench.error == "" and bench.workbench.trace.scheme.gamma_fs == 22


@pytest.mark.parametrize("scheme", ["shg-frog", "amplitude-swing"])
def test_the_simulator_has_every_fault(scheme):
    simulator = fw.Simulator(scheme)
    sliders, perfect = simulator._pad.faults.sliders, simulator.trace.intensity
    assert set(sliders) == set(fw.Instrument.__dataclass_fields__)
    of_a_swing = {"angle_zero_deg", "retardance_shift_rad"}
    for name in set(sliders) - of_a_swing if scheme == "shg-frog" else of_a_swing:
        assert is_shown(sliders[name])
        with sliders[name].hold_sync():
            sliders[name].value = sliders[name].max
        assert abs(simulator.trace.intensity - perfect).max() > 0.02, name
        sliders[name].value = 0
    assert np.array_equal(simulator.trace.intensity, perfect)
    simulator.close()


@pytest.mark.parametrize("name", ["blurred", "response", "retardance"])
def test_the_instrument_of_an_earlier_release_s_result_is_shown(bench, name):
    bench.workbench.load(Path(__file__).parents[1] / "export" / "released" / f"{name}.h5")
    bench.wait()
    panel = bench.tab("Instrument")
    word = {"blurred": "Resolution", "response": "Response", "retardance": "Retardance"}[name]
    assert bench.error == "" and word in panel.terms.value
