"""What to try when the best pulse leaves more than noise: the model may be what falls short."""

import dataclasses

import numpy as np

from frogengine.retrieval.candidates import TIED, Candidate, refitted, unpenalised
from frogengine.retrieval.case import Case
from frogengine.retrieval.grids import fast_size
from frogengine.retrieval.misfit import tolerated_misfit
from frogengine.retrieval.watch import Watch
from frogengine.systems.blur import Blur
from frogengine.systems.grid import Grid
from frogengine.systems.response import COEFFICIENTS
from frogengine.values.settings import LARGEST_GRID

_WING_SEED = 0.05
_COSTLY_GRID = 256
_WIDEST_BLUR = 0.1
"""As a share of the trace's core. A blur as wide as its features would hide any fault at all."""


def with_response(case: Case, candidate: Candidate, watch: Watch) -> Candidate:
    start = candidate.check.estimate._replace(response=np.zeros(COEFFICIENTS))
    return refitted(case, candidate, candidate.check.grid, start, watch)


def with_wings(case: Case, candidate: Candidate, watch: Watch) -> Candidate:
    """Sow a little light everywhere, and see what grows.

    The trace of a satellite is quadratic in its amplitude, so none ever grows from exactly zero.
    """
    grid, start = candidate.check.grid, candidate.check.estimate
    if case.settings.method == "paper" or grid.size > _COSTLY_GRID:
        return candidate
    draws = np.random.default_rng([case.settings.seed, 4]).normal(size=2 * grid.size).view(complex)
    sown = grid.spectrum_of(start.pulse) + _WING_SEED * draws / np.linalg.norm(draws)
    start = unpenalised(case, grid, start._replace(pulse=grid.pulse_from_spectrum(sown)), watch)
    grown = refitted(case, candidate, grid, start, watch)
    return grown if candidate.excess_over(grown) > TIED else candidate


def widened(case: Case, candidate: Candidate, watch: Watch) -> Candidate:
    """The same solution on a longer window and a wider band, for as long as that pays."""
    best = candidate
    for _ in range(0 if case.grids.are_given else 2):
        if best.is_complete or watch.should_stop() or not _is_worth_widening(case, best):
            break
        grid = best.check.grid
        wider = Grid(grid.carrier_thz, 1.35 * grid.window_fs, fast_size(1.7 * grid.size))
        tried = refitted(case, best, wider, best.check.estimate, watch)
        if best.excess_over(tried) < (0 if tried.explains else 2 * TIED) and not tried.is_complete:
            break
        best = tried
    return dataclasses.replace(best, was_widened=True)


def response_explains(case: Case, flat: Candidate, shaped: Candidate) -> bool:
    return shaped.check.misfit.structure < 0.4 * flat.check.misfit.structure


def with_blur(case: Case, candidate: Candidate, watch: Watch) -> Candidate:
    start = candidate.check.estimate._replace(blur=Blur())
    return refitted(case, candidate, candidate.check.grid, start, watch)


def blur_explains(case: Case, sharp: Candidate, blurred: Candidate) -> bool:
    """Whether a plausible resolution removes most of the misfit, or makes it tolerable."""
    blur, core = blurred.estimate.blur, case.grids.core
    assert blur is not None
    scan_width = 2 * core.length_fs if case.clean.scheme.scans_delay else np.ptp(case.scan)
    if max(blur.frequency_thz / core.band_thz, blur.scan / scan_width) > _WIDEST_BLUR:
        return False
    before, after = sharp.check.misfit.structure, blurred.check.misfit.structure
    becomes_tolerable = after <= tolerated_misfit(case.clean) < before
    return after < (0.7 if becomes_tolerable else 0.4) * before


def _is_worth_widening(case: Case, candidate: Candidate) -> bool:
    """A small grid is cheap enough to widen on the off chance, and a large one is not."""
    check = candidate.check
    if check.grid.size <= _COSTLY_GRID / 2:
        return True
    if check.grid.size > _COSTLY_GRID and check.misfit.structure < tolerated_misfit(case.clean):
        return False
    return check.edge_share > 1e-5 and 1.7 * check.grid.size <= LARGEST_GRID
