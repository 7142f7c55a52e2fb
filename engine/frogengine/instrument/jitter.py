"""The stage misses each of its positions."""

from collections.abc import Mapping

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import ROWS, OnLines, Optics, Sensitivity, Slope
from frogengine.instrument.term import Pattern, TermFit
from frogengine.schemes import SpectralFilter
from frogengine.values.finding import Finding


class Jitter(Pattern):
    name = code = "jitter"
    on_lines = ROWS

    @property
    def applies(self) -> bool:
        """A table of filters has no positions between its rows."""
        return not isinstance(self.layout.scheme, SpectralFilter)

    @property
    def count(self) -> int:
        return len(self.layout.scan)

    @property
    def usual(self) -> float:
        return self.largest / 8

    @property
    def largest(self) -> float:
        """A row that lies much further off could be taken for any other."""
        layout = self.layout
        return 0.08 * (2e3 / layout.signal_thz if layout.scheme.has_fringes else layout.scan_width)

    def telling(self, values: RealArray, others: Mapping[str, TermFit]) -> RealArray:
        return self.layout.unmimicked(values, parity=1)

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.scan_offset = optics.scan_offset + values

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnLines(at.by_scan_offset(), ROWS)]

    def finding(self, fit: TermFit) -> Finding:
        scheme = self.layout.scheme
        return Finding(
            self.code,
            f"The {scheme.scan_name} jitters by {fit.size:.2g} {scheme.scan_unit} rms.",
            "Let the stage settle before each spectrum, and scan in one direction.",
        )
