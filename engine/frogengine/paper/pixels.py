"""The real polynomial system of pixel averages (sections 2 and 3 of the paper).

The unknowns are the real and imaginary parts of the field on a bounded window. The equations are
the real and imaginary parts of ⟨J⟩ − ⟨J_measured⟩ for each pixel, and last the gauge condition.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import to_field, to_spectrum
from frogengine.basics.lanes import LANES
from frogengine.light.grid import Grid, complex_part, real_pair
from frogengine.light.pulse import Pulse
from frogengine.paper.double_delay import pixel_averages
from frogengine.paper.pixel_kernels import add_correlations, fill_gated, fill_jacobian
from frogengine.schemes import Scheme


class Slopes(NamedTuple):
    """The ways in which the signal on an interval varies with a sample."""

    by_part: ComplexArray
    """As [2·way + part, delay, interval], for the sample's real and imaginary part."""
    terms: RealArray
    """The term that each way changes."""
    shifts: RealArray
    """How far the sample lies before the interval, as [way, delay]."""


class PixelSystem(ABC):
    """What the solver needs of any pixel system. `target` has norm 1."""

    scheme: Scheme
    grid: Grid
    target: RealArray
    gain = 1.0

    @abstractmethod
    def add_model(self, unknowns: RealArray, gain: float, equations: RealArray) -> None:
        """Add the pixel averages to all places but the last, which is the gauge condition's."""

    @abstractmethod
    def jacobian(self, unknowns: RealArray) -> RealArray: ...

    def model(self, unknowns: RealArray) -> RealArray:
        """The pixel averages without their gain."""
        equations = np.zeros(len(self.target))
        self.add_model(unknowns, 1.0, equations)
        return equations

    def residual(self, unknowns: RealArray) -> RealArray:
        residual = -self.target
        self.add_model(unknowns, self.gain, residual)
        residual[-1] = self.gauge.dot(unknowns)
        return residual

    @cached_property
    def gauge(self) -> RealArray:
        """The null gauge condition Σ Re E − Σ Im E = 0, which fixes the absolute phase."""
        return np.repeat([1.0, -1.0], self.grid.size) / self.grid.size**0.5

    def start(self, pulse: Pulse) -> RealArray:
        return self.start_from_spectrum(self.grid.spectrum_of(pulse))

    def start_from_spectrum(self, spectrum: ComplexArray) -> RealArray:
        """The unknowns, with norm 1 and in the gauge. The gain is set to suit."""
        field = to_field(spectrum)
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
        # Averaged over a lag pixel, terms A and B meet within one interval and across two.
        late, early = np.indices((self.terms, self.terms))
        self._within = 1 / ((early + 1) * (late + early + 2))
        self._entries = np.empty(len(self.target) * 2 * grid.size + LANES, np.float32)
        self._jacobian = self._entries[:-LANES].reshape(len(self.target), -1)

    @abstractmethod
    def signal(self, unknowns: RealArray) -> ComplexArray:
        """As [term, delay, interval], where term A multiplies uᴬ and u runs from 0 to 1.

        Like the slopes and the Jacobian, it need only stay valid until the next call.
        """

    @abstractmethod
    def slopes(self, unknowns: RealArray) -> Slopes: ...

    def add_model(self, unknowns: RealArray, gain: float, equations: RealArray) -> None:
        add_correlations(self.signal(unknowns), self._within, gain, self._first, equations)

    def jacobian(self, unknowns: RealArray) -> RealArray:
        signal, weights = self.signal(unknowns), self.gain * self._within
        slopes = self.slopes(unknowns)
        fill_jacobian(signal, weights, *slopes, self._first, self.grid.size, self._entries)
        self._jacobian[-1] = self.gauge
        return self._jacobian


