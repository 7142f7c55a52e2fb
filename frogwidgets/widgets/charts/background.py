"""The background that was taken off a trace, beside its noise."""

from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.values.clean_trace import CleanTrace
from frogwidgets.present.ticks import padded_range
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.layout import BLUE, GREY
from frogwidgets.widgets.charts.ruler import Ruler


class BackgroundChart(Chart):
    def __init__(self) -> None:
        height = Ruler("Height (% of peak)", "left", ticks=4)
        super().__init__("Background", Ruler("Wavelength (nm)", "bottom"), height)
        self.noise = self.add_line(GREY, name="Noise (%)", line_style="dotted", stroke_width=1.3)
        self.background = self.add_line(BLUE, name="Removed (%)", stroke_width=1.3)

    def show(self, clean: CleanTrace | None) -> None:
        if clean is None:
            self.clear()
            return
        self.caption([("removed", f"solid {BLUE}"), ("noise", f"dotted {GREY}")])
        wavelength_nm = LIGHT_NM_THZ / clean.frequency_thz
        draw(self.background, wavelength_nm, 100 * clean.background)
        draw(self.noise, wavelength_nm, 100 * clean.floor_variance**0.5)
        self.x.span(wavelength_nm.min(), wavelength_nm.max())
        self.y.span(*padded_range([0, *self.background.y, *self.noise.y], least=0.1))
