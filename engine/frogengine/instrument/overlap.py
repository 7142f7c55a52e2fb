"""The beams walk apart along the scan, which dims the signal smoothly."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Pattern, TermFit
from frogengine.values.finding import Finding, percent


class Overlap(Pattern):
    """Gaussian beams give a Gaussian gain, so its logarithm is a parabola along the scan."""

    name = code = "overlap"
    count = 2
    mimics_pulse = True
    usual = 0.3
    largest = 1.0
    learns_size = False

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.row_gain = optics.row_gain * np.exp(values @ self._basis)

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(self._basis[:, :, None] * at.by_log_gain())]

    def is_at_bound(self, fit: TermFit) -> bool:
        return bool(abs(fit.values).max() > 2 * self.largest)

    def figure(self, fit: TermFit) -> float:
        return float(min(1 - np.exp(-np.ptp(fit.values @ self._basis)), 0.99))

    def report(self, fit: TermFit) -> tuple[float, float]:
        return self.figure(fit), fit.error

    def finding(self, fit: TermFit) -> Finding:
        scan = self.layout.scan
        worst = float(scan[np.argmin(fit.values @ self._basis)])
        reach = 0.15 * np.ptp(scan)
        return Finding(
            self.code,
            f"The signal fades by {percent(self.figure(fit))} along the scan, as when the beams "
            "walk apart or the power drifts.",
            "Align the beam along the stage's travel.",
            scan=(max(worst - reach, scan[0]), min(worst + reach, scan[-1])),
        )

    @property
    def _basis(self) -> RealArray:
        place = self.layout.scan / abs(self.layout.scan).max()
        return np.array([place, place**2], np.float32)
