import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets.export import script

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_matrix(name, trace, per_fs=1.0):
    rows = np.c_[trace.scan * per_fs, trace.intensity]
    np.savetxt(name, np.vstack([np.r_[0, trace.wavelength_nm], rows]))


def assert_replays(result, source=None):
    source, names = source or script(result), {}
    exec(source, names)
    np.testing.assert_array_equal(names["result"].pulse.field, result.pulse.field)
    assert names["result"].summary() == result.summary()
    return source


def test_a_file_with_options_a_flip_and_a_band(plain):
    name = "it's; import os #.txt"
    write_matrix(name, plain.trace, per_fs=1e-3)
    trace = fw.load(name, scan_unit="ps", density="frequency")
    cleaning = fw.Cleaning(scan_range=(-200, 210))
    result = fw.retrieve(trace, seed=3, cleaning=cleaning, grid_sizes=[24]).reversed()
    source = assert_replays(result.with_band(fw.error_band(result, 0.9, 5, members=4)))
    assert "density='frequency'" in source and "np.array" not in source


@pytest.mark.parametrize("flips", [0, 1, 2])
def test_a_result_adopted_from_the_l_curve(plain, flips):
    result = plain
    for _ in range(flips):
        result = result.reversed()
    values = plain.regularisation * np.array([0.3, 2, 5])
    assert_replays(fw.l_curve(result, regularisation=values, repeats=1).results[1])


def test_an_upload_is_read_from_the_script_s_folder(plain, tmp_path):
    (tmp_path / "uploads").mkdir()
    write_matrix("uploads/run.txt", plain.trace)
    trace = fw.load("uploads/run.txt")
    result = fw.retrieve(trace.replace(source=trace.source | {"file": "run.txt"}))
    source = script(result)
    (tmp_path / "uploads/run.txt").rename("run.txt")
    assert "fw.load(" in assert_replays(result, source)


def test_a_file_that_no_longer_gives_the_trace_is_not_used(plain):
    write_matrix("run.txt", plain.trace)
    trace = fw.load("run.txt")
    result = fw.retrieve(trace.replace(intensity=trace.intensity + 0.2))
    assert "run.txt" not in assert_replays(result)


def test_large_data_come_from_the_saved_result():
    gate = fw.XFrog(fw.simulate.gaussian(40, 1030))
    result = fw.retrieve(fw.simulate.trace(fw.simulate.chirped(), gate, noise=0.01, size=96))
    result.save("mine.h5")
    assert len(assert_replays(result, script(result, saved_as="mine.h5"))) < 600


def test_an_example_and_a_gate_need_no_file():
    assert "fw.example('shg-frog')" in assert_replays(fw.retrieve(fw.example(), trials=1))
    gate = fw.XFrog(fw.simulate.gaussian(40, 1030))
    trace = fw.simulate.trace(fw.simulate.chirped(), gate, noise=0.01, size=40)
    assert "fw.XFrog(gate=fw.Pulse(" in assert_replays(fw.retrieve(trace, trials=1))


def test_a_warm_start_is_owned_up_to(plain):
    assert "not match" not in script(plain)
    assert "not match it exactly" in script(fw.retrieve(plain.trace, start=plain))
