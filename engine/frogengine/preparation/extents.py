"""How far a trace reaches in time and in frequency."""

from dataclasses import dataclass, replace

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.fourier import phasors
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.widths import span_above
from frogengine.preparation.curves import pixel_edges
from frogengine.values.clean_trace import CleanTrace

_LEAST_PRODUCT = 0.2
"""Of the scan and the core's band. A whole trace has 4 or more."""
_CORE = 0.02
"""The core is where the marginals are above this fraction of their peaks."""


@dataclass(frozen=True)
class Extent:
    """How far a trace reaches at some level of brightness."""

    carrier_thz: float
    band_thz: float
    """The full width of the signal's spectrum."""
    length_fs: float
    """The longest time between two parts of the pulse."""
    period_fs: float
    """The periodic window that the scheme needs for such a pulse."""

    def holding(self, length_fs: float) -> "Extent":
        """Lengthened, if need be, to hold a pulse this long."""
        longest = {name: max(getattr(self, name), length_fs) for name in ("length_fs", "period_fs")}
        return replace(self, **longest)

    def scaled(self, factor: float) -> "Extent":
        """For a scan whose steps are so many times those stated."""
        return replace(self, length_fs=factor * self.length_fs, period_fs=factor * self.period_fs)

    def within(self, core: "Extent", factor: float) -> "Extent":
        """With its band cut to so many times that of the core, about the core's centre."""
        if self.band_thz <= factor * core.band_thz:
            return self
        return replace(self, carrier_thz=core.carrier_thz, band_thz=factor * core.band_thz)

    def joined(self, other: "Extent") -> "Extent":
        """Large enough for both."""
        band_thz = max(
            self.band_thz, other.band_thz + 2 * abs(other.carrier_thz - self.carrier_thz)
        )
        longest = max(self.length_fs, other.length_fs), max(self.period_fs, other.period_fs)
        return Extent(self.carrier_thz, band_thz, *longest)


def extents(clean: CleanTrace, scan: RealArray) -> tuple[Extent, Extent]:
    """The bright core, which coarse trials fit, and all that stands out of the noise."""
    origin = clean.scan[0] - scan[0]
    scan_span, span_thz = np.subtract(clean.scan_span, origin), clean.frequency_span_thz
    rows, columns = _within(scan, scan_span), _within(clean.frequency_thz, span_thz)
    light, bright_thz = clean.intensity[rows, columns], clean.frequency_thz[columns]
    core_thz = _bright_span(bright_thz, light.sum(axis=0))
    if clean.scheme.scans_delay:
        core_fs = max(map(abs, _bright_span(scan[rows], light.sum(axis=1))))
        whole_fs = float(abs(scan_span).max())
        if 1e-3 * np.ptp(scan) * np.ptp(core_thz) < _LEAST_PRODUCT:
            raise FrogError(
                f"The delays span only {np.ptp(scan):.3g} fs, far less than any pulse with this "
                "trace's bandwidth lasts. Check the unit of the delays, which must be fs."
            )
        if core_fs >= 0.95 * abs(scan).max():
            # The scan ends before the pulse does, but the fringes still tell its length.
            fringes_fs = _lag_reach_fs(light, bright_thz)[0]
            core_fs = whole_fs = float(np.clip(fringes_fs, 1.3 * whole_fs, 4 * whole_fs))
    elif clean.scheme.has_fringes:
        # Away from the zero of delay, the signal is that of two pulses, as far apart as the scan.
        near = abs(scan[rows]) <= 0.5e3 / clean.scheme.carrier_thz(clean.signal_thz)
        near[np.argmin(abs(scan[rows]))] = True
        core_fs, whole_fs = _lag_reach_fs(light[near], bright_thz)
        overlap_fs = max(map(abs, _bright_span(scan[rows], _swing(light.sum(axis=1)))))
        core_fs, whole_fs = max(core_fs, overlap_fs), max(whole_fs, 1.3 * overlap_fs)
    else:
        core_fs, whole_fs = _lag_reach_fs(light, bright_thz)
    core = _extent(clean, scan, core_thz, min(core_fs, whole_fs), 0.01)
    whole = _extent(clean, scan, span_thz, whole_fs, 0.001)
    if clean.scheme.scans_delay or clean.spectrum is None:
        return core, whole
    # Faint wings hardly show in a collinear signal, but they put fringes on the spectrum.
    axis_thz = np.sort(clean.spectrum.frequency_thz)
    wings_fs = _lag_reach_fs(clean.spectrum.density_at(axis_thz)[None], axis_thz)[0]
    return (
        core.holding(min(wings_fs, 1.5 * core_fs)),
        whole.holding(min(1.3 * wings_fs, 2 * whole_fs)),
    )


