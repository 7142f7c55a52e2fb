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
        shape = np.nan_to_num(amplitude)
        shape /= np.linalg.norm(shape)
        self._rows = weight * (np.diag(self._held) - np.outer(shape, shape))

    def residual(self, unknowns: RealArray) -> RealArray:
        residual = self._system.residual(unknowns)
        departure = self._rows @ abs(self._spectrum(unknowns))
        return np.concatenate((departure, residual), dtype=residual.dtype)

    def jacobian(self, unknowns: RealArray) -> Jacobian:
        size = len(self._rows)
        slope = self._rows * np.exp(-1j * np.angle(self._spectrum(unknowns)))
        if self._to_spectrum is not None:
            slope = slope @ self._to_spectrum
        rows = np.hstack((slope.real, -slope.imag, np.zeros((size, len(unknowns) - 2 * size))))
        rest = self._system.jacobian(unknowns)
        if isinstance(rest, MatrixFree):
            return rest._replace(leading=rows)
        return np.hstack((rows.T, rest.T), dtype=rest.dtype).T

    def move(self, unknowns: RealArray, change: RealArray) -> RealArray:
        size = len(self._rows)
        moved = polar_step(self._spectrum(unknowns), self._spectrum(change), self._held)
        if self._to_spectrum is not None:
            moved = moved @ self._to_spectrum.conj()
        return np.concatenate((real_pair(moved), unknowns[2 * size :] + change[2 * size :]))

    def _spectrum(self, unknowns: RealArray) -> ComplexArray:
        samples = complex_part(unknowns, len(self._rows))
        return samples if self._to_spectrum is None else self._to_spectrum @ samples
