"""A result's findings, each with a button that shows its place on the traces."""

from collections.abc import Mapping, Sequence
from functools import partial
from html import escape

import ipywidgets as widgets

from frogengine.schemes import Scheme
from frogengine.values.finding import Finding
from frogengine.values.result import Result
from frogwidgets.present import advice, places
from frogwidgets.widgets.charts.layout import close_all, column, styled, text
from frogwidgets.widgets.charts.trace import TraceChart


class FindingList(widgets.Box):
    children: Sequence[widgets.Widget]

    def __init__(self, chart: TraceChart, controls: Mapping[str, str]) -> None:
        """Places are outlined on `chart`, and on all that zoom with it."""
        super().__init__()
        styled(self, "fw-column")
        self._chart, self._controls = chart, controls
        self._findings: Sequence[Finding] = ()
        self.buttons: dict[Finding, widgets.Button] = {}
        self._outlined: Finding | None = None

    def show_result(self, result: Result | None) -> None:
        if result is None:
            self.show((), None)
        else:
            self.show(places.of_result(result), result.trace.scheme)

    def show(self, findings: Sequence[Finding], scheme: Scheme | None) -> None:
        if findings == self._findings:
            return
        earlier, self._findings, self.buttons = self.children, findings, {}
        self._outline(None)
        self.children = self._items(findings, scheme) if scheme else []
        close_all(*earlier)

    def _items(self, findings: Sequence[Finding], scheme: Scheme) -> list[widgets.Box]:
        warnings, faults = advice.parted(findings)
        items = [self._item(each, scheme) for each in warnings]
        if faults:
            items.append(column(text(advice.ALLOWED_FOR, "fw-heading")))
        return items + [styled(self._item(each, scheme), "fw-routine") for each in faults]

    def _item(self, finding: Finding, scheme: Scheme) -> widgets.Box:
        parts = [text(escape(finding.worded(self._controls)))]
        if place := places.where(finding, scheme):
            button = widgets.Button(description=f"Show: {place}", tooltip="Outline it on the trace")
            button.on_click(partial(self._toggle, finding))
            self.buttons[finding] = button
            parts.append(button)
        return column(*parts, css="fw-finding fw-grave" if finding.grave else "fw-finding")

    def _toggle(self, finding: Finding, _: object) -> None:
        self._outline(None if finding == self._outlined else finding)

    def _outline(self, finding: Finding | None) -> None:
        self._outlined = finding
        for each, button in self.buttons.items():
            (button.add_class if each == finding else button.remove_class)("fw-main")
        for chart in self._chart.together:
            assert isinstance(chart, TraceChart)
            chart.outline(finding)
        if finding is not None:  # It may lie outside the zoom.
            self._chart.obey({"reset": True})
