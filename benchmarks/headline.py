"""The README's figures, from a bare clone. COPRA runs too if pypret is installed.

pip install -e . pypret-pymodaq
python benchmarks/headline.py [--pulses 30] [--seed 0]

Each pulse is filtered noise with an rms time-bandwidth product of 2. Its SHG-FROG trace, of
128 x 128 points, is made here in plain numpy, and the solvers are told nothing of the instrument.
"""

import argparse
import importlib.util
import time
from typing import NamedTuple

import numpy as np
from numpy import fft
from scipy.ndimage import gaussian_filter1d, map_coordinates
from threadpoolctl import threadpool_limits

import frogwidgets as fw

SIZE, STEP_FS, CARRIER_THZ = 128, 8.0, 299_792.458 / 800
PLACE = np.linspace(-1, 1, SIZE, endpoint=False)
TIME_FS, OFFSET_THZ = PLACE * SIZE * STEP_FS / 2, PLACE * 500 / STEP_FS
NOISE = 0.005
COPRA_STARTS, COPRA_ITERATIONS = 3, 150


def to_time(spectrum):
    return fft.fftshift(fft.fft(fft.ifftshift(spectrum, -1)), -1)


def to_frequency(field):
    return fft.fftshift(fft.ifft(fft.ifftshift(field, -1)), -1)


def delayed(spectrum, delay_fs):
    return spectrum * np.exp(2e-3j * np.pi * np.multiply.outer(delay_fs, OFFSET_THZ))


def ideal_trace(spectrum, delay_fs):
    return abs(to_frequency(to_time(spectrum) * to_time(delayed(spectrum, delay_fs)))) ** 2


def perfect(spectrum, rng):
    return ideal_trace(spectrum, TIME_FS)


def imperfect(spectrum, rng):
    """Seven faults at once, each of a random size. Blurs are standard deviations."""
    delay_fs = TIME_FS + rng.uniform(0.3, 1) * rng.normal(size=SIZE)  # jitter
    offsets, weights = np.polynomial.hermite_e.hermegauss(7)
    offsets_fs = rng.uniform(3, 7) * offsets  # smearing
    trace = np.average([ideal_trace(spectrum, delay_fs + each) for each in offsets_fs], 0, weights)
    trace = gaussian_filter1d(trace, rng.uniform(0.6, 1.2), axis=1)  # resolution, in pixels
    rows, columns = np.indices(trace.shape)
    slide = rng.uniform(-2, 2) * PLACE[:, None]  # shear, in pixels at the end of the scan
    trace = map_coordinates(trace, [rows, columns + slide], order=5, mode="nearest")
    overlap = np.exp(rng.uniform(-0.3, 0.3) * PLACE)
    flicker, stripes = (1 + rng.uniform(0.01, 0.03) * rng.normal(size=SIZE) for _ in range(2))
    return trace * np.outer(overlap * flicker, stripes)


def aligned(spectrum, truth):
    """With the truth's energy, phase, arrival time and direction of time."""
    shifts_fs = np.arange(-SIZE / 2, SIZE / 2, 1 / 64) * STEP_FS
    candidates = np.vstack([delayed(each, shifts_fs) for each in (spectrum, spectrum.conj())])
    overlaps = candidates.conj() @ truth
    best = abs(overlaps).argmax()
    scale = np.linalg.norm(truth) / np.linalg.norm(spectrum)
    return candidates[best] * scale * np.exp(1j * np.angle(overlaps[best]))


def fwhm_fs(spectrum):
    return fw.Pulse.from_spectrum(spectrum, CARRIER_THZ + OFFSET_THZ).fwhm_fs


class Score(NamedTuple):
    width_error: float
    field_error: float
    cpu_s: float
    converged: bool | None = None
    covered: bool | None = None


def errors(spectrum, truth):
    field_error = np.linalg.norm(aligned(spectrum, truth) - truth) / np.linalg.norm(truth)
    return abs(fwhm_fs(spectrum) / fwhm_fs(truth) - 1), field_error


