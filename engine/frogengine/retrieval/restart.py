"""Solving again from a finished result: at a fixed λ, or offset by part of a grid step."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frogengine.light.alignment import pulse_distance
from frogengine.light.pulse import Pulse
from frogengine.preparation.pipeline import clean
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.finishing import (
    estimate_of,
    instrument_of,
    model_of,
    presented,
    response_of,
    trace_fit,
)
from frogengine.retrieval.ladder import Rung
from frogengine.retrieval.misfit import NEGLIGIBLE
from frogengine.retrieval.refinement import Refinement
from frogengine.retrieval.watch import Watch
from frogengine.systems.grid import Grid
from frogengine.values.result import PathStep, Result, with_width_warning

_SAFE_CHANGE = 0.08


class Resolved(NamedTuple):
    estimate: Estimate
    misfit: float
    roughness: float
    path: list[PathStep]


@dataclass(frozen=True, eq=False)
class Restart:
    """What jobs need in order to take up a result again."""

    case: Case
    estimate: Estimate
    grid: Grid
    """The pointwise grid."""
    pulse: Pulse
    """As the user sees it."""

    @classmethod
    def of(cls, result: Result) -> "Restart":
        case = Case(clean(result.trace, result.settings.cleaning), result.settings)
        estimate, grid = estimate_of(case, result), case.grids.fine()
        if result.settings.method != "paper":
            grid = Grid(grid.carrier_thz, result.window_fs, result.grid_size)
        return cls(dataclasses.replace(case, instrument=estimate), estimate, grid, result.pulse)

    def refinement(self, shift_steps: float) -> Refinement:
        """The pointwise fit, aimed at the data from the pulse delayed by so many grid steps."""
        pulse = self.estimate.pulse
        shift_fs = 0.0 if self.case.clean.scheme.known_thz else shift_steps * self.grid.step_fs
        shifted = Pulse(pulse.field, pulse.time_fs + shift_fs, pulse.carrier_thz)
        refinement = Refinement(self.case, self.grid, self.estimate._replace(pulse=shifted))
        refinement.resume()
        return refinement

    def on_pixels(
        self, shift_steps: float, fixed: float | None, rng: np.random.Generator, watch: Watch
    ) -> Resolved:
        """The paper's tracker on its finest grid, from the pulse delayed by so many steps."""
        case = self.case
        if case.settings.method != "paper":
            settings = dataclasses.replace(case.settings, method="paper", grid_sizes=None)
            case = dataclasses.replace(case, settings=settings)
        rung = Rung(case, case.grids.pixel_ladder()[-1], self.estimate)
        start = rung.centred(self.estimate.pulse, shift_steps)
        estimate = rung.climb(start, case.settings.p_up_stop, rng, watch, fixed)
        return Resolved(estimate, rung.point.misfit, rung.point.roughness, watch.path)

    def at(self, regularisation: float, repeat: int, seed: int, watch: Watch) -> Resolved:
        """The solution at a fixed λ. Repeats after the first start from a random offset."""
        rng = np.random.default_rng([seed, repeat, 2])
        shift_steps = rng.uniform(-0.5, 0.5) if repeat else 0.0
        if self.case.settings.method == "paper":
            return self.on_pixels(shift_steps, regularisation, rng, watch)
        refinement = self.refinement(shift_steps)
        penalty = refinement.penalty()
        refinement.solve(penalty, regularisation, watch)
        refinement.look()
        refinement.aim_at_pixels()
        refinement.solve(penalty, regularisation, watch)
        point = refinement.point
        return Resolved(refinement.estimate(), point.misfit, point.roughness, watch.path)

    def adopted(self, result: Result, regularisation: float, resolved: Resolved) -> Result:
        """The result with this solution in place of its own."""
        case, estimate = self.case, resolved.estimate
        pulse, warnings = presented(case, estimate), result.warnings
        change = pulse_distance(pulse, result.pulse, case.clean.scheme.reversible)
        fit = trace_fit(case, model_of(case, estimate))
        is_safe = change <= _SAFE_CHANGE and fit.g_prime < 1.1 * result.g_prime + NEGLIGIBLE
        if not is_safe:
            fault = "smooths the pulse" if regularisation > result.regularisation else "fits noise"
            warnings = (
                f"λ = {regularisation:.3g} {fault}: the field lies {change:.0%} away from that at "
                f"the adaptive λ of {result.regularisation:.3g}. Choose a λ nearer to that.",
                *warnings,
            )
        watch = Watch(path=list(result.path))
        watch.append(resolved.path)
        adopted = dataclasses.replace(
            result,
            settings=dataclasses.replace(result.settings, regularisation=regularisation),
            pulse=pulse,
            converged=result.converged and is_safe,
            warnings=warnings,
            fit=fit,
            regularisation=regularisation,
            response=response_of(case, estimate),
            instrument=instrument_of(case, estimate),
            path=tuple(watch.path),
            band=None,
        )
        return with_width_warning(adopted)
