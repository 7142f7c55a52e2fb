"""Units, orientation and scheme: what is guessed, what is asked, and what overrides it."""

import dataclasses

import numpy as np
import pytest

import frogwidgets as fw
from formats.samples import (
    COUNTS,
    DELAY_FS,
    LIGHT_NM_THZ,
    WAVELENGTH_NM,
    assert_is_sample,
    bordered,
    frg,
    lines,
)
from frogwidgets.formats.evidence import mirror_axis
from frogwidgets.formats.options import FORMATS, ReadOptions
from frogwidgets.formats.registry import READERS

FREQUENCY_THZ = LIGHT_NM_THZ / WAVELENGTH_NM
TRAVEL_MM = DELAY_FS * 299.792458e-6 / 2
SPECTRAL = {
    "µm": WAVELENGTH_NM / 1e3,
    "m": WAVELENGTH_NM / 1e9,
    "THz": FREQUENCY_THZ,
    "rad/fs": 2e-3 * np.pi * FREQUENCY_THZ,
    "cm-1": 1e7 / WAVELENGTH_NM,
}


@pytest.fixture
def matrix(saved):
    return lambda title="", **parts: saved(title + "\n" + lines(bordered(**parts)))


@pytest.mark.parametrize("unit", SPECTRAL)
def test_spectral_units_from_a_title_or_an_option(matrix, unit):
    name = "Wavelength" if unit.endswith("m") else "Frequency"
    for trace in (
        fw.load(matrix(f"{name} [{unit}]", spectral=SPECTRAL[unit])),
        fw.load(matrix(spectral=SPECTRAL[unit]), spectral_unit=unit),
    ):
        assert_is_sample(trace)
        assert trace.per_wavelength == (name == "Wavelength")


@pytest.mark.parametrize(("unit", "fs"), [("fs", 1), ("ps", 1e3), ("s", 1e15)])
@pytest.mark.parametrize("spectral", [WAVELENGTH_NM, SPECTRAL["µm"], SPECTRAL["m"]])
def test_unlabelled_units_are_guessed_and_recorded(matrix, unit, fs, spectral):
    trace = fw.load(matrix(scan=DELAY_FS / fs, spectral=spectral))
    assert_is_sample(trace)
    assert trace.source["scan_unit"] == unit


def test_a_spectral_axis_that_may_be_in_several_units_is_asked_about(matrix):
    with pytest.raises(fw.FrogError, match="--spectral-unit"):
        fw.load(matrix(spectral=SPECTRAL["rad/fs"]))


def test_a_setting_in_the_title_is_not_the_unit_of_an_axis(matrix):
    title = "Integration time (s)\nTime (s): 3\nStage speed 2 mm/s\nCrystal angle (deg)"
    assert_is_sample(fw.load(matrix(title)))


@pytest.mark.parametrize("title", ["", "Position (mm)"])
def test_a_stage_needs_its_pass_factor(matrix, title):
    path = matrix(title, scan=12.3 + TRAVEL_MM)
    with pytest.raises(fw.FrogError, match="--stage-passes"):
        fw.load(path)
    assert_is_sample(fw.load(path, stage_passes=2), tolerance=1e-7)
    np.testing.assert_allclose(fw.load(path, stage_passes=-1).scan, -DELAY_FS / 2, atol=1e-4)


def test_microns_of_a_stage_are_not_taken_for_fs(matrix):
    unchirped = np.exp(-((DELAY_FS[:, None] / 30) ** 2) - ((WAVELENGTH_NM - 400) / 5.7) ** 2)
    path = matrix(counts=unchirped, scan=1e3 * TRAVEL_MM)
    with pytest.raises(fw.FrogError, match="--scan-unit"):
        fw.load(path)
    assert_is_sample(fw.load(path, stage_passes=2), unchirped)


@pytest.mark.parametrize("offset_fs", [500, 288_200])
@pytest.mark.parametrize("turned", [False, True])
def test_absolute_delays_are_kept(saved, offset_fs, turned):
    matrix = bordered(scan=DELAY_FS + offset_fs)
    trace = fw.load(saved(lines(matrix.T if turned else matrix)))
    assert_is_sample(trace.replace(scan=trace.scan - offset_fs))


def test_uneven_rounded_and_falling_axes(saved):
    rng, pixel = np.random.default_rng(0), np.arange(26)
    scan = (DELAY_FS + rng.normal(0, 2, 21))[::-1].round(3)
    spectral = (420 - 1.2 * pixel - 0.01 * pixel**2).round(3)
    trace = fw.load(saved(lines(bordered(scan=scan, spectral=spectral))))
    assert np.array_equal(trace.scan, scan)
    assert np.array_equal(trace.wavelength_nm, spectral)


