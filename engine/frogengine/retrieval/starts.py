"""Where trials start."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import from_fft_order, resized, to_fft_order, to_spectrum
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.grid import Grid
from frogengine.light.widths import centroid, rms_width
from frogengine.model.spectrum_prior import measured_amplitude
from frogengine.retrieval.case import Case


@dataclass(frozen=True)
class Starts:
    """Spectra on a grid that have about the trace's own widths in time and frequency."""

    grid: Grid
    duration_fs: float
    """The rms width of the intensity."""
    envelope: RealArray
    """A Gaussian spectral amplitude."""
    amplitude: RealArray
    """The best guess at the true one."""

    @classmethod
    def of(cls, case: Case, grid: Grid) -> "Starts":
        scheme, cells = case.clean.scheme, case.cells(grid)
        marginal = cells.mean.sum(axis=0)
        light = np.maximum(marginal, 1e-9 * abs(marginal).max())
        centre_thz = centroid(grid.offset_thz, light)
        centre_thz = scheme.carrier_thz(scheme.signal_thz(0.0) + centre_thz)
        spread_thz = max(
            rms_width(grid.offset_thz, light) / scheme.order**0.5, 1e3 / grid.window_fs / 2
        )
        envelope = np.exp(-(((grid.offset_thz - centre_thz) / spread_thz) ** 2) / 4)
        duration_fs = case.extents[0].length_fs / 7
        if scheme.scans_delay:
            along_delay = np.maximum(cells.mean.sum(axis=1), 1e-9 * abs(marginal).max())
            variance_ratio = sum(1 / sum(power) for power in scheme.powers if any(power))
            duration_fs = (centroid(cells.binning.scan**2, along_delay) / variance_ratio) ** 0.5
        amplitude = envelope
        if case.clean.spectrum is not None:
            amplitude = np.nan_to_num(measured_amplitude(case.clean.spectrum, grid))
        elif scheme.folds:
            amplitude = _deconvolved(marginal)
        return cls(grid, max(duration_fs, grid.step_fs / 2), envelope, amplitude)

    def numbered(self, index: int, rng: np.random.Generator) -> ComplexArray:
        """Trials stall together when they start alike, so the kinds of start take turns."""
        if index == 0:
            return self.amplitude * np.exp(0.3j * rng.normal(size=self.grid.size))
        stretch = 1.0 if index < 4 else rng.uniform(0.5, 1.6)
        kinds = self.chirped, self.random_phase, self.speckle, self.random_phase
        return kinds[index % 4](rng, stretch)

    def speckle(self, rng: np.random.Generator, stretch: float = 1.0) -> ComplexArray:
        """Noise under the envelopes in time and frequency."""
        gate = np.exp(-((self.grid.time_fs / (stretch * self.duration_fs)) ** 2) / 4)
        return self.envelope * to_spectrum(gate * rng.normal(size=2 * self.grid.size).view(complex))

    def chirped(self, rng: np.random.Generator, stretch: float = 1.0) -> ComplexArray:
        """The best guess at the amplitude, spread over the duration by a random GDD and TOD."""
        omega, density = RAD_PER_FS_PER_THZ * self.grid.offset_thz, self.envelope**2
        spread = rms_width(omega, density)
        offset, angle = (omega - centroid(omega, density)) / spread, rng.uniform(0, 2 * np.pi)
        shape = np.cos(angle) * offset**2 / 2 + np.sin(angle) * offset**3 / 4
        return self.amplitude * np.exp(1j * stretch * self.duration_fs * spread * shape)

    def random_phase(self, rng: np.random.Generator, stretch: float = 1.0) -> ComplexArray:
        """The best guess at the amplitude, with the phase of a speckle."""
        return self.amplitude * np.exp(1j * np.angle(self.speckle(rng, stretch)))


def _deconvolved(marginal: RealArray) -> RealArray:
    """SHG-FROG's frequency marginal is the autoconvolution of the spectrum: take its root."""
    size = len(marginal)
    squared = fft.rfft(to_fft_order(resized(marginal, 4 * size)))
    roots = np.sqrt(squared).tolist()
    roots[0] = abs(roots[0])
    for k in range(1, len(roots)):
        # Of the two signs, take the one that carries the curve on smoothly.
        expected = 2 * roots[k - 1] - roots[k - 2] if k > 1 else roots[0]
        if (roots[k] * expected.conjugate()).real < 0:
            roots[k] = -roots[k]
    noise = np.median(abs(squared[len(squared) // 2 :]))
    trusted = abs(squared) ** 2 / (abs(squared) ** 2 + (2 * noise) ** 2 + 1e-300)
    density = resized(from_fft_order(fft.irfft(roots * trusted)), size)
    return np.sqrt(np.maximum(density, 1e-4 * density.max()))
