"""The problem of the final fit: the counts, the pulse's penalty and every term's prior.

Its weights and its penalty are taken from one fit, and stay fixed while it is solved.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.instrument.term import Prior, Term, TermFit
from frogengine.light.grid import complex_part, real_matrix, real_pair
from frogengine.model.fit import Fit
from frogengine.model.joint import Model
from frogengine.model.noise import Weights, weights_of
from frogengine.model.prediction import Prediction
from frogengine.model.pulse_prior import gauge_directions, spectrogram_precision
from frogengine.model.spectrum_prior import SpectrumPrior
from frogengine.solvers.linear import Operator
from frogengine.solvers.problem import Point

_LEAST_REGULARISATION = 1e-8
_MOST_REGULARISATION = 0.03
"""Above this, the penalty's own bias would swell the misfit, and so λ, without end."""


class Block(NamedTuple):
    """Where a term's unknowns lie among all of them."""

    trace: int
    term: Term
    place: slice


@dataclass(eq=False)
class Evaluated(Point):
    """`misfit` holds all but the pulse's penalty, in units of the norm of the weighted counts."""

    predictions: list[Prediction] = field(default_factory=list)
    residuals: list[RealArray] = field(default_factory=list)


class Posterior:
    """The unknowns are those of the terms, and last the two parts of the spectrum."""

    def __init__(
        self,
        model: Model,
        fit: Fit,
        fixed_regularisation: float | None = None,
        weights: list[Weights] | None = None,
        is_rough: bool = False,
        predictions: list[Prediction] | None = None,
    ) -> None:
        """What a rough fit leaves is its own error, and says nothing of the noise's law."""
        self.model, self._fit, size = model, fit, model.grid.size
        predictions = predictions or model.predict(fit)
        self.found_weights = weights or weights_at(model, predictions, is_rough)
        self._weigh(self.found_weights)
        self.regularisation = fixed_regularisation or self.noise
        self.blocks = _blocks(model, fit)
        fits = [fit.terms[block.trace][block.term.name] for block in self.blocks]
        priors = [self._prior(block, each) for block, each in zip(self.blocks, fits, strict=True)]
        self.prior = Prior(*map(np.concatenate, zip(*priors, strict=True)))
        self.first = len(self.prior.centre)
        """The place of the spectrum's first unknown."""
        # Light too faint for the trace to show is allowed anywhere, so that it can grow.
        self.penalty: ComplexArray = spectrogram_precision(
            fit.spectrum, min(0.005 * self.noise, 1e-3)
        )
        self.penalty_centre = np.zeros(size, complex)
        translates = not model.recorders[0].scheme.known_thz
        # It stiffens with the penalty, which the pulse would else dodge by shrinking as a whole.
        hold = (0.1 * max(self.stiffness, 1.0)) ** 0.5 / self.noise
        self._gauge = gauge_directions(fit.spectrum, translates) * hold
        self._gauge_centre = self._gauge @ real_pair(fit.spectrum)
        self.hold: SpectrumPrior | None = None
        if model.amplitude is not None:
            noise = model.measurements[0].clean.spectrum_noise
            self.hold = SpectrumPrior.suited_to(fit.spectrum, model.amplitude, noise, model.hold)
        unknowns = np.concatenate([*(each.values for each in fits), real_pair(fit.spectrum)])
        self.start = self._evaluated(unknowns, predictions)

    def at(self, unknowns: RealArray) -> Evaluated:
        return self._evaluated(unknowns, self.model.predict(self.fit_at(unknowns)))

    def chi_squared(self, point: Evaluated) -> float:
        return (point.total(self.regularisation) / self.noise) ** 2

    def again(self, point: Evaluated) -> Evaluated:
        """The same point, after the counts or a prior have been changed."""
        return self._evaluated(point.unknowns, point.predictions)

    def fit_at(self, unknowns: RealArray) -> Fit:
        terms = tuple(dict(each) for each in self._fit.terms)
        for trace, term, place in self.blocks:
            terms[trace][term.name] = TermFit(unknowns[place], *terms[trace][term.name][1:])
        return Fit(self.model.grid, self.spectrum_of(unknowns), terms)

    def spectrum_of(self, unknowns: RealArray) -> ComplexArray:
        return complex_part(unknowns[self.first :], self.model.grid.size)

    @property
    def is_capped(self) -> bool:
        """Whether λ is at its ceiling, where it no longer follows the misfit."""
        return self.noise >= _MOST_REGULARISATION

    @property
    def stiffness(self) -> float:
        """How much more the pulse's penalty weighs than the noise asks for."""
        return (self.regularisation / self.noise) ** 2

    def prior_gradient(self, point: Evaluated) -> RealArray:
        """Of half of χ², for everything but the counts."""
        pulse, spectrum = point.unknowns[self.first :], self.spectrum_of(point.unknowns)
        slope = self.stiffness * point.roughness_slope
        slope += (self._gauge @ pulse - self._gauge_centre) @ self._gauge
        if self.hold is not None:
            along = self.hold.pull(abs(spectrum))
            slope += real_pair(along * np.exp(1j * np.angle(spectrum)))
        offset = point.unknowns[: self.first] - self.prior.centre
        return np.concatenate((offset / self.prior.deviation**2, slope))

    def prior_curvature(self, point: Evaluated) -> Operator:
        """How that gradient changes with the unknowns."""
        first, stiffness, precision = self.first, self.stiffness, self.prior.deviation**-2.0
        outward = np.exp(1j * np.angle(self.spectrum_of(point.unknowns)))

        def times(change: RealArray) -> RealArray:
            spectrum = self.spectrum_of(change)
            slope = stiffness * self.penalty.dot(spectrum)
            if self.hold is not None:
                slope += outward * self.hold.pull((spectrum * outward.conj()).real)
            gauge = self._gauge.dot(change[first:]).dot(self._gauge)
            return np.concatenate((precision * change[:first], real_pair(slope) + gauge))

        return times

    def pulse_precision(self, point: Evaluated) -> RealArray:
        """The same as a matrix in single precision, along the spectrum's unknowns alone."""
        gauge = self._gauge.astype(np.float32)
        precision = real_matrix((self.stiffness * self.penalty).astype(np.complex64))
        precision += gauge.T @ gauge
        if self.hold is not None:
            self.hold.add_gram(precision, self.spectrum_of(point.unknowns))
        return precision

    def _prior(self, block: Block, fit: TermFit) -> Prior:
        """A misfit along lines is what their terms are there for, so it must not weaken them."""
        prior = block.term.prior(fit)
        if block.term.on_lines is None:
            return prior
        return prior._replace(deviation=prior.deviation * self.correlations[block.trace] ** 0.5)

    def _weigh(self, found: list[Weights]) -> None:
        model = self.model
        self.white_weights = [each.white for each in found]
        self.correlations = [each.correlation for each in found]
        weights = [each.white / each.correlation for each in found]
        dtype = model.recorders[0].dtype
        self.counts = [each.counts.astype(dtype) for each in model.measurements]
        total = sum(
            np.vdot(w, y.astype(float) ** 2) for w, y in zip(weights, self.counts, strict=True)
        )
        self.noise = float(np.clip(total**-0.5, _LEAST_REGULARISATION, _MOST_REGULARISATION))
        """The adaptive λ: the misfit's deviation over the norm of the weighted counts."""
        self.weights = [(each / (total * self.noise**2)).astype(dtype) for each in weights]

    def _evaluated(self, unknowns: RealArray, predictions: list[Prediction]) -> Evaluated:
        residuals = [each.counts - y for each, y in zip(predictions, self.counts, strict=True)]
        squares = sum(
            float(np.sum(weight * each * each, dtype=float))
            for weight, each in zip(self.weights, residuals, strict=True)
        )
        spectrum, pulse = self.spectrum_of(unknowns), unknowns[self.first :]
        rest = [
            (unknowns[: self.first] - self.prior.centre) / self.prior.deviation,
            self._gauge @ pulse - self._gauge_centre,
        ]
        if self.hold is not None:
            rest.append(self.hold.equations(abs(spectrum)))
        priors, offset = np.concatenate(rest), spectrum - self.penalty_centre
        slope = self.penalty @ offset
        return Evaluated(
            unknowns,
            priors,
            self.noise * math.sqrt(squares + priors @ priors),
            math.sqrt(abs(np.vdot(offset, slope))),
            real_pair(slope),
            predictions,
            residuals,
        )


def weights_at(
    model: Model, predictions: list[Prediction], is_rough: bool = False
) -> list[Weights]:
    return [
        weights_of(each.recorder.measurement, each.counts, model.rows_per_cell(index), is_rough)
        for index, each in enumerate(predictions)
    ]


def noise_of(model: Model, weights: list[Weights]) -> float:
    """The misfit's deviation over the norm of the weighted counts."""
    total = sum(
        np.vdot(weight.white, each.counts**2) / weight.correlation
        for weight, each in zip(weights, model.measurements, strict=True)
    )
    return float(np.clip(total**-0.5, _LEAST_REGULARISATION, _MOST_REGULARISATION))


def _blocks(model: Model, fit: Fit) -> list[Block]:
    """Terms with an unknown for each line come first."""
    listed = [
        (trace, recorder.terms[name], len(each.values))
        for trace, recorder in enumerate(model.recorders)
        for name, each in fit.terms[trace].items()
    ]
    blocks, first = [], 0
    for trace, term, count in sorted(listed, key=lambda each: each[1].on_lines is None):
        blocks.append(Block(trace, term, slice(first, first + count)))
        first += count
    return blocks
