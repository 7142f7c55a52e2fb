import math
import os
import socket
import threading
import time
import tracemalloc
import types
from contextlib import ExitStack, contextmanager

import numpy as np
import psutil
import pytest

import frogwidgets as fw
from frogengine.basics.jobs import Live, never_stop
from frogwidgets.parallel import Cluster, by_cost, link, staff, waiting
from parallel.rig import add, nap, size, until


def dask_tasks(client):
    return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)


def executing(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values())


def test_small_tasks_travel_in_batches_and_each_comes_back_once(rig):
    with Cluster(rig.address) as cluster:
        before = dask_tasks(rig.client)
        results = list(cluster.run(add, 5, range(2000)))
        assert sorted(results) == [(index, index + 5) for index in range(2000)]
        assert dask_tasks(rig.client) - before < 40
        assert cluster.describe() == f"2 workers at {rig.address}"
        assert list(cluster.run(add, 5, [])) == []


def test_a_live_job_is_shown_here_while_it_runs_there(rig):
    def until_it_is_seen(shared, task, should_stop, show):
        while not should_stop():
            show(os.getpid)
            time.sleep(0.005)

    seen, deadline = [], time.monotonic() + 60
    live = Live(until_it_is_seen, lambda state: seen.append(state()))
    with Cluster(rig.address) as cluster:
        list(cluster.run(live, None, [0], lambda: len(seen) > 2 or time.monotonic() > deadline))
    assert len(seen) > 2 and os.getpid() not in seen


@pytest.mark.parametrize(
    ("rounds_s", "places"),
    [
        ([[0.004] * 3, [0.004] * 20], "hhh" + "h" * 20),
        ([[0.02] * 3, [0.02] * 20], "hhh" + "a" * 20),
        ([[0.08] * 5], "aaaaa"),
        ([[0.08] * 3, [0.08] * 2], "haa" + "aa"),
        ([[0.02] * 32, [0.02] * 3], "a" * 32 + "hhh"),
        ([[0.01, 3, 3], [3, 3], [3]], "haa" + "aa" + "h"),
    ],
)
def test_only_work_that_is_worth_sending_leaves_the_process(rounds_s, places, monkeypatch):
    now_s = [0.0]
    clock = types.SimpleNamespace(thread_time=lambda: now_s[0], monotonic=lambda: now_s[0])
    monkeypatch.setattr(by_cost, "time", clock)

    def work(shared, cost_s, should_stop, show):
        for _ in range(100):
            now_s[0] += cost_s / 100
            show(lambda: None)
            if should_stop():
                return "cut"
        return "h"

    def draw(state):
        now_s[0] += 1.0

    def away(job, shared, tasks, should_stop):
        now_s[0] += sum(tasks) / 2
        yield from ((index, "a") for index in reversed(range(len(tasks))))

    runner = by_cost.ByCost(away)
    found = [sorted(runner(Live(work, draw), None, tasks, never_stop)) for tasks in rounds_s]
    assert [[index for index, _ in each] for each in found] == [
        list(range(len(r))) for r in rounds_s
    ]
    assert "".join(place for each in found for _, place in each) == places


def test_a_large_shared_input_is_sent_once_and_both_workers_get_work(rig):
    shared = np.ones(1_500_000)
    with Cluster(rig.address) as cluster:
        assert len({pid for _, pid in cluster.run(nap, shared, [0.05] * 4)}) == 2
        before = dask_tasks(rig.client)
        list(cluster.run(nap, shared, [0]))
        assert dask_tasks(rig.client) - before == 1


def test_tasks_are_made_only_a_little_ahead_of_their_results(rig):
    class Tasks:
        made = 0

        def __len__(self):
            return 10**9

        def __getitem__(self, index):
            self.made += 1
            return 0.2

    tasks = Tasks()
    with Cluster(rig.address) as cluster:
        results = cluster.run(nap, None, tasks)
        next(results)
        results.close()
    assert tasks.made <= 8


def test_the_client_does_not_keep_what_it_has_sent(rig, monkeypatch):
    monkeypatch.setattr("frogwidgets.parallel.fan_out._MOST_TASKS", 1)
    with Cluster(rig.address) as cluster:
        tracemalloc.start()
        try:
            list(cluster.run(size, None, [bytes(300_000)] * 50))
            kept_bytes = tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()
    assert kept_bytes < 5e6