def frogwidgets(counts, truth):
    started_s = time.process_time()
    result = fw.retrieve(fw.Trace(counts, TIME_FS, frequency_thz=2 * CARRIER_THZ + OFFSET_THZ))
    cpu_s = time.process_time() - started_s
    interval = fw.error_band(result, members=32).fwhm_fs
    covered = interval.low <= fwhm_fs(truth) <= interval.high
    spectrum = result.pulse.spectrum_at(CARRIER_THZ + OFFSET_THZ)
    return Score(*errors(spectrum, truth), cpu_s, result.converged, covered)


def copra(counts, truth):
    """The best of a few starts. In its favour, its noise outside the true pulse is cut away."""
    import pypret

    started_s, results = time.process_time(), []
    grid = pypret.FourierTransform(SIZE, dt=1e-15 * STEP_FS)
    guess = pypret.Pulse(grid, 800e-9)
    model = pypret.PNPS(guess, "frog", "shg")
    for _ in range(COPRA_STARTS):
        pypret.random_gaussian(guess, 50e-15)
        solver = pypret.Retriever(model, "copra", maxiter=COPRA_ITERATIONS)
        solver.retrieve(pypret.MeshData(counts.copy(), grid.t, model.process_w), guess.spectrum)
        results.append(solver.result())
    cpu_s = time.process_time() - started_s
    spectrum = min(results, key=lambda each: each.trace_error).pulse_retrieved
    field = to_time(aligned(spectrum * support(truth), truth))
    return Score(*errors(to_frequency(field * support(to_time(truth))), truth), cpu_s)


def support(values):
    """True from the first to the last point above 0.5 % of the peak amplitude."""
    above = abs(values) > 0.005 * abs(values).max()
    return np.maximum.accumulate(above) & np.maximum.accumulate(above[::-1])[::-1]


def shot(instrument, seed):
    rng = np.random.default_rng([seed, 1])
    truth = fw.simulate.random_pulse(2, seed).spectrum_at(CARRIER_THZ + OFFSET_THZ)
    trace = instrument(truth, rng)
    return trace / trace.max() + rng.normal(0, NOISE, trace.shape), truth


def cells(scores):
    width, field, cpu_s = np.median([score[:3] for score in scores], axis=0)
    yield from (f"{100 * width:.2g} %", f"{100 * field:.2g} %", f"{cpu_s:.2g} s")
    if scores[0].converged is None:
        yield from ("", "", "")
        return
    yield f"{sum(each.converged for each in scores)} of {len(scores)}"
    yield f"{sum(each.covered for each in scores)} of {len(scores)}"
    yield str(
        sum(each.converged and not each.covered and each.width_error > 0.05 for each in scores)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pulses", type=int, default=30, help="how many, for each row")
    parser.add_argument("--seed", type=int, default=0, help="that of the first pulse")
    options = parser.parse_args()
    solvers = {"frogwidgets": frogwidgets}
    if importlib.util.find_spec("pypret"):
        solvers["COPRA"] = copra
    np.random.seed(options.seed)  # noqa: NPY002  pypret draws from the global generator.
    fw.retrieve(fw.example())  # Compile the kernels, and load them.

    titles = "Width error", "Field error", "Time", "Converged", "In its 95 % interval", "Misleading"
    print("| Instrument | Solver |", " | ".join(titles), "|\n" + "|---" * 8 + "|")
    seeds = range(options.seed, options.seed + options.pulses)
    for instrument in perfect, imperfect:
        for name, solver in solvers.items():
            row = cells([solver(*shot(instrument, seed)) for seed in seeds])
            print(f"| {instrument.__name__.title()} | {name} |", " | ".join(row), "|", flush=True)
    print(
        "\nErrors and CPU times are medians. A result is misleading if it is called converged, "
        "while its width is over 5 % off and outside its interval."
    )
    if "COPRA" not in solvers:
        print("To run COPRA beside it: pip install pypret-pymodaq")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
