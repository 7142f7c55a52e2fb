"""CPU times on imperfect traces, in units of one COPRA run that is timed beside them.

pip install -e ".[peers]"
python benchmarks/speed.py [--runs 3]
"""

import argparse
import tracemalloc

import numpy as np

import frogwidgets as fw
import recordings
from common import SHARED, copra, lab, referee, retrieve
from timing import header, row, timed

PULSES = 20
FIRST_SEED = 8000


def camera_frame(rows=1035, columns=1376):
    """Mostly dark, with an offset, stripes and a glow."""
    pulse = fw.simulate.double(30, 800, 55, ratio=0.3, phase_rad=1.0).dispersed(200, 3000)
    trace = fw.simulate.trace(
        pulse,
        noise=0.005,
        scan=np.linspace(-700, 700, rows),
        wavelength_nm=np.linspace(340, 460, columns),
        instrument=fw.Instrument(stripes=0.02, glow=0.02, resolution_nm=0.8),
    )
    return trace.replace(intensity=np.round(200 + 3000 * trace.intensity))


def next_shot(trace, rng):
    """The same instrument and laser, with fresh flicker. The counts lie on a dark level of 900."""
    gain = 1 + 0.02 * rng.normal(size=(len(trace.scan), 1))
    return trace.replace(intensity=900 + (trace.intensity - 900) * gain)


def jobs():
    """For each line of the table, the calls whose median time it gives."""
    seeds, folder = range(FIRST_SEED, FIRST_SEED + PULSES), SHARED / "data"
    shots = [lab.trace_of(lab.record(lab.light_of(seed), lab.ORDINARY, seed)) for seed in seeds]
    results, rng = [fw.retrieve(shot) for shot in shots], np.random.default_rng(0)
    warm = [
        (next_shot(shot, rng), {"start": result, "instrument": result.fitted_instrument.profile()})
        for shot, result in zip(shots, results, strict=True)
    ]
    shg = [recordings.load(folder, name) for name in recordings.SHG]
    bank = [referee.measure(field, "shg-frog", 0.01, 0) for field in referee.bank()[:PULSES]]
    return {
        "An ordinary shot of the laboratory": [(fw.retrieve, shot, {}) for shot in shots],
        "The next shot, with a profile and a warm start": [(fw.retrieve, *each) for each in warm],
        "A measured SHG trace": [(fw.retrieve, trace, {}) for trace in shg],
        "Its 95 % band": [(fw.error_band, fw.retrieve(trace), {}) for trace in shg],
        "A measured d-scan": [
            (fw.retrieve, recordings.load(folder, name), {}) for name in recordings.D_SCANS
        ],
        "A camera frame of 1035 x 1376": [(fw.retrieve, camera_frame(), {})],
        "The same scene in a tenth of the pixels": [(fw.retrieve, camera_frame(327, 435), {})],
        "A referee's trace": [(retrieve, data, {}) for data in bank],
        "The same by the paper's method": [(retrieve, data, {"method": "paper"}) for data in bank],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=3)
    runs, lines = parser.parse_args().runs, jobs()
    data = referee.measure(referee.bank()[0], "shg-frog", 0.01, 0)
    retrieve(data, method="paper"), copra(data, 0, iterations=3)
    units_s, times_s = [], {name: [] for name in lines}
    for run in range(runs):
        units_s.append(timed(copra, data, run)[0])
        for name, calls in lines.items():
            each_s = [timed(call, given, **options)[0] for call, given, options in calls]
            times_s[name].append(np.median(each_s))
    header("Work", "Traces", "Time", "In COPRA runs", "Range over the runs")
    for name, found_s in times_s.items():
        ratios = np.divide(found_s, units_s)
        spread = f"{ratios.min():.2g}–{ratios.max():.2g}"
        row(
            name,
            len(lines[name]),
            f"{np.median(found_s):.2g} s",
            f"{np.median(ratios):.2g}",
            spread,
        )
    frame = camera_frame()
    tracemalloc.start()
    fw.retrieve(frame)
    print(f"\nCOPRA took {np.round(units_s, 1)} s.")
    print(f"The camera frame's arrays peak at {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()
