import dataclasses
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas
import pytest

import frogwidgets as fw
from cli.shots import WAVELENGTH_NM, write_shot, write_shots
from frogengine.schemes import scheme_classes
from frogengine.values.settings import Settings
from frogwidgets.cli import flags, main, output
from frogwidgets.cli.choices import recipe_of
from frogwidgets.cli.flags import parser

COMMAND = [sys.executable, "-m", "frogwidgets"]


def test_json_is_the_summary_that_a_script_gets(run):
    write_shot("a.txt")
    printed = run("retrieve a.txt --json --seed 2 --scan-range -150 150 --no-find-bad-pixels")
    cleaning = fw.Cleaning(scan_range=(-150, 150), find_bad_pixels=False)
    assert (
        json.loads(printed.out)
        == fw.retrieve(fw.load("a.txt"), seed=2, cleaning=cleaning).summary()
    )


def test_json_is_strict(capsys):
    write_shot("a.txt")
    output.as_json(dataclasses.replace(fw.retrieve(fw.load("a.txt")), instrument={"x": np.nan}))
    assert json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["x"] is None


def test_the_plain_output_and_every_file(run):
    truth = write_shot("a.txt", offset=0.2, wavelength_nm=WAVELENGTH_NM)
    np.savetxt("dark.txt", np.c_[WAVELENGTH_NM, np.full(48, 0.2)])
    axis_nm = np.linspace(740, 870, 200)
    density = abs(truth.spectrum_at(299_792.458 / axis_nm) / axis_nm) ** 2
    np.savetxt("spectrum.txt", np.c_[axis_nm, density / density.max()])
    outs = " ".join(f"--out {name}" for name in ("r.h5", "r.csv", "Ek.dat", "r.py"))
    given = "--dark dark.txt --spectrum spectrum.txt --members 8 --level 0.9 --flip"
    text = run(f"retrieve a.txt {given} {outs}").out
    width_fs = float(re.search(r"Duration \(FWHM\) +([\d.]+) fs +\[", text)[1])
    assert width_fs == pytest.approx(truth.fwhm_fs, rel=0.02)
    assert "Converged" in text and "90 % confidence" in text and "\033" not in text
    saved = fw.load_result("r.h5")
    assert saved.trace.spectrum and saved.trace.dark is not None and saved.band.members == 8
    assert saved.pulse.gdd_fs2 == pytest.approx(-300, rel=0.1)
    source, names = Path("r.py").read_text("utf-8"), {}
    exec(source, names)
    assert names["result"].summary() == saved.summary() and "np.array" not in source


def test_a_result_that_did_not_converge_says_so_first(run):
    write_shot("a.txt")
    table = np.loadtxt("a.txt")
    table[1:, 1:] = np.roll(table[1:, 1:], 12, axis=0) + np.roll(table[1:, 1:], 14, axis=1)
    np.savetxt("a.txt", table)
    text = run("retrieve a.txt --trials 2 --grid-sizes 24").out
    assert text.index("NOT CONVERGED") < text.index("Duration") < text.index("Warnings")


def test_the_options_of_a_scheme(run):
    write_shot("d.txt", scheme=fw.DScan("fused-silica", 8.0, 2))
    glass = "--material fused-silica --wedge-angle-deg 8 --passes 2 --scan-unit mm"
    summary = json.loads(run(f"retrieve d.txt --scheme d-scan {glass} --json").out)
    assert summary["gdd_fs2"] == pytest.approx(300, rel=0.05)

    for scheme, options in [
        (fw.GddScan(), ""),
        (
            fw.GratingScan(lines_per_mm=600, incidence_deg=20),
            "--lines-per-mm 600 --incidence-deg 20",
        ),
        (fw.Miips(alpha_rad=4.7, gamma_fs=25), "--alpha-rad 4.7 --gamma-fs 25"),
        ("ifrog", ""),
    ]:
        write_shot("s.txt", 200, scheme)
        name = getattr(scheme, "name", scheme)
        summary = json.loads(run(f"retrieve s.txt --scheme {name} {options} --json").out)
        assert summary["converged"] and summary["gdd_fs2"] == pytest.approx(200, rel=0.05), name

    write_shot("gate.txt", 0)
    run("retrieve gate.txt --out gate.h5 --out Ek.dat")
    write_shot("x.txt", -400, fw.XFrog(fw.simulate.gaussian()))
    for gate in ("gate.h5", "Ek.dat --gate-centre-nm 800"):
        summary = json.loads(run(f"retrieve x.txt --gate {gate} --json").out)
        assert summary["gdd_fs2"] == pytest.approx(-400, rel=0.1)


