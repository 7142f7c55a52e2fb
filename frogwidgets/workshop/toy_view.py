"""Newton's method and the tracker, racing over the toy's landscape."""

import bqplot as bq
import ipywidgets as widgets
import numpy as np
from contourpy import contour_generator

from frogengine.basics.arrays import RealArray
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.convergence import count_range
from frogwidgets.widgets.charts.layout import COLOURS, GREY, ORANGE, PINK, row, text
from frogwidgets.widgets.charts.ruler import Ruler
from frogwidgets.widgets.views.base import View
from frogwidgets.workshop.figures import slider
from frogwidgets.workshop.toy import Toy, Walk

_AXIS = np.linspace(-2.5, 2.5, 121)
_PLANE = np.stack(np.meshgrid(_AXIS, _AXIS), axis=-1)
_LEVELS = np.geomspace(0.25, 16, 13)
_LOWEST, _HIGHEST = 1e-3, 1e2


class ToyView(View):
    """Sliders for the start, the projections and the noise. `newton` and `tracked` are on show.

    Example:
        >>> view = ws.ToyView()
    """

    newton: Walk
    tracked: Walk

    def __init__(self) -> None:
        self.x, self.y = (
            slider(widgets.FloatSlider(value, min=-2.2, max=2.2, step=0.1, description=name))
            for name, value in (("Start x", -1.6), ("Start y", 1.5))
        )
        self.seed = slider(widgets.IntSlider(0, min=0, max=30, description="Seed"))
        self.noise = slider(widgets.FloatSlider(0, max=0.2, step=0.01, description="Noise"))
        self._newton_map, self._tracker_map = _Map("Newton, one M"), _Map("Tracker, M reshuffled")
        self._zeros = [self._newton_map.add_line(c, stroke_width=1.2) for c in (ORANGE, PINK)]
        self._newton_map.caption([("f₁ = 0", f"solid {ORANGE}"), ("f₂ = 0", f"solid {PINK}")])
        residual = Ruler("‖F − C‖", "left", log=True)
        self._fall = Chart("Full residual", Ruler("Step", "bottom", ticks=4), residual)
        self._falls = [self._fall.add_line(colour) for colour in (COLOURS[0], COLOURS[2])]
        self._fall.caption([("Newton", f"solid {COLOURS[0]}"), ("tracker", f"solid {COLOURS[2]}")])
        residual.span(_LOWEST, _HIGHEST)
        self._outcome, controls = text(), (self.x, self.y, self.seed, self.noise)
        charts = row(self._newton_map, self._tracker_map, self._fall, height="320px")
        super().__init__(row(*controls, css="fw-wrap"), charts, self._outcome, max_width="1100px")
        for control in controls:
            control.observe(lambda _: self._race(), "value")
        self._race()

    def _race(self) -> None:
        toy, start, seed = Toy(self.noise.value), (self.x.value, self.y.value), self.seed.value
        self.newton, self.tracked = toy.newton(start, seed), toy.track(start, seed)
        everywhere, said = toy.residual(_PLANE), []
        for line, signs in zip(self._zeros, toy.projection(seed), strict=True):
            draw(line, *_contours(everywhere @ signs, [0.0]))
        landscape = _contours(np.linalg.norm(everywhere, axis=-1), _LEVELS)
        runs = (
            ("Newton", self._newton_map, self.newton),
            ("Tracker", self._tracker_map, self.tracked),
        )
        for (name, chart, walk), fall in zip(runs, self._falls, strict=True):
            chart.show(landscape, walk)
            draw(fall, np.arange(len(walk.points)), walk.residual.clip(_LOWEST, _HIGHEST))
            x, y = walk.points[-1]
            said.append(
                f"<b>{name}</b> ends at ({x:.2f}, {y:.2f}) after {len(walk.points) - 1} steps, "
                f"with ‖F − C‖ = {walk.residual[-1]:.3f}: {walk.ending}."
            )
        self._fall.x.span(0, count_range(1, max(len(walk.points) for *_, walk in runs))[1])
        self._outcome.value = "<br>".join(said)


class _Map(Chart):
    """A walk over the contours of the full residual, with a cross at the true root."""

    def __init__(self, title: str) -> None:
        super().__init__(title, Ruler("x", "bottom"), Ruler("y", "left"))
        self._landscape = self.add_line(GREY, stroke_width=0.7, opacities=[0.5])
        self._segments = [self.add_line(colour, stroke_width=2.2) for colour in COLOURS[:4]]
        self._ends = self.add(bq.Scatter, colors=[GREY, COLOURS[0]], default_size=60)
        root = self.add(bq.Scatter, colors=["#d0451b"], marker="cross", default_size=70)
        draw(root, *Toy.root[:, None])
        for ruler in (self.x, self.y):
            ruler.span(_AXIS[0], _AXIS[-1])
        self.caption()

    def show(self, landscape: RealArray, walk: Walk) -> None:
        draw(self._landscape, *landscape)
        x, y = walk.points.T
        for colour, line in enumerate(self._segments):
            mine = walk.segment % len(self._segments) == colour
            mine[:-1] |= mine[1:].copy()  # A segment starts where the last one ended.
            draw(line, x, np.where(mine, y, np.nan))
        draw(self._ends, x[[0, -1]], y[[0, -1]])


def _contours(height: RealArray, levels: RealArray | list[float]) -> RealArray:
    """As [coordinate, point], with a gap after each line."""
    lines, gap = contour_generator(_AXIS, _AXIS, height).lines, np.array([[0.0, np.nan]])
    parts = [np.asarray(part) for level in levels for line in lines(level) for part in (line, gap)]
    return np.concatenate([gap, *parts]).T
