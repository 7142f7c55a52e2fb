"""The quick model of the coarse trials: the ideal trace at the cells of a small grid.

The equations are weight·(gain·response·|signal's spectrum|² − target) at each scan point and
frequency. The unknowns are the real and imaginary parts of the pulse's spectrum, then the
scheme's tuning if it is fitted, then the coefficients of the response's logarithm. Inside, every
axis of time or frequency is in FFT order.
"""

from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import from_fft_order, to_fft_order
from frogengine.light.grid import Grid, complex_part, real_pair
from frogengine.model.cell_kernel import add_arm
from frogengine.model.signals import Slope, product, signal_slopes, weighted_diagonal
from frogengine.model.transforms import inverse_transform, transform
from frogengine.schemes import Scheme
from frogengine.schemes.base import Arm
from frogengine.solvers.problem import Jacobian, MatrixFree

LARGEST_DENSE = 64
"""Above this grid size a Newton-Krylov step is faster than storing the Jacobian."""


class _Forward(NamedTuple):
    unknowns: RealArray
    arms: tuple[Arm, ...]
    fields: list[ComplexArray]
    """Each arm's filtered field."""
    factors: list[ComplexArray]
    """Their powers, and last the known factor, if any. The product is the signal."""
    spectrum: ComplexArray
    efficiency: RealArray | float
    """The response, if there is one."""
    trace: RealArray


class CellSystem:
    def __init__(
        self,
        scheme: Scheme,
        grid: Grid,
        scan: RealArray,
        *,
        tuning: float = 0.0,
        fit_tuning: bool = False,
        response_basis: RealArray | None = None,
        precise: bool = False,
        matrix_free: bool | None = None,
    ) -> None:
        """`response_basis` is [coefficient, frequency]. Call `set_target` before solving."""
        self.scheme, self.grid, self.scan = scheme, grid, scan
        self._tuning, self._fit_tuning = tuning, fit_tuning
        # In this unit, a change of the tuning weighs about as much as one of the spectrum.
        self._tuning_unit = grid.window_fs / 10 if scheme.scans_delay else 1.0
        self._real = np.dtype(np.float64 if precise else np.float32)
        self._basis = None
        if response_basis is not None:
            self._basis = to_fft_order(response_basis).astype(self._real)
        self._complex = np.result_type(self._real, np.complex64)
        self._matrix_free = grid.size > LARGEST_DENSE if matrix_free is None else matrix_free
        self._arms = self._arms_at(tuning)
        known = scheme.known_factor(scan, grid.time_fs)
        self._known = [] if known is None else [to_fft_order(known).astype(self._complex)]
        self._latest: _Forward | None = None
        self._columns: RealArray | None = None

    def set_target(self, target: RealArray, weight: RealArray, gain: float) -> None:
        """Set the data, as [scan point, ascending frequency]."""
        self._weighted_gain = to_fft_order(weight * gain).astype(self._real)
        self.target = to_fft_order(weight * target).astype(self._real).reshape(-1)

    def pack(self, spectrum: ComplexArray, tuning: float, response: RealArray | None) -> RealArray:
        parts = [real_pair(spectrum)]
        if self._fit_tuning:
            parts.append(np.array([tuning / self._tuning_unit]))
        if self._basis is not None:
            parts.append(np.zeros(len(self._basis)) if response is None else response)
        return np.concatenate(parts)

    def unpack(self, unknowns: RealArray) -> tuple[ComplexArray, float, RealArray | None]:
        size = self.grid.size
        tuning = unknowns[2 * size] * self._tuning_unit if self._fit_tuning else self._tuning
        response = None if self._basis is None else unknowns[-len(self._basis) :]
        return complex_part(unknowns, size), float(tuning), response

    def trace(self, unknowns: RealArray) -> RealArray:
        """The model without its gain, as [scan point, ascending frequency]."""
        return from_fft_order(self._forward(unknowns).trace)

    def residual(self, unknowns: RealArray) -> RealArray:
        return (self._weighted_gain * self._forward(unknowns).trace).reshape(-1) - self.target

    def jacobian(self, unknowns: RealArray) -> Jacobian:
        forward = self._forward(unknowns)
        weighted = (2 * forward.efficiency) * self._weighted_gain * forward.spectrum
        slopes = signal_slopes(forward.arms, forward.fields, forward.factors)
        by_tuning, model = self._by_tuning(forward), self._weighted_gain * forward.trace
        if self._matrix_free:
            return _matrix_free(forward.arms, slopes, weighted, by_tuning, self._basis, model)
        size = self.grid.size
        if self._columns is None:
            self._columns = np.empty((len(unknowns), len(self.scan), size), self._real)
        for index, (values, conjugate, arm) in enumerate(slopes):
            slope = inverse_transform(values)
            if len(slope) < len(weighted):
                slope = slope.repeat(len(weighted), axis=0)
            transfer = forward.arms[arm].transfer
            add_arm(slope, conjugate, transfer, weighted, self._columns, index == 0)
        if by_tuning is not None:
            self._columns[2 * size] = by_tuning
        if self._basis is not None:
            np.multiply(self._basis[:, None], model, out=self._columns[-len(self._basis) :])
        return self._columns.reshape(len(unknowns), -1).T

    def _arms_at(self, tuning: float) -> tuple[Arm, ...]:
        arms = self.scheme.arms(self.scan, self.grid.frequency_thz, tuning)
        return tuple(
            Arm(to_fft_order(arm.transfer).astype(self._complex), arm.power) for arm in arms
        )

    def _forward(self, unknowns: RealArray) -> _Forward:
        # The tracker asks for the Jacobian where it has just asked for the residual.
        if self._latest is None or self._latest.unknowns is not unknowns:
            self._latest = self._evaluate(unknowns)
        return self._latest

    def _evaluate(self, unknowns: RealArray) -> _Forward:
        spectrum, tuning, response = self.unpack(unknowns)
        spectrum = to_fft_order(spectrum).astype(self._complex)
        arms = self._arms if tuning == self._tuning else self._arms_at(tuning)
        fields = [transform(arm.transfer * spectrum) for arm in arms]
        factors = [arm.power.of(field) for arm, field in zip(arms, fields, strict=True)]
        factors += self._known
        signal = inverse_transform(product(factors))
        trace = signal.real**2 + signal.imag**2
        efficiency: RealArray | float = 1.0
        if response is not None:
            efficiency = np.exp(response @ self._basis).astype(self._real)
            trace *= efficiency
        return _Forward(unknowns, arms, fields, factors, signal, efficiency, trace)

    def _by_tuning(self, forward: _Forward) -> RealArray | None:
        """A scheme gives no derivative by its tuning, so this is a central difference."""
        if not self._fit_tuning:
            return None
        nudge, step = np.zeros(len(forward.unknowns)), 1e-5 if self._real == np.float64 else 2e-3
        nudge[2 * self.grid.size] = step
        ahead, behind = (self._evaluate(forward.unknowns + s * nudge).trace for s in (1, -1))
        return self._weighted_gain * (ahead - behind) / (2 * step)


