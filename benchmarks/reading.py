"""The CPU time and the memory of reading large traces, and of refusing bad files.

    python benchmarks/reading.py [--delays 2000]

Each file is read in a process of its own. The memory is the peak of that whole process.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

WAVELENGTH_NM = np.linspace(300.0, 1000.0, 3648)
MEASURE = """
import sys, threading, time, psutil
import frogwidgets as fw

def watch():
    global peak
    while True:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.005)

process, peak, start = psutil.Process(), 0, time.thread_time()
threading.Thread(target=watch, daemon=True).start()
try:
    outcome = "{} x {}".format(*fw.load(sys.argv[1]).intensity.shape)
except fw.FrogError:
    outcome = "refused"
print(f"{time.thread_time() - start:.2f} | {peak / 1e6:.0f} | {outcome}")
"""


def measured(delays: int) -> tuple[np.ndarray, np.ndarray]:
    delay_fs = np.linspace(-500.0, 500.0, delays)
    light = np.exp(-((delay_fs[:, None] / 80) ** 2) - ((WAVELENGTH_NM - 400) / 4) ** 2)
    return delay_fs, np.random.default_rng(0).normal(1000 + 3e4 * light, 30)


def bordered(delays: int) -> np.ndarray:
    delay_fs, counts = measured(delays)
    return np.block([[0.0, WAVELENGTH_NM], [delay_fs[:, None], counts]])


def matrix(path: Path, delays: int) -> None:
    np.savetxt(path, bordered(delays))


def spreadsheet(path: Path, delays: int) -> None:
    np.savetxt(path, bordered(delays).T, "%.3f", ";", newline=";\r\n")
    path.write_bytes(path.read_bytes().replace(b".", b","))


def frg_on_one_line(path: Path, delays: int) -> None:
    header = f"{delays} 3648 {1000 / delays} 0.19 650"
    np.savetxt(path, measured(delays)[1], "%.3f", newline=" ", header=header, comments="")


def three_columns(path: Path, delays: int) -> None:
    with path.open("w") as stream:
        for delay_fs, row in zip(*measured(delays), strict=True):
            line = f"{delay_fs:.3f},%.3f,%.3f\n"
            stream.write(line * len(row) % tuple(np.c_[WAVELENGTH_NM, row].ravel().tolist()))


def prose(path: Path, delays: int) -> None:
    path.write_text("At 10:42 the amplifier gave 3 W, and nobody knew why.\n" * 1000 * delays)


def vast_claim(path: Path, delays: int) -> None:
    path.write_text("100000 100000 1 0.1 400\n" + ("1.5 " * 3648 + "\n") * delays)


def cut_short(path: Path, delays: int) -> None:
    matrix(path, delays)
    os.truncate(path, path.stat().st_size - 1000)


def report(write: Callable[[Path, int], None], delays: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "trace", delays)
        figures = subprocess.check_output([sys.executable, "-c", MEASURE, path], text=True)
        name = write.__name__.replace("_", " ")
        print(f"| {name} | {path.stat().st_size / 1e6:.0f} | {figures.strip()} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--delays", type=int, default=2000)
    delays = parser.parse_args().delays
    print("| File | Size, MB | CPU, s | Peak, MB | Outcome |\n|---|---|---|---|---|")
    for share in (4, 2, 1):
        report(matrix, delays // share)
    for write in (spreadsheet, frg_on_one_line, three_columns, prose, vast_claim, cut_short):
        report(write, delays)


if __name__ == "__main__":
    main()
