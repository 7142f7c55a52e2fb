"""A trace beside its double-delay picture, under a slider for the number of pixels."""

import ipywidgets as widgets
import numpy as np

from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.pulse import Pulse
from frogwidgets.present.pictures import Picture, Raster, difference_picture, raw_raster
from frogwidgets.widgets.charts.chart import draw
from frogwidgets.widgets.charts.layout import GREY, row, text
from frogwidgets.widgets.charts.trace import TraceChart
from frogwidgets.widgets.views.base import View
from frogwidgets.workshop.figures import slider
from frogwidgets.workshop.pixels import first_quadrant, trace_across

_SCREEN_PIXELS = 400


class PixelView(View):
    """The pixel averages ⟨J⟩ of a pulse's SHG-FROG trace. `averages` holds those on show.

    Example:
        >>> view = ws.PixelView(fw.simulate.double(), window_fs=300)
    """

    def __init__(self, pulse: Pulse, window_fs: float) -> None:
        self._require(pulse, Pulse, "a Pulse")
        self._pulse, self._window_fs = pulse, window_fs
        self.size = slider(widgets.IntSlider(25, min=4, max=128, description="N"))
        self.noise_percent = slider(widgets.IntSlider(0, min=0, max=20, description="Noise (%)"))
        self._trace_chart, self._facts = TraceChart("Trace I(τ, ω)"), text(css="fw-fill")
        self._parts = TraceChart("Re ⟨J⟩"), TraceChart("Im ⟨J⟩")
        for chart in self._parts:
            chart.x.axis.label, chart.y.axis.label = "τ (fs)", "σ (fs)"
            draw(chart.add_line(GREY, stroke_width=1), (0, window_fs), (window_fs, 0))
        controls = row(self.size, self.noise_percent, self._facts, css="fw-centred")
        charts = row(self._trace_chart, *self._parts, height="310px")
        super().__init__(controls, charts, max_width="1100px")
        self.size.observe(lambda _: self._draw_pixels(), "value")
        self.noise_percent.observe(lambda _: self._measure(), "value")
        self._measure()

    def _measure(self) -> None:
        self._trace = trace_across(self._pulse, self._window_fs, self.noise_percent.value / 100)
        self._trace_chart.show(raw_raster(self._trace), self._trace.scheme, "sqrt")
        self._draw_pixels()

    def _draw_pixels(self) -> None:
        size, span = self.size.value, (0.0, self._window_fs)
        carrier_thz = LIGHT_NM_THZ / self._pulse.centre_nm
        averages = first_quadrant(self._trace, carrier_thz, self._window_fs, size)
        self.averages = averages / abs(averages).max()
        # A browser would smooth a small picture, and hide the pixels that are the point here.
        block = np.ones((_SCREEN_PIXELS // size,) * 2)
        for chart, part in zip(self._parts, (self.averages.real, self.averages.imag), strict=True):
            shade = np.kron(np.sign(part) * abs(part) ** 0.5, block)
            shade[0, 0] = 1.0  # Both parts share one colour scale.
            raster = Raster(shade, np.zeros(shade.shape, bool), span, span)
            chart.paint(raster, None, _signed_picture)
        self._facts.value = f"A pixel is h = {self._window_fs / size:.1f} fs wide."


def _signed_picture(raster: Raster) -> Picture:
    return difference_picture(raster)._replace(bar_ticks=("−1", "0", "1"))
