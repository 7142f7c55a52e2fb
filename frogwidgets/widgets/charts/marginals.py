"""Both marginals, measured against retrieved. On a log scale they show lost wings."""

import ipywidgets as widgets

from frogengine.schemes import Scheme
from frogengine.values.result import TraceFit
from frogwidgets.present import marginals
from frogwidgets.present.curves import FAINTEST
from frogwidgets.present.marginals import Marginal
from frogwidgets.present.ticks import decade_range, positive
from frogwidgets.present.wording import scan_label, scan_title
from frogwidgets.widgets.charts.chart import DRAWING, Chart, draw
from frogwidgets.widgets.charts.layout import BLUE, GREY, styled
from frogwidgets.widgets.charts.ruler import Ruler


class MarginalFitChart(Chart):
    def __init__(self, title: str, axis_label: str) -> None:
        height = Ruler("Sum (norm.)", "left", ticks=4)
        super().__init__(title, Ruler(axis_label, "bottom", ticks=5), height)
        self.navigator.log = False
        styled(self, "fw-sums")
        self.measured = self.add_line(GREY, name="Measured", stroke_width=3, opacities=[0.6])
        self.retrieved = self.add_line(BLUE, name="Retrieved", stroke_width=1.3)
        self._marginal: Marginal | None = None

    def show(self, marginal: Marginal | None, title: str | None = None) -> None:
        with DRAWING:
            self._marginal, self._title = marginal, title or self._title
            self.redraw()

    def redraw(self) -> None:
        if self._marginal is None:
            self.clear()
            return
        axis, measured, retrieved = self._marginal
        tallest = 1.08 * max(1, retrieved.max())
        if self.y.log:
            measured, retrieved = positive(measured), positive(retrieved)
            self.y.span(max(decade_range(measured)[0], FAINTEST), 1.5 * tallest)
        else:
            self.y.span(min(measured.min(), 0), tallest)
        self.x.span(axis.min(), axis.max())
        draw(self.measured, axis, measured)
        draw(self.retrieved, axis, retrieved)
        self.caption([("measured", f"solid {GREY}"), ("retrieved", f"solid {BLUE}")])


class MarginalFitCharts(widgets.Box):
    def __init__(self) -> None:
        self.scan = MarginalFitChart("Delay marginal", "Delay (fs)")
        self.spectral = MarginalFitChart("Spectral marginal", "Wavelength (nm)")
        super().__init__([self.scan, self.spectral])
        styled(self, "fw-row fw-fill")

    def show(self, fit: TraceFit | None, scheme: Scheme | None) -> None:
        if scheme is not None:
            self.scan.x.axis.label = scan_label(scheme)
        title = f"{scan_title(scheme)} marginal" if scheme else None
        self.scan.show(marginals.along_scan(fit) if fit else None, title)
        self.spectral.show(marginals.along_wavelength(fit) if fit else None)
