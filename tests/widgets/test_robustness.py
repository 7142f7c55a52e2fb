"""Stopping, late results, failures, text that looks like HTML, and closing."""

import threading

import ipywidgets
import psutil
import pytest
from distributed import Client, LocalCluster

import frogwidgets as fw
from frogwidgets import api
from frogwidgets.widgets.state.folder import Shot
from widgets.driver import PATIENCE_S, Driver, matrix_text, until


def our_threads():
    return [each for each in threading.enumerate() if each.name.startswith("frogwidgets-")]


def test_stop_keeps_the_best_pulse_and_says_not_to_rely_on_it(bench):
    panel = bench.tab("Retrieve")
    panel.method.controls["method"].value, panel.expert.controls["trials"].value = "paper", "5000"
    bench.header.retrieve.click()
    until(lambda: len(panel.charts.convergence.residual.x) > 1)
    assert "Working" in bench.header.figures.value
    bench.click(bench.header.stop)
    assert not bench.workbench.result.converged and bench.header.stop.disabled
    assert "Not converged" in bench.header.figures.value


@pytest.mark.parametrize("ending", ["result", "failure"])
@pytest.mark.parametrize("next_step", ["retrieve", "load", "crop"])
def test_a_late_run_never_overwrites_what_came_after(bench, result, monkeypatch, next_step, ending):
    started, release, real = threading.Event(), threading.Event(), api.follow
    slow, prepare = [], bench.tab("Prepare")

    def deaf(*_, **__):
        monkeypatch.setattr(api, "follow", real)
        slow.append(threading.current_thread())
        started.set()
        release.wait(PATIENCE_S)
        if ending == "failure":
            raise RuntimeError("too late")
        return result

    monkeypatch.setattr(api, "follow", deaf)
    bench.header.retrieve.click()
    assert started.wait(PATIENCE_S)
    if next_step == "retrieve":
        bench.retrieve()
    elif next_step == "load":
        bench.workbench.load(fw.example("pg-frog"))
    else:
        bench.set(prepare.form.controls["background"], "none")
    newer = bench.workbench.result
    release.set()
    slow[0].join()
    assert bench.workbench.result is newer is not result and bench.error == ""


def test_a_failure_in_a_thread_or_in_drawing_is_a_sentence_and_work_goes_on(bench, monkeypatch):
    def broken(*_, **__):
        raise ZeroDivisionError("<i>oops</i>\nagain")

    for owner, name in ((api, "follow"), (bench.tab("Retrieve").charts, "show")):
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, broken)
            bench.click(bench.header.retrieve)
        assert "ZeroDivisionError: &lt;i&gt;oops&lt;/i&gt; again" in bench.error
        assert bench.retrieve().converged


def test_what_had_finished_outlives_a_lost_cluster(bench, result, monkeypatch):
    def lost(*_, **__):
        error = fw.FrogError("The scheduler is gone.")
        error.partial = result
        raise error

    monkeypatch.setattr(api, "follow", lost)
    bench.click(bench.header.retrieve)
    assert "The scheduler is gone." in bench.error and bench.workbench.result is result


@pytest.mark.parametrize("content", [b"", b"\x89HDF\r\n\x1a\n cut short", b"1 2 3"])
def test_a_bad_upload_is_named_as_text_and_loses_nothing(bench, content):
    before = bench.retrieve()
    bench.upload(bench.tab("Load").upload, {"<b>x</b>.frg": content})
    assert "&lt;b&gt;x&lt;/b&gt;.frg" in bench.error and "unexpected" not in bench.error
    assert "<b>x" not in bench.tab("Load")._advice.value
    assert bench.workbench.result is before and bench.retrieve().converged


@pytest.mark.parametrize("readable", [True, False])
def test_a_click_during_reading_is_for_the_new_file_alone(bench, trace, tmp_path, readable):
    (tmp_path / "run.txt").write_bytes(matrix_text(trace) if readable else b"nothing")
    with bench.state.lock:  # Holds the reader back.
        bench.workbench.load(tmp_path / "run.txt")
        bench.header.retrieve.click()
    bench.wait()
    if readable:
        assert bench.workbench.result.trace.intensity.shape == (64, 64)
    else:
        assert bench.workbench.result is None and "run.txt" in bench.error


