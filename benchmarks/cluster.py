"""What Dask costs and what it gains: the figures of docs/clusters.md.

    python benchmarks/cluster.py

It takes about six minutes. Run it on an idle machine with at least two cores.
"""

import argparse
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil

import frogwidgets as fw
from frogengine.basics.jobs import run_in_process
from frogengine.values.settings import Settings
from frogwidgets import api
from frogwidgets.parallel import Cluster
from frogwidgets.parallel.by_cost import ByCost

REPEATS = 5


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", type=int, default=120, help="ten times as many test the memory")
    count = parser.parse_args().files
    print(f"{psutil.cpu_count()} cores, {platform.machine()}, load {psutil.getloadavg()[0]:.1f}\n")
    pulse = fw.simulate.random_pulse(4.0, seed=0)
    result = fw.retrieve(fw.simulate.trace(pulse, noise=0.01, size=256))
    faults = fw.Instrument(flicker=0.02, jitter=0.5, overlap=0.1, stripes=0.02)
    faulty = fw.retrieve(fw.simulate.trace(pulse, noise=0.002, size=256, instrument=faults))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = write_files(folder / "shots", count, size=128)
        jobs = {
            "A band of 64 members, 256 x 256": lambda at: band(result, 64, at),
            "The same with a fitted instrument": lambda at: band(faulty, 64, at),
            "The same with 256 members": lambda at: band(faulty, 256, at),
            "An L-curve, 256 x 256": lambda at: fw.l_curve(result, at).residual.tolist(),
            f"A batch of {count} files, 128 x 128": lambda at: fw.batch(files, None, at).to_csv(),
        }
        began = time.perf_counter()
        with Cluster(workers=2) as cluster:
            cluster.warm_up()
            start_s = time.perf_counter() - began
            with Cluster(workers=1) as lone:
                speed_ups(jobs, lone, cluster, files)
            trials(cluster)
            print("\n| Cost | |\n|---|---|")
            print(f"| Starting two workers and loading their kernels | {start_s:.1f} s |")
            overheads(cluster)
        for many in (count, 10 * count):
            write_files(folder / str(many), many, size=48)
            peak_mb = peak_memory_mb(folder / str(many))
            print(f"| The client's peak memory, {many} files of 48 x 48 | {peak_mb:.0f} MB |")


def trials(cluster):
    """Only a retrieval's coarse trials can run side by side, so they are timed apart."""
    simple, complex_ = (fw.simulate.random_pulse(tbp, seed=0) for tbp in (2.0, 15.0))
    cases = {
        "A simple pulse": (simple, "shg-frog", {}),
        "A complex pulse": (complex_, "shg-frog", {}),
        "A complex pulse, 32 trials": (complex_, "shg-frog", {"trials": 32}),
        "A d-scan, 32 trials": (
            fw.simulate.random_pulse(5.0, seed=0),
            fw.DScan("bk7"),
            {"trials": 32},
        ),
        "A complex pulse's d-scan, 32 trials": (complex_, fw.DScan("bk7"), {"trials": 32}),
        "The paper's method": (simple, "shg-frog", {"method": "paper"}),
        "The paper's method, 16 trials": (simple, "shg-frog", {"method": "paper", "trials": 16}),
    }
    print("\n| Retrieval, 256 x 256 | Trials here | With two workers | Speed-up | ", end="")
    print("Whole run here | With two workers | Updates a second |\n|---|---|---|---|---|---|---|")
    for name, (pulse, scheme, options) in cases.items():
        trace = fw.simulate.trace(pulse, scheme, noise=0.01, size=256)
        here, away = [], []
        for _ in range(REPEATS):
            *here_s, first = retrieval(trace, options, run_in_process)
            *away_s, second = retrieval(trace, options, ByCost(cluster.run))
            assert np.array_equal(first, second), f"{name} depends on where it runs."
            here.append(here_s), away.append(away_s)
        (here_s, whole_here_s), (away_s, whole_away_s) = np.median([here, away], axis=1)
        updates = []
        shown_s = retrieval(trace, options, ByCost(cluster.run), updates)[0]
        rate = f"{len(updates) / shown_s:.0f}" if shown_s > 0.3 else ""
        print(
            f"| {name} | {here_s:.2f} s | {away_s:.2f} s | {here_s / away_s:.2f} | "
            f"{whole_here_s:.2f} s | {whole_away_s:.2f} s | {rate} |"
        )


