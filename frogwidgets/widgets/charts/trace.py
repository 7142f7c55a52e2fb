"""Traces as pictures: alone, with their marginals, or beside their fit."""

from collections.abc import Callable
from functools import partial

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from frogengine.schemes import Scheme
from frogengine.values.finding import Finding
from frogengine.values.result import TraceFit
from frogwidgets.present import pictures
from frogwidgets.present.pictures import Picture, Raster, Span
from frogwidgets.present.wording import number, scan_label
from frogwidgets.widgets.charts.chart import BOTTOM_PX, DRAWING, LEFT_PX, Chart, draw, figure
from frogwidgets.widgets.charts.layout import BLUE, styled
from frogwidgets.widgets.charts.navigator import Readout
from frogwidgets.widgets.charts.ruler import Ruler

_OUTLINE_COLOUR = "#00d455"
"""Neither colour map holds green."""


class TraceChart(Chart):
    """A picture with its colour bar. Of bqplot's marks, only an image is quick enough."""

    def __init__(self, title: str, ticks: int = 5, zooms_with: Chart | None = None) -> None:
        if zooms_with is None:
            scan = Ruler("Delay (fs)", "bottom", ticks=ticks)
            super().__init__(title, scan, Ruler("Wavelength (nm)", "left", ticks=ticks + 1))
        else:
            super().__init__(title, zooms_with.x, zooms_with.y)
            self.together = zooms_with.together
            self.together.append(self)
        # The mark redraws only when it is handed another image, so two take turns.
        self._images = [widgets.Image(format="png"), widgets.Image(format="png")]
        self.picture = self.add(bq.Image, image=self._images[0], visible=False)
        self.box = self.add_line(_OUTLINE_COLOUR, stroke_width=2)
        self._raster: Raster | None = None
        self._outlined: Finding | None = None

    def outline(self, finding: Finding | None) -> None:
        """Draw a box around the place of this finding."""
        with DRAWING:
            self._outlined = finding
            self._draw_box()

    def _draw_box(self) -> None:
        if (finding := self._outlined) is None or (raster := self._raster) is None:
            draw(self.box)
            return
        left, right = _framing(finding.scan, raster.scan_span)
        low, high = _framing(finding.wavelength_nm, raster.wavelength_span_nm)
        draw(self.box, [left, right, right, left, left], [low, low, high, high, low])

    def show(self, raster: Raster, scheme: Scheme | None, colour_scale: str) -> None:
        self.paint(raster, scheme, partial(pictures.intensity_picture, colour_scale=colour_scale))

    def paint(
        self, raster: Raster, scheme: Scheme | None, colouring: Callable[[Raster], Picture]
    ) -> None:
        if scheme is not None:
            self.x.axis.label = scan_label(scheme)
        with DRAWING:
            self._raster, self._colouring = raster, colouring
            self.x.span(*raster.scan_span)
            self.y.span(*raster.wavelength_span_nm)
            self._draw_box()
            self.redraw()

    def clear(self, placeholder: str = "") -> None:
        with DRAWING:
            self._raster = None
            super().clear(placeholder)

    def redraw(self) -> None:
        if (raster := self._raster) is None:
            return
        if raster.pixels is not None and (self.x.zoomed or self.y.zoomed):
            raster = raster.pixels.raster(self.x.shown, self.y.shown)
        picture = self._colouring(raster)
        if picture.png != self._images[0].value:
            self._images.reverse()
            self._images[0].value = picture.png
        with self.picture.hold_sync():
            self.picture.image, self.picture.visible = self._images[0], True
            draw(self.picture, raster.scan_span, raster.wavelength_span_nm)
        ticks = "".join(f"<span>{tick}</span>" for tick in picture.bar_ticks)
        ramp = f"border-image-source:linear-gradient(90deg,{','.join(picture.bar_colours)})"
        masked = [("masked", f"solid rgb{pictures.MASK_COLOUR}")] * bool(raster.masked.any())
        self.caption(masked, extra_html=f'<span class="fw-bar" style="{ramp}">{ticks}</span>')

    def read(self, across: float, up: float) -> Readout:
        x, y = self.x.at(across), self.y.at(up)
        pixels = self._raster.pixels if self._raster else None
        if pixels is None or not (_is_within(x, self.picture.x) and _is_within(y, self.picture.y)):
            return super().read(across, up)
        x, y, value = pixels.nearest(x, y)
        shown = "masked" if np.isnan(value) else number(value, 5 if value > 9 else 3)
        return [
            (self.x.axis.label, self.x.worded(x)),
            (self.y.axis.label, self.y.worded(y)),
            (pixels.quantity, shown),
        ]


