"""The real polynomial system of pixel averages (sections 2 and 3 of the paper).

The unknowns are the real and imaginary parts of the field on a bounded window. The equations are
the real and imaginary parts of ⟨J⟩ − ⟨J_measured⟩ for each pixel, and last the gauge condition.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import to_field, to_spectrum
from frogengine.light.grid import Grid, complex_part, real_pair
from frogengine.light.pulse import Pulse
from frogengine.paper.double_delay import pixel_averages
from frogengine.paper.pixel_kernels import add_correlations, add_derivatives
from frogengine.schemes import Scheme

Slope = tuple[int, ComplexArray, ComplexArray, RealArray]
"""A term of the signal, its derivatives by a sample's two parts, and which sample that is."""


class PixelSystem(ABC):
    """What the solver needs of any pixel system. `target` has norm 1."""

    scheme: Scheme
    grid: Grid
    target: RealArray
    gain = 1.0

    @abstractmethod
    def model(self, unknowns: RealArray) -> RealArray:
        """The pixel averages without their gain, and a last place for the gauge condition."""

    @abstractmethod
    def jacobian(self, unknowns: RealArray) -> RealArray: ...

    def residual(self, unknowns: RealArray) -> RealArray:
        residual = self.gain * self.model(unknowns) - self.target
        residual[-1] = self.gauge @ unknowns
        return residual

    @cached_property
    def gauge(self) -> RealArray:
        """The null gauge condition Σ Re E − Σ Im E = 0, which fixes the absolute phase."""
        return np.repeat([1.0, -1.0], self.grid.size) / self.grid.size**0.5

    def start(self, pulse: Pulse) -> RealArray:
        """The unknowns for this pulse, with norm 1 and in the gauge. The gain is set to suit."""
        field = to_field(self.grid.spectrum_of(pulse))
        field *= np.exp(1j * (np.pi / 4 - np.angle(field.sum())))
        unknowns = real_pair(field / np.linalg.norm(field))
        self.gain = 1 / (float(np.linalg.norm(self.model(unknowns))) or 1.0)
        return unknowns

    def pulse(self, unknowns: RealArray) -> Pulse:
        grid = self.grid
        return Pulse(complex_part(unknowns, grid.size), grid.time_fs, grid.carrier_thz)

    def _set_target(self, averages: ComplexArray) -> None:
        target = np.append(np.ascontiguousarray(averages).view(float), 0.0)
        self.target = target / np.linalg.norm(target)