def retrieval(trace, options, runner, updates=None):
    """The wall time of its trials and of the whole, and the field."""
    rounds_s, is_in_round = [], False

    def timing(*call):
        nonlocal is_in_round
        began_s, is_in_round = time.perf_counter(), True
        yield from runner(*call)
        is_in_round = False
        rounds_s.append(time.perf_counter() - began_s)

    def progress(now):
        if is_in_round:
            updates.append(now.stage)

    began_s, listener = time.perf_counter(), None if updates is None else progress
    result = api.retrieved([trace], Settings(**options), runner=timing, progress=listener)
    return sum(rounds_s), time.perf_counter() - began_s, result.pulse.field


def write_files(folder, count, size):
    """Copies of twenty different shots. A batch does not notice that they repeat."""
    folder.mkdir()
    paths = [folder / f"shot{index:04}.txt" for index in range(count)]
    for index, path in enumerate(paths):
        if index >= 20:
            shutil.copy(paths[index % 20], path)
            continue
        pulse = fw.simulate.chirped(30, 800, 200 + 20 * index, 2000)
        trace = fw.simulate.trace(pulse, noise=0.01, size=size, seed=index)
        table = np.vstack([np.r_[0, trace.wavelength_nm], np.c_[trace.scan, trace.intensity]])
        np.savetxt(path, table, "%.7g")
    return paths


def band(result, members, cluster):
    return fw.error_band(result, members=members, client=cluster).summary()


def speed_ups(jobs, lone, pair, files):
    """The two take turns, since a shared machine's speed drifts."""
    for cluster in lone, pair:
        cluster.warm_up()
        fw.batch(files[:4], client=cluster)
    print("| Work | One worker | Two workers | Speed-up | Its range | Client and scheduler CPU |")
    print("|---|---|---|---|---|---|")
    for name, work in jobs.items():
        times_s = []
        for _ in range(REPEATS):
            one_s, _, first = measured(1, partial(work, lone))
            two_s, own_s, second = measured(1, partial(work, pair))
            assert first == second, f"{name} depends on the number of workers."
            times_s.append((one_s, two_s, own_s))
        ratios = [one_s / two_s for one_s, two_s, _ in times_s]
        one_s, two_s, own_s = np.median(times_s, axis=0)
        print(
            f"| {name} | {one_s:.2f} s | {two_s:.2f} s | {np.median(ratios):.2f} | "
            f"{min(ratios):.1f}–{max(ratios):.1f} | {own_s:.2f} s |"
        )


def measured(repeats, work):
    """The median wall time and CPU time of this process, with its scheduler, and the answer."""
    walls_s, cpus_s = [], []
    for _ in range(repeats):
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        answer = work()
        walls_s.append(time.perf_counter() - wall_s)
        cpus_s.append(time.process_time() - cpu_s)
    return statistics.median(walls_s), statistics.median(cpus_s), answer


def overheads(cluster):
    def nothing(shared, task, should_stop):
        return task

    def ten_ms_of_sleep(shared, task, should_stop):
        time.sleep(0.01)

    call_s = measured(30, lambda: list(cluster.run(nothing, None, range(2))))[0]
    print(f"| A call with nothing to do, there and back | {1e3 * call_s:.0f} ms |")
    scheduler = cluster.client.cluster.scheduler
    before = scheduler.n_tasks
    cpu_s = measured(1, lambda: list(cluster.run(nothing, None, range(50_000))))[1]
    tasks = scheduler.n_tasks - before
    print(
        f"| Client and scheduler CPU for one Dask task of 256 jobs | {1e3 * cpu_s / tasks:.1f} ms |"
    )
    wall_s = measured(1, lambda: list(cluster.run(ten_ms_of_sleep, None, range(400))))[0]
    print(f"| The fraction of the time that two workers spend in 10 ms jobs | {2 / wall_s:.0%} |")


def peak_memory_mb(folder):
    """Of the command line, in a process of its own, which holds the scheduler too."""
    arguments = ["batch", "*.txt", "--workers", "2", "--out", "table.csv"]
    command, peak = [sys.executable, "-m", "frogwidgets", *arguments], 0
    with psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as client:
        while client.poll() is None:
            time.sleep(0.1)
            with suppress(psutil.Error):
                peak = max(peak, client.memory_info().rss)
    assert len((folder / "table.csv").read_text("utf-8").splitlines()) > int(folder.name)
    return peak / 1e6


if __name__ == "__main__":
    main()
