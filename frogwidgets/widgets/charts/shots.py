"""A figure of the pulse, shot by shot."""

from collections.abc import Sequence

import bqplot as bq
import numpy as np

from frogwidgets.present.ticks import padded_range
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.convergence import count_range
from frogwidgets.widgets.charts.layout import BLUE, ORANGE
from frogwidgets.widgets.charts.navigator import Readout
from frogwidgets.widgets.charts.ruler import Ruler


class ShotsChart(Chart):
    def __init__(self, name: str, unit: str) -> None:
        figure = Ruler(f"{name} ({unit})", "left")
        super().__init__(f"{name}, shot by shot", Ruler("Shot", "bottom"), figure)
        self.line = self.add_line(BLUE, stroke_width=1)
        self.converged = self.add(bq.Scatter, colors=[BLUE], default_size=28)
        self.doubtful = self.add(bq.Scatter, colors=[ORANGE], marker="cross", default_size=48)

    def show(self, figures: Sequence[float], converged: Sequence[bool], count: int) -> None:
        """The latest of `count` shots."""
        if not len(figures):
            self.clear("No shots yet")
            return
        numbers = np.arange(count - len(figures), count) + 1
        values, good = np.array(figures), np.array(converged, bool)
        draw(self.line, numbers, np.where(good, values, np.nan))
        draw(self.converged, numbers[good], values[good])
        draw(self.doubtful, numbers[~good], values[~good])
        key = f'<span class="fw-key"><b style="color:{ORANGE}">✚</b> not converged</span>'
        self.caption(extra_html="" if good.all() else key)
        self.x.span(*count_range(numbers[0], numbers[-1]))
        self.y.span(*padded_range(values, least=0.05 * abs(values).max()))

    def read(self, across: float, up: float) -> Readout:
        is_doubtful = self.nearest(self.doubtful, across, up) is not None
        return self.read_point(self.doubtful if is_doubtful else self.converged, across, up)
