"""How far to trust a result."""

import dataclasses
from dataclasses import dataclass

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ


@dataclass(frozen=True)
class Interval:
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Envelope:
    """A curve of the result (`best`) between its limits. Phases are NaN where there is no light."""

    low: RealArray
    best: RealArray
    high: RealArray


@dataclass(frozen=True, eq=False)
class ErrorBand:
    """Pointwise limits, on the scale of the result's `field_at` and `spectrum_at`."""

    kind: str
    """Either "confidence", or "offsets": the spread of the offset retrievals alone."""
    level: float
    members: int
    seed: int
    time_fs: RealArray
    intensity: Envelope
    phase_rad: Envelope
    frequency_thz: RealArray
    spectral_intensity: Envelope
    """A density per frequency."""
    spectral_phase_rad: Envelope
    fwhm_fs: Interval
    spectral_fwhm_nm: Interval
    gdd_fs2: Interval
    tod_fs3: Interval
    warnings: tuple[str, ...]
    """What this band does not cover."""

    @property
    def wavelength_nm(self) -> RealArray:
        return LIGHT_NM_THZ / self.frequency_thz

    def summary(self) -> dict[str, float]:
        figures = {"band_level": self.level}
        for name in ("fwhm_fs", "spectral_fwhm_nm", "gdd_fs2", "tod_fs3"):
            interval = getattr(self, name)
            figures |= {f"{name}_low": interval.low, f"{name}_high": interval.high}
        return figures

    def reversed(self) -> "ErrorBand":
        """The band of the time-reversed pulse."""

        def mirrored(curve: Envelope) -> Envelope:
            return Envelope(curve.low[::-1], curve.best[::-1], curve.high[::-1])

        def negated(curve: Envelope) -> Envelope:
            return Envelope(-curve.high, -curve.best, -curve.low)

        return dataclasses.replace(
            self,
            time_fs=-self.time_fs[::-1],
            intensity=mirrored(self.intensity),
            phase_rad=negated(mirrored(self.phase_rad)),
            spectral_phase_rad=negated(self.spectral_phase_rad),
            gdd_fs2=Interval(-self.gdd_fs2.high, -self.gdd_fs2.low),
            tod_fs3=Interval(-self.tod_fs3.high, -self.tod_fs3.low),
        )
