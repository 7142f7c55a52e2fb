"""Further equations that hold a pulse's spectral amplitude to a measured one."""

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.light.grid import complex_part, real_pair
from frogengine.solvers.problem import Jacobian, MatrixFree, System


def polar_step(spectrum: ComplexArray, change: ComplexArray, held: RealArray) -> ComplexArray:
    """Step in amplitude and phase, as far as each sample is `held`, from 0 to 1.

    A straight step would leave a held amplitude.
    """
    direction, modulus = np.exp(1j * np.angle(spectrum)), abs(spectrum)
    along = change / direction
    turned = (modulus + along.real) * np.exp(1j * np.arctan2(along.imag, modulus))
    return direction * (held * turned + (1 - held) * (modulus + along))


class HeldSpectrum:
    """weight·(|spectrum| − the best multiple of `amplitude`) = 0, ahead of the system's equations.

    Frequencies where `amplitude` is NaN are left free. `to_spectrum` is a unitary map from the
    unknown samples to the spectrum, or None if they are the spectrum.
    """

    def __init__(
        self,
        system: System,
        amplitude: RealArray,
        weight: float,
        to_spectrum: ComplexArray | None = None,
    ) -> None:
        self._system, self._to_spectrum = system, to_spectrum
        self._held = ~np.isnan(amplitude)
        self._weight, self._shape = weight, np.nan_to_num(amplitude)
        self._shape /= np.linalg.norm(self._shape)
        self._rows = weight * (np.diag(self._held) - np.outer(self._shape, self._shape))

    def residual(self, unknowns: RealArray) -> RealArray:
        residual = self._system.residual(unknowns)
        departure = self._departure(abs(self._spectrum(unknowns)))
        return np.concatenate((departure, residual), dtype=residual.dtype)

    def jacobian(self, unknowns: RealArray) -> Jacobian:
        size, rest = len(self._rows), self._system.jacobian(unknowns)
        direction = np.exp(1j * np.angle(self._spectrum(unknowns)))
        if isinstance(rest, MatrixFree):
            assert self._to_spectrum is None
            return self._ahead_of(rest, np.array([direction.real, direction.imag]))
        slope = direction[:, None] * self._rows
        if self._to_spectrum is not None:
            slope = self._to_spectrum.conj().T @ slope
        columns = np.empty((len(unknowns), size + len(rest)), rest.dtype)
        columns[: 2 * size, :size], columns[2 * size :, :size] = real_pair(slope), 0
        columns[:, size:] = rest.T
        return columns.T

    def move(self, unknowns: RealArray, change: RealArray) -> RealArray:
        size = len(self._rows)
        moved = polar_step(self._spectrum(unknowns), self._spectrum(change), self._held)
        if self._to_spectrum is not None:
            moved = moved @ self._to_spectrum.conj()
        return np.concatenate((real_pair(moved), unknowns[2 * size :] + change[2 * size :]))

    def _departure(self, modulus: RealArray) -> RealArray:
        """`_rows` times this."""
        return self._weight * (self._held * modulus - self._shape * (self._shape @ modulus))

    def _ahead_of(self, rest: MatrixFree, outward: RealArray) -> MatrixFree:
        size = len(self._rows)

        def push(change: RealArray) -> RealArray:
            rows = rest.push(change)
            departure = self._departure((change[: 2 * size].reshape(2, size) * outward).sum(axis=0))
            return np.concatenate((departure, rows), dtype=rows.dtype)

        def pull(residual: RealArray) -> RealArray:
            gradient = rest.pull(residual[size:])
            gradient[: 2 * size] += (outward * self._departure(residual[:size])).ravel()
            return gradient

        return MatrixFree(push, pull, rest.diagonal, self._weight * self._held * outward)

    def _spectrum(self, unknowns: RealArray) -> ComplexArray:
        samples = complex_part(unknowns, len(self._rows))
        return samples if self._to_spectrum is None else self._to_spectrum @ samples
