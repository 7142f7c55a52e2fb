"""What the instrument did to a trace."""

import ipywidgets as widgets

from frogengine.light.spectrum import Spectrum
from frogengine.values.result import Result
from frogwidgets.present import instrument, pictures
from frogwidgets.present.ticks import padded_range
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.layout import GREEN, GREY, row, styled
from frogwidgets.widgets.charts.ruler import Ruler
from frogwidgets.widgets.charts.trace import TraceChart


class ResponseChart(Chart):
    def __init__(self) -> None:
        efficiency = Ruler("Efficiency (norm.)", "left", ticks=4)
        super().__init__("Fitted response", Ruler("Wavelength (nm)", "bottom", ticks=5), efficiency)
        self.stripes = self.add_line(GREY, name="Stripes", stroke_width=1)
        self.response = self.add_line(GREEN, name="Efficiency")

    def show(self, result: Result | None) -> None:
        stripes = result.fitted_instrument.stripes if result else None
        curves = {self.response: result and result.response, self.stripes: stripes}
        known = {mark: each for mark, each in curves.items() if isinstance(each, Spectrum)}
        self.clear("None was needed" * bool(result))
        if result is None or not known:
            return
        for mark, curve in known.items():
            draw(mark, *instrument.efficiency(curve, result.fit))
        keys = {
            self.response: ("smooth", f"solid {GREEN}"),
            self.stripes: ("stripes", f"solid {GREY}"),
        }
        self.caption([keys[mark] for mark in known])
        self.x.span(*padded_range([mark.x for mark in known]))
        self.y.span(0, 1.08)


class InstrumentCharts(widgets.Box):
    """The trace with and without the instrument, each above its difference from the measured."""

    def __init__(self) -> None:
        self.measured, self.response = TraceChart("Measured"), ResponseChart()
        titles = "Fitted", "Instrument-free", "Measured − fitted", "Measured − free"
        self.fitted, self.ideal, self.left, self.left_by_ideal = (
            TraceChart(title, zooms_with=self.measured) for title in titles
        )
        upper = row(self.measured, self.fitted, self.ideal, css="fw-fill")
        super().__init__([upper, row(self.response, self.left, self.left_by_ideal, css="fw-fill")])
        styled(self, "fw-column fw-fill")

    def show(self, result: Result | None, colour_scale: str) -> None:
        self.response.show(result)
        if result is None:
            for chart in self.measured.together:
                chart.clear()
            return
        fit, scheme = pictures.fit_as_measured(result), result.trace.scheme
        measured, fitted, left = (each.raster() for each in pictures.fit_pixels(fit))
        ideal, left_by_ideal = (each.raster() for each in pictures.ideal_pixels(fit))
        for chart, raster in (self.measured, measured), (self.fitted, fitted), (self.ideal, ideal):
            chart.show(raster, scheme, colour_scale)

        def on_one_scale(raster: pictures.Raster) -> pictures.Picture:
            return pictures.difference_picture(raster, abs(left_by_ideal.values).max())

        self.left.paint(left, scheme, on_one_scale)
        self.left_by_ideal.paint(left_by_ideal, scheme, on_one_scale)
