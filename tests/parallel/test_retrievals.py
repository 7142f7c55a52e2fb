"""The product's own jobs on a real scheduler."""

import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import cloudpickle
import dask
import numpy as np
import pandas
import pytest

import frogwidgets as fw
from cli.shots import write_shots
from frogengine.uncertainty.restart import Restart
from frogwidgets.cli import main
from frogwidgets.parallel import Cluster
from parallel.rig import add

cloudpickle.register_pickle_by_value(sys.modules[__name__])


@pytest.fixture(scope="module")
def trace():
    return fw.simulate.trace(fw.simulate.random_pulse(1.5, seed=1), noise=0.01, size=64)


@pytest.fixture(scope="module")
def result(trace):
    return fw.retrieve(trace)


@pytest.fixture
def all_trials_are_costly(monkeypatch):
    monkeypatch.setattr("frogwidgets.parallel.by_cost.LONGEST_HERE_S", -1.0)


def test_one_seed_gives_one_result_anywhere(rig, trace, all_trials_are_costly):
    def numbers(client):
        result = fw.retrieve(trace, seed=5, client=client, progress=client and (lambda now: None))
        band = fw.error_band(result, seed=2, client=client, members=8)
        curve = fw.l_curve(result, client, regularisation=[1e-4, 1e-3, 1e-2], repeats=2)
        arrays = [result.pulse.field, band.intensity.low, curve.residual, curve.corner.pulse.field]
        return result.with_band(band).summary(), result.path, [each.tobytes() for each in arrays]

    here = numbers(None)
    assert numbers(rig.address) == here
    rig.staff(1)
    assert numbers(rig.client) == here


def test_the_fits_that_a_band_starts_from_run_on_workers_alike(rig):
    medium = fw.Medium("bbo", thickness_um=100)
    faults = fw.Instrument(medium=medium, flicker=0.03)
    trace = fw.simulate.trace(fw.simulate.chirped(), noise=0.005, size=64, instrument=faults)
    result = fw.retrieve(trace, instrument=fw.Instrument(medium=medium))
    with Cluster(rig.address) as cluster:
        restart = Restart.of(result, doubts_absent_terms=True, runner=cluster.run)
        away = fw.error_band(result, client=cluster, members=6)
    assert restart.plain.quality and restart.mirrored.quality
    assert away.intensity.low.tobytes() == fw.error_band(result, members=6).intensity.low.tobytes()
    stop = threading.Event()
    stop.set()
    with pytest.raises(fw.FrogError, match="stopped"):
        fw.error_band(result, client=rig.client, stop=stop)


def test_a_band_outlives_a_killed_worker(rig, result):
    def kill_one(band):
        rig.kill(rig.workers[0])

    band = fw.error_band(result, client=rig.client, members=40, progress=kill_one)
    assert band.summary() == fw.error_band(result, members=40).summary()


def test_a_scheme_defined_in_a_notebook_reaches_the_workers(rig, trace, all_trials_are_costly):
    @dataclass(frozen=True, eq=False)
    class Mine(fw.Gate):
        name, gate_power, reversible = "mine-for-the-cluster", (1, 0), True

    found = fw.retrieve(trace.replace(scheme=Mine()), client=rig.client)
    assert found.converged and type(found.trace.scheme) is Mine


def test_a_batch_needs_no_shared_folder(rig, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths, widths_fs = write_shots(Path(), 6)
    Path("bad.txt").write_text("nothing")
    files = [*map(str, paths), "bad.txt"]
    assert main(["batch", *files, "--scheduler", rig.address, "--out", "table.csv"]) == 0
    fw.batch(files, "here.csv", None)
    assert Path("table.csv").read_bytes() == Path("here.csv").read_bytes()
    np.testing.assert_allclose(pandas.read_csv("table.csv").fwhm_fs[:6], widths_fs, rtol=0.02)


def test_a_lost_scheduler_is_named_and_what_had_finished_is_kept(doomed_rig, result, tmp_path):
    doomed_rig.staff(1)
    paths, _ = write_shots(tmp_path, 40)

    def then_a_batch(band):
        with pytest.raises(fw.FrogError, match=r"scheduler at .* was lost") as lost:
            fw.batch(paths, tmp_path / "table.csv", cluster, progress=kill_the_scheduler)
        assert 0 < len(lost.value.partial) == len(pandas.read_csv(tmp_path / "table.csv")) < 40

    def kill_the_scheduler(done, total):
        doomed_rig.kill(doomed_rig.scheduler)

    def once(band):
        if doomed_rig.scheduler.poll() is None:
            then_a_batch(band)

    with Cluster(doomed_rig.address) as cluster:
        with pytest.raises(fw.FrogError, match=r"scheduler at .* was lost") as lost:
            fw.error_band(result, client=cluster, members=5000, progress=once)
        assert 4 <= lost.value.partial.members < 5000
        assert "lost" in cluster.describe()


def test_a_worker_without_the_package_joining_mid_run_keeps_what_had_finished(rig, result):
    def hire(band):
        rig.staff(3, package=False)

    with pytest.raises(fw.FrogError, match="cannot import frogwidgets") as refused:
        fw.error_band(result, client=rig.client, members=5000, progress=hire)
    assert 4 <= refused.value.partial.members < 5000


def test_a_task_that_kills_its_workers_costs_only_its_own_result():
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), Cluster(workers=1) as ours:
        results = dict(ours.run(add, 1, [1, "die", 2, 3], on_crash=lambda index: "crashed"))
    assert results == {0: 2, 1: "crashed", 2: 3, 3: 4}
