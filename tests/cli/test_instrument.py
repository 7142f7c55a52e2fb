"""What one trace cannot tell: a declared instrument, a profile, and further traces."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas
import pytest

import frogwidgets as fw
from cli.shots import write_shot, write_trace
from frogwidgets.cli.choices import recipe_of
from frogwidgets.cli.flags import parser
from frogwidgets.export import report


def write_pair(name, gdd_fs2):
    """One pulse, bare and behind 5 mm of BK7."""
    pulse = fw.simulate.chirped(30, 800, gdd_fs2)
    for seed, (folder, each) in enumerate([("bare", pulse), ("glass", pulse.through("bk7", 5))]):
        Path(folder).mkdir(exist_ok=True)
        write_trace(f"{folder}/{name}", fw.simulate.trace(each, noise=0.005, size=48, seed=seed))


def test_the_flags_give_the_instrument_that_python_does():
    fw.Instrument(resolution_nm=(0.4, 0.1), scan_scale=1.1).save("ours.json")
    flags = "--instrument ours.json --scan-scale 1.02±0.01 --flicker 0 --glow 1e-2+/-2e-3 "
    flags += "--medium BBO --medium-thickness-um 50+-5 --smearing-from-beams 800 8+-0.24 3+-0.12"
    found = recipe_of(parser().parse_args(["retrieve", "a", *flags.split()])).settings.instrument
    terms, smearing_fs = found.terms(), fw.Instrument.smearing_from_beams(800, 8, 3)
    assert terms.pop("smearing_fs") == pytest.approx((smearing_fs, 0.05 * smearing_fs))
    assert terms == {
        "resolution_nm": (0.4, 0.1),
        "scan_scale": (1.02, 0.01),
        "flicker": 0,
        "glow": (0.01, 0.002),
        "medium": fw.Medium("bbo", thickness_um=(50, 5)),
    }


def test_a_declared_smearing_is_shown_saved_and_serves_a_batch_as_a_profile(run):
    pulse, smeared = fw.simulate.gaussian(6, 800), fw.Instrument(smearing_fs=5)
    write_trace("a.txt", fw.simulate.trace(pulse, noise=0.002, size=64, instrument=smeared))
    undeclared = " ".join(run("retrieve a.txt").out.split())
    assert "--smearing-fs" in undeclared and "Instrument(" not in undeclared
    text = run("retrieve a.txt --smearing-fs 5 --out r.h5 --save-instrument ours.json").out
    assert "Smearing 5" in " ".join(text.split())
    saved = fw.load_result("r.h5")
    assert saved.settings.instrument.smearing_fs == 5
    assert saved.pulse.fwhm_fs == pytest.approx(6, rel=0.02)

    run("batch a.txt --instrument ours.json --out t.csv --workers 0")
    table = fw.batch("a.txt", "t.csv", "tcp://unused", instrument=fw.load_instrument("ours.json"))
    assert table.fwhm_fs[0] == pytest.approx(6, rel=0.02)
    assert np.ravel(json.loads(table.fitted_instrument[0])["smearing_fs"])[0] == 5
    assert "other options" in run("batch a.txt --smearing-fs 4 --out t.csv", 2).err


def test_a_trace_behind_glass_settles_the_direction_and_the_script_repeats_it(run):
    write_pair("a.txt", -300)
    line = "retrieve bare/a.txt --behind bk7 5 glass/a.txt --json --out r.h5 --out r.py"
    summary = json.loads(run(line).out)
    assert summary["gdd_fs2"] == pytest.approx(-300, rel=0.05)
    assert summary["direction_log10_odds"] > 3
    assert fw.load_result("r.h5").other_traces[0].glass == (("bk7", 5),)
    exec(Path("r.py").read_text("utf-8"), names := {})
    assert names["result"].summary() == summary

    terminal = run("retrieve bare/a.txt --behind bk7 5 glass/a.txt").out
    page = " ".join(each.get_text() for each in report.page(names["result"]).texts)
    for words in terminal, page:
        assert f"1. {Path('bare/a.txt')}, behind no glass" in words
        assert f"2. {Path('glass/a.txt')}, behind 5 mm of bk7" in words
    assert hashlib.sha256(Path("glass/a.txt").read_bytes()).hexdigest() in page


def test_repeats_of_different_pulses_are_told_apart_and_give_no_profile(run):
    write_shot("a.txt", 100)
    write_shot("b.txt", 700)
    printed = run("retrieve a.txt b.txt --json --save-instrument ours.json", 2)
    assert "different-pulses" in json.loads(printed.out)["findings"]
    assert "did not converge" in printed.err and not Path("ours.json").exists()


def test_a_batch_pairs_its_files_with_those_behind_glass(run):
    for name, gdd_fs2 in ("2.txt", -300), ("10.txt", 250):
        write_pair(name, gdd_fs2)
    run("batch bare/*.txt --behind BK7 5 glass/*.txt --out t.csv --workers 0")
    table = pandas.read_csv("t.csv")
    np.testing.assert_allclose(table.gdd_fs2, [-300, 250], rtol=0.05)
    assert [Path(each) for each in table.other_files] == [Path("glass/2.txt"), Path("glass/10.txt")]

    write_shot("glass/10.txt", 1500)
    again = fw.batch("bare/*", "t.csv", None, behind=[("bk7", 5, "glass/*")])
    assert again.converged.tolist() == [True, False]
    with pytest.raises(fw.FrogError, match="other options"):
        fw.batch("bare/*", "t.csv", None, behind=[("bk7", 4, "glass/*")])


def test_a_batch_fits_repeats_together():
    for seed, gdd_fs2 in enumerate([200, 200, 500, 500]):
        write_shot(f"{seed}.txt", gdd_fs2, seed=seed)
    table = fw.batch("*.txt", client=None, repeats=2)
    assert table.file.tolist() == ["0.txt", "2.txt"] and table.converged.all()
    assert table.fwhm_fs[1] == fw.retrieve([fw.load("2.txt"), fw.load("3.txt")]).pulse.fwhm_fs
