"""Files that look like something else: each is read rightly, or refused by name."""

import gzip

import numpy as np
import openpyxl
import pytest

import frogwidgets as fw
from formats import samples
from formats.samples import (
    COUNTS,
    DELAY_FS,
    LIGHT_NM_THZ,
    WAVELENGTH_NM,
    assert_is_sample,
    bordered,
    lines,
    written,
)

LINE = np.exp(-(((WAVELENGTH_NM - 400) / 5) ** 2)) + 1e-6
KEYS = "#Thorlabs FTS\n[SpectrumHeader]\n#Date;20260303\n#Time;12:00:01\n#XAxisUnit;{}\n{}[Data]\n"


def column(values):
    return lines(values[:, None])


@pytest.mark.parametrize(
    ("trace", "scan", "spectral"),
    [
        ("run3_image.txt", "run3_timevector.txt", "run3_wavelengthvector.txt"),
        ("run3.txt", "run3_delayaxis_fs.dat", "wavelengthnm.dat"),
        ("run3.txt.gz", "run3_delays.txt.gz", "run3_wavelengths.txt"),
    ],
)
def test_axis_files_under_other_names(saved, trace, scan, spectral):
    contents = {scan: column(DELAY_FS), spectral: column(WAVELENGTH_NM), trace: lines(COUNTS)}
    for name, text in contents.items():
        path = saved(gzip.compress(text.encode()) if name.endswith("gz") else text, name)
    assert_is_sample(fw.load(path))


BOTH = np.c_[WAVELENGTH_NM, np.r_[DELAY_FS, [np.nan] * 5]]


@pytest.mark.parametrize(
    "text",
    [
        lines(BOTH, ",").replace("nan", ""),
        "wavelength (nm);delay (ps)\n" + lines(BOTH * [1, 1e-3], ";"),
        lines([DELAY_FS, WAVELENGTH_NM]),
        "delay\t" + lines([DELAY_FS], "\t") + "wavelength\t" + lines([WAVELENGTH_NM], "\t"),
    ],
    ids=range(4),
)
def test_both_axes_in_one_file(saved, text):
    both = saved(text, "axes")
    assert_is_sample(fw.load(saved(lines(COUNTS)), scan_file=both, spectral_file=both))


def test_two_axes_that_look_alike_are_refused_and_a_wrapped_one_is_read(saved):
    trace, options = saved(lines(COUNTS)), {"spectral_file": saved(column(WAVELENGTH_NM), "nm")}
    with pytest.raises(fw.FrogError, match="2 columns or rows"):
        fw.load(trace, scan_file=saved(lines(np.c_[DELAY_FS / 900, DELAY_FS]), "a"), **options)
    wrapped = saved(lines([DELAY_FS[:10], DELAY_FS[10:20], DELAY_FS[20:]]), "b")
    assert_is_sample(fw.load(trace, scan_file=wrapped, **options))


def test_axes_under_another_name_are_suggested(saved):
    saved(samples.sidecar(), "settings.json")
    saved('{"theme": "dark"}', "editor.json")
    with pytest.raises(fw.FrogError, match=r"--scan-file\) to settings.json and spectral_file"):
        fw.load(path := saved(lines(COUNTS), "run.txt"))
    axes = path.with_name("settings.json")
    assert_is_sample(fw.load(path, scan_file=axes, spectral_file=axes))