class GatePixels(PixelSystem):
    """For the FROG family. On each interval the signal is a polynomial with `terms` terms."""

    terms: ClassVar[int]
    extra_intervals: ClassVar[int] = 0

    def __init__(
        self,
        scheme: Scheme,
        grid: Grid,
        intensity: RealArray,
        delay_fs: RealArray,
        frequency_thz: RealArray,
    ) -> None:
        self.scheme, self.grid = scheme, grid
        intervals, step_fs = grid.size + self.extra_intervals, grid.step_fs
        # Delays that were not scanned give no equations: they are unknown, not zero.
        lowest, highest = int(np.ceil(delay_fs[0] / step_fs)), int(delay_fs[-1] // step_fs)
        if not scheme.known_thz:
            lowest, highest = max(lowest, -intervals), min(highest, intervals)
        lowest, highest = min(lowest, -1), max(highest, 1)
        nodes = np.arange(lowest, highest + 1)
        offset_thz = frequency_thz - scheme.signal_thz(grid.carrier_thz)
        averages = pixel_averages(
            intensity, delay_fs, offset_thz, step_fs * nodes, step_fs, intervals
        )
        if scheme.reversible:
            averages, nodes = _folded(averages, -lowest), np.arange(max(-lowest, highest) + 1)
        overlap = intervals - np.minimum(abs(nodes[1:]), abs(nodes[:-1])) * (not scheme.known_thz)
        self._set_target(averages[np.arange(intervals) < overlap[:, None]])
        self._nodes, self._first = nodes, np.append(0, np.cumsum(2 * overlap))
        # Where the delayed field lies. What falls outside the window reads a zero at the end.
        delayed = np.arange(intervals) - nodes[:, None]
        self._delayed = np.where((delayed >= 0) & (delayed < intervals), delayed, intervals)
        self._known = scheme.known_factor(step_fs * nodes, grid.time_fs)
        # Averaged over a lag pixel, terms A and B meet within one interval and across two.
        late, early = np.indices((self.terms, self.terms))
        self._within = 1 / ((early + 1) * (late + early + 2))
        self._across = self._within.T
        self._jacobian = np.empty((len(self.target), 2 * grid.size), np.float32)

    @abstractmethod
    def signal(self, field: ComplexArray) -> ComplexArray:
        """As [term, delay, interval], where term A multiplies uᴬ and u runs from 0 to 1."""

    @abstractmethod
    def slopes(self, field: ComplexArray) -> Iterator[Slope]: ...

    def model(self, unknowns: RealArray) -> RealArray:
        signal = self.signal(complex_part(unknowns, self.grid.size))
        earlier, equations = self._earlier(signal), np.zeros(len(self.target))
        for term in range(self.terms):
            add_correlations(signal[term], earlier[term], self._first, equations)
        return equations

    def jacobian(self, unknowns: RealArray) -> RealArray:
        field = complex_part(unknowns, self.grid.size)
        signal = self.gain * self.signal(field)
        earlier, later = self._earlier(signal), _mixed(self._within.T, signal)
        later[..., :-1] += _mixed(self._across.T, signal)[..., 1:]
        self._jacobian[:-1], self._jacobian[-1] = 0, self.gauge
        for term, by_real, by_imaginary, shift in self.slopes(field):
            add_derivatives(
                by_real,
                by_imaginary,
                shift,
                earlier[term],
                later[term],
                self._first,
                self._jacobian,
            )
        return self._jacobian

    def _earlier(self, signal: ComplexArray) -> ComplexArray:
        earlier = _mixed(self._within, signal)
        earlier[..., 1:] += _mixed(self._across, signal)[..., :-1]
        return earlier

    def _at_delays(self, values: ComplexArray) -> ComplexArray:
        return np.concatenate((values, _ZERO)).take(self._delayed)


class ConstantPixels(GatePixels):
    """A piecewise-constant field: the pixel average is the mean of its four corners."""

    terms = 1

    def signal(self, field: ComplexArray) -> ComplexArray:
        return (self.scheme.powers[0].of(field) * self._gate(field))[None]

    def slopes(self, field: ComplexArray) -> Iterator[Slope]:
        probe, gate = self.scheme.powers
        by_real, by_imaginary = (part * self._gate(field) for part in probe.real_slopes(field))
        yield 0, by_real, by_imaginary, 0 * self._nodes
        if self._known is None:
            parts = (probe.of(field) * self._at_delays(part) for part in gate.real_slopes(field))
            by_real, by_imaginary = parts
            yield 0, by_real, by_imaginary, self._nodes

    def _gate(self, field: ComplexArray) -> ComplexArray:
        if self._known is not None:
            return self._known
        return self._at_delays(self.scheme.powers[1].of(field))


class LinearPixels(GatePixels):
    """A piecewise-linear field for SHG-FROG (appendix B). It falls to zero outside its samples."""

    terms = 3
    extra_intervals = 1

    def signal(self, field: ComplexArray) -> ComplexArray:
        value, rise = _pieces(field)
        late_value, late_rise = self._at_delays(value), self._at_delays(rise)
        return np.array(
            [value * late_value, value * late_rise + rise * late_value, rise * late_rise]
        )

    def slopes(self, field: ComplexArray) -> Iterator[Slope]:
        pieces = _pieces(field)
        inside = self._at_delays(np.ones(len(field) + 1))
        for (value, rise), shift in (
            ([self._at_delays(piece) for piece in pieces], 0 * self._nodes),
            ([piece * inside for piece in pieces], self._nodes),
        ):
            # A sample ends one interval, with the shape u, and starts the next, with 1 − u.
            for term, slope, offset in (
                (1, value, 0),
                (2, rise, 0),
                (0, value, 1),
                (1, rise - value, 1),
                (2, -rise, 1),
            ):
                yield term, slope, 1j * slope, shift + offset

    def pulse(self, unknowns: RealArray) -> Pulse:
        """The polygon's own spectrum: its corners overshoot the smooth pulse that it fits."""
        spectrum = to_spectrum(complex_part(unknowns, self.grid.size))
        shape = np.sinc(self.grid.offset_thz / self.grid.band_thz) ** 2
        return self.grid.pulse_from_spectrum(spectrum * shape)


_ZERO = np.zeros(1, complex)


def _pieces(field: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    padded = np.concatenate((_ZERO, field, _ZERO))
    return padded[:-1], np.diff(padded)


def _mixed(weights: RealArray, signal: ComplexArray) -> ComplexArray:
    return weights[0, 0] * signal if len(signal) == 1 else np.tensordot(weights, signal, 1)


def _folded(averages: ComplexArray, negative: int) -> ComplexArray:
    """The mean of both signs of delay, or whichever of them was scanned."""
    halves = averages[:negative][::-1], averages[negative:]
    folded, shared = max(halves, key=len).copy(), min(map(len, halves))
    folded[:shared] = (halves[0][:shared] + halves[1][:shared]) / 2
    return folded
