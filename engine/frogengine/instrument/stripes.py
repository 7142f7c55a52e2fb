"""Each pixel of the spectrometer has a gain of its own, as from dust or an etalon."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import gaussian_filter1d

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import COLUMNS, OnLines, Optics, Sensitivity, Slope
from frogengine.instrument.term import Pattern, TermFit
from frogengine.light.spectrum import Spectrum
from frogengine.values.finding import Finding, percent


class Stripes(Pattern):
    name = code = "stripes"
    on_lines = COLUMNS
    usual = 0.015
    largest = 0.2

    @property
    def count(self) -> int:
        return len(self.layout.frequency_thz)

    def telling(self, values: RealArray, others: Mapping[str, TermFit]) -> RealArray:
        """What is smooth across the signal is the response's, and must not loosen this prior."""
        layout = self.layout
        columns = layout.band_thz / np.median(np.diff(layout.frequency_thz))
        return values - gaussian_filter1d(values, max(columns / 5, 1.0), mode="constant")

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.column_gain = optics.column_gain * np.exp(values) * self._known

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnLines(at.by_log_gain(), COLUMNS)]

    def report(self, fit: TermFit) -> Spectrum:
        return Spectrum(np.exp(fit.values) * self._known, frequency_thz=self.layout.frequency_thz)

    def finding(self, fit: TermFit) -> Finding:
        rms = np.sqrt(np.average(fit.values**2, weights=self.layout.marginal))
        return Finding(
            self.code,
            f"The gain differs by {percent(rms)} or more between the spectrometer's pixels.",
            "Record a lamp's smooth spectrum, and give it as {calibration}.",
        )

    @property
    def _known(self) -> RealArray | float:
        """A stated curve, averaged over each column, which may hold several pixels."""
        if not isinstance(self.stated, Spectrum):
            return 1.0
        return self.layout.column_means(self.known_curve(self.layout.pixel_thz, 1.0))
