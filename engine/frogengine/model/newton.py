"""Gauss-Newton steps on a posterior.

Products with the Jacobian are exact and cheap. Its Gram matrix is costly, so that is found
seldom, and preconditions conjugate gradients.
"""

from dataclasses import replace

import numpy as np
from scipy import linalg

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.light.grid import real_matrix, real_pair
from frogengine.model.jacobian import Jacobian
from frogengine.model.posterior import Evaluated, Posterior
from frogengine.model.prediction import Prediction
from frogengine.model.spectrum_hold import polar_step
from frogengine.solvers.bounded import Curvature, bounded_step

_TOLERANCE = 0.2
_NEGLIGIBLE = 0.04
"""In χ². What would gain less lies within a fifth of a standard deviation, whichever way."""
_MOST_ITERATIONS = 40
_SLOW = 10
"""A Gram matrix costs about as much as so many iterations, or one for each 16 samples of a large
grid. So it is renewed if a step takes more."""
_SHORTER = 0.35
_WORTH_CORRECTING = 2.0
"""In χ²."""
_WHOLE_GRID = 48
"""Up to this size, leaving directions out of the Gram matrix saves less than finding them costs."""
_MOST_FLOPS = 3e10
"""For one Gram matrix. A larger problem is solved sooner with a diagonal one."""


class Newton:
    """A posterior as a problem for Levenberg-Marquardt."""

    def __init__(self, posterior: Posterior, gram: RealArray | None = None) -> None:
        """`gram` is that of a like posterior, with the same unknowns."""
        self.posterior, self.gram = posterior, gram
        self.regularisation = posterior.regularisation
        self._curvature: Curvature | None = None
        self._predictions: list[Prediction] = []
        self._jacobians: list[Jacobian] = []
        """Of those predictions. The members of a band all start from the same ones."""
        self.may_renew = True

    def linearised(self, point: Evaluated) -> "_Linearised":
        return _Linearised(self, point)

    def jacobians(self, point: Evaluated) -> list[Jacobian]:
        if point.predictions is not self._predictions:
            blocks, self._predictions = self.posterior.blocks, point.predictions
            self._jacobians = [
                Jacobian(
                    prediction,
                    {block.term.name: block.place for block in blocks if block.trace == trace},
                    len(point.unknowns),
                )
                for trace, prediction in enumerate(point.predictions)
            ]
        return self._jacobians

    def curvature(self, point: Evaluated) -> Curvature:
        posterior, first = self.posterior, self.posterior.first
        if self.gram is None:
            self.gram, self._curvature = self._gram(self.jacobians(point)), None
        if self._curvature is None:
            matrix, metric = self.gram.copy(), self.gram.diagonal().astype(float)
            matrix[first:, first:] += posterior.pulse_precision(point)
            matrix[range(first), range(first)] += posterior.prior.deviation**-2.0
            metric[first:] = metric[first:].mean()
            self._curvature = Curvature(matrix, metric)
        return self._curvature

    def _gram(self, jacobians: list[Jacobian]) -> RealArray:
        """Exact for the terms and where the pulse has light, and diagonal in the dark."""
        posterior = self.posterior
        first, size = posterior.first, posterior.model.grid.size
        basis = self._bright_directions()
        small = np.zeros((first + 2 * len(basis),) * 2, np.float32)
        for trace, (jacobian, weight) in enumerate(zip(jacobians, posterior.weights, strict=True)):
            # Along a delay, the grid's step is as fine as the trace can be.
            is_smooth = posterior.model.recorders[trace].scheme.scans_delay
            stride = posterior.model.rows_per_cell(trace) if is_smooth else 1
            jacobian.add_gram(small, weight, basis, stride)
        if len(basis) == size:
            return small
        diagonal = np.float32(sum(map(Jacobian.pulse_diagonal, jacobians, posterior.weights)))
        spread = real_matrix(basis.T)
        gram = np.empty((first + 2 * size,) * 2, np.float32)
        gram[:first, :first] = small[:first, :first]
        gram[first:, :first] = spread @ small[first:, :first]
        gram[:first, first:] = gram[first:, :first].T
        dark = np.eye(size, dtype=np.complex64) - basis.T @ basis.conj()
        gram[first:, first:] = spread @ small[first:, first:] @ spread.T
        gram[first:, first:] += real_matrix(
            dark * diagonal @ dark if len(basis) else dark * diagonal
        )
        return gram

    def _bright_directions(self) -> ComplexArray:
        """As rows: the changes of the spectrum that the penalty holds far less than the dark."""
        posterior = self.posterior
        size = posterior.model.grid.size
        if size <= _WHOLE_GRID:
            return np.eye(size, dtype=complex)
        pixels = sum(weight.size for weight in posterior.weights)
        if 3 * pixels * size**2 > _MOST_FLOPS * 2:
            self.may_renew = False
            return np.zeros((0, size), np.complex64)
        precisions, vectors = linalg.eigh(posterior.penalty.astype(np.complex64), driver="evd")
        return vectors.T[precisions < 0.3 * precisions[-1]]


