"""Lasers seen through faulty instruments, by the independent simulated laboratory in ../shared.

python benchmarks/instrument.py [ordinary] [each] [unstable]
"""

import sys

import numpy as np

import frogwidgets as fw
from common import lab
from timing import header, row

FIRST_SEED = 7000
COLUMNS = "Converged", "Misleading", "Covered", "Interval", "Width", "Peak power", "Field", "G′"


def line(name, faults, shots):
    scores = [lab.score(FIRST_SEED + k, faults) for k in range(shots)]
    counts = np.sum([(s.result.converged, s.misleads, s.is_covered) for s in scores], axis=0)
    errors = [
        (s.interval, s.width_error, s.peak_power_error, s.field_error, s.result.g_prime)
        for s in scores
    ]
    row(
        name, shots, *counts, *(f"{100 * each:.2f} %" for each in np.median(np.abs(errors), axis=0))
    )


def ordinary():
    header("Faults", "Shots", *COLUMNS)
    line("None", [], 40)
    line("All the ordinary ones", lab.ORDINARY, 40)


def each():
    header("Fault", "Shots", *COLUMNS)
    for fault in lab.ORDINARY:
        line(fault.capitalize(), [fault], 12)


def unstable():
    header("Laser, with all the ordinary faults", "Shots", "Called unstable", "Converged")
    for name, faults, shots in ("Unstable", lab.FAULTS, 20), ("Stable", lab.ORDINARY, 40):
        seeds = range(FIRST_SEED, FIRST_SEED + shots)
        traces = (lab.trace_of(lab.record(lab.light_of(seed), faults, seed)) for seed in seeds)
        summaries = [fw.retrieve(trace).summary() for trace in traces]
        named = sum("unstable-train" in each["findings"] for each in summaries)
        row(name, shots, named, sum(each["converged"] for each in summaries))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (ordinary, each, unstable)}
    for name in sys.argv[1:] or parts:
        parts[name]()