def _extent(
    clean: CleanTrace,
    scan: RealArray,
    span_thz: tuple[float, float],
    length_fs: float,
    fraction: float,
) -> Extent:
    scheme, (low_thz, high_thz) = clean.scheme, span_thz
    if clean.spectrum is not None and not scheme.known_thz:
        # A narrow response hides signal that is there all the same, and that would alias.
        axis_thz = np.sort(clean.spectrum.frequency_thz)
        first_thz, last_thz = span_above(
            axis_thz, clean.spectrum.density_at(axis_thz), 5 * fraction
        )
        centre_thz, reach_thz = (
            scheme.signal_thz((first_thz + last_thz) / 2),
            0.7 * (last_thz - first_thz),
        )
        low_thz, high_thz = (
            min(low_thz, centre_thz - reach_thz),
            max(high_thz, centre_thz + reach_thz),
        )
    carrier_thz, band_thz = scheme.carrier_thz((low_thz + high_thz) / 2), high_thz - low_thz
    if carrier_thz <= 0:
        raise FrogError(
            "The signal's frequency is too low for this scheme. Check the spectral axis, which "
            "must be the signal's, and the gate."
        )
    bright_thz = carrier_thz + band_thz * np.linspace(-0.3, 0.3, 17)
    reached = scan.clip(-length_fs, length_fs) if scheme.scans_delay else scan
    period_fs = scheme.period_fs(reached, bright_thz, length_fs)
    return Extent(carrier_thz, band_thz, length_fs, period_fs)


def _swing(fringes: RealArray) -> RealArray:
    return abs(fringes - np.median(np.r_[fringes[:8], fringes[-8:]]))


def _within(axis: RealArray, span: RealArray | tuple[float, float]) -> slice:
    first, last = np.searchsorted(axis, span)
    return slice(max(first - 2, 0), last + 3)


def _bright_span(axis: RealArray, marginal: RealArray) -> tuple[float, float]:
    smooth = np.convolve(marginal, [0.25, 0.5, 0.25], "same")
    return span_above(axis, smooth, _CORE)


def _lag_reach_fs(intensity: RealArray, frequency_thz: RealArray) -> tuple[float, float]:
    """How far the signal's field autocorrelation reaches, brightly and faintly."""
    omega = RAD_PER_FS_PER_THZ * (frequency_thz - frequency_thz.mean())
    low, high = pixel_edges(omega)
    step_fs, lags = np.pi / np.ptp(omega), min(len(omega), 1024)
    # Where the spectral range cuts the signal off, the step would ring at every lag.
    inside = np.minimum(omega - omega[0], omega[-1] - omega) / (0.15 * np.ptp(omega))
    taper = np.sin(np.pi / 2 * inside.clip(max=1)) ** 2
    transform = (taper * (high - low))[:, None] * phasors(omega, 0.0, step_fs, lags)
    rows = intensity[:: max(1, len(intensity) // 64)]
    power = np.convolve((abs(rows @ transform) ** 2).mean(axis=0), np.ones(3) / 3, "same")
    noise = 2.5 * np.median(power[lags // 2 :])
    lag_fs = step_fs * np.arange(lags)
    bright_fs, faint_fs = (
        span_above(lag_fs, power, fraction**2 + noise / power.max())[1] for fraction in (0.01, 1e-5)
    )
    return 1.3 * max(bright_fs, 4 * step_fs), 1.6 * max(min(faint_fs, 1.8 * bright_fs), 4 * step_fs)