class ConstantPixels(GatePixels):
    """A piecewise-constant field: the pixel average is the mean of its four corners."""

    terms = 1

    def signal(self, unknowns: RealArray) -> ComplexArray:
        fill_gated(unknowns, *self._gating, _SIGNAL, self._signal)
        return self._signal

    def slopes(self, unknowns: RealArray) -> Slopes:
        by_part = self._slopes.by_part
        fill_gated(unknowns, *self._gating, _SLOPES[: len(by_part)], by_part)
        return self._slopes

    @cached_property
    def _gating(self) -> tuple[RealArray, RealArray, ComplexArray]:
        known = self.scheme.known_factor(self.grid.step_fs * self._nodes, self.grid.time_fs)
        known = np.array(() if known is None else known, complex, order="C")
        return np.array(self.scheme.powers), self._nodes, known.reshape(-1, self.grid.size)

    @cached_property
    def _signal(self) -> ComplexArray:
        return np.zeros((1, len(self._nodes), self.grid.size), complex)

    @cached_property
    def _slopes(self) -> Slopes:
        """The signal varies through its probe and, unless that is known, through its gate."""
        ways = 1 if len(self._gating[-1]) else 2
        by_part = np.zeros((2 * ways, len(self._nodes), self.grid.size), complex)
        return Slopes(by_part, np.zeros(ways, int), np.outer(np.arange(ways), self._nodes))


class LinearPixels(GatePixels):
    """A piecewise-linear field for SHG-FROG (appendix B). It falls to zero outside its samples."""

    terms = 3
    extra_intervals = 1

    def signal(self, unknowns: RealArray) -> ComplexArray:
        value, rise = _pieces(complex_part(unknowns, self.grid.size))
        late_value, late_rise = self._at_delays(value), self._at_delays(rise)
        return np.array(
            [value * late_value, value * late_rise + rise * late_value, rise * late_rise]
        )

    def slopes(self, unknowns: RealArray) -> Slopes:
        pieces = _pieces(complex_part(unknowns, self.grid.size))
        inside = self._at_delays(np.ones(self.grid.size + 1))
        ways = [
            ((slope, 1j * slope), term, shift + offset)
            for (value, rise), shift in (
                ([self._at_delays(piece) for piece in pieces], 0 * self._nodes),
                ([piece * inside for piece in pieces], self._nodes),
            )
            # A sample ends one interval, with the shape u, and starts the next, with 1 − u.
            for term, slope, offset in (
                (1, value, 0),
                (2, rise, 0),
                (0, value, 1),
                (1, rise - value, 1),
                (2, -rise, 1),
            )
        ]
        slopes, terms, shifts = zip(*ways, strict=True)
        return Slopes(np.concatenate(slopes), np.array(terms), np.array(shifts))

    def pulse(self, unknowns: RealArray) -> Pulse:
        """The polygon's own spectrum: its corners overshoot the smooth pulse that it fits."""
        spectrum = to_spectrum(complex_part(unknowns, self.grid.size))
        shape = np.sinc(self.grid.offset_thz / self.grid.band_thz) ** 2
        return self.grid.pulse_from_spectrum(spectrum * shape)

    def _at_delays(self, values: ComplexArray) -> ComplexArray:
        return np.concatenate((values, _ZERO)).take(self._delayed)

    @cached_property
    def _delayed(self) -> RealArray:
        """Where the delayed field lies. What falls outside the window reads a zero at the end."""
        intervals = self.grid.size + 1
        delayed = np.arange(intervals) - self._nodes[:, None]
        return np.where((delayed >= 0) & (delayed < intervals), delayed, intervals)


_SIGNAL, _SLOPES = np.array([[0, 0]]), np.array([[1, 0], [2, 0], [0, 1], [0, 2]])
"""The orders that `fill_gated` takes."""
_ZERO = np.zeros(1, complex)


def _pieces(field: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    padded = np.concatenate((_ZERO, field, _ZERO))
    return padded[:-1], np.diff(padded)


def _folded(averages: ComplexArray, negative: int) -> ComplexArray:
    """The mean of both signs of delay, or whichever of them was scanned."""
    halves = averages[:negative][::-1], averages[negative:]
    folded, shared = max(halves, key=len).copy(), min(map(len, halves))
    folded[:shared] = (halves[0][:shared] + halves[1][:shared]) / 2
    return folded