def test_every_keyword_has_a_flag():
    def names(*kinds):
        return {field.name for kind in kinds for field in dataclasses.fields(kind)}

    assert set(flags.SETTINGS) == names(Settings) - {"cleaning", "instrument"}
    assert set(flags.INSTRUMENT) >= names(fw.Instrument)
    assert set(flags.CLEANING) == names(fw.Cleaning) - {"mask"}
    ours = [kind for kind in scheme_classes().values() if kind.__module__.startswith("frogengine")]
    assert set(flags.SCHEME) >= names(*ours) - names(fw.SpectralFilter)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("retrieve gone.frg", "no such file"),
        ("retrieve", "required: FILE"),
        ("retrieve a.txt --seed x", "invalid int"),
        ("retrieve a.txt --seed -1", "whole number"),
        ("retrieve a.txt --sch pg-frog", "Unrecognized"),
        ("retrieve a.txt --scheme frog", "Choose from"),
        ("retrieve a.txt --material bk7", "takes no material"),
        ("retrieve a.txt --scheme xfrog", "--gate FILE"),
        ("retrieve a.txt --scheme pg-frog --flip", "--reverse-scan"),
        ("retrieve a.txt --level 95", "below 1"),
        ("retrieve a.txt --out a.doc", "End it in"),
        ("retrieve a.txt --out no/a.h5", "no folder"),
        ("retrieve b.dat --out ./b.dat", "overwrite an input"),
        ("retrieve a.txt --scheduler nonsense", "not a scheduler's address"),
        ("retrieve a.txt --scheme miips --alpha-rad 4", "needs --gamma-fs"),
        ("retrieve a.txt --smearing-fs 5+1", "such as 5+-1"),
        ("retrieve a.txt --smearing-fs -5", "must not be negative"),
        ("retrieve a.txt --smearing-fs 5 --smearing-from-beams 800 8 3", "not both"),
        ("retrieve a.txt --smearing-from-beams 800 8 0", "The diameter in --smearing-from-beams"),
        ("retrieve a.txt --medium bbo", "both --medium and"),
        ("retrieve a.txt --medium bbo --medium-thickness-um -5", ": --medium-thickness-um must"),
        ("retrieve a.txt --trials 0", ": --trials must"),
        ("retrieve a.txt --background dark", ": --background dark needs"),
        ("retrieve a.txt b.dat --method paper", "Use --method auto."),
        ("retrieve a.txt --window-fs 1e6", "with --scan-range and --wavelength-range-nm."),
        ("retrieve a.txt --scan-step 3 --scan-file x", "Give --scan-step or --scan-file, not"),
        ("retrieve a.txt --spectrum b.dat", "use frogwidgets retrieve."),
        ("retrieve window_fs.txt", ": window_fs.txt"),
        ("retrieve noise", ": noise"),
        ("retrieve {window_fs}", ": {window_fs}: There is no"),
        ("retrieve a.txt --gate centre_nm.dat", ": centre_nm.dat: There is no"),
        ("retrieve a.txt --grid-sizes 4", "Each of --grid-sizes must"),
        ("retrieve a.txt --angle-zero-deg 3", "can have no"),
        ("retrieve a.txt --instrument b.dat", "not an instrument's profile"),
        ("retrieve a.txt --save-instrument b.dat", "end its name in .json"),
        ("retrieve a.txt ./a.txt", "given twice"),
        ("retrieve a.txt --behind bk7 b.dat", "its thickness in mm"),
        ("retrieve a.txt --behind bk7 -3 b.dat", "thickness of the glass"),
        ("retrieve a.txt --behind bk7 3 b.dat --flip", "leave out --flip"),
        ("batch a.txt b.dat --repeats 3 --out t.csv", "groups of 3"),
        ("batch a.txt --behind bk7 3 b.dat c.dat --out t.csv", "paired in order"),
        ("batch a.txt --series up --out t.csv", "rising"),
        ("batch a.txt", "required: --out"),
        ("batch a.txt --out t.csv --workers 1 --scheduler x", "not both"),
        ("app gone.frg", "no file"),
    ],
)
def test_bad_input_is_one_sentence(run, line, reason):
    write_shot("a.txt")
    write_shot("b.dat")
    printed = run(line, status=2)
    assert printed.out == "" and printed.err.count("\n") == 1 and reason in printed.err


