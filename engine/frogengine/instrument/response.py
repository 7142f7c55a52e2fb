"""Phase matching, filters and gratings favour some wavelengths: a smooth gain along the
spectrum."""

from functools import cached_property
from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.instrument.optics import OnNodes, Optics, Sensitivity, Slope
from frogengine.instrument.term import Pattern, TermFit
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import span_above
from frogengine.values.finding import Finding

_SPLINES = 20
_DEEPEST = 12.0
"""The logarithm of the gain falls no further than this."""
_HIGHEST = 2.0
"""Above this it levels off. The signal is recorded where the gain is high, so a far higher one
beside it would only let the fit make noise out of the pulse's faintest light."""


class Response(Pattern):
    """The logarithm of the gain is a parabola, as from phase matching, plus a cubic spline.

    A priori the spline's curvature is white noise, whose size is its rms over the signal.
    A tilt of the gain is exactly a tilt of the pulse's spectrum, so it is an unknown only where
    that spectrum was measured.
    """

    name = code = "response"
    usual = 0.3
    mimics_pulse = True
    largest = 3.0

    @property
    def count(self) -> int:
        return self.leading + _SPLINES - 2

    @property
    def leading(self) -> int:
        return 1 + self.layout.has_spectrum

    @property
    def is_identifiable(self) -> bool:
        """A known gate only shifts the pulse's spectrum, so any gain could be part of that."""
        return self.layout.has_spectrum or not self.layout.scheme.known_thz

    @property
    def assumes_tilt(self) -> bool:
        return not self.layout.has_spectrum and not isinstance(self.stated, Spectrum)

    def start(self, earlier: Any = None) -> TermFit:
        if not isinstance(earlier, Spectrum):
            size = 0.1 * self.usual if isinstance(self.stated, Spectrum) else None
            return super().start(earlier or size)
        at_thz = earlier.frequency_thz
        logarithm = np.log(earlier.intensity / self.known_curve(at_thz, None))
        basis = np.vstack((self.basis(at_thz), np.ones(len(at_thz)))).T
        values = np.linalg.lstsq(basis, logarithm, 1e-6)[0][:-1]
        size = np.clip(
            np.sqrt(np.mean(values[self.leading :] ** 2)), 0.01 * self.usual, self.largest
        )
        return TermFit(values, float(size) if self.learns_size else self.stated)

    def act(self, values: RealArray, optics: Optics) -> None:
        gain = np.exp(_levelled(values @ self._at_nodes))
        optics.response = gain * self.known_curve(self.layout.node_thz, None)

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        slope = 1 - np.tanh((values @ self._at_nodes - _HIGHEST).clip(min=0)) ** 2
        return [OnNodes((self._at_nodes * slope).astype(at.nodes.dtype)[:, None, :] * at.nodes)]

    def figure(self, fit: TermFit) -> float:
        logarithm = _levelled(fit.values @ self.basis(self.layout.frequency_thz))
        return float(np.sqrt(np.average(logarithm**2, weights=self.layout.marginal)))

    def report(self, fit: TermFit) -> Spectrum:
        at_thz = np.linspace(*self.layout.span_thz, 200)
        logarithm = _levelled(fit.values @ self.basis(at_thz))
        gain = np.exp(logarithm) * self.known_curve(at_thz, None)
        return Spectrum(gain / gain.max(), frequency_thz=at_thz)

    def finding(self, fit: TermFit) -> Finding:
        layout = self.layout
        low_thz, high_thz = span_above(layout.frequency_thz, layout.marginal, 0.1)
        gain = self.report(fit).density_at(np.linspace(low_thz, high_thz, 50))
        fact = (
            f"The efficiency varies by a factor of {gain.max() / gain[gain > 0].min():.3g} across "
            "the signal, as from phase matching or a filter."
        )
        advice = "Use a thinner crystal, or give it as {medium}."
        if self.assumes_tilt:
            fact += (
                " Its tilt cannot be told from the pulse's, and was assumed to be zero. A tilt "
                "would move the centre wavelength, and can change the width."
            )
            advice = "Measure the laser's spectrum, and give it with {spectrum}."
        place_nm = LIGHT_NM_THZ / high_thz, LIGHT_NM_THZ / low_thz
        return Finding(self.code, fact, advice, wavelength_nm=place_nm)

    def basis(self, frequency_thz: RealArray) -> RealArray:
        """As [unknown, frequency]."""
        return self._mixing @ self._splines(frequency_thz)

    @cached_property
    def _at_nodes(self) -> RealArray:
        return self.basis(self.layout.node_thz).astype(np.float32)

    def _splines(self, frequency_thz: RealArray) -> RealArray:
        low_thz, high_thz = self.layout.span_thz
        place = (_SPLINES - 3) * ((frequency_thz - low_thz) / (high_thz - low_thz)).clip(0, 1)
        # Cubic B-splines on even knots. Importing scipy.interpolate takes as long as a retrieval.
        away = abs(np.subtract.outer(np.arange(-1.0, _SPLINES - 1), place))
        return ((2 - away).clip(min=0) ** 3 - 4 * (1 - away).clip(min=0) ** 3) / 6

    @cached_property
    def _mixing(self) -> RealArray:
        """From the unknowns to the splines, with no level or tilt over the signal."""
        splines, marginal = self._splines(self.layout.pixel_thz), self.layout.pixel_marginal
        root_weight = np.sqrt(marginal / marginal.sum())
        index = np.arange(_SPLINES, dtype=float)
        powers = (index - index.mean()) ** np.arange(3)[:, None]
        rows = np.vstack((powers, (index - index[1:-1, None]).clip(min=0)))
        seen = rows @ splines * root_weight
        # Each part is cleared of those before it, so that it says only what they cannot.
        parts = [
            rows[own] - np.linalg.lstsq(seen[: own.start].T, seen[own].T)[0].T @ rows[: own.start]
            for own in (slice(1, 2), slice(2, 3), slice(3, None))[1 - self.layout.has_spectrum :]
        ]
        return np.vstack([part / np.linalg.norm(part @ splines * root_weight) for part in parts])


def _levelled(logarithm: RealArray) -> RealArray:
    return logarithm.clip(-_DEEPEST, _HIGHEST) + np.tanh((logarithm - _HIGHEST).clip(min=0))