def test_a_borrowed_client_stays_open_and_is_left_with_nothing(rig):
    with Cluster(rig.client) as cluster:
        list(cluster.run(add, 1, range(4)))
    assert rig.client.submit(abs, -3).result() == 3
    until(lambda: not rig.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
    with pytest.raises(fw.FrogError, match="closed"):
        list(cluster.run(add, 1, range(4)))


def test_a_job_s_error_reaches_the_caller(rig):
    with Cluster(rig.address) as cluster:
        with pytest.raises(fw.FrogError, match="This task is bad"):
            list(cluster.run(add, 1, [1, "refuse"]))
        with pytest.raises(TypeError):
            list(cluster.run(add, 1, [None]))
        with pytest.raises(fw.FrogError, match="cannot be sent"):
            list(cluster.run(add, threading.Lock(), [1]))


@pytest.mark.parametrize("how", ["stop", "close"])
def test_cancelling_frees_the_workers_within_a_second(rig, how):
    stop = threading.Event()
    with Cluster(rig.address) as cluster:
        # Once both workers hold the shared input, they take tasks in the order sent.
        list(cluster.run(size, None, [""] * 4))
        results = cluster.run(nap, None, [0] + [20] * 7, stop.is_set)
        assert next(results)[0] == 0
        until(lambda: executing(rig.client) == 2, seconds=10)
        if how == "stop":
            stop.set()
            assert list(results) == []
        else:
            results.close()
        until(lambda: executing(rig.client) == 0, seconds=1)


def test_a_worker_killed_mid_run_loses_nothing(rig):
    with Cluster(rig.address) as cluster:
        finished = []
        for index, pid in cluster.run(nap, "shared", [0.05] * 30):
            if len(finished) == 3:
                rig.kill(next(worker for worker in rig.workers if worker.pid == pid))
            finished.append(index)
    assert sorted(finished) == list(range(30))


def test_a_cluster_without_workers_then_without_the_package(doomed_rig, monkeypatch, capsys):
    monkeypatch.setattr(waiting, "_UNSAID_S", 0.2)
    with Cluster(doomed_rig.address, wait_s=1) as cluster:
        with pytest.raises(fw.FrogError, match=r"no workers.* 1 s.*--wait-s"):
            list(cluster.run(add, 0, range(4)))
        assert f"worker of the Dask scheduler at {doomed_rig.address}" in capsys.readouterr().err
    late = threading.Timer(0.3, doomed_rig.staff, [1], {"package": False})
    with Cluster(doomed_rig.address, wait_s=math.inf) as cluster:
        late.start()
        with pytest.raises(fw.FrogError, match=r"cannot import frogwidgets.*on every worker"):
            list(cluster.run(add, 0, range(4)))
    late.join()


@contextmanager
def suspended(process):
    psutil.Process(process.pid).suspend()
    try:
        yield
    finally:
        psutil.Process(process.pid).resume()


@contextmanager
def paused(client, addresses):
    def set_status(name, dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = False  # Or Dask would resume it.
        dask_worker.status = type(dask_worker.status)[name]

    client.run(set_status, "paused", workers=addresses)
    try:
        yield
    finally:
        client.run(set_status, "running", workers=addresses)


@pytest.mark.parametrize("ailment", ["paused", "silent"])
def test_the_work_of_an_ailing_worker_goes_to_another(rig, monkeypatch, ailment):
    monkeypatch.setattr(staff, "SILENT_WORKER_S", 1.5)
    addresses = {pid: address for address, pid in rig.client.run(os.getpid).items()}
    with Cluster(rig.address) as cluster, ExitStack() as ailing:
        finished = []
        for index, pid in cluster.run(nap, "shared", [0.05] * 20):
            if not finished:  # The first to finish is the one that holds the shared input.
                worker = next(worker for worker in rig.workers if worker.pid == pid)
                is_silent = ailment == "silent"
                ailing.enter_context(
                    suspended(worker) if is_silent else paused(rig.client, [addresses[pid]])
                )
            finished.append(index)
        assert sorted(finished) == list(range(20))
        until(lambda: f"1 {ailment}" in cluster.describe())
        assert sorted(cluster.run(add, 1, range(3))) == [(0, 1), (1, 2), (2, 3)]


def test_a_run_ends_if_every_worker_stays_paused(rig):
    refusal = pytest.raises(fw.FrogError, match="2 paused for lack of memory")
    with paused(rig.client, None), Cluster(rig.address, wait_s=1) as cluster, refusal:
        list(cluster.run(add, 1, range(3)))


@pytest.mark.parametrize("when", ["before the call", "during the call"])
def test_a_run_ends_if_the_scheduler_goes_silent(rig, monkeypatch, when):
    monkeypatch.setattr(link, "SILENT_SCHEDULER_S", 1)
    monkeypatch.setattr(link, "_FIRST_CENSUS_S", 0.3)
    with ExitStack() as silence, pytest.raises(fw.FrogError, match="has been silent for 1 s"):
        if when == "before the call":
            silence.enter_context(suspended(rig.scheduler))
        with Cluster(rig.client) as cluster:
            for _ in cluster.run(nap, None, [0.05] * 99):
                silence.enter_context(suspended(rig.scheduler))


def test_a_worker_with_another_release_is_refused(rig, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(link.metadata, "version", lambda name: "99.0")
        cluster = Cluster(rig.client)
    with cluster, pytest.raises(fw.FrogError, match=r"has frogwidgets .* Install frogwidgets 99"):
        list(cluster.run(add, 0, [1]))


def test_an_address_where_nothing_listens(monkeypatch):
    monkeypatch.setattr("frogwidgets.parallel.cluster._CONNECT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        began = time.monotonic()
        with pytest.raises(fw.FrogError, match="No Dask scheduler answers"):
            Cluster(f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        assert time.monotonic() - began < 20


@pytest.mark.parametrize("client", [3, "", "nonsense", ["local"]])
def test_what_is_not_a_client_is_refused(client):
    with pytest.raises(fw.FrogError, match="address"):
        Cluster(client)
