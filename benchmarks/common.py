"""What the solver's benchmarks share: the independent referee and laboratory in ../shared."""

import importlib
import os
import sys
from pathlib import Path

import numpy as np

import frogwidgets as fw

SHARED = Path(__file__).resolve().parents[2] / "shared"
if not (SHARED / "referee.py").exists():
    sys.exit("This needs referee.py, lab.py and data/ in a folder 'shared' beside the checkout.")
sys.path.append(str(SHARED))
referee, lab = importlib.import_module("referee"), importlib.import_module("lab")
os.environ["RAYON_NUM_THREADS"] = "1"  # attoworld's thread pool


def fundamental_thz(field):
    return referee.terahertz(referee.CARRIER + referee.axes(len(field))[1])


def pulse_of(field):
    return fw.Pulse(field, referee.axes(len(field))[0], referee.terahertz(referee.CARRIER))


def retrieve(data, **options):
    """From the array to the result."""
    trace = fw.Trace(data.intensity, scan=data.scan, frequency_thz=data.frequency_thz)
    return fw.retrieve(trace, **options)


def error(result, field):
    spectrum = result.pulse.spectrum_at(fundamental_thz(field))
    return referee.pulse_error(spectrum, referee.to_spectrum(field), reversible=True)


def copra(data, seed, iterations=300):
    """One run of pypret's COPRA from its usual start: its trace error, and its spectrum."""
    import pypret

    grid = pypret.FourierTransform(len(data.scan), dt=1e-15 * referee.STEP_FS)
    pulse = pypret.Pulse(grid, 800e-9)
    model = pypret.PNPS(pulse, "frog", "shg")
    np.random.seed(seed)  # noqa: NPY002  pypret draws from the global generator.
    pypret.random_gaussian(pulse, 50e-15)
    solver = pypret.Retriever(model, "copra", maxiter=iterations)
    solver.retrieve(pypret.MeshData(data.intensity, grid.t, model.process_w), pulse.spectrum)
    result = solver.result()
    return result.trace_error, result.pulse_retrieved


def tally(scores):
    """Right, silently wrong, right but doubted, the median error and the median time."""
    right = np.array([score.error < referee.WRONG_PULSE for score in scores])
    converged = np.array([score.result.converged for score in scores])
    return (
        f"{right.sum()} of {len(scores)}",
        np.sum(converged & ~right),
        np.sum(right & ~converged),
        f"{np.median([score.error for score in scores]):.2g}",
        f"{np.median([score.cpu_s for score in scores]):.2g} s",
    )


TALLY = "Right", "Silently wrong", "Right, but doubted", "Median error", "Median time"
