"""A pulse in time and in wavelength."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.values.band import ErrorBand
from frogwidgets.present import curves
from frogwidgets.present.curves import FAINTEST, Domain
from frogwidgets.present.markup import aside
from frogwidgets.present.ticks import padded_range
from frogwidgets.widgets.charts.chart import DRAWING, Chart, draw
from frogwidgets.widgets.charts.layout import BLUE, GREEN, GREY, ORANGE, styled
from frogwidgets.widgets.charts.ruler import Ruler

_HEADROOM = 1.08


class Scene(NamedTuple):
    pulse: Pulse
    band: ErrorBand | None
    other: Pulse | None
    other_name: str
    frame: Pulse | None
    magnify: float
    place: str
    measured: Spectrum | None = None


class IntensityChart(Chart):
    """A pulse's intensity in one domain, on a scale that can be switched to log."""

    def __init__(self, domain: Domain, right: Ruler, colour: str | None = None) -> None:
        left = Ruler("Intensity (norm.)", "left", colour=colour)
        super().__init__(domain.title, Ruler(domain.label, "bottom", ticks=5), left, right)
        self.domain, self.navigator.log = domain, False
        self.y.span(0, _HEADROOM)

    def add_band(self, colour: str, y: Ruler | None = None, opacity: float = 0.45) -> bq.Lines:
        fill: dict[str, Any] = {"fill": "inside", "stroke_width": 0, "fill_opacities": [opacity]}
        return self.add_line(colour, y=y, fill_colors=[colour], **fill)

    def draw_intensity(self, mark: bq.Mark, x: Any = (), y: Any = ()) -> None:
        draw(mark, x, np.clip(y, 1e-4 * FAINTEST, None) if self.y.log else y)

    def frame(self, axis: RealArray, edges: Sequence[RealArray]) -> None:
        """Span this axis, and leave room for these edges of bands."""
        tallest = max([_HEADROOM, *(1.03 * np.nanmax(each, initial=1) for each in edges)])
        self.x.span(axis[0], axis[-1])
        self.y.span(*((FAINTEST, 2 * tallest) if self.y.log else (0, tallest)))


class ProfileChart(IntensityChart):
    """Intensity on the left axis and phase on the right, with a band and a second pulse."""

    def __init__(self, domain: Domain) -> None:
        self.right = right = Ruler("Phase (rad)", "right", colour=ORANGE)
        super().__init__(domain, right, BLUE)
        self._scene: Scene | None = None
        self.intensity_band, self.phase_band = self.add_band(BLUE), self.add_band(ORANGE, right)
        self.measured = self.add_line(GREEN, stroke_width=1.2)
        self.other = self.add_line(GREY, line_style="dotted", stroke_width=3)
        self.phase = self.add_line(ORANGE, y=right, stroke_width=1.5)
        self.intensity = self.add_line(BLUE)
        self.other_phase = self.add_line(ORANGE, y=right, line_style="dotted", stroke_width=1)
        self.names = {self.intensity: "Intensity", self.phase: "Phase (rad)"}
        self.names[self.measured] = "Measured"

    def show(self, scene: Scene | None) -> None:
        with DRAWING:
            self._scene = scene
            self.redraw()

    def redraw(self) -> None:
        if (scene := self._scene) is None:
            self.clear()
            return
        domain, limits, keys = self.domain, None, []
        axis = domain.axis(*filter(None, (scene.pulse, scene.other, scene.frame)), log=self.y.log)
        profile = domain.profile(scene.pulse, axis)
        other = domain.profile(scene.other, axis) if scene.other else None
        measured = curves.measured_density(scene.measured, axis) if scene.measured else None
        phases = [profile.phase_rad]
        if scene.band:
            limits = domain.limits(scene.band, profile).magnified(profile, scene.magnify)
            phases += list(limits.phase_rad)
        if measured is not None:
            keys.append(("measured", f"solid {GREEN}"))
        if other:
            keys += [(scene.place, f"solid {BLUE}")] * bool(scene.place)
            keys.append((scene.other_name, f"dotted {GREY}"))
            phases.append(other.phase_rad)
            self.names[self.other] = scene.other_name.capitalize()
        # A thick line would hide a narrow band.
        self.intensity.stroke_width, self.phase.stroke_width = (1.2, 1.2) if limits else (1.8, 1.5)
        intensity_band = outline(axis, limits.intensity) if limits else ()
        self.draw_intensity(self.intensity, axis, profile.intensity)
        self.draw_intensity(self.intensity_band, *intensity_band)
        self.draw_intensity(self.measured, *(() if measured is None else (axis, measured)))
        self.draw_intensity(self.other, *((axis, other.intensity) if other else ()))
        draw(self.phase, axis, profile.phase_rad)
        draw(self.phase_band, *(outline(axis, limits.phase_rad) if limits else ()))
        draw(self.other_phase, *((axis, other.phase_rad) if other else ()))
        self.frame(axis, [limits.intensity] if limits else [])
        self.right.span(*padded_range(phases, least=2.2))
        scale = f"band drawn {scene.magnify:g} × too wide" if limits and scene.magnify != 1 else ""
        remark = ", ".join(filter(None, ("" if other else scene.place, scale)))
        self.caption(keys, extra_html=aside(remark) if remark else "")


class PulseCharts(widgets.Box):
    def __init__(self, frame: Pulse | None = None) -> None:
        """The axes leave room for the pulse `frame` too, so that they hold still under a slider."""
        self._frame = frame
        self.time, self.spectrum = ProfileChart(curves.TIME), ProfileChart(curves.WAVELENGTH)
        super().__init__([self.time, self.spectrum])
        styled(self, "fw-row fw-fill")

    def show(
        self,
        pulse: Pulse | None,
        *,
        band: ErrorBand | None = None,
        spectrum: Spectrum | None = None,
        other: Pulse | None = None,
        other_name: str = "",
        magnify: float = 1,
        place: str = "",
    ) -> None:
        place = place.strip()
        scene = (
            Scene(pulse, band, other, other_name, self._frame, magnify, place) if pulse else None
        )
        self.time.show(scene)
        self.spectrum.show(scene and scene._replace(measured=spectrum))

    def show_with_truth(
        self,
        pulse: Pulse,
        truth: Pulse | None,
        reversible: bool,
        spectrum: Spectrum | None = None,
        band: ErrorBand | None = None,
        place: str = "",
    ) -> None:
        other, flipped = curves.aligned(truth, pulse, reversible) if truth else (None, False)
        name = "truth, reversed" if flipped else "truth"
        self.show(pulse, band=band, spectrum=spectrum, other=other, other_name=name, place=place)


def outline(axis: RealArray, edges: RealArray) -> tuple[RealArray, RealArray]:
    """A closed loop around each unbroken stretch of a band, with gaps between the loops."""
    known = np.flatnonzero(np.isfinite(edges).all(axis=0))
    stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    x = [np.r_[axis[points], axis[points[::-1]], np.nan] for points in stretches]
    y = [np.r_[edges[0, points], edges[1, points[::-1]], np.nan] for points in stretches]
    return np.concatenate(x), np.concatenate(y)
