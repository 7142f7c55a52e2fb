"""Taking up a finished result again: at a fixed λ, or with its data disturbed."""

import dataclasses
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from frogengine.basics.arrays import ComplexArray
from frogengine.basics.jobs import Runner, StopCheck, never_stop, run_in_process
from frogengine.basics.threads import one_blas_thread
from frogengine.instrument.term import Number
from frogengine.light.alignment import match, pulse_distance
from frogengine.light.grid import Grid
from frogengine.light.pulse import Pulse
from frogengine.model.fit import Fit
from frogengine.model.misfit import NEGLIGIBLE
from frogengine.model.newton import Newton
from frogengine.model.posterior import Posterior
from frogengine.model.refinement import refine, solve
from frogengine.model.watch import Watch
from frogengine.paper.ladder import Rung
from frogengine.retrieval import levels
from frogengine.retrieval.case import Case
from frogengine.retrieval.published import problem_of
from frogengine.retrieval.results import described, fit_from, presented
from frogengine.solvers.problem import Point
from frogengine.values.finding import Finding, percent
from frogengine.values.result import PathStep, Result, with_width_warning

_IDEAL_FORM = 0.1
"""No blur is exactly Gaussian, and no gain exactly smooth."""
_UNEXPLAINED = 0.5
"""Terms that explain nothing leave the plain pulse just within a 95 % band."""
_FINE_DROP = 0.1
"""In χ². Below the adaptive λ, the whole of a sweep's gain is a few units."""
_SAFE_CHANGE = 0.08
"""A field that moves less with λ is still the same pulse."""


