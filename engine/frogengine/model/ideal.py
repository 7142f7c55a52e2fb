"""The trace that a perfect spectrometer would see, and its derivatives by the pulse's spectrum.

Arrays run [shot, depth, scan point, time or frequency], with the last axis in FFT order.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import from_fft_order, to_fft_order
from frogengine.light.grid import Grid
from frogengine.model.signals import Slope, product, signal_slopes, weighted_diagonal
from frogengine.model.transforms import inverse_transform, transform
from frogengine.schemes import Scheme
from frogengine.schemes.base import Arm

_CHUNK = 2**16
"""So many complex numbers at a time stay in the processor's cache."""


class Setup:
    """A scheme at given scan points. The signal's spectrum has `samples` points."""

    def __init__(
        self,
        scheme: Scheme,
        grid: Grid,
        scan: RealArray,
        tuning: float,
        entries: ComplexArray,
        exits: ComplexArray | None,
        samples: int,
        dtype: np.dtype,
    ) -> None:
        """`entries` filter the pulse, as [shot, depth, frequency]. `exits` filter each depth."""
        self.size, self.samples = grid.size, samples
        self.complex = np.result_type(dtype, np.complex64)
        entries = to_fft_order(entries).astype(self.complex)[:, :, None]
        self.arms = tuple(
            Arm(to_fft_order(arm.transfer).astype(self.complex) * entries, arm.power)
            for arm in scheme.arms(scan, grid.frequency_thz, tuning)
        )
        known = scheme.known_factor(scan, grid.time_fs)
        self.known = [] if known is None else [to_fft_order(known).astype(self.complex)]
        self.exits = None if exits is None else exits.astype(self.complex)[:, None]

    def to_amplitude(self, signal: ComplexArray) -> ComplexArray:
        """The spectrum of a signal in time, summed over the depths."""
        if self.samples > self.size:
            padded = np.zeros((*signal.shape[:-1], self.samples), signal.dtype)
            padded[..., self._times] = signal
            signal = padded
        amplitude = inverse_transform(signal)
        return amplitude[..., 0, :, :] if self.exits is None else (amplitude * self.exits).sum(-3)

    def from_amplitude(self, amplitude: ComplexArray) -> ComplexArray:
        """The transpose of `to_amplitude`."""
        amplitude = amplitude[:, None]
        signal = inverse_transform(amplitude if self.exits is None else amplitude * self.exits)
        return signal[..., self._times] if self.samples > self.size else signal

    @cached_property
    def _times(self) -> RealArray:
        return np.r_[: (self.size + 1) // 2, self.samples - self.size // 2 : self.samples]


class IdealTrace:
    """Of one pulse in a set-up. Changes of the spectrum ascend in frequency."""

    def __init__(self, setup: Setup, spectrum: ComplexArray) -> None:
        self._setup = setup
        spectrum = to_fft_order(spectrum).astype(setup.complex)
        self._fields = [transform(arm.transfer * spectrum) for arm in setup.arms]
        factors = [arm.power.of(field) for arm, field in zip(setup.arms, self._fields, strict=True)]
        self._factors = factors + setup.known
        self._amplitude = setup.to_amplitude(product(self._factors))
        power = self._amplitude.real**2 + self._amplitude.imag**2
        self.trace = power[0] if len(power) == 1 else power.mean(axis=0)

    def push(self, change: ComplexArray) -> RealArray:
        """How the trace changes with the spectrum."""
        plain, conjugate = self._parts(change)
        return _over_shots((plain if conjugate is None else plain + conjugate).real)

    def push_pairs(self, changes: ComplexArray) -> Iterator[tuple[slice, RealArray]]:
        """The same for a few rows of `changes` at a time, and for those rows times i."""
        chunk = max(_CHUNK // (self._amplitude.size * self._fields[0].shape[1]), 1)
        for first in range(0, len(changes), chunk):
            rows = slice(first, first + chunk)
            plain, conjugate = self._parts(changes[rows, None, None, None])
            images = np.array([_over_shots(plain.real), -_over_shots(plain.imag)])
            if conjugate is not None:
                images[0] += _over_shots(conjugate.real)
                images[1] += _over_shots(conjugate.imag)
            yield rows, images

    def pull(self, image: RealArray) -> ComplexArray:
        """The adjoint of `push`."""
        setup = self._setup
        adjoint, gradient = (
            setup.from_amplitude(image * self._facing),
            np.zeros(setup.size, complex),
        )
        for values, conjugate, arm in self._slopes:
            transfer = setup.arms[arm].transfer
            part = (adjoint * values).conj() if conjugate else adjoint * values
            if transfer.shape[-2] == 1:
                part = part.sum(axis=-2, keepdims=True)
            gradient += (transform(part) * transfer).reshape(-1, setup.size).sum(axis=0)
        return from_fft_order(gradient).conj()

    def diagonal(self, weight: RealArray) -> RealArray:
        """Roughly the curvature of Σ weight·trace² along each sample of the spectrum."""
        setup = self._setup
        ratio = setup.samples // setup.size
        power = (weight * abs(self._facing[0]) ** 2).reshape(len(weight), -1, ratio).sum(axis=2)
        arms = tuple(Arm(arm.transfer[0, 0], arm.power) for arm in setup.arms)
        slopes = [
            slope._replace(values=slope.values.reshape(-1, *slope.values.shape[-2:])[0])
            for slope in self._slopes
        ]
        return weighted_diagonal(arms, slopes, power) * (len(self._facing) / ratio) ** 2

    @cached_property
    def _slopes(self) -> list[Slope]:
        return signal_slopes(self._setup.arms, self._fields, self._factors)

    @cached_property
    def _facing(self) -> ComplexArray:
        """The trace changes by the real part of this times the amplitude's change."""
        return self._amplitude.conj() * (2 / len(self._amplitude))

    def _parts(self, change: ComplexArray) -> tuple[ComplexArray, ComplexArray | None]:
        """The complex change of the trace through the field, and that through its conjugate."""
        setup = self._setup
        change = to_fft_order(change).astype(setup.complex)
        fields = [transform(arm.transfer * change) for arm in setup.arms]
        signals: dict[bool, ComplexArray] = {}
        for values, conjugate, arm in self._slopes:
            part = values * (fields[arm].conj() if conjugate else fields[arm])
            signals[conjugate] = part + signals[conjugate] if conjugate in signals else part
        parts = {key: setup.to_amplitude(signal) for key, signal in signals.items()}
        for part in parts.values():
            part *= self._facing
        return parts[False], parts.get(True)


def _over_shots(images: RealArray) -> RealArray:
    return images[..., 0, :, :] if images.shape[-3] == 1 else images.sum(axis=-3)
