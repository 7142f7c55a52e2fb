import csv
import threading
from pathlib import Path

import numpy as np
import pandas
import pytest

import frogwidgets as fw
from cli.shots import WAVELENGTH_NM, write_shot, write_shots
from frogwidgets.batches import job


@pytest.fixture
def retrievals(monkeypatch):
    """Counts them."""
    calls, real = [], job.retrieved
    monkeypatch.setattr(job, "retrieved", lambda *a, **k: calls.append(1) or real(*a, **k))
    return calls


def test_a_row_is_the_file_s_summary_and_a_bad_file_gets_its_reason(tmp_path):
    paths, widths_fs = write_shots(tmp_path, 2)
    Path("empty.frg").touch()
    Path("folder").mkdir()
    files = ["empty.frg", paths[0], "gone.frg", "folder", paths[1], paths[1].name]
    table = fw.batch(files, "table.csv", None, seed=4)
    assert table.converged.tolist() == [False, True, False, False, True]
    assert table.error[0] == "empty.frg: The file is empty."
    assert "no such file" in table.error[2] and "no files" in table.error[3]
    np.testing.assert_allclose(table.fwhm_fs[[1, 4]], widths_fs, rtol=0.02)
    summary = fw.retrieve(fw.load(paths[0]), seed=4).summary()
    assert table.warnings[1] == " | ".join(summary.pop("warnings"))
    assert table.findings[1].split() == summary.pop("findings")
    assert {name: table[name][1] for name in summary} == summary
    assert pandas.read_csv("table.csv").file.tolist() == table.file.tolist()


def test_rows_are_on_the_disk_as_they_finish_and_a_stopped_batch_resumes(tmp_path, retrievals):
    write_shots(tmp_path, 5)
    stop = threading.Event()

    def progress(done, total):
        assert (len(pandas.read_csv("table.csv")), total) == (done, 5)
        if done == 3:
            stop.set()

    assert len(fw.batch("*.txt", "table.csv", None, progress=progress, stop=stop)) == 3
    Path("table.csv").write_bytes(Path("table.csv").read_bytes()[:-5])  # The power failed.
    resumed = fw.batch(tmp_path.glob("*"), "table.csv", None).sort_values("file").fwhm_fs
    assert len(retrievals) == 3 + 3 and len(pandas.read_csv("table.csv")) == 5
    assert sorted(resumed) == sorted(fw.batch("*.txt", client=None).fwhm_fs)


def test_only_changed_and_failed_files_are_done_again(tmp_path, retrievals):
    paths, _ = write_shots(tmp_path, 3)
    paths[0].write_text("")
    fw.batch(paths, "table.csv", None)
    write_shot(paths[0])
    longer = write_shot(paths[1], 900)
    # As a spreadsheet saves it.
    Path("table.csv").write_text(Path("table.csv").read_text("utf-8"), "utf-8-sig", newline="\r\n")
    table = fw.batch(paths, "table.csv", None)
    assert len(retrievals) == 2 + 2 and table.converged.all()
    assert table.fwhm_fs[1] == pytest.approx(longer.fwhm_fs, rel=0.03)
    fw.batch(paths[:1], "table.csv", "tcp://is not needed, since nothing is left")
    assert len(pandas.read_csv("table.csv")) == 3


def test_a_table_is_neither_mixed_nor_overwritten_unasked(tmp_path):
    paths, _ = write_shots(tmp_path, 1)
    fw.batch(paths, "table.csv", None)
    Path("mine.csv").write_text("file,note\na,b\n")
    for name, reason in [("table.csv", "other options"), ("mine.csv", "not the table")]:
        before = Path(name).read_bytes()
        with pytest.raises(fw.FrogError, match=reason):
            fw.batch(paths, name, None, cleaning=fw.Cleaning(noise=0.01))
        assert Path(name).read_bytes() == before
    table = fw.batch(paths, "table.csv", None, band=True, overwrite=True)
    assert table.fwhm_fs_low[0] < table.fwhm_fs[0] < table.fwhm_fs_high[0]


def test_axis_files_a_dark_frame_and_a_folder_travel_with_the_trace():
    trace = fw.simulate.trace(
        fw.simulate.chirped(), noise=0.005, size=48, wavelength_nm=WAVELENGTH_NM
    )
    Path("spectra").mkdir()
    Path("axes").mkdir()
    for index, counts in enumerate(trace.intensity):
        np.savetxt(f"spectra/{index:02}.txt", np.c_[WAVELENGTH_NM, counts + 0.3])
    np.savetxt("run.txt", trace.intensity + 0.3)
    np.savetxt("run_wavelengths.txt", WAVELENGTH_NM)
    np.savetxt("axes/stage.txt", trace.scan)
    np.savetxt("axes/blocked.txt", np.c_[WAVELENGTH_NM, np.full(48, 0.3)])
    options = {"scan_file": "axes/stage.txt", "orientation": "scan-rows"}
    dark = {"dark": "axes/blocked.txt", "cleaning": fw.Cleaning(background="dark")}
    table = fw.batch(["run.txt", "spectra"], client=None, **options, **dark)
    assert table.error.tolist() == ["", ""]
    np.testing.assert_allclose(table.fwhm_fs, fw.simulate.chirped().fwhm_fs, rtol=0.02)


def test_names_stay_text(retrievals):
    names = ["=1+1.txt", "@a, b.txt", "007", "Größe [1].txt", "-empty.txt"]
    for name in names[:-1]:
        write_shot(name)
    Path(names[-1]).touch()
    for _ in range(2):
        table = fw.batch(names, "table.csv", None)
    assert len(retrievals) == 4 and [Path(file).name for file in table.file] == names
    with Path("table.csv").open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            assert not any(row[name].startswith(tuple("=+-@")) for name in ("file", "error"))


@pytest.mark.parametrize(
    ("files", "keywords", "reason"),
    [
        ([], {}, "no files"),
        ([3], {}, "must be text"),
        ("a", {"out": "table.xlsx"}, r"end its name in \.csv"),
        ("a", {"out": "no/table.csv"}, "no folder"),
        ("a", {"scan_unit": "parsec"}, "scan_unit"),
        ("a", {"sed": 1}, "Did you mean seed"),
        ("a", {"dark": "gone.txt"}, "no such file"),
    ],
)
def test_bad_options_are_refused_before_any_work(files, keywords, reason):
    with pytest.raises(fw.FrogError, match=reason):
        fw.batch(files, **keywords)