def _matrix_free(
    arms: tuple[Arm, ...],
    slopes: list[Slope],
    weighted: ComplexArray,
    by_tuning: RealArray | None,
    basis: RealArray | None,
    model: RealArray,
) -> MatrixFree:
    """J·v and Jᵀ·r by FFT, in O(N² log N). The response multiplies `model`."""
    size, weighted_conj = weighted.shape[1], weighted.conj()

    def push(change: RealArray) -> RealArray:
        spectrum = to_fft_order(complex_part(change, size)).astype(weighted.dtype)
        fields = [transform(arm.transfer * spectrum) for arm in arms]
        signal, *others = (
            values * (fields[arm].conj() if conjugate else fields[arm])
            for values, conjugate, arm in slopes
        )
        signal = inverse_transform(sum(others, signal))
        rows = (signal * weighted_conj).real
        if by_tuning is not None:
            rows = rows + float(change[2 * size]) * by_tuning
        if basis is not None:
            rows = rows + change[-len(basis) :].astype(basis.dtype) @ basis * model
        return rows.reshape(-1)

    def pull(residual: RealArray) -> RealArray:
        residual = residual.reshape(weighted.shape)
        # Work with the conjugate of the adjoint field, so that no slope needs conjugating.
        adjoint = inverse_transform(residual * weighted_conj)
        gradient = np.zeros(size, complex)
        for values, conjugate, arm in slopes:
            transfer = arms[arm].transfer
            part = (adjoint * values).conj() if conjugate else adjoint * values
            if len(transfer) == 1:
                part = part.sum(axis=0, keepdims=True)
            gradient += (transform(part) * transfer).sum(axis=0)
        parts = [real_pair(from_fft_order(gradient).conj())]
        if by_tuning is not None:
            parts.append(np.atleast_1d(np.vdot(by_tuning, residual)))
        if basis is not None:
            parts.append(basis @ (model * residual).sum(axis=0))
        return np.concatenate(parts)

    diagonals = [weighted_diagonal(arms, slopes, abs(weighted) ** 2)] * 2
    if by_tuning is not None:
        diagonals.append(np.atleast_1d(np.vdot(by_tuning, by_tuning)))
    if basis is not None:
        diagonals.append(basis**2 @ (model**2).sum(axis=0))
    return MatrixFree(push, pull, np.concatenate(diagonals))