class _Linearised:
    def __init__(self, newton: Newton, point: Evaluated) -> None:
        self._newton, self._point, posterior = newton, point, newton.posterior
        self._jacobians, self._is_fresh = newton.jacobians(point), newton.gram is None
        self._curvature = newton.curvature(point)
        self._prior_times = posterior.prior_curvature(point)
        self.gradient = self._gradient(point)
        self._refused: RealArray | None = None
        """A second step is only asked for if the first was refused."""

    def times(self, change: RealArray) -> RealArray:
        posterior = self._newton.posterior
        image = self._prior_times(change)
        for jacobian, weight in zip(self._jacobians, posterior.weights, strict=True):
            image += jacobian.pull(weight * jacobian.push(change))
        return image

    def stepped(self, damping: float) -> Evaluated | None:
        """A blur and the chirp that it hides form a curved valley, which a straight step leaves.

        So a step that falls short of its promise gets a second, along the same Jacobian.
        """
        newton, point = self._newton, self._point
        if self._refused is None:
            change = self._change(point, self.gradient, damping, _MOST_ITERATIONS)
        else:  # Damping hardly shortens a step along a valley, whose curvature is slight.
            change = _SHORTER * self._refused
        arrival = self._arrival(point, change)
        self._refused = change
        if change is None or arrival is None:
            return None
        promised = -self.gradient @ change
        if (
            promised > _WORTH_CORRECTING
            and self._cost(point) - self._cost(arrival) < 0.6 * promised
        ):
            if newton.may_renew and not self._is_fresh:
                newton.gram = None
            more = self._change(arrival, self._gradient(arrival), 30 * damping + 1e-4, 2)
            arrival = min(arrival, self._arrival(arrival, more) or arrival, key=self._cost)
        return replace(arrival, promised=promised * newton.posterior.noise**2)

    def _cost(self, point: Evaluated) -> float:
        return self._newton.posterior.chi_squared(point)

    def _gradient(self, point: Evaluated) -> RealArray:
        posterior = self._newton.posterior
        gradient = posterior.prior_gradient(point)
        for jacobian, weight, residual in zip(
            self._jacobians, posterior.weights, point.residuals, strict=True
        ):
            gradient += jacobian.pull(weight * residual)
        return gradient

    def _change(
        self, point: Evaluated, gradient: RealArray, damping: float, most: int
    ) -> RealArray | None:
        newton, (low, high) = self._newton, self._limits(point)
        room = low - point.unknowns, high - point.unknowns
        change, taken = bounded_step(
            self.times, gradient, self._curvature, damping, room, _TOLERANCE, most, _NEGLIGIBLE
        )
        if taken > max(_SLOW, newton.posterior.model.grid.size / 16) and newton.may_renew:
            newton.gram = None
        return change

    def _arrival(self, point: Evaluated, change: RealArray | None) -> Evaluated | None:
        if change is None or not change.any():
            return None if change is None else point
        posterior, unknowns = self._newton.posterior, point.unknowns
        low, high = self._limits(point)
        # An unknown that reaches a wall lies exactly on it.
        moved = np.where(change <= low - unknowns, low, unknowns + change)
        moved = np.where(change >= high - unknowns, high, moved)
        for _, term, place in posterior.blocks:
            moved[place] = term.bent(unknowns[place], moved[place])
        moved = moved.clip(low, high)
        if posterior.hold is not None:
            spectra = posterior.spectrum_of(unknowns), posterior.spectrum_of(change)
            turning = _turning(*spectra) * (posterior.hold.weight > 0)
            moved[posterior.first :] = real_pair(polar_step(*spectra, turning))
        arrival = posterior.at(moved)
        return arrival if np.isfinite(arrival.misfit) else None

    def _limits(self, point: Evaluated) -> tuple[RealArray, RealArray]:
        posterior = self._newton.posterior
        prior, terms = posterior.prior, point.unknowns[: posterior.first]
        free = np.full(len(point.unknowns) - posterior.first, np.inf)
        low = np.concatenate((np.maximum(prior.low, terms - prior.stride), -free))
        return low, np.concatenate((np.minimum(prior.high, terms + prior.stride), free))


def _turning(spectrum: ComplexArray, change: ComplexArray) -> RealArray:
    """A sample that moves by more than its own size has no phase to turn, and goes straight."""
    power = abs(spectrum) ** 2
    return power / (power + abs(change) ** 2 + 1e-300)
