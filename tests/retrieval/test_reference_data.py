"""Against the independent forward model, and the measured traces, in ../shared."""

import importlib

import numpy as np
import pytest

import frogwidgets as fw


def imported(folder, name):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return importlib.import_module(name)


@pytest.fixture(scope="module")
def referee(shared):
    return imported(shared, "referee")


@pytest.mark.parametrize(
    ("seed", "faults"),
    [
        pytest.param(8003, None, id="smearing passes for chirp"),
        pytest.param(8779, None, id="the response passes for chirp too"),
        pytest.param(8010, None, id="lopsided wings hide the zero of delay"),
        pytest.param(8071, None, id="the pulse has half reversed"),
        pytest.param(7075, ["flicker", "jitter"], id="the echo grows on the wrong side"),
        pytest.param(7067, [], id="the same with a perfect instrument"),
    ],
)
def test_a_shot_that_invites_a_wrong_pulse_gives_the_right_one(shared, seed, faults):
    lab = imported(shared, "lab")
    light = lab.light_of(seed)
    faults = lab.ORDINARY if faults is None else faults
    result = fw.retrieve(lab.trace_of(lab.record(light, faults, seed)))
    assert result.converged
    assert result.pulse.fwhm_fs == pytest.approx(light.fwhm_fs, rel=0.03)


@pytest.mark.parametrize(
    ("scheme", "count", "median"),
    [
        ("shg-frog", 100, 0.005),
        ("pg-frog", 15, 0.012),
        ("thg-frog", 15, 0.012),
        ("sd-frog", 15, 0.012),
        ("d-scan", 15, 0.012),
        ("amplitude-swing", 15, 0.025),
    ],
)
def test_the_bank_comes_back(referee, scheme, count, median):
    scores = [referee.score(f, scheme, 0.01, k) for k, f in enumerate(referee.bank()[:count])]
    assert max(score.error for score in scores) < referee.WRONG_PULSE
    assert np.median([score.error for score in scores]) < median
    assert all(score.result.converged for score in scores)


def test_a_twin_that_is_cut_short_does_not_displace_the_finished_fit(referee):
    assert referee.score(referee.bank()[25], "sd-frog", 0.01, 25).result.converged


def test_a_response_does_not_draw_the_pulse_off_a_true_spectrum(referee):
    field = referee.bank()[7]
    data, truth = referee.measure(field, "d-scan", 0.0, 7), referee.to_spectrum(field)
    counts = data.intensity * (2 + np.sin((data.frequency_thz - 750) / 12 + 7))
    counts += 0.01 * counts.max() * np.random.default_rng(7).normal(size=counts.shape)
    at_thz = referee.terahertz(referee.CARRIER + referee.axes(len(field))[1])
    result = fw.retrieve(
        fw.Trace(counts, data.scan, frequency_thz=data.frequency_thz, scheme="d-scan"),
        spectrum=fw.Spectrum(abs(truth) ** 2, frequency_thz=at_thz),
    )
    assert "spectrum-mismatch" not in result.summary()["findings"]
    assert referee.pulse_error(result.pulse.spectrum_at(at_thz), truth, False) < 0.01


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("collinear_fringes", 919),
        ("unstable_d_scan", 914),
        ("leaky_polariser", 922),
        ("turned_camera", 923),
    ],
)
def test_a_case_that_invites_a_wrong_minimum_is_right(shared, name, seed):
    cases = imported(shared, "cases")
    assert cases.misses_of(getattr(cases, name), seed, True) == []


def test_the_papers_method_on_the_papers_pulse(referee):
    assert referee.score(referee.bank()[42], "shg-frog", 0.01, 42, method="paper").error < 0.015


def test_the_band_holds_the_truth_as_often_as_it_claims(referee):
    held = []
    for seed, field in enumerate(referee.bank()[:30]):
        result = referee.score(field, "shg-frog", 0.01, seed).result
        held.append(referee.band_coverage(field, result, fw.error_band(result, members=32)))
    assert 0.9 < np.mean(held) < 0.98


@pytest.mark.parametrize(
    ("file", "fwhm_fs", "tolerance"),
    [
        ("femtosoft/042194.12H", 149, 0.05),
        ("femtosoft/NoisyData.dat", 52, 0.1),
        ("mesa/compressed ANDi.raw", 340, 0.1),
        ("whitepeaks/Laser_spectrogram.txt", 345, 0.1),
        ("kleinert/FROGtrace-20fs.dat", 320, 0.1),
    ],
)
def test_measured_traces_give_their_published_widths(shared, file, fwhm_fs, tolerance):
    result = fw.retrieve(fw.load(shared / "data" / file))
    assert result.converged
    assert result.pulse.fwhm_fs == pytest.approx(fwhm_fs, rel=tolerance)


def test_the_measured_xfrog_retrieves_with_the_gate_beside_it(shared):
    folder = shared / "data/whitepeaks"
    gate = fw.retrieve(fw.load(folder / "Laser_spectrogram.txt")).pulse
    result = fw.retrieve(fw.load(folder / "xfrog.txt", scheme=fw.XFrog(gate), stage_passes=-1))
    assert result.converged
    assert result.g_prime < 0.11


def test_a_measured_d_scan_compresses_as_its_authors_own_pulse_does(shared):
    path = shared / "data/pymodaq/example_measured_dscan_to_convert.h5"
    trace = fw.load(path, scheme=fw.DScan("fused-silica"))
    result = fw.retrieve(trace)
    authors = trace.scheme.figures(fw.load_pulse(path), np.array([-1.0, 1.0]))
    assert result.converged
    assert result.summary()["best_insertion_mm"] == pytest.approx(2.11, abs=0.15)
    assert result.summary()["best_fwhm_fs"] == pytest.approx(authors["best_fwhm_fs"], rel=0.08)