def _framing(span: Span | None, whole: Span) -> Span:
    """A little wider than the span, so as not to hide a single row, but inside the picture."""
    margin = 0.008 * (whole[1] - whole[0])
    low, high = sorted(span or whole)
    return max(low - margin, whole[0] + margin), min(high + margin, whole[1] - margin)


def _is_within(value: float, span: np.ndarray) -> bool:
    return bool(span[0] <= value <= span[1])


class MarginalChart(TraceChart):
    """A trace with its sums over wavelength above it, and over the scan beside it."""

    def __init__(self, title: str) -> None:
        super().__init__(title, ticks=7)
        height = bq.LinearScale(min=0, max=1.05)
        line = {"colors": [BLUE], "stroke_width": 1.3}
        self.scan_marginal = bq.Lines(scales={"x": self.x.scale, "y": height}, **line)
        self.spectral_marginal = bq.Lines(scales={"x": height, "y": self.y.scale}, **line)
        above = figure([], left=LEFT_PX, right=14, top=2, bottom=0)
        beside = figure([], left=0, right=2, top=6, bottom=BOTTOM_PX)
        above.marks, beside.marks = [self.scan_marginal], [self.spectral_marginal]
        marginals = styled(above, "fw-above"), styled(beside, "fw-beside")
        self.children = (self._caption, self.figure, self.navigator, *marginals)
        styled(self, "fw-marginals")

    def show(self, raster: Raster, scheme: Scheme | None, colour_scale: str) -> None:
        super().show(raster, scheme, colour_scale)
        draw(self.scan_marginal, *raster.scan_marginal())
        draw(self.spectral_marginal, *raster.spectral_marginal()[::-1])

    def clear(self, placeholder: str = "") -> None:
        super().clear(placeholder)
        draw(self.scan_marginal)
        draw(self.spectral_marginal)


class FitCharts(widgets.Box):
    def __init__(self) -> None:
        self.measured = TraceChart("Measured")
        self.retrieved = TraceChart("Retrieved", zooms_with=self.measured)
        self.difference = TraceChart("Difference", zooms_with=self.measured)
        self._shown: tuple[TraceFit, str] | None = None
        super().__init__([self.measured, self.retrieved, self.difference])
        styled(self, "fw-row fw-fill")

    def show(self, fit: TraceFit | None, scheme: Scheme | None, colour_scale: str) -> None:
        if fit is None:
            self._shown = None
            for chart in (self.measured, self.retrieved, self.difference):
                chart.clear()
        elif self._shown != (fit, colour_scale):
            before, self._shown = self._shown, (fit, colour_scale)
            measured, retrieved, difference = pictures.fit_pixels(fit)
            is_drawn = before and before[0].measured is fit.measured and before[0].scan is fit.scan
            if not before or not is_drawn or before[1] != colour_scale:
                self.measured.show(measured.raster(), scheme, colour_scale)
            self.retrieved.show(retrieved.raster(), scheme, colour_scale)
            self.difference.paint(difference.raster(), scheme, pictures.difference_picture)


def colour_switch(value: str = "sqrt") -> widgets.ToggleButtons:
    options = list(zip(("Linear", "Square root", "Log"), pictures.COLOUR_SCALES, strict=True))
    switch = widgets.ToggleButtons(options=options, value=value, description="Colour")
    return styled(switch, "fw-switch")
