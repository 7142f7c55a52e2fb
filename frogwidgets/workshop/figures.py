"""Quick figures in the look of the other widgets."""

import itertools
from collections.abc import Mapping

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from frogengine.values.result import Result
from frogengine.values.trace import Trace
from frogwidgets.present.pictures import difference_picture, fit_pixels, raw_raster
from frogwidgets.present.ticks import log_range, padded_range, positive
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.layout import COLOURS, row
from frogwidgets.widgets.charts.ruler import Ruler
from frogwidgets.widgets.charts.trace import TraceChart
from frogwidgets.widgets.views.base import View

_FEW_POINTS = 40


class Figure(View):
    """Rows of charts."""


def plot(
    x: ArrayLike, curves: Mapping[str, ArrayLike], x_label: str, y_label: str, log: str = ""
) -> Figure:
    """Named curves over one axis. `log` names the logarithmic axes: "x", "y" or "xy".

    Example:
        >>> figure = ws.plot([1, 2, 4], {"width": [50, 35, 31]}, "Glass (mm)", "FWHM (fs)")
    """
    rulers = Ruler(x_label, "bottom", log="x" in log), Ruler(y_label, "left", log="y" in log)
    chart, keys = Chart("", *rulers), []
    points = _drawable(x, "x" in log)
    heights = [_drawable(curve, "y" in log) for curve in curves.values()]
    for name, height, colour in zip(curves, heights, itertools.cycle(COLOURS)):
        marker = "circle" if len(points) <= _FEW_POINTS else None
        draw(chart.add_line(colour, name=name, marker=marker, marker_size=24), points, height)
        keys.append((name, f"solid {colour}"))
    chart.caption(keys)
    chart.x.span(*(log_range if "x" in log else padded_range)(points))
    chart.y.span(*(log_range if "y" in log else padded_range)(np.concatenate(heights)))
    return Figure(row(chart, height="300px"), max_width="640px")


def side_by_side(traces: Mapping[str, Trace]) -> Figure:
    """Traces side by side, each under its name, on square-root colour.

    Example:
        >>> figure = ws.side_by_side({"SHG": fw.example(), "PG": fw.example("pg-frog")})
    """
    charts = [TraceChart(name) for name in traces]
    for chart, trace in zip(charts, traces.values(), strict=True):
        chart.show(raw_raster(trace), trace.scheme, "sqrt")
    return _in_rows(charts)


def residuals(results: Mapping[str, Result]) -> Figure:
    """Measured minus retrieved, for each result under its name, and nothing of its findings.

    Example:
        >>> figure = ws.residuals({"Ours": fw.retrieve(fw.example(), instrument=ws.PERFECT)})
    """
    charts = [TraceChart(name) for name in results]
    for chart, result in zip(charts, results.values(), strict=True):
        chart.paint(fit_pixels(result.fit)[2].raster(), result.trace.scheme, difference_picture)
    return _in_rows(charts)


def slider(widget: widgets.ValueWidget) -> widgets.ValueWidget:
    widget.layout.width, widget.layout.margin = "235px", "0 10px 0 0"
    return widget


def _in_rows(charts: list[TraceChart]) -> Figure:
    across = len(charts) if len(charts) <= 4 else 3
    rows = [row(*charts[at : at + across], height="280px") for at in range(0, len(charts), across)]
    return Figure(*rows, max_width=f"{min(400 * across, 1100)}px")


def _drawable(values: ArrayLike, log: bool) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    return positive(array) if log else array
