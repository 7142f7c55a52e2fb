"""Cropping and masking, by dragging on the raw trace or by typed numbers."""

from collections.abc import Callable

import ipywidgets as widgets
import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import Trace
from frogwidgets.present import markup, wording
from frogwidgets.widgets.charts.chart import Chart, Span
from frogwidgets.widgets.charts.layout import row, set_shown, styled, text
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.form import typed_number
from frogwidgets.widgets.state.controller import Controller

_LEAST_CROP = 0.02
"""A shorter drag, as a fraction of the chart, is a slip of the hand."""


class RangeRow(widgets.Box):
    """Two typed ends of an axis. An empty one is the axis's own end."""

    def __init__(self, on_edit: Callable[[], object] = lambda: None) -> None:
        self.low, self.high = (widgets.Text(continuous_update=False) for _ in range(2))
        self.high.description = "to"
        super().__init__([self.low, self.high])
        styled(self, "fw-row fw-range")
        for end in self.children:
            end.observe(lambda _: on_edit(), "value")

    def show(self, label: str, axis: RealArray, span: Span | None) -> None:
        self.low.description = label
        limits = axis.min(), axis.max()
        for end, limit, value in zip(self.children, limits, span or (None, None), strict=True):
            end.placeholder = wording.to_step(limit, np.ptp(axis) / 300)
            end.value = "" if value is None or value == limit else f"{value:.10g}"

    def span(self, axis: RealArray) -> Span | None:
        label = self.low.description
        low, high = (typed_number(end.value, label) for end in self.children)
        if low is None and high is None:
            return None
        if low is None or high is None:
            low, high = axis.min() if low is None else low, axis.max() if high is None else high
        elif low > high:
            low, high = high, low
        if high < axis.min() or low > axis.max():
            raise FrogError(
                f"{label} runs from {self.low.placeholder} to {self.high.placeholder} in this "
                "trace, so that range misses it."
            )
        return float(low), float(high)


class RegionControls(Panel):
    follows = frozenset({"trace", "cleaning"})

    def __init__(self, controller: Controller, chart: Chart) -> None:
        super().__init__(controller)
        self._set, self._chart = controller.loading.set_cleaning, chart
        chart.on_select = self.guarded(self._dragged)
        self.mode = styled(widgets.ToggleButtons(options=["Crop", "Mask", "Pan"]), "fw-switch")
        self.on_change(self.mode, lambda _: self.refresh({"cleaning"}))
        self.crop = [RangeRow(self.guarded(self._crop_as_typed)) for _ in range(2)]
        self.box = [RangeRow() for _ in range(2)]
        self.uncrop = self.button("Undo crop", self._uncrop, "Show and use the whole trace")
        self.add_mask = self.button("Mask this box", self._mask_as_typed, "Leave it out of the fit")
        self.unmask = self.button("Clear mask", lambda: self._set(mask=None), "Use them again")
        self.facts = text()
        buttons = row(self.uncrop, self.add_mask, self.unmask, css="fw-wrap")
        self.lay_out(self.mode, *self.crop, *self.box, buttons, self.facts, css="fw-column")

    def draw(self, changed: set[str]) -> None:
        trace, cleaning, mode = self.state.trace, self.state.cleaning, self.mode.value
        self._chart.navigator.selects = mode != "Pan"
        for control in (*self.crop, self.uncrop):
            set_shown(control, mode != "Mask")
        for control in (*self.box, self.add_mask, self.unmask):
            set_shown(control, mode == "Mask")
        crops = cleaning.scan_range, cleaning.wavelength_range_nm
        self.uncrop.disabled, self.unmask.disabled = not any(crops), cleaning.mask is None
        if trace is not None:
            labels = wording.scan_label(trace.scheme), "Signal (nm)"
            for at, axis in enumerate(_axes(trace)):
                self.crop[at].show(labels[at], axis, crops[at])
                self.box[at].show(labels[at], axis, None)
        said = f"Drag on the raw trace to {mode.lower()}{', or type limits' * (mode != 'Pan')}."
        if cleaning.mask is not None:
            said += f" You have masked {np.count_nonzero(cleaning.mask):,} pixels."
        self.facts.value = markup.hint(said)

    def _trace(self) -> Trace:
        if self.state.trace is None:
            raise FrogError("Open a trace first.")
        return self.state.trace

    def _typed(self, rows: list[RangeRow]) -> list[Span | None]:
        return [each.span(axis) for each, axis in zip(rows, _axes(self._trace()), strict=True)]

    def _dragged(self, scan: Span, range_nm: Span) -> None:
        rulers = self._chart.x, self._chart.y
        pairs = list(zip((scan, range_nm), rulers, strict=True))
        if self.mode.value == "Mask":
            self._mask(scan, range_nm)
        elif all(np.ptp(ruler.fraction_of(span)) > _LEAST_CROP for span, ruler in pairs):
            # Rounded, so that the script which reproduces the result stays readable.
            ends = [np.round(span, 3 - int(np.log10(np.ptp(span)))).tolist() for span, _ in pairs]
            self._crop(*ends)

    def _crop(self, scan: Span | None, range_nm: Span | None) -> None:
        self._chart.obey({"reset": True})
        self._set(scan_range=scan, wavelength_range_nm=range_nm)

    def _crop_as_typed(self) -> None:
        self._crop(*self._typed(self.crop))

    def _uncrop(self) -> None:
        self._crop(None, None)

    def _mask_as_typed(self) -> None:
        self._mask(*self._typed(self.box))

    def _mask(self, *spans: Span | None) -> None:
        rows, columns = map(_within, _axes(self._trace()), spans)
        mask, before = np.outer(rows, columns), self.state.cleaning.mask
        mask = mask if before is None else mask | before
        if mask.all():
            raise FrogError("That would mask the whole trace. Type the limits of a smaller box.")
        self._set(mask=mask)


def _axes(trace: Trace) -> tuple[RealArray, RealArray]:
    return trace.scan, trace.wavelength_nm


def _within(axis: RealArray, span: Span | None) -> np.ndarray:
    """The points in the span or, if it lies between two, the nearer."""
    low, high = span or (-np.inf, np.inf)
    inside = (low <= axis) & (axis <= high)
    if not inside.any() and axis.min() < low < axis.max():
        inside[np.argmin(abs(axis - (low + high) / 2))] = True
    return inside
