"""The laser's power changes from one scan point to the next."""

from collections.abc import Mapping

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import ROWS, OnLines, Optics, Sensitivity, Slope
from frogengine.instrument.term import Pattern, TermFit
from frogengine.values.finding import Finding, percent

_SMOOTH = 3.0
"""Where neighbouring rows differ so much less than distant ones, the fault is a slow one."""


class Flicker(Pattern):
    name = code = "flicker"
    on_lines = ROWS
    usual = 0.02
    largest = 0.2

    @property
    def count(self) -> int:
        return len(self.layout.scan)

    def telling(self, values: RealArray, others: Mapping[str, TermFit]) -> RealArray:
        return self.layout.unmimicked(values, parity=-1)

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.row_gain = optics.row_gain * np.exp(values)

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnLines(at.by_log_gain(), ROWS)]

    def finding(self, fit: TermFit) -> Finding:
        if np.std(fit.values) > _SMOOTH * np.std(np.diff(fit.values)) / 2**0.5:
            return Finding(
                self.code,
                f"The signal drifts by {percent(float(fit.values.std()))} rms along the scan.",
                "Let the laser warm up, and align the beam along the stage's travel.",
            )
        return Finding(
            self.code,
            f"The power flickers by {percent(fit.size)} between {self.layout.scheme.scan_name}s.",
            "Average more shots at each, or shield the beams from moving air.",
        )
