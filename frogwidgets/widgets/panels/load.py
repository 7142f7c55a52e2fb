"""Step 1: open a trace, see what the reader guessed, and correct it."""

import dataclasses
from typing import Any

import ipywidgets as widgets

from frogwidgets.examples import EXAMPLES
from frogwidgets.formats.options import ReadOptions
from frogwidgets.present import markup, wording
from frogwidgets.present.keywords import label_of
from frogwidgets.present.pictures import raw_raster
from frogwidgets.widgets.charts.layout import column, folded, row, set_shown, styled, text
from frogwidgets.widgets.charts.trace import MarginalChart
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.form import Field, Form
from frogwidgets.widgets.panels.scheme import SchemeControls
from frogwidgets.widgets.panels.together import TogetherControls
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File, read_dark, read_spectrum


class LoadPanel(Panel):
    follows = SchemeControls.follows | TogetherControls.follows | {"colour_scale"}

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._loading = loading = controller.loading
        self.upload = Upload(self, "Upload a file…", loading.open_file, main=True)
        self.path = styled(widgets.Text(placeholder="or type a path"), "fw-fill")
        self.open = self.button("Open", self._open_path, "Open the file at this path")
        on_enter(self.path, self.guarded(self._open_path))
        examples = [(f"{wording.scheme_title(name)}, simulated", name) for name in EXAMPLES]
        self.example = widgets.Dropdown(options=[("or pick an example", ""), *examples])
        self.on_change(self.example, lambda name: loading.open_example(name) if name else None)
        self.scheme = SchemeControls(controller)
        self.together = TogetherControls(controller)
        self.spectrum = Upload(self, "Add spectrum…", self._add_spectrum)
        self.dark = Upload(self, "Add dark…", self._add_dark)
        self.remove = self.button("Remove", self._remove_extras, "Drop what was added here")
        self.form = Form(self, _read_fields(), self._override)
        self.story, self._advice, self.chart = text(), text(), MarginalChart("Raw trace")
        self.colour = self.colour_switch()
        self.reading = column(
            heading("Reading the file"),
            self._advice,
            self.form,
            css="fw-side",
        )
        side = column(
            heading("Trace"),
            self.upload,
            row(self.path, self.open),
            self.example,
            self.story,
            heading("Measurement"),
            self.scheme,
            row(self.spectrum, self.dark, self.remove, css="fw-wrap"),
            folded("Several traces of one pulse", self.together),
            self.colour,
            css="fw-side",
        )
        self.lay_out(side, self.chart, self.reading)

    def draw(self, changed: set[str]) -> None:
        pending, trace = self.state.pending, self.state.trace
        source = pending or self.state.source
        self.scheme.refresh(changed)
        self.together.refresh(changed)
        self.colour.value = self.state.colour_scale
        if trace is None:
            self.chart.clear("No trace")
        elif changed & {"trace", "colour_scale"}:
            self.chart.show(raw_raster(trace), trace.scheme, self.state.colour_scale)
        guesses = trace.source if trace and not pending else {}
        advice = f"Give here what {source.name} lacks." if source else ""
        self._advice.value = markup.hint("Correct any guess here." if guesses else advice)
        self.example.value = guesses["example"] if guesses.get("example") in EXAMPLES else ""
        left_out = [f"Left out: {guesses['left_out']}."] if guesses.get("left_out") else []
        story = markup.hint(source.story if source else "")
        self.story.value = story + markup.bullets(left_out, "warning")
        self.form.show(source.recipe.read_options if source else {}, guesses)
        set_shown(self.reading, source and isinstance(source.origin, File))
        set_shown(
            self.remove, source and (source.recipe.spectrum or source.recipe.dark is not None)
        )

    def _open_path(self) -> None:
        self._loading.open_file(File.at(self.path.value))

    def _override(self, name: str, value: Any) -> None:
        source = self.state.pending or self.state.source
        options = {**(source.recipe.read_options if source else {}), name: value}
        given = {key: each for key, each in options.items() if each not in (None, False)}
        ReadOptions.of({name: value})
        self._loading.amend(read_options=given)

    def _add_spectrum(self, file: File) -> None:
        self._loading.add("spectrum", file, read_spectrum)

    def _add_dark(self, file: File) -> None:
        trace = self.state.trace
        self._loading.add("dark", file, lambda file: read_dark(file, trace))

    def _remove_extras(self) -> None:
        self._loading.amend(spectrum=None, dark=None, origins={})


def on_enter(box: widgets.Text, action: Any) -> None:
    # `on_submit` is deprecated, and its stand-in would also fire when the box loses the focus.
    box.on_msg(lambda _, message, __: message.get("event") == "submit" and action())


def _read_fields() -> list[Field]:
    return [
        Field(
            each.name,
            label_of(each.name),
            each.metadata["help"],
            each.metadata["type"],
            each.metadata["choices"] or (),
            each.default,
        )
        for each in dataclasses.fields(ReadOptions)
    ]
