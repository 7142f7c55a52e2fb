"""From a coarse pulse to a finished fit, with or without the instrument's faults."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from frogengine.basics.fourier import to_field, to_spectrum
from frogengine.instrument.exposure import Exposure
from frogengine.instrument.resolution import Resolution
from frogengine.instrument.response import Response
from frogengine.instrument.smearing import Smearing
from frogengine.light.grid import Grid, fast_size
from frogengine.model.fit import Fit, tuning_term
from frogengine.model.joint import Model
from frogengine.model.refinement import GivesUp, never, refine
from frogengine.model.watch import Watch
from frogengine.retrieval import limits
from frogengine.retrieval.case import Case, Pixels
from frogengine.retrieval.trials import CoarseFit
from frogengine.values.settings import LARGEST_GRID

BLURS = Resolution.name, Smearing.name


def suspects(case: Case) -> list[str]:
    """The terms that are fitted unasked, when the plain model leaves more than noise."""
    terms = case.model(case.fine_grid).recorders[0].terms
    return [name for name, term in terms.items() if term.is_identifiable]


def finished(
    case: Case,
    start: Fit,
    watch: Watch,
    frees_instrument: bool,
    rival: Fit | None = None,
    is_close: bool = False,
    gives_up: GivesUp = never,
    held: Collection[str] = (),
) -> Fit:
    """On the fine grid, and on a larger one if the pulse is cramped there.

    A `rival` is the best fit so far. This one is given up once it is clear that it will be worse.
    """
    grid = start.grid if start.quality else case.fine_grid
    if case.grids_are_given and not is_close:
        for size in (case.settings.grid_sizes or ())[1:-1]:
            level = CoarseFit(case, replace(grid, size=size), faintest=0.003)
            start = level.solve(start.on(replace(grid, size=size)), 0.003, watch, most_attempts=25)
    start, model = start.on(grid).centred(case.clean.scheme), case.model(grid)
    hopeless = limits.CLOSE * rival.judged.regularisation if rival else np.inf
    start = model.completed(start, suspects(case) if frees_instrument else ())
    if case.clean.scheme.scans_delay and not is_close:
        start = _with_wings(case, start)
    fit = refine(model, start, watch, hopeless, is_close, gives_up=gives_up, held=held)
    may_grow = grid == case.fine_grid and not case.grids_are_given and 2 * grid.size <= LARGEST_GRID
    if (
        may_grow
        and fit.judged.edge_fraction > limits.CRAMPED
        and fit.judged.regularisation < hopeless
    ):
        size = fast_size(1.7 * grid.size, LARGEST_GRID)
        model = case.model(Grid(grid.carrier_thz, 1.35 * grid.window_fs, size))
        fit = fit if watch.should_stop() else refine(model, model.completed(fit), watch)
    return fit


def _with_wings(case: Case, fit: Fit) -> Fit:
    """With speckle wherever the delay marginal has faint light that the pulse does not explain.

    The coarse grid clips such wings, and since their trace is quadratic in their amplitude, none
    ever grows from exactly zero. Which side they lie on is for the fit to find.
    """
    grid, measurement = fit.grid, case.measurements[0]
    model = case.model(grid).predict(fit)[0].counts
    colour = model.sum(axis=0).clip(min=0) * (measurement.pixels > 0)
    left = uniform_filter1d(((measurement.counts - 2 * model) * colour).sum(axis=1), 3)
    noise = np.sqrt((measurement.floor_variance * colour**2).sum(axis=1) / 3)
    peak = (model * colour).sum(axis=1).max()
    if not (peak > 0 and (left > 4 * noise).any()):
        return fit
    unexplained = left * (left > 4 * noise) / peak
    both = sum(
        np.interp(side * grid.time_fs, measurement.scan, unexplained, 0, 0) for side in (1, -1)
    )
    draws = np.random.default_rng([case.settings.seed, 4]).normal(size=2 * grid.size).view(complex)
    speckle, field = to_field(abs(fit.spectrum) * draws), to_field(fit.spectrum)
    speckle *= abs(field).max() / np.sqrt(np.mean(abs(speckle) ** 2))
    return replace(fit, spectrum=to_spectrum(field + speckle * np.sqrt(both / 4)))


def without_instrument(case: Case, fit: Fit) -> Case:
    """The case whose trials see what a perfect instrument would have recorded, going by this fit.

    The response stays in, since it decides how much each frequency can tell. So do the blurs:
    what they hide is not in the data, and would be filled in with this fit's own pulse.
    """
    model, scheme = case.model(fit.grid), case.clean.scheme
    kept = {Exposure.name, Response.name, *BLURS, *[tuning_term(scheme)] * (not scheme.folds)}
    bare = replace(
        fit, terms=({name: each for name, each in fit.terms[0].items() if name in kept},)
    )
    measurement = model.measurements[0]
    intensity = model.predict(bare)[0].counts - fit.judged.residuals[0]
    weight = (measurement.pixels > 0) / measurement.floor_variance
    return replace(
        case, corrected=Pixels(measurement.scan, measurement.frequency_thz, intensity, weight)
    )


def as_it_stands(model: Model, fit: Fit, better: Fit) -> float:
    """How much more χ² the counts of this fit leave than those of a finished one."""
    quality = better.judged
    return sum(
        float(np.vdot(weight, (each.counts - each.recorder.measurement.counts) ** 2 - residual**2))
        for each, weight, residual in zip(
            model.predict(fit), quality.weights, quality.residuals, strict=True
        )
    )