@pytest.mark.parametrize("line", ["--help", "--version", "retrieve --help", "batch --help"])
def test_help(line, capsys):
    with pytest.raises(SystemExit) as exit:
        main(line.split())
    assert exit.value.code == 0 and "frogwidgets" in capsys.readouterr().out


def test_a_bad_file_is_refused_without_the_heavy_imports():
    Path("a.frg").write_text("128 128 1 1 400\n1 2 3\n")
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "retrieve", "a.frg"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    heavy = {"dask", "pandas", "h5py", "matplotlib", "ipywidgets", "frogengine.retrieval.plan"}
    assert "numpy" in imported and not imported & heavy


def test_a_batch_reports_its_failures(run, tmp_path):
    write_shots(tmp_path, 2)
    Path("empty.txt").touch()
    text = run("batch *.txt --out t.csv --workers 0").out
    assert "2 converged, 1 failed" in text and "empty.txt: The file is empty." in text
    assert "2 of 3" in run("batch *.txt --out t.csv --workers 0").err
    assert "No file could" in run("batch empty.txt --out u.csv --workers 0", status=2).err


@pytest.mark.parametrize("workers", [0, 1])
def test_a_batch_s_failure_names_flags_and_its_table_keywords(run, workers):
    np.savetxt("my scan_step (1).txt", np.outer(np.hanning(20), np.hanning(30)))
    text = " ".join(run(f"batch *.txt --out t.csv --workers {workers}", status=2).out.split())
    assert "- my scan_step (1).txt: " in text and "give --scan-step or --scan-file." in text
    assert "give scan_step (--scan-step) or" in pandas.read_csv("t.csv").error[0]


def test_ctrl_c_during_a_band_keeps_the_pulse(run, monkeypatch):
    write_shot("a.txt")
    real = fw.api.error_band

    def interrupted(result, **keywords):
        return real(result, progress=lambda _: signal.raise_signal(signal.SIGINT), **keywords)

    monkeypatch.setattr(fw.api, "error_band", interrupted)
    run("retrieve a.txt --members 5000 --out r.h5", status=130)
    saved = fw.load_result("r.h5")
    assert saved.converged and saved.band.members < 10


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C to a process group")
def test_ctrl_c_on_a_local_cluster_keeps_the_rows_and_the_batch_resumes(run, tmp_path):
    write_shots(tmp_path, 30)
    command = [*COMMAND, "batch", "*.txt", "--out", "t.csv"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        deadline = time.monotonic() + 120
        while not Path("t.csv").exists() and process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGINT)
        # The pipes close only when the workers, which inherit them, have ended too.
        printed, complaints = process.communicate(timeout=60)
    assert (process.returncode, complaints) == (130, "") and "resumes" in printed
    assert 0 < len(pandas.read_csv("t.csv")) < 30
    assert "30 converged" in run("batch *.txt --out t.csv --workers 0").out


def test_notebooks_are_copied_once(run):
    assert "Copied 0" not in run("notebooks lessons").out
    assert list(Path("lessons").rglob("*.ipynb"))
    assert "Copied 0" in run("notebooks lessons").out


def test_a_d_scan_names_its_glass_and_its_insertion(run):
    write_shot("d.txt", -300, fw.DScan("bk7"))
    command = "retrieve d.txt --scheme d-scan --scan-unit mm"
    plain = " ".join(run(command).out.split())
    assert "bk7 (assumed)" in plain and "with --material" in plain
    assert "file's own scan in mm" in plain and "--at-insertion best" in plain
    assert "--material" in run(f"{command} --json").err
    best = run(f"{command} --material bk7 --at-insertion best --members 4").out
    assert "ssumed" not in best and "at 0 mm" not in best
    width = re.search(r"Duration at 6\.\d+ mm +([\d.]+) fs +\[", best)[1]
    assert float(width) == pytest.approx(30, rel=0.03)
    assert "best or a number" in run(f"{command} --at-insertion nan", 2).err
    write_shot("a.txt")
    assert "scans no glass" in run("retrieve a.txt --at-insertion 1", 2).err


@pytest.mark.parametrize("flag", ["--dataset", "--spectrum-dataset"])
def test_a_column_of_the_spectrum_s_file_can_be_chosen(flag):
    nm = np.linspace(700, 900, 50)
    rows = np.c_[nm, nm * 0 + 1, nm - 600]
    np.savetxt("two.csv", rows, delimiter=",", header="wavelength,sample,lamp", comments="")
    given = parser().parse_args(["retrieve", "a.txt", "--spectrum", "two.csv", flag, "lamp"])
    np.testing.assert_allclose(recipe_of(given).spectrum.intensity, nm - 600)
