"""Time and memory against the pulse's complexity, the kernels' rates, and the first result.

    python benchmarks/scaling.py [growth] [kernels] [start]

The growth needs the peers' extra, and Linux or macOS for its measure of memory.
"""

import multiprocessing
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from common import TALLY, copra, error, referee, retrieve, tally
from timing import header, row, timed

COPRA_SAMPLE = 20
FIRST_RESULT = """
import frogwidgets as fw
assert fw.retrieve(fw.simulate.trace(fw.simulate.random_pulse(), noise=0.01, size=256)).converged
"""


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def one_complexity(tbp, count):
    """The peak memory is the whole process's, the referee's own forward model included."""
    retrieve(referee.measure(referee.bank()[0], "shg-frog", 0.01, 0))
    scores, sizes = [], []
    for seed in range(count):
        field = referee.random_pulse(tbp, 900_000 + seed)
        time_s, result = timed(retrieve, referee.measure(field, "shg-frog", 0.01, seed), seed=seed)
        sizes.append(result.grid_size)
        # Only the verdict is kept, since a result holds its whole trace.
        scores.append(referee.Score(error(result, field), time_s, _Verdict(result.converged)))
        del result
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return (
        len(field),
        np.median(sizes),
        tally(scores),
        np.median([s.cpu_s for s in scores]),
        peak_mb,
    )


class _Verdict:
    def __init__(self, converged):
        self.converged = converged


def copra_time_s(tbp):
    """COPRA's iterations all cost about the same, so a few of them are timed and scaled to 300."""
    data = referee.measure(referee.random_pulse(tbp, 900_000), "shg-frog", 0.01, 0)
    few_s, more_s = (timed(copra, data, 0, count)[0] for count in (2, 2 + COPRA_SAMPLE))
    return (more_s - few_s) * 300 / COPRA_SAMPLE


def growth():
    header("TBP", "Trace", "Grid", *TALLY, "Peak memory", "COPRA's time over ours")
    for tbp, count in (2, 20), (5, 20), (10, 20), (20, 20), (40, 2):
        size, grid, counts, time_s, peak_mb = in_new_process(one_complexity, tbp, count)
        ratio = f"{in_new_process(copra_time_s, tbp) / time_s:.0f}" if tbp in (10, 20) else ""
        row(tbp, f"{size}²", f"{grid:.0f}", *counts, f"{peak_mb:.0f} MB", ratio)


def rate_gflops(function, flops):
    function()
    repeats = max(3, int(0.5 / max(timed(function)[0], 1e-5)))
    return 1e-9 * flops * repeats / timed(lambda: [function() is None for _ in range(repeats)])[0]


def kernels():
    from numba import njit

    from frogengine.model.cell_kernel import FAST_MATH, add_arm
    from frogengine.solvers.random_projection import Rademacher

    rng, size = np.random.default_rng(0), 48
    square = rng.random((1000, 1000), np.float32)
    peak = rate_gflops(lambda: square @ square, 2e9)
    slope = rng.random((size // 2, 2 * size), np.float32).view(np.complex64)
    columns = np.zeros((2 * size, size // 2, size), np.float32)
    jacobian, projection = columns.reshape(2 * size, -1).T, Rademacher(kept=1)
    pixel_jacobian, penalty_rows = (rng.random((rows, 102), np.float32) for rows in (2653, 102))
    projection.shuffle(rng, 2755, 102)
    header("Kernel, in single precision", "GFLOP/s", "Share of the matrix-multiply rate")
    for name, function, flops in (
        ("A 1000 x 1000 matrix product", lambda: square @ square, 2e9),
        ("`auto`: JᵀJ at N = 48", lambda: jacobian.T @ jacobian, 2 * size * jacobian.size),
        (
            "`auto`: filling J (numba)",
            lambda: add_arm(slope, False, slope, slope, columns, False),
            7 * columns.size,
        ),
        (
            "`paper`: M·J at N = 51, counted as a matrix product",
            lambda: projection.project(pixel_jacobian, penalty_rows),
            2 * 101 * 2754 * 102,
        ),
    ):
        rate = rate_gflops(function, flops)
        row(name, f"{rate:.0f}", f"{100 * rate / peak:.0f} %")
    fresh = njit(fastmath=FAST_MATH)(add_arm.py_func)  # Cached code cannot be inspected.
    fresh(slope, False, slope, slope, columns, False)
    packed = re.findall(r"vfn?m\w+ps\s.*%([yz]mm)", fresh.inspect_asm(fresh.signatures[0]))
    print(f"\nIts assembly holds {len(packed)} packed multiply-adds on {sorted(set(packed))}.")


def start():
    header("First result of a new process", "Wall time")
    with tempfile.TemporaryDirectory() as cache:
        for name in "never compiled", "cached":
            started_s = time.monotonic()
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", FIRST_RESULT], env=environment, check=True)
            row(name, f"{time.monotonic() - started_s:.1f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (growth, kernels, start)}
    for name in sys.argv[1:] or parts:
        parts[name]()