def on_a_fourier_grid(step_fs, count=32):
    delay_fs = step_fs * (np.arange(count) - count // 2)
    frequency_thz = 750 + 1e3 * (np.arange(count) - count // 2) / (count * step_fs)
    place = np.linspace(-4, 4, count)
    return delay_fs, frequency_thz, np.exp(-(place[:, None] ** 2) - (place - 0.3) ** 2)


@pytest.mark.parametrize("per_thz", [1, 1e-3, 2e-3 * np.pi], ids=["THz", "PHz", "rad/fs"])
def test_a_fourier_grid_tells_its_unit(saved, per_thz):
    delay_fs, frequency_thz, counts = on_a_fourier_grid(9.0)
    trace = fw.load(saved(lines(bordered(counts, delay_fs, per_thz * frequency_thz))))
    np.testing.assert_allclose(trace.frequency_thz, frequency_thz)


def test_round_steps_meet_the_fourier_relation_by_chance(saved):
    delay_fs, frequency_thz, counts = on_a_fourier_grid(12.5, 40)
    assert fw.load(saved(lines(bordered(counts, delay_fs, frequency_thz)))).per_wavelength
    with pytest.raises(fw.FrogError, match="um or in PHz"):
        fw.load(saved(lines(bordered(counts, delay_fs, frequency_thz / 1000))))


@pytest.mark.parametrize("layout", ["bare", "binned", "gridded", "matrix", "npz"])
def test_a_fourier_grid_that_runs_through_zero(saved, layout):
    delay_fs, frequency_thz, counts = on_a_fourier_grid(0.45)
    nm, options = LIGHT_NM_THZ / frequency_thz, {}
    if layout == "bare":
        options = {"fourier_grid": True, "scan_step": 0.45, "signal_centre_nm": LIGHT_NM_THZ / 750}
    content = {
        "bare": lines(counts.T),
        "binned": lines([[32, 32, 0.45, 1 / (32 * 0.45), 0.75], *counts.T]),
        "gridded": lines([[32, 32], [0, 1]]) + column(np.r_[nm, delay_fs, counts.T.ravel()]),
        "matrix": "delay (fs)\n" + lines(bordered(counts, delay_fs, nm)),
        "npz": written(lambda to: np.savez(to, trace=counts.T, delay_fs=delay_fs, wavelength=nm)),
    }[layout]
    if layout in ("bare", "npz"):
        options["orientation"] = "spectral-rows"
    with pytest.warns(UserWarning, match="6 dark spectral points"):
        trace = fw.load(path := saved(content), **options)
    np.testing.assert_allclose(trace.frequency_thz, frequency_thz[6:], rtol=1e-7)
    np.testing.assert_allclose(trace.intensity, counts[:, 6:], rtol=1e-7)
    if layout in ("binned", "gridded", "matrix"):
        np.testing.assert_allclose(fw.load_dark(path, trace), trace.intensity)


def test_wavelengths_through_zero_are_dropped_only_where_they_are_dark(saved):
    counts = np.pad(COUNTS, ((0, 0), (20, 20)))
    with pytest.warns(UserWarning, match="Left out"):
        trace = fw.load(saved(lines([[21, 66, 12.5, 16, 400], *counts])))
    assert trace.wavelength_nm[0] == 16 and np.array_equal(trace.intensity, counts[:, 9:])
    with pytest.raises(fw.FrogError, match="there is light"):
        fw.load(saved(lines(COUNTS)), scan_step=12.5, spectral_step=100, signal_centre_nm=400)


def test_a_dwc_on_one_line(saved):
    head, _, data = samples.dwc().partition("[Data array]\n")
    assert_is_sample(fw.load(saved(f"{head}[Data array]\n" + "\t".join(data.split()))))


@pytest.mark.parametrize(
    ("minus", "plus", "point", "suffix"),
    [("m", "", "p", ".txt"), ("neg", "pos", ".", ".txt.gz"), ("n", "p", "p", ".CSV")],
)
def test_a_folder_with_letters_for_signs_and_keyed_headers(saved, minus, plus, point, suffix):
    for delay_fs, counts in zip(DELAY_FS, COUNTS, strict=True):
        number = (minus if delay_fs < 0 else plus) + f"{abs(delay_fs):g}".replace(".", point)
        text = (KEYS.format("nm_air", "") + lines(np.c_[WAVELENGTH_NM, counts], ";")).encode()
        path = saved(gzip.compress(text) if "gz" in suffix else text, f"scan/a_{number}fs{suffix}")
    assert_is_sample(fw.load(path.parent))
    saved(text, "scan/a_5fs - Copy.txt")
    with pytest.warns(UserWarning, match="a_5fs - Copy.txt"):
        assert "a_5fs - Copy.txt" in fw.load(path.parent).source["left_out"]


COUNTED = 'CSV\n// ANALYSER //\0\0\0\0\n3\n"CTRWL",400.0\n"REFL",-10\n"SMPL",26\n\n"[TRACE DATA]"\n'


@pytest.mark.parametrize(
    ("head", "levels"),
    [
        ("Wavelength (nm);Level (dBm)\n", 10 * np.log10(LINE) + 70),
        ("Wavelength;Power\nnm;dB\n", 10 * np.log10(LINE) + 70),
        (KEYS.format("nm_vac", "#YAxisUnit;dBm\n"), 10 * np.log10(LINE) + 70),
        (COUNTED, 10 * np.log10(LINE) + 5),
        (COUNTED, LINE),
        ("Gain: 12 dB\nReference level (dBm): -10\n", LINE),
        ("Camera gain (dB)\n12\n", LINE),
    ],
    ids=range(7),
)
def test_an_analyser_s_levels(saved, head, levels):
    separator = "," if head is COUNTED else ";"
    text = head + lines(np.c_[WAVELENGTH_NM + 0.5, levels], separator)
    found = fw.load_spectrum(saved(text)).intensity
    np.testing.assert_allclose(found / found.max(), LINE / LINE.max(), rtol=1e-7)


def test_the_scale_can_be_set_and_a_trace_may_be_in_decibels(saved):
    path = saved(lines(np.c_[WAVELENGTH_NM, 100 * LINE - 60]))
    assert fw.load_spectrum(path, intensity_scale="linear").intensity.max() < 41
    text = lines(bordered(10 * np.log10(abs(COUNTS) + 1)))
    assert_is_sample(fw.load(saved("Signal in dB\n" + text)), abs(COUNTS) + 1, 1e-7)
    assert_is_sample(fw.load(saved(text), intensity_scale="dB"), abs(COUNTS) + 1, 1e-7)


@pytest.mark.parametrize(("unit", "per_nm"), [("THz", LIGHT_NM_THZ), ("cm^-1", 1e7)])
def test_a_unit_under_a_key(saved, unit, per_nm):
    rows = lines(np.c_[per_nm / WAVELENGTH_NM, LINE], ";")
    spectrum = fw.load_spectrum(saved(KEYS.format(unit, "#YAxisUnit;intensity\n") + rows))
    np.testing.assert_allclose(spectrum.wavelength_nm, WAVELENGTH_NM)
    with pytest.raises(fw.FrogError, match="'pixel' is not known"):
        fw.load_spectrum(saved(KEYS.format("pixel", "") + rows))


@pytest.mark.parametrize("gdd_fs2", [0, 40])
@pytest.mark.parametrize("width_thz", [3, 60])
def test_femtosoft_s_own_speck(saved, width_thz, gdd_fs2):
    frequency_thz = 375 + width_thz * np.linspace(-5, 5, 201)
    omega, nm = 2e-3 * np.pi * (frequency_thz - 375), LIGHT_NM_THZ / frequency_thz
    field = np.exp(-(((frequency_thz - 375) / width_thz) ** 2) + 0.5j * gdd_fs2 * omega**2)
    power = abs(field / nm) ** 2
    rows = np.c_[nm, power / power.max(), np.unwrap(np.angle(field)), field.real, field.imag]
    pulse = fw.load_pulse(path := saved(lines(rows), "Speck.dat"))
    assert pulse.centre_nm == pytest.approx(LIGHT_NM_THZ / 375, rel=1e-6)
    assert pulse.gdd_fs2 == pytest.approx(gdd_fs2, abs=0.01)
    density = fw.load_spectrum(path).density_at(frequency_thz)
    np.testing.assert_allclose(density, abs(field) ** 2, atol=1e-6)


def workbook(*cells, rows=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, value in cells:
        book.active[cell] = value
        book.active[cell].number_format = "0.0"
    return written(book.save)


PAST_REASON = {
    "log": (("2026-03-03 12:00:01" + ",20.5" * 12 + "\n") * 20_000, "time stamps"),
    "only-stamps": (("03.03.2026 12:00;" * 12 + "\n") * 20, "time stamps"),
    "seconds": (lines(1.7e9 + np.arange(400).reshape(20, 20)), "time stamps"),
    "stamps-for-delays": (lines(bordered(scan=1.7e9 + 2 * DELAY_FS)), "time stamps"),
    "far-corner": (workbook(("A1", 1), ("XFD2000", 2)), "huge sheet"),
    "far-column": (workbook(*((f"XFD{row}", 1) for row in range(1, 300))), "huge sheet"),
}


@pytest.mark.parametrize("name", PAST_REASON)
def test_input_past_reason_is_refused_by_name(saved, name):
    content, reason = PAST_REASON[name]
    with pytest.raises(fw.FrogError, match=reason):
        fw.load(saved(content))


def test_what_only_resembles_that_is_read(saved):
    assert_is_sample(fw.load(saved(workbook(("XFD9000", None), rows=bordered().tolist()))))
    rows = (f"2026-03-03 12:00:{at:02}\t{lines([row], chr(9))}" for at, row in enumerate(COUNTS))
    text = "\t" + lines([WAVELENGTH_NM], "\t") + "".join(rows)
    assert_is_sample(fw.load(saved(text), scan_step=12.5))