@dataclass(frozen=True, eq=False)
class Restart:
    """What jobs need of a result."""

    case: Case
    fit: Fit
    pulse: Pulse
    """As the user sees it."""
    is_reversible: bool
    plain: Fit | None = None
    """The best fit without the faults that a pulse can mimic, if it needed any."""
    mirrored: Fit | None = None
    """The best fit with the other sign of chirp, where a thick medium leaves that open."""

    @classmethod
    def of(
        cls,
        result: Result,
        doubts_absent_terms: bool = False,
        runner: Runner = run_in_process,
        should_stop: StopCheck = never_stop,
    ) -> "Restart":
        """A file holds the terms' figures and not their many unknowns, so those are fitted anew.

        If the instrument is faulty at all, a fault that was not found may be there too, and
        `doubts_absent_terms` frees those that a pulse can mimic. All the fits start from the
        result, so they can run side by side. After a stop they are unfinished, and of no use.
        """
        seen, result = result.pulse, result.reversed() if result.is_flipped else result
        case = Case.of([result.trace, *result.other_traces], result.settings)
        grid, is_paper = case.fine_grid, result.settings.method == "paper"
        if not is_paper:
            grid = Grid(grid.carrier_thz, result.window_fs, result.grid_size)
        model, fit = case.model(grid), fit_from(case, result, grid, result.fitted_instrument)
        terms = model.recorders[0].terms
        is_faulty = any(not terms[name].is_required for name in fit.terms[0])
        freed = set(fit.terms[0])
        if is_faulty and doubts_absent_terms:
            freed |= {name for name in levels.suspects(case) if isinstance(terms[name], Number)}
        fit = model.completed(fit.centred(case.clean.scheme), freed)
        starts = {"fit": fit}
        mimics = {name for name in fit.terms[0] if terms[name].mimics_pulse}
        mimics = {name for name in mimics if terms[name].stated is None and doubts_absent_terms}
        if mimics:
            rest = {name: each for name, each in fit.terms[0].items() if name not in mimics}
            starts["plain"] = model.completed(
                dataclasses.replace(fit, terms=(rest, *fit.terms[1:]))
            )
        if case.stated.medium and result.is_reversible and doubts_absent_terms:
            starts["mirrored"] = dataclasses.replace(fit, spectrum=fit.spectrum.conj())
        tasks, fits = list(starts.items()), dict(starts)
        run = runner if len(tasks) > 1 else run_in_process
        with closing(run(_refit, case, tasks, should_stop)) as results:
            fits.update((tasks[index][0], found) for index, found in results)
        return cls(case, pulse=seen, is_reversible=result.is_reversible, **fits)

    @cached_property
    def correction(self) -> ComplexArray:
        """One standard deviation of what the terms that a pulse can mimic did to the spectrum.

        Their forms are ideal ones, so a part of what they correct is in doubt. So is more, as far
        as they leave the misfit unexplained.
        """
        if self.plain is None:
            return np.zeros_like(self.fit.spectrum)
        own, plain = self.fit.judged.misfit, self.plain.judged.misfit
        left = 0.0 if own.is_noise else own.structure / max(plain.structure, own.structure, 1e-300)
        other = match(self.plain.spectrum, self.fit.spectrum, self.is_reversible).spectrum
        return (other - self.fit.spectrum) * np.hypot(_IDEAL_FORM, _UNEXPLAINED * left)

    @cached_property
    def to_mirrored(self) -> ComplexArray:
        """What leads from the spectrum to the aligned one with the other sign of chirp."""
        assert self.mirrored is not None
        return match(self.mirrored.spectrum, self.fit.spectrum, True).spectrum - self.fit.spectrum

    @cached_property
    def newton(self) -> Newton:
        """Every job starts from this one curvature, and none changes it."""
        newton = Newton(Posterior(self.case.model(self.fit.grid), self.fit))
        newton.curvature(newton.posterior.start)
        newton.may_renew = False
        return newton

    @cached_property
    def penalty_root(self) -> ComplexArray:
        """What turns white noise into a draw from the pulse's prior."""
        precisions, vectors = linalg.eigh(self.newton.posterior.penalty)
        # The prior's far diagonals are cut off, which on a tiny grid can leave it barely
        # indefinite.
        return vectors / np.sqrt(np.maximum(precisions, 1.0))

    @cached_property
    def hidden_noise(self) -> float:
        """How much larger the noise is than the residual, since many unknowns have fitted some."""
        leverage = np.concatenate(
            [
                (w * y.clip(min=0)).ravel()
                for w, y in zip(
                    self.newton.posterior.weights, self.newton.posterior.counts, strict=True
                )
            ]
        ).astype(float)
        bright = leverage.sum() ** 2 / (leverage @ leverage)
        return float((1 + self.fit.judged.parameters / bright) ** 0.5)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Restart, tuple(getattr(self, each.name) for each in dataclasses.fields(self))

    def shifted(self, shift_steps: float) -> Fit:
        """The pulse delayed by so many grid steps, unless a known gate would see that."""
        grid = self.fit.grid
        turn = 2 * np.pi * shift_steps * grid.offset_thz / grid.band_thz
        moved = self.fit.spectrum * np.exp(1j * turn * (not self.case.clean.scheme.known_thz))
        return Fit(grid, moved, self.fit.terms)

    def on_pixels(
        self, shift_steps: float, fixed: float | None, rng: np.random.Generator, watch: Watch
    ) -> tuple[Fit, Point]:
        """The paper's tracker on its finest grid, from the pulse delayed by so many steps."""
        case = self.case
        if case.settings.method != "paper":
            settings = dataclasses.replace(case.settings, method="paper", grid_sizes=None)
            case = dataclasses.replace(case, settings=settings)
        problem = problem_of(case, self.fit)
        rung = Rung(problem, problem.ladder()[-1], self.fit)
        start = rung.centred(self.fit.pulse, shift_steps)
        fit = rung.climb(start, case.settings.p_up_stop, rng, watch, fixed)
        return dataclasses.replace(fit, terms=self.fit.terms), rung.solver.point

    def at(self, regularisation: float, repeat: int, seed: int, watch: Watch) -> tuple[Fit, Point]:
        """The solution at a fixed λ. Repeats after the first start from a random offset."""
        rng = np.random.default_rng([seed, repeat, 2])
        shift_steps = rng.uniform(-0.5, 0.5) if repeat else 0.0
        if self.case.settings.method == "paper":
            return self.on_pixels(shift_steps, regularisation, rng, watch)
        base = self.newton.posterior
        posterior = Posterior(
            base.model, self.shifted(shift_steps), regularisation, base.found_weights
        )
        point, _ = solve(Newton(posterior), posterior.start, watch, 1e-6, _FINE_DROP)
        return dataclasses.replace(
            posterior.fit_at(point.unknowns), quality=self.fit.quality
        ), point

    def adopted(
        self, result: Result, regularisation: float, fit: Fit, path: list[PathStep]
    ) -> Result:
        """The result with this solution in place of its own."""
        pulse, findings = presented(self.case, fit, self.is_reversible), result.findings
        pulse = pulse.reversed() if result.is_flipped else pulse
        change = pulse_distance(pulse, result.pulse, self.is_reversible)
        fields = described(self.case, fit)
        is_safe = (
            change <= _SAFE_CHANGE and fields["fit"].g_prime < 1.1 * result.g_prime + NEGLIGIBLE
        )
        if not is_safe:
            fault = "smooths the pulse" if regularisation > result.regularisation else "fits noise"
            fact = (
                f"A regularisation of {regularisation:.3g} {fault}: the field lies "
                f"{percent(change)} away from "
                f"that at the adaptive one of {result.regularisation:.3g}."
            )
            advice = "Choose a {regularisation} nearer to that."
            findings = (Finding("regularisation", fact, advice, grave=True), *findings)
        watch = Watch(path=list(result.path))
        watch.append(path)
        adopted = dataclasses.replace(
            result,
            settings=dataclasses.replace(result.settings, regularisation=regularisation),
            pulse=pulse,
            converged=result.converged and is_safe,
            findings=findings,
            regularisation=regularisation,
            path=tuple(watch.path),
            band=None,
            **fields,
        )
        return with_width_warning(adopted)


def _refit(case: Case, task: tuple[str, Fit], should_stop: StopCheck) -> Fit:
    """One of a restart's fits, by the name of its field."""
    name, start = task
    model, watch = case.model(start.grid), Watch(should_stop)
    hopeless = 0.0 if name == "plain" else np.inf
    with one_blas_thread():
        return refine(model, start, watch, hopeless, is_close=name == "fit", prunes=False)
