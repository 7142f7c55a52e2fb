import gzip
import re

import numpy as np
import pytest

import frogwidgets as fw
from formats import samples
from formats.samples import (
    COUNTS,
    DELAY_FS,
    LIGHT_NM_THZ,
    STEPS,
    TEXTS,
    WAVELENGTH_NM,
    assert_is_sample,
    bordered,
    lines,
)
from frogwidgets.formats.registry import companions


def with_decimal_commas(text):
    return text.replace(",", ";").replace(".", ",")


def with_thousands(text, group, point):
    text = text.replace(",", ";").replace(".", point)
    return re.sub(rf"\b(\d)(\d{{3}}(\{point}\d+)?)\b", rf"\1{group}\2", text)


RESAVED = {
    "as-is": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-be"),
    "code-page": lambda text: ("Müller, 20 °C, 5 µJ\n" + text).encode("cp1252"),
    "titles": lambda text: "Run 7\n21.12.2026 14:02\nExposure time (ms): 100\n\n" + text,
    "blank-rows": lambda text: text.replace("\n", "\n \n"),
    "padded": lambda text: text.replace("\n", "\t\t\n") if "," not in text else text,
    "decimal-comma": with_decimal_commas,
    "thousands-commas": lambda text: with_thousands(text, ",", "."),
    "thousands-points": lambda text: with_thousands(text, ".", ","),
    "minus-sign": lambda text: text.replace("-", "−"),
    "dos-end": lambda text: text + "\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("change", RESAVED)
@pytest.mark.parametrize("name", TEXTS)
def test_a_file_gives_one_trace_however_it_was_saved(saved, name, change):
    text, options = TEXTS[name]
    if name == "gridded" and "thousands" in change:
        text = text.replace("\n", "\t\n")  # Alone on a line, 1,234.5 is two numbers.
    assert_is_sample(fw.load(saved(RESAVED[change](text)), **options))


@pytest.mark.parametrize("name", TEXTS)
def test_the_recorded_guesses_can_be_given_back_as_options(saved, name):
    text, options = TEXTS[name]
    source = fw.load(saved(text), **options).source
    guesses = {key: source[key] for key in ("format", "orientation", "scan_unit", "spectral_unit")}
    assert_is_sample(fw.load(source["file"], **options, **guesses))


@pytest.mark.parametrize("counts", [COUNTS, COUNTS.T], ids=["by-spectrum", "by-delay"])
@pytest.mark.parametrize("width", [None, 1, 7, COUNTS.size])
def test_frg_in_either_order_and_with_any_line_length(saved, counts, width):
    rows = counts.reshape(-1, width or counts.shape[1])
    assert_is_sample(fw.load(saved("21 26\n12.5 1.25 400.5\n" + lines(rows))))


def test_frg_on_one_line(saved):
    assert_is_sample(fw.load(saved(samples.frg().replace("\n", " "))))


def test_frg_with_a_falling_axis_counts_from_its_middle_pixel(saved):
    trace = fw.load(saved(samples.frg().replace(" 1.25 ", " -1.25 ", 1)))
    assert trace.wavelength_nm[[13, 14]].tolist() == [400.5, 399.25]


def test_a_square_frg_is_settled_by_symmetry_or_else_by_the_user(saved):
    square = COUNTS[:, 3:24]
    for counts in (square, square.T):
        assert np.array_equal(fw.load(saved(samples.frg(counts))).intensity, square)
    path = saved(samples.frg(square.T))
    with pytest.raises(fw.FrogError, match="--orientation"):
        fw.load(path, "pg-frog")
    assert np.array_equal(fw.load(path, "pg-frog", orientation="spectral-rows").intensity, square)


def test_a_square_frg_that_is_symmetric_both_ways_is_not_guessed(saved):
    index = np.arange(32) - 16
    with pytest.raises(fw.FrogError, match="--orientation"):
        fw.load(saved(samples.frg(np.exp(-((index[:, None] / 3) ** 2) - (index / 6) ** 2))))


def test_a_binned_frg_is_per_frequency(saved):
    trace = fw.load(saved(samples.binned()))
    assert not trace.per_wavelength
    np.testing.assert_allclose(trace.frequency_thz, 750 + 2 * (np.arange(26) - 13))
    assert np.array_equal(trace.intensity, COUNTS)


def test_a_gridded_trace_on_even_frequencies_is_per_frequency(saved):
    frequency_thz = 750 + 2.0 * (np.arange(26) - 13)
    rows = [[26, 21], [0, 1], LIGHT_NM_THZ / frequency_thz, DELAY_FS, *COUNTS.T]
    trace = fw.load(saved(lines(rows)))
    assert not trace.per_wavelength
    np.testing.assert_allclose(trace.frequency_thz, frequency_thz)


@pytest.mark.parametrize("corner", ["nan", "0", "999", "", "Wavelength (nm)", "nm\\fs", "#"])
@pytest.mark.parametrize("separator", [" ", "\t", ",", "; "])
@pytest.mark.parametrize("turned", [False, True])
def test_any_corner(saved, corner, separator, turned):
    text = lines(bordered().T if turned else bordered(), separator)
    assert_is_sample(fw.load(saved(corner + text[1:])))


SPECTRA = lines(bordered().T[1:], ",")
LAYOUTS = {
    "units-in-cells": "nm," + ",".join(f"{at / 1000:g} ps" for at in DELAY_FS) + "\n" + SPECTRA,
    "named-cells": "nm," + ",".join(f"Delay {at:g} fs" for at in DELAY_FS) + "\n" + SPECTRA,
    "row-numbers": lines(np.c_[np.arange(-1, 26), bordered().T], ",").removeprefix("-1"),
    "settings-row": "Samples" + ",26" * 21 + "\n" + lines(bordered().T, ","),
    "total-row": lines(bordered().T, ",") + "Total," + lines([COUNTS.sum(axis=1)], ","),
    "sizes-first": "26 21\n" + lines(bordered()),
    "settings-first": "gain=2\n800 nm, 30 fs\n" + samples.frg(),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_what_programs_write_around_a_matrix(saved, name):
    assert_is_sample(fw.load(saved(LAYOUTS[name])))


def test_a_matrix_with_only_its_wavelengths(saved):
    pairs = np.stack(np.broadcast_arrays(WAVELENGTH_NM[:, None], COUNTS.T), -1).reshape(26, -1)
    for matrix in (bordered()[:, 1:], bordered()[:, 1:].T, pairs):
        path = saved(lines(matrix))
        assert_is_sample(fw.load(path, scan_step=12.5))
        with pytest.raises(fw.FrogError, match="--scan-step"):
            fw.load(path)


def test_numbered_rows_and_columns_are_no_axes(saved):
    path = saved(lines(bordered(scan=np.arange(21), spectral=np.arange(26)), ",")[1:])
    with pytest.raises(fw.FrogError, match="lacks its axes"):
        fw.load(path)
    assert_is_sample(fw.load(path, **STEPS))


@pytest.mark.parametrize("gap", ["", "nan", "N/A", "#DIV/0!", "inf"])
@pytest.mark.parametrize("column", [5, 25])
@pytest.mark.parametrize("write", [samples.frg, lambda counts, at: lines(bordered(counts), at)])
def test_a_cell_without_a_value_is_missing(saved, gap, column, write):
    counts = COUNTS.copy()
    counts[4, column] = 77777
    trace = fw.load(saved(write(counts, "\t").replace("77777", gap)))
    assert np.argwhere(trace.missing).tolist() == [[4, column]]
    assert_is_sample(trace, np.where(trace.missing, np.nan, COUNTS))


@pytest.mark.parametrize(
    "order",
    [np.repeat(range(21), 2), np.tile(range(21), 2), np.r_[0:21, 20:-1:-1]],
    ids=["twice-each", "two-sweeps", "there-and-back"],
)
def test_repeated_scan_points_are_averaged(saved, order):
    is_first = np.isin(np.arange(42), np.unique(order, return_index=True)[1])
    counts = COUNTS[order] + np.where(is_first, 2, -2)[:, None]
    trace = fw.load(saved(lines(bordered(counts, DELAY_FS[order]))))
    assert_is_sample(trace)
    assert trace.source["repeats"].startswith("42 spectra")


def test_a_bare_matrix_takes_axes_and_background_from_json(saved):
    path, sidecar = saved(lines(COUNTS.T), "a.txt"), saved(samples.sidecar(), "a.json")
    trace = fw.load(path)
    assert_is_sample(trace)
    assert trace.dark.tolist() == [5.5] * 26
    assert companions(path) == [sidecar]
    with pytest.raises(fw.FrogError, match="open that"):
        fw.load(sidecar)


def test_a_bare_matrix_finds_its_own_axis_files(saved):
    path = saved(lines(COUNTS), "run1_trace.txt")
    saved(lines([3 * DELAY_FS]), "run2_delay.txt")
    with pytest.raises(fw.FrogError, match="--scan-file"):
        fw.load(path)
    delays = saved(lines([DELAY_FS / 1000]), "run1_delay_ps.txt")
    wavelengths = saved(with_decimal_commas(lines(WAVELENGTH_NM[:, None] + 0.01)), "lambda.dat")
    assert set(companions(path)) == {delays, wavelengths}
    np.testing.assert_allclose(fw.load(path).wavelength_nm, WAVELENGTH_NM + 0.01)
    assert_is_sample(fw.load(path, spectral_file=saved(lines([WAVELENGTH_NM]), "b")))


def test_a_fourier_grid(saved):
    trace = fw.load(saved(lines(COUNTS.T)), scan_step=10, fourier_grid=True, signal_centre_nm=400)
    np.testing.assert_allclose(np.diff(trace.frequency_thz), 1000 / (26 * 10))
    assert trace.wavelength_nm[13] == pytest.approx(400)


@pytest.mark.parametrize("columns", [[0, 1, 2], [1, 0, 2], [2, 1, 0]])
def test_three_columns_in_any_order(saved, columns):
    rows = samples.long_rows()
    by_wavelength = rows[np.argsort(rows[:, 1], kind="stable")]
    for table in (rows, by_wavelength):
        assert_is_sample(fw.load(saved(lines(table[:, columns]))))


@pytest.mark.parametrize("heading", ["# delay = {} fs\n", "{}\n", "Delay (fs): {}\n"])
def test_stacked_spectra_may_name_their_delays(saved, heading):
    blocks = [
        heading.format(delay) + lines(np.c_[WAVELENGTH_NM, row][::-1])
        for delay, row in zip(DELAY_FS, COUNTS, strict=True)
    ]
    assert_is_sample(fw.load(saved("\n".join(blocks))))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("run3_{delay:g}fs.txt", {}),
        ("run3_{ps:.4f} ps.csv", {}),
        ("delay={delay:g}.dat", {}),
        ("scan-{index}.txt", {"scan_step": 12.5}),
        ("spectrum.{index:03}", {"scan_step": 12.5}),
    ],
)
def test_a_folder_of_spectra(saved, tmp_path, name, options):
    for index, (delay, row) in enumerate(zip(DELAY_FS, COUNTS, strict=True)):
        text = "Integration Time (usec): 1000\n>>>Begin<<<\n" + lines(np.c_[WAVELENGTH_NM, row])
        saved(text + ">>>End<<<", "scan/" + name.format(index=index, delay=delay, ps=delay / 1000))
    saved("Aligned at noon.", "scan/notes.txt")
    with pytest.warns(UserWarning, match="Left out: notes.txt"):
        assert_is_sample(fw.load(tmp_path / "scan", **options))
    if options:
        with pytest.raises(fw.FrogError, match="--scan-step"):
            fw.load(tmp_path / "scan")


def test_a_mark_that_may_part_thousands_is_asked_about(saved):
    counts = COUNTS.round().clip(1)
    text = lines(bordered(counts, np.arange(-100, 110, 10), np.arange(390, 416)), "\t")
    path = saved(with_thousands(text, ",", "."))
    with pytest.raises(fw.FrogError, match="--decimal"):
        fw.load(path)
    assert np.array_equal(fw.load(path, decimal="point").intensity, counts)


def test_a_file_of_many_chunks(saved):
    """The first decimal mark, an empty cell and a comment all come late."""
    counts = np.zeros((300, 700))
    counts[280:] = np.random.default_rng(0).normal(size=(20, 700)).round(2)
    counts[290, 3] = np.nan
    rows = lines(bordered(counts, 10.0 * np.arange(-150, 150), np.arange(300.0, 1000)), ";")
    rows = rows.replace(".", ",").replace("nan", "").splitlines(keepends=True)
    trace = fw.load(saved("".join([*rows[:250], "# paused\n", *rows[250:]])))
    np.testing.assert_array_equal(trace.intensity, counts)
