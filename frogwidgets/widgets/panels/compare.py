"""The list of results: named, pinned, overlaid, judged against each other, and saved."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from html import escape

import ipywidgets as widgets

from frogwidgets.present import comparison, curves, figures, markup, series, wording
from frogwidgets.widgets.charts.layout import (
    COLOURS,
    close_all,
    column,
    row,
    set_shown,
    styled,
    text,
)
from frogwidgets.widgets.charts.overlay import OverlayChart
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.download import Download
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state import downloads, workspace
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.entries import MOST_UNPINNED, Entry

_COLUMNS = ("fwhm_fs", "spectral_fwhm_nm", "gdd_fs2")
_SERIES = (
    "Say how the GDD runs from the oldest ticked result to the newest, and their directions of "
    "time are chosen to keep it smooth."
)


class EntryRow(widgets.Box):
    def __init__(self, panel: Panel, key: str) -> None:
        controller, keeping = panel.controller, panel.controller.keeping
        self.overlaid = widgets.Checkbox(indent=False, description="Overlay")
        self.name = widgets.Text(continuous_update=False, description="Name")
        self.pinned = widgets.ToggleButton(description="Pin", tooltip="Keep it as newer ones come")
        panel.on_change(self.overlaid, lambda on: keeping.change(key, overlaid=on))
        panel.on_change(self.pinned, lambda on: keeping.change(key, pinned=on))
        panel.on_change(self.name, lambda name: keeping.change(key, name=name, pinned=True))
        self.take_up = panel.button(
            "Open", lambda: controller.loading.open_entry(key), "Work on it"
        )
        self.remove = panel.button("✕", lambda: keeping.remove(key), "Remove it from the list")
        self.facts = text(css="fw-fill")
        super().__init__(
            [self.overlaid, self.name, self.facts, self.pinned, self.take_up, self.remove]
        )
        styled(self, "fw-row fw-entry")

    def show(self, entry: Entry, colour: str | None, is_open: bool) -> None:
        self.overlaid.value, self.name.value = entry.overlaid, entry.name
        self.pinned.value, self.take_up.disabled = entry.pinned, is_open
        self.remove.disabled = entry.pinned
        self.layout.border_left = f"5px solid {colour or 'transparent'}"
        result = entry.result
        shown = figures.of_result(result)
        cells = [f"{entry.found_at:%H:%M}", *(_with_interval(shown[key]) for key in _COLUMNS)]
        cells[1] += markup.aside(wording.place_of(result))
        cells.append(f"{wording.number(100 * result.g_prime, 2)} %")
        if not result.converged:
            cells[-1] += ' <b class="fw-bad">not converged</b>'
        self.facts.value = _cells(cells)


class ComparePanel(Panel):
    follows = frozenset({"entries", "open_key"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.time, self.spectrum = OverlayChart(curves.TIME), OverlayChart(curves.WAVELENGTH)
        self.rows: dict[str, EntryRow] = {}
        self._list, self.verdicts = column(css="fw-fill fw-scroll"), text()
        self.download = Download(controller.tasks)
        self.find_bands = self.button(
            "Find their error bands", controller.solving.find_bands, "Of the ticked", "fw-main"
        )
        self.table = self.button("Table (.csv)", self._offer_table, "A row for each result")
        self.save = self.button("Save all (.zip)", self._offer_all, "Every result, and the trace")
        self.reopen = Upload(self, "Open saved work…", controller.loading.open_file)
        kept = "It is also kept on the disk, and offered when the page opens again."
        if controller.keeping.shelf is None:
            kept = "Nothing is kept on this server: save before you leave the page."
        self.tick_all = self.button("Tick all", self._tick_all, "Every result in the list")
        self.trends = {
            trend: self.button(
                f"GDD {verb}", partial(controller.keeping.make_continuous, trend), series.TREND_HELP
            )
            for trend, verb in (("rising", "rises"), ("falling", "falls"))
        }
        self.series = column(
            heading("Signs along a series"),
            text(markup.hint(_SERIES)),
            row(self.tick_all, *self.trends.values(), css="fw-wrap"),
        )
        side = column(
            heading("Do they differ?"),
            self.verdicts,
            self.find_bands,
            self.series,
            heading("Keep"),
            row(self.table, self.save, self.reopen, self.download, css="fw-wrap"),
            text(markup.hint(f"The list holds the last {MOST_UNPINNED}, and all that are pinned.")),
            text(markup.hint(kept)),
            css="fw-side",
        )
        titles = ["Time", *(figures.LABELS[key][0] for key in _COLUMNS), "G′"]
        header = text(_cells(titles), "fw-entry-titles")
        charts = row(self.time, self.spectrum, css="fw-fill", flex="1.3 1 0")
        self.lay_out(side, column(charts, header, self._list, css="fw-fill"))

    def draw(self, changed: set[str]) -> None:
        entries = self.state.entries
        overlaid = [each for each in entries if each.overlaid][-len(COLOURS) :]
        colours = {each.key: colour for each, colour in zip(overlaid, COLOURS, strict=False)}
        gone = [self.rows.pop(key) for key in self.rows.keys() - {each.key for each in entries}]
        for entry in entries:
            if entry.key not in self.rows:
                self.rows[entry.key] = EntryRow(self, entry.key)
            is_open = entry.key == self.state.open_key
            self.rows[entry.key].show(entry, colours.get(entry.key), is_open)
        self._list.children = [self.rows[each.key] for each in reversed(entries)]
        close_all(*gone)
        for chart in (self.time, self.spectrum):
            chart.show([(colours[each.key], each.name, each.result) for each in overlaid])
        self.find_bands.disabled = all(each.result.band for each in overlaid)
        self.table.disabled = not entries
        set_shown(self.series, sum(wording.can_flip(each.result) for each in entries) > 1)
        for button in self.trends.values():
            button.disabled = len(overlaid) < 2
        said = "".join(_judged(overlaid[0], each) for each in overlaid[1:])
        if len(overlaid) < sum(each.overlaid for each in entries):
            said += markup.hint(f"Only the latest {len(COLOURS)} that are ticked are drawn.")
        self.verdicts.value = said or markup.hint(
            "Each retrieval joins the list. Tick two of them."
        )

    def _tick_all(self) -> None:
        ticked = (replace(each, overlaid=True) for each in self.state.entries)
        self.state.update(entries=tuple(ticked))

    def _offer_table(self) -> None:
        entries, beam = self.state.entries, self.state.beam
        self.download.offer("results.csv", lambda: downloads.table_bytes(entries, beam))

    def _offer_all(self) -> None:
        work = self.controller.keeping.workspace()
        name = f"frogwidgets-{datetime.now():%Y-%m-%d-%H%M}.zip"
        self.download.offer(name, lambda: workspace.zipped(work))


def _judged(first: Entry, second: Entry) -> str:
    pair = first.result, second.result
    said = f"<b>{escape(second.name)}</b> minus <b>{escape(first.name)}</b>"
    said += f"<div>{escape(comparison.conclusion(*pair))}</div>"
    if not comparison.obstacle(*pair):
        said += markup.table(each.cells() for each in comparison.differences(*pair))
    return f'<div class="fw-judged">{said}</div>'


def _with_interval(figure: figures.Figure) -> str:
    return f"{figure.amount} {markup.aside(figure.interval)}"


def _cells(cells: list[str]) -> str:
    return f'<div class="fw-cells">{"".join(f"<div>{cell}</div>" for cell in cells)}</div>'
