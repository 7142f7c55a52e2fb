"""Where the time of `speed.py`'s retrievals goes. A moment counts for its innermost stage.

python benchmarks/stages.py
"""

import time
from collections import Counter
from contextlib import ExitStack
from unittest.mock import patch

from frogengine.model import newton, posterior, refinement
from frogengine.paper import pixels
from frogengine.retrieval import case, plan, reporter
from frogengine.solvers import bounded, elimination, random_projection
from speed import jobs
from timing import header, row

REST = "The rest"
DEFAULT = {
    "Cleaning, and making the result": [(case, "clean"), (plan, "result_of")],
    "Coarse trials": [(reporter.Reporter, "run_trials")],
    "Gram matrices JᵀJ": [(newton.Newton, "curvature")],
    "Their factors": [(bounded.Factor, "__init__")],
    "Conjugate gradients": [(newton, "bounded_step"), (newton._Linearised, "_gradient")],
    "Predictions and derivatives": [(posterior.Posterior, "at"), (newton.Newton, "jacobians")],
    "Weights, priors and evidence": [
        (posterior.Posterior, "__init__"),
        (refinement, "weights_at"),
        (refinement, "evidence_at"),
    ],
}
PAPER = {
    "Random projections": [
        (random_projection.Rademacher, "shuffle"),
        (random_projection.Rademacher, "project"),
    ],
    "Pixel averages and their Jacobian": [
        (pixels.PixelSystem, "residual"),
        (pixels.GatePixels, "jacobian"),
    ],
    "Square solves": [(elimination.Elimination, "factorise"), (elimination.Elimination, "solve")],
}
COLUMNS = {
    "Ten faults": "An ordinary shot of the laboratory",
    "The next shot": "The next shot, with a profile and a warm start",
    "Measured SHG": "A measured SHG trace",
    "Measured d-scan": "A measured d-scan",
    "Perfect": "A referee's trace",
}


def shares(stages, calls):
    """Of all the calls' time, as percentages."""
    spent_s, open_stages, last_s = Counter(), [REST], time.perf_counter()

    def charge():
        nonlocal last_s
        before_s, last_s = last_s, time.perf_counter()
        spent_s[open_stages[-1]] += last_s - before_s

    def counted(stage, function):
        def wrapper(*arguments, **keywords):
            charge()
            open_stages.append(stage)
            try:
                return function(*arguments, **keywords)
            finally:
                charge()
                open_stages.pop()

        return wrapper

    with ExitStack() as patches:
        for stage, places in stages.items():
            for owner, name in places:
                patches.enter_context(
                    patch.object(owner, name, counted(stage, getattr(owner, name)))
                )
        for call, given, options in calls:
            call(given, **options)
    charge()
    return [f"{100 * spent_s[stage] / spent_s.total():.0f} %" for stage in (*stages, REST)]


def table(stages, columns):
    for calls in columns.values():
        shares(stages, calls[:1])  # Loads the kernels.
    header("Stage", *columns)
    found = [shares(stages, calls) for calls in columns.values()]
    for cells in zip([*stages, REST], *found, strict=True):
        row(*cells)


if __name__ == "__main__":
    lines = jobs()
    table(DEFAULT, {title: lines[name] for title, name in COLUMNS.items()})
    table(PAPER, {"The paper's method": lines["The same by the paper's method"]})
