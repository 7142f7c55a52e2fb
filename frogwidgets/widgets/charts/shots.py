"""The width of the pulse, shot by shot."""

from collections.abc import Sequence

import bqplot as bq
import numpy as np

from frogwidgets.present.ticks import padded_range
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.convergence import count_range
from frogwidgets.widgets.charts.layout import BLUE, ORANGE
from frogwidgets.widgets.charts.navigator import Readout
from frogwidgets.widgets.charts.ruler import Ruler

_LATEST = 200


class ShotsChart(Chart):
    def __init__(self) -> None:
        duration = Ruler("Duration (fs)", "left")
        super().__init__("Duration, shot by shot", Ruler("Shot", "bottom", ticks=10), duration)
        self.line = self.add_line(BLUE, stroke_width=1)
        self.converged = self.add(bq.Scatter, colors=[BLUE], default_size=28)
        self.doubtful = self.add(bq.Scatter, colors=[ORANGE], marker="cross", default_size=48)

    def show(self, widths_fs: Sequence[float], converged: Sequence[bool]) -> None:
        if not widths_fs:
            self.clear("No shots yet")
            return
        numbers = np.arange(1, len(widths_fs) + 1)[-_LATEST:]
        widths, good = np.array(widths_fs[-_LATEST:]), np.array(converged[-_LATEST:], bool)
        draw(self.line, numbers, np.where(good, widths, np.nan))
        draw(self.converged, numbers[good], widths[good])
        draw(self.doubtful, numbers[~good], widths[~good])
        key = f'<span class="fw-key"><b style="color:{ORANGE}">✚</b> not converged</span>'
        self.caption(extra_html="" if good.all() else key)
        self.x.span(*count_range(numbers[0], numbers[-1]))
        self.y.span(*padded_range(widths, least=0.05 * widths.max()))

    def read(self, across: float, up: float) -> Readout:
        is_doubtful = self.nearest(self.doubtful, across, up) is not None
        return self.read_point(self.doubtful if is_doubtful else self.converged, across, up)
