"""A pulse in time and in wavelength."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.values.band import ErrorBand
from frogwidgets.present import curves
from frogwidgets.present.curves import Limits, Profile
from frogwidgets.present.markup import aside
from frogwidgets.present.ticks import padded_range
from frogwidgets.widgets.charts.chart import Chart, Ruler, draw
from frogwidgets.widgets.charts.layout import BLUE, GREEN, GREY, ORANGE, styled

_HEADROOM = 1.08


class ProfileChart(Chart):
    """Intensity on the left axis and phase on the right, with a band and a second pulse."""

    def __init__(self, title: str, axis_label: str) -> None:
        self.right = Ruler("Phase (rad)", "right", colour=ORANGE)
        left = Ruler("Intensity (norm.)", "left", colour=BLUE)
        super().__init__(title, Ruler(axis_label, "bottom", ticks=5), left, self.right)
        self.y.span(0, _HEADROOM)
        self.remark = ""
        fill: dict[str, Any] = {"fill": "inside", "stroke_width": 0, "fill_opacities": [0.45]}
        self.intensity_band = self.add_line(BLUE, fill_colors=[BLUE], **fill)
        self.phase_band = self.add_line(ORANGE, y=self.right, fill_colors=[ORANGE], **fill)
        self.measured = self.add_line(GREEN, stroke_width=1.2)
        self.other = self.add_line(GREY, line_style="dotted", stroke_width=3)
        self.phase = self.add_line(ORANGE, y=self.right, stroke_width=1.5)
        self.intensity = self.add_line(BLUE)
        self.other_phase = self.add_line(ORANGE, y=self.right, line_style="dotted", stroke_width=1)

    def show(
        self,
        profile: Profile,
        limits: Limits | None,
        other: Profile | None,
        other_name: str,
        measured: RealArray | None = None,
    ) -> None:
        axis = profile.axis
        phases = [profile.phase_rad]
        keys = []
        # A thick line would hide a narrow band.
        self.intensity.stroke_width, self.phase.stroke_width = (1.2, 1.2) if limits else (1.8, 1.5)
        draw(self.intensity, axis, profile.intensity)
        draw(self.phase, axis, profile.phase_rad)
        draw(self.intensity_band, *(_outline(axis, limits.intensity) if limits else ()))
        draw(self.phase_band, *(_outline(axis, limits.phase_rad) if limits else ()))
        draw(self.measured, *(() if measured is None else (axis, measured)))
        draw(self.other, *((axis, other.intensity) if other else ()))
        draw(self.other_phase, *((axis, other.phase_rad) if other else ()))
        if measured is not None:
            keys.append(("measured", f"solid {GREEN}"))
        if other:
            keys.append((other_name, f"dotted {GREY}"))
            phases.append(other.phase_rad)
        self.x.span(axis[0], axis[-1])
        tallest = np.nanmax(limits.intensity, initial=1) if limits else 1
        self.y.span(0, max(_HEADROOM, 1.03 * tallest))
        phases += list(limits.phase_rad) if limits else []
        self.right.span(*padded_range(phases, least=2.2))
        self.caption(keys, extra_html=aside(self.remark) if self.remark else "")


class PulseCharts(widgets.Box):
    def __init__(self, frame: Pulse | None = None) -> None:
        """The axes leave room for the pulse `frame` too, so that they hold still under a slider."""
        self._frame = frame
        self.time = ProfileChart("Pulse in time", "Time (fs)")
        self.spectrum = ProfileChart("Spectrum", "Wavelength (nm)")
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
        if pulse is None:
            self.time.clear()
            self.spectrum.clear()
            return
        both = [each for each in (pulse, other, self._frame) if each]
        scale = f"band drawn {magnify:g} × too wide" if band and magnify != 1 else ""
        self.time.remark = ", ".join(filter(None, (place.strip(), scale)))
        self.spectrum.remark = self.time.remark
        time_fs, wavelength_nm = curves.time_axis_fs(*both), curves.wavelength_axis_nm(*both)
        profile = curves.in_time(pulse, time_fs)
        self.time.show(
            profile,
            curves.time_limits(band, profile).magnified(profile, magnify) if band else None,
            curves.in_time(other, time_fs) if other else None,
            other_name,
        )
        profile = curves.in_wavelength(pulse, wavelength_nm)
        self.spectrum.show(
            profile,
            curves.wavelength_limits(band, profile).magnified(profile, magnify) if band else None,
            curves.in_wavelength(other, wavelength_nm) if other else None,
            other_name,
            curves.measured_density(spectrum, wavelength_nm) if spectrum else None,
        )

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


def _outline(axis: RealArray, edges: RealArray) -> tuple[RealArray, RealArray]:
    """A closed loop around each unbroken stretch of a band, with gaps between the loops."""
    known = np.flatnonzero(np.isfinite(edges).all(axis=0))
    stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    x = [np.r_[axis[points], axis[points[::-1]], np.nan] for points in stretches]
    y = [np.r_[edges[0, points], edges[1, points[::-1]], np.nan] for points in stretches]
    return np.concatenate(x), np.concatenate(y)