QUIRKS = {
    "offset": COUNTS + 0.64 * COUNTS.max() / 0.36,
    "scattered-band": COUNTS + 1500 * (abs(WAVELENGTH_NM - 398) < 2),
    "dark-first-row": (COUNTS + 500) * (np.arange(21) > 0)[:, None],
    "overflow": np.where(COUNTS.max() == COUNTS, 0, COUNTS),
    "hot-pixel": COUNTS + 6e4 * (np.arange(COUNTS.size).reshape(COUNTS.shape) == 55),
    "rising-to-the-red": COUNTS + 40 * (WAVELENGTH_NM - 380),
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_faults_of_a_measurement_mislead_no_guess_and_stay_in_the_data(saved, matrix, quirk):
    counts = QUIRKS[quirk]
    for fs in (1, 1e3, 1e15):
        assert_is_sample(fw.load(matrix(counts=counts, scan=DELAY_FS / fs)), counts)
    steps = {"scan_step": 12.5, "spectral_step": 1.25, "signal_centre_nm": 400.5}
    for stored in (counts, counts.T):
        assert_is_sample(fw.load(saved(lines(stored)), **steps), counts)


def test_a_frequency_axis_about_zero_needs_its_centre(matrix):
    path = matrix("First row: frequency (THz)", spectral=FREQUENCY_THZ - LIGHT_NM_THZ / 402)
    with pytest.raises(fw.FrogError, match="--signal-centre-nm"):
        fw.load(path)
    assert_is_sample(fw.load(path, signal_centre_nm=402))


def test_options_override_a_header(saved):
    path = saved(frg())
    trace = fw.load(path, scan_step=-5, spectral_step=0.5)
    assert (trace.scan[11], *trace.wavelength_nm[13:15]) == (-5, 400.5, 401)
    assert fw.load(path, signal_centre_nm=515).wavelength_nm[13:15].tolist() == [515, 516.25]
    assert fw.load(path, scan_unit="ps").scan[11] == 12_500
    assert not fw.load(path, density="frequency").per_wavelength


@pytest.mark.parametrize("per_mm", [1, 1e-3])
def test_a_scan_of_glass(matrix, per_mm):
    glass_mm, scheme = np.linspace(0, 4, 21), fw.DScan(material="fused-silica")
    trace = fw.load(matrix(scan=per_mm * glass_mm), scheme)
    assert trace.scheme is scheme
    np.testing.assert_allclose(trace.scan, glass_mm)


@pytest.mark.parametrize("per_degree", [1, np.pi / 180])
def test_a_scan_of_angle(matrix, per_degree):
    angle_deg = np.linspace(0, 180, 21)
    trace = fw.load(matrix(scan=per_degree * angle_deg), "amplitude-swing")
    np.testing.assert_allclose(trace.scan, angle_deg)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("", "shg-frog"),
        ("PG FROG of the amplifier", "pg-frog"),
        ("Insertion (mm)", "d-scan"),
        ("Angle (deg)", "amplitude-swing"),
    ],
)
def test_the_scheme_is_what_the_file_says(matrix, title, name):
    assert fw.load(matrix(title)).scheme.name == name


def test_a_scan_that_does_not_suit_the_scheme_is_refused(saved):
    with pytest.raises(fw.FrogError, match="in fs, but d-scan"):
        fw.load(saved(frg()), "d-scan")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delay_step": 1}, "Choose from: format"),
        ({"scan_step": 0}, "zero"),
        ({"scan_step": "3"}, "finite number"),
        ({"scan_unit": "furlong"}, "Choose from"),
        ({"signal_centre_nm": -4}, "above zero"),
        ({"spectral_step": 1, "fourier_grid": True}, "not both"),
        ({"spectral_step": 100}, "reaches"),
        ({"stage_passes": 2}, "Leave it out"),
    ],
)
def test_bad_options(saved, options, message):
    with pytest.raises(fw.FrogError, match=message):
        fw.load(saved(frg()), **options)


def test_the_options_describe_themselves():
    assert set(FORMATS) == set(READERS)
    assert all(field.metadata["help"] for field in dataclasses.fields(ReadOptions))


@pytest.mark.parametrize("shift", [0.0, 0.37, 5.33])
def test_coarse_sampling_of_the_delay_is_not_taken_for_asymmetry(shift):
    pulse = fw.simulate.chirped(gdd_fs2=0, tod_fs3=3e4)
    usual = fw.simulate.trace(pulse, size=32)
    scan = usual.scan + shift * (usual.scan[1] - usual.scan[0])
    trace = fw.simulate.trace(pulse, scan=scan, frequency_thz=usual.frequency_thz)
    assert mirror_axis(trace.intensity) != 1


@pytest.mark.parametrize(
    ("title", "scheme", "factor", "name"),
    [
        ("GDD scan\nGDD (ps²)", None, 1e-6, "gdd-scan"),
        ("GDD [fs^2]", "gdd-scan", 1, "gdd-scan"),
        ("GDD (fs2)\nSecond harmonic", "gdd-scan", 1, "gdd-scan"),
        ("Delay (ps)\nSecond harmonic", None, 1e-3, "shg-frog"),
        ("", "gdd-scan", 1, "gdd-scan"),
        ("Phase (deg)", fw.Miips(alpha_rad=4, gamma_fs=20), 180 / np.pi, "miips"),
        ("", fw.Miips(alpha_rad=4, gamma_fs=20), 180 / np.pi, "miips"),
        ("", fw.Miips(alpha_rad=4, gamma_fs=20), 1, "miips"),
        ("Interferometric SHG FROG\nDelay (ps)", None, 1e-3, "ifrog"),
    ],
)
def test_a_title_gives_the_scheme_and_the_scan_s_unit(tmp_path, title, scheme, factor, name):
    scan, path = np.linspace(-8, 8, 12), tmp_path / "scan.txt"
    counts = np.random.default_rng(0).random((12, 16))
    table = np.vstack([np.r_[0, np.linspace(380, 420, 16)], np.c_[factor * scan, counts]])
    np.savetxt(path, table, header=title, encoding="utf-8")
    trace = fw.load(path, scheme)
    assert trace.scheme.name == name
    np.testing.assert_allclose(trace.scan, scan)