def test_an_upload_stays_in_its_folder_and_goes_with_the_workbench(bench, trace):
    bench.upload(bench.tab("Load").upload, {"../../up.txt": matrix_text(trace)})
    path = bench.state.source.origin.path
    assert path.exists() and path.resolve().parents[1].name.startswith("frogwidgets-")
    bench.workbench.close()
    assert not path.exists()


def test_a_missing_file_is_a_sentence_on_the_page(tmp_path):
    bench = Driver(fw.Workbench(tmp_path / "absent.frg", client=False))
    assert "There is no file" in bench.error
    bench.workbench.close()
    with pytest.raises(fw.FrogError, match="a Trace, a Result or a path"):
        fw.Workbench([1, 2, 3])


def test_retrieve_does_not_wait_for_the_cluster(monkeypatch):
    release = threading.Event()

    def slow_to_fail():
        release.wait(PATIENCE_S)
        raise fw.FrogError("The cluster did not start.")

    monkeypatch.setattr("frogwidgets.parallel.Cluster", slow_to_fail)
    bench = Driver(fw.Workbench())
    assert bench.retrieve().converged and "Starting the cluster" in bench.header.status.value
    release.set()
    until(lambda: "did not start" in bench.error)
    assert "No cluster" in bench.header.status.value and bench.retrieve().converged
    bench.workbench.close()


def test_closing_frees_the_threads_the_widgets_and_the_shared_cluster():
    def workers():
        children = psutil.Process().children(recursive=True)
        return {child for child in children if "resource_tracker" not in str(child.cmdline())}

    widgets, before = set(ipywidgets.widgets.widget._instances), workers()
    first, second = Driver(fw.Workbench()), Driver(fw.Workbench())
    until(
        lambda: "worker" in first.state.cluster_status and "worker" in second.state.cluster_status
    )
    assert first.workbench._controller.machinery.cluster is (
        second.workbench._controller.machinery.cluster
    )
    second.workbench.close()
    first.retrieve()
    for name in ("Prepare", "Use", "Watch", "Path", "Simulator", "Trust"):
        panel = first.tab(name)
    first.set(panel.form.controls["members"], "16")
    first.click(panel.find_band)
    assert first.error == "" and first.workbench.result.band.members == 16
    first.set(panel.form.controls["members"], "2000")
    panel.find_band.click()
    first.workbench.close()
    assert our_threads() == [] and workers() <= before
    assert set(ipywidgets.widgets.widget._instances) <= widgets


def test_it_takes_an_address_and_leaves_a_borrowed_client_open():
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    loopback["worker_dashboard_address"] = "127.0.0.1:0"
    with (
        LocalCluster(n_workers=1, processes=False, **loopback) as cluster,
        Client(cluster) as client,
    ):
        bench = Driver(fw.Workbench(client=client))
        until(lambda: cluster.scheduler_address in bench.header.status.value)
        borrowed, trust = bench.workbench._controller.machinery.cluster, bench.tab("Trust")
        trust.address.value = "not an address"
        trust.connect.click()
        until(lambda: "not a scheduler" in bench.error)
        assert bench.workbench._controller.machinery.cluster is borrowed
        trust.address.value = cluster.scheduler_address
        trust.connect.click()
        until(lambda: bench.workbench._controller.machinery.cluster is not borrowed)
        bench.workbench.close()
        assert client.submit(abs, -1).result() == 1


def test_a_page_that_is_behind_skips_to_the_latest_frame(bench, monkeypatch):
    monkeypatch.setattr("frogwidgets.widgets.charts.pacing._PATIENCE_S", PATIENCE_S)
    plotted, pacer = bench.tab("Watch").chart.converged, bench.workbench._pacer

    def shoot(count):
        for _ in range(count):
            bench.state.update(shots=(*bench.state.shots, Shot("a.frg", 30.0, True)))

    shoot(5)
    assert len(plotted.y) == 5  # No page has ever answered, so none is waited for.
    pacer._drawn.value = pacer._sent.value
    shoot(10)
    assert len(plotted.y) == 7
    pacer._drawn.value = pacer._sent.value
    assert len(plotted.y) == 15
