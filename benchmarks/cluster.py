"""What Dask costs and what it gains: the figures of docs/clusters.md.

    python benchmarks/cluster.py

It takes about two minutes. Run it on an idle machine with at least two cores.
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
from pathlib import Path

import numpy as np
import psutil

import frogwidgets as fw
from frogwidgets.parallel import Cluster


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", type=int, default=200, help="ten times as many test the memory")
    count = parser.parse_args().files
    print(f"{psutil.cpu_count()} cores, {platform.machine()}, load {psutil.getloadavg()[0]:.1f}\n")
    pulse = fw.simulate.random_pulse(2.0, seed=0)
    trace = fw.simulate.trace(pulse, noise=0.01, size=256)
    result = fw.retrieve(trace)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = write_files(folder / "shots", count, size=128)
        jobs = {
            "One retrieval, 256 x 256": (5, lambda at: fw.retrieve(trace, client=at)),
            "A band of 64 members, 256 x 256": (3, lambda at: fw.error_band(result, client=at)),
            f"A batch of {count} files, 128 x 128": (
                1,
                lambda at: fw.batch(files, folder / "table.csv", at, overwrite=True),
            ),
        }
        with Cluster(workers=1) as cluster:
            one = timed(jobs, cluster, files)
        began = time.perf_counter()
        with Cluster(workers=2) as cluster:
            cluster.warm_up()
            start_s = time.perf_counter() - began
            two = timed(jobs, cluster, files)
            print("| Work | One worker | Two workers | Speed-up | Client and scheduler CPU |")
            print("|---|---|---|---|---|")
            for job in jobs:
                (one_s, _), (two_s, own_s) = one[job], two[job]
                cells = f"{one_s:.2f} s | {two_s:.2f} s | {one_s / two_s:.2f} | {own_s:.2f} s"
                print(f"| {job} | {cells} |")
            print("\n| Cost | |\n|---|---|")
            print(f"| Starting two workers and loading their kernels | {start_s:.1f} s |")
            for job in list(jobs)[:2]:
                here_s = measured(3, lambda job=job: jobs[job][1](None))[0]
                print(f"| {job}, without a cluster | {here_s:.2f} s |")
            overheads(cluster)
        for many in (count, 10 * count):
            write_files(folder / str(many), many, size=48)
            peak_mb = peak_memory_mb(folder / str(many))
            print(f"| The client's peak memory, {many} files of 48 x 48 | {peak_mb:.0f} MB |")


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


def timed(jobs, cluster, files):
    cluster.warm_up()
    fw.batch(files[:4], client=cluster)
    return {
        name: measured(repeats, lambda work=work: work(cluster))
        for name, (repeats, work) in jobs.items()
    }


def measured(repeats, work):
    """The median wall time, and the CPU time of this process, which holds the scheduler too."""
    walls_s, cpus_s = [], []
    for _ in range(repeats):
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        work()
        walls_s.append(time.perf_counter() - wall_s)
        cpus_s.append(time.process_time() - cpu_s)
    return statistics.median(walls_s), statistics.median(cpus_s)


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
    print(f"| The share of the time that two workers spend in 10 ms jobs | {2 / wall_s:.0%} |")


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
