"""The tables in `released/` were written by release 0.1.0, and are never made again."""

import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest

import frogwidgets as fw
from frogwidgets.cli import main

FLAGS = {
    "plain": "a.txt b.txt",
    "settings": "a.txt --seed 3 --trials 4 --background constant --noise 0.005 "
    "--scan-range -150 150 --no-fit-response --scan-unit fs",
    "band": "a.txt --members 4 --level 0.9",
    "files": "bare.txt --scan-file stage.txt --orientation scan-rows --dark dark.txt "
    "--spectrum spectrum.txt",
    "pg": "pg.txt --scheme pg-frog",
    "dscan": "dscan.txt --scheme d-scan --material bk7",
}
NO_CLUSTER = "tcp://is not needed, since nothing is left"


@pytest.fixture(autouse=True)
def released(tmp_path):
    shutil.copytree(Path(__file__).with_name("released"), tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("name", FLAGS)
def test_a_released_table_resumes_with_nothing_to_do(name):
    before = pandas.read_csv(f"{name}.csv", index_col="file").sort_index()
    flags = [*FLAGS[name].split(), "--out", f"{name}.csv", "--scheduler", NO_CLUSTER]
    assert main(["batch", *flags]) == 0
    after = pandas.read_csv(f"{name}.csv", index_col="file").sort_index()
    pandas.testing.assert_frame_equal(after[before.columns], before)


def test_each_row_names_its_release(capsys, monkeypatch):
    monkeypatch.setattr("frogwidgets.batches.run.metadata.version", lambda name: "9.1.0")
    shutil.copy("a.txt", "c.txt")
    assert main(["batch", "a.txt", "b.txt", "c.txt", "--out", "plain.csv", "--workers", "0"]) == 0
    releases = pandas.read_csv("plain.csv", index_col="file").release
    assert releases["a.txt"] == "0.1.0" and releases["c.txt"] == "9.1.0"
    assert "from release 0.1.0" in capsys.readouterr().err


def test_a_released_table_resumes_from_python():
    table = fw.batch(
        ["a.txt"],
        "python.csv",
        NO_CLUSTER,
        scheme="shg-frog",
        spectrum=fw.load_spectrum("spectrum.txt"),
        dark=np.full(len(np.loadtxt("dark.txt")), 20.0),
        cleaning=fw.Cleaning(saturation=4095),
        grid_sizes=(16, 32),
    )
    assert table.converged.tolist() == [True]
