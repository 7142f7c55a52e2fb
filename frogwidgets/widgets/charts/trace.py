"""Traces as pictures: alone, with their marginals, or beside their fit."""

import bqplot as bq
import ipywidgets as widgets

from frogengine.schemes import Scheme
from frogengine.values.result import TraceFit
from frogwidgets.present import pictures
from frogwidgets.present.pictures import Picture, Raster
from frogwidgets.present.wording import scan_label
from frogwidgets.widgets.charts.chart import BOTTOM_PX, LEFT_PX, Chart, Ruler, draw, figure
from frogwidgets.widgets.charts.layout import BLUE, styled


class TraceChart(Chart):
    """A picture with its colour bar. Of bqplot's marks, only an image is quick enough."""

    def __init__(self, title: str, ticks: int = 5) -> None:
        scan = Ruler("Delay (fs)", "bottom", ticks=ticks)
        super().__init__(title, scan, Ruler("Wavelength (nm)", "left", ticks=ticks + 1))
        # The mark redraws only when it is handed another image, so two take turns.
        self._images = [widgets.Image(format="png"), widgets.Image(format="png")]
        self.picture = self.add(bq.Image, image=self._images[0], visible=False)

    def show(self, raster: Raster, scheme: Scheme | None, colour_scale: str) -> None:
        self.paint(raster, scheme, pictures.intensity_picture(raster, colour_scale))

    def paint(self, raster: Raster, scheme: Scheme | None, picture: Picture) -> None:
        if scheme is not None:
            self.x.axis.label = scan_label(scheme)
        self.x.span(*raster.scan_span)
        self.y.span(*raster.wavelength_span_nm)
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
        self.children = (self._caption, self.figure, *marginals)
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
        self.measured, self.retrieved = TraceChart("Measured"), TraceChart("Retrieved")
        self.difference = TraceChart("Difference")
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
            measured, retrieved, difference = pictures.fit_rasters(fit)
            is_drawn = before and before[0].measured is fit.measured and before[0].scan is fit.scan
            if not before or not is_drawn or before[1] != colour_scale:
                self.measured.show(measured, scheme, colour_scale)
            self.retrieved.show(retrieved, scheme, colour_scale)
            self.difference.paint(difference, scheme, pictures.difference_picture(difference))


def colour_switch(value: str = "sqrt") -> widgets.ToggleButtons:
    options = list(zip(("Linear", "Square root", "Log"), pictures.COLOUR_SCALES, strict=True))
    return styled(widgets.ToggleButtons(options=options, value=value), "fw-switch")
