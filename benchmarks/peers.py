"""A race against COPRA and attoworld on the same 256 x 256 traces at 1 % noise, on one thread.

pip install -e ".[peers]"
python benchmarks/peers.py [--pulses 8] [--starts 10]
"""

import argparse
from collections import defaultdict

import numpy as np

from common import copra, error, fundamental_thz, pulse_of, referee, retrieve
from timing import header, row, timed


def attoworld(data):
    from attoworld.data import Spectrogram
    from attoworld.wave import reconstruct_frog

    trace = Spectrogram(data.intensity.T.copy(), 1e-15 * data.scan, 1e12 * data.frequency_thz)
    # The 200 iterations are each start's. The winner gets no more, which is attoworld's fastest.
    result = reconstruct_frog(trace, test_iterations=200, polish_iterations=1, repeats=8)[0]
    # Its Fourier kernel has the other sign.
    return referee.to_spectrum(np.conj(result.raw_reconstruction))


def peer_errors(spectrum, field):
    """Raw, and after cutting the peer's pulse to the true pulse's band and window."""
    truth = referee.to_spectrum(field)

    def bright(values):
        where = np.flatnonzero(abs(values) > 0.005 * abs(values).max())
        return (np.arange(len(values)) >= where[0]) & (np.arange(len(values)) <= where[-1])

    aligned = referee.align(spectrum * bright(truth), truth, reversible=True)
    cut = referee.to_spectrum(referee.to_field(aligned) * bright(field))
    return [referee.pulse_error(each, truth, reversible=True) for each in (spectrum, cut)]


def race(fields, starts):
    runs = defaultdict(list)
    for seed, field in enumerate(fields):
        data = referee.measure(field, "shg-frog", 0.01, seed)
        for method in "auto", "paper":
            time_s, result = timed(retrieve, data, method=method, seed=seed)
            runs[f"`{method}`"].append([time_s, *[error(result, field)] * 2])
        copras = [timed(copra, data, 100 * seed + start) for start in range(starts)]
        runs["COPRA, one start"].append([copras[0][0], *peer_errors(copras[0][1][1], field)])
        if starts > 1:
            best = min((outcome for _, outcome in copras), key=lambda outcome: outcome[0])
            total_s = sum(time_s for time_s, _ in copras)
            runs[f"COPRA, best of {starts}"].append([total_s, *peer_errors(best[1], field)])
        time_s, spectrum = timed(attoworld, data)
        runs["attoworld, 8 starts"].append([time_s, *peer_errors(spectrum, field)])
    header("", "Time", "Against `auto`", "Against `paper`", "Right", "Error, raw", "Error, cut")
    auto_s, paper_s = (np.median(runs[name], axis=0)[0] for name in ("`auto`", "`paper`"))
    for name, table in runs.items():
        time_s, raw, cut = np.median(table, axis=0)
        right = sum(each[2] < referee.WRONG_PULSE for each in table)
        ratios = f"{time_s / auto_s:.0f}×", f"{time_s / paper_s:.2g}×"
        row(
            name, f"{time_s:.3g} s", *ratios, f"{right} of {len(table)}", f"{raw:.2g}", f"{cut:.2g}"
        )


def warm_start(name, fields):
    """The next shot has 20 fs² more dispersion, and fresh noise."""
    times_s = []
    for seed, field in enumerate(fields):
        earlier = retrieve(referee.measure(field, "shg-frog", 0.01, seed))
        changed = referee.to_field(
            pulse_of(field).dispersed(20).spectrum_at(fundamental_thz(field))
        )
        data = referee.measure(changed, "shg-frog", 0.01, seed + 1000)
        (cold_s, cold), (warm_s, warm) = timed(retrieve, data), timed(retrieve, data, start=earlier)
        times_s.append([cold_s, warm_s, error(cold, changed), error(warm, changed)])
    cold_s, warm_s, cold_error, warm_error = np.median(times_s, axis=0)
    times = f"{1e3 * cold_s:.3g} ms", f"{1e3 * warm_s:.3g} ms", f"{cold_s / warm_s:.1f}×"
    row(name, *times, f"{cold_error:.2g}", f"{warm_error:.2g}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pulses", type=int, default=8)
    parser.add_argument("--starts", type=int, default=10, help="for COPRA's best of many")
    options, bank = parser.parse_args(), referee.bank()
    data = referee.measure(bank[-1], "shg-frog", 0.01, 0)
    retrieve(data), retrieve(data, method="paper"), copra(data, 0, iterations=3), attoworld(data)
    race(bank[: options.pulses], options.starts)
    header("Pulses", "Cold", "Warm", "Ratio", "Error, cold", "Error, warm")
    warm_start("The bank", bank)
    for tbp in 5, 10:
        warm_start(f"TBP {tbp}", [referee.random_pulse(tbp, 600_000 + k) for k in range(10)])


if __name__ == "__main__":
    main()
