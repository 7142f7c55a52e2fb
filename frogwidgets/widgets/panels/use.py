"""Step 5: take the pulse away, in the format that the next program reads."""

from functools import partial
from html import escape

import ipywidgets as widgets

from frogengine.basics.errors import FrogError
from frogwidgets.api import Result
from frogwidgets.export import CONVENTIONS, script
from frogwidgets.present import markup, wording
from frogwidgets.widgets.charts.layout import column, row, text
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.compressor import Compressor
from frogwidgets.widgets.panels.download import Download
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state import downloads
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File
from frogwidgets.widgets.state.tasks import Task

_SHAPER_CAVEAT = (
    "Shapers differ in their sign, and we have tested none. Try both: the right one shortens the "
    "pulse."
)
_UNAPPLIED = "These files leave out what the sliders add, until you press Apply."


class UsePanel(Panel):
    follows = Compressor.follows

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.compressor = Compressor(controller)
        self.files_title, self.unapplied = heading("Download"), text()
        self.compressor.on_preview = self._mark_preview
        self.download = Download(controller.tasks)
        self.files = {
            label: self.button(label, partial(self._offer, ending), f"Download it as *{ending}")
            for label, ending in downloads.FILES.items()
        }
        self.script, self.saved = text(css="fw-script"), text()
        self.convention = widgets.Dropdown(options=CONVENTIONS, description=".dat signs")
        self.convention.tooltip = "Whose sign convention Ek.dat and Speck.dat follow"
        self.path = widgets.Text(placeholder="path/run.h5, .csv, .pdf…", layout={"flex": "1 1 0"})
        self.save = self.button("Save", self._save, "Write to this path, where Jupyter runs")
        self.reopen = Upload(self, "Reopen a saved result…", controller.loading.open_file)
        files = column(
            self.files_title,
            self.unapplied,
            row(*self.files.values(), self.download, css="fw-wrap"),
            text(markup.hint(_SHAPER_CAVEAT)),
            self.convention,
            row(self.path, self.save),
            self.saved,
            self.reopen,
            css="fw-scroll",
            flex="0 0 36%",
            padding="0 8px",
        )
        title = text("<b>Script that reproduces this</b> " + markup.aside("click it to select all"))
        code = column(title, column(self.script, css="fw-fill fw-scroll"), css="fw-fill")
        main = column(self.compressor.charts, row(files, code, flex="0.85 1 0"), css="fw-fill")
        self.lay_out(column(self.compressor, css="fw-side"), main)

    def draw(self, changed: set[str]) -> None:
        self.compressor.refresh(changed)
        if "result" not in changed:
            return
        place = wording.place_of(self.state.result)
        self.files_title.value = f"Download the pulse{place}" if place else "Download"
        for button in (self.save, *self.files.values()):
            button.disabled = self.state.result is None
        self.saved.value = ""
        self._show_script()

    def _mark_preview(self, is_previewing: bool) -> None:
        self.unapplied.value = markup.bullets([_UNAPPLIED] * is_previewing, "warning")

    def _show_script(self) -> None:
        self.controller.tasks.cancel("export")
        self.script.value, result, stem = "", self.state.result, self._stem
        if result is None:
            return

        def work(task: Task) -> None:  # It reads the trace's file again, which may take long.
            code = escape(script(result, saved_as=f"{stem}.h5"))
            task.then(lambda: setattr(self.script, "value", f"<pre>{code}</pre>"))

        self.controller.tasks.start("export", "", work)

    @property
    def _stem(self) -> str:
        return downloads.stem_of(self.state.source.name if self.state.source else "")

    def _offer(self, ending: str) -> None:
        if (result := self.state.result) is not None:
            content = partial(downloads.content, result, self._stem, ending, self.convention.value)
            self.download.offer(self._stem + ending, content)

    def _save(self) -> None:
        result: Result | None = self.state.result
        path, convention = File.at(self.path.value).path, self.convention.value
        if path.exists():
            raise FrogError(f"{path} exists already. Choose another name, so that nothing is lost.")

        def work(task: Task) -> None:
            if result is not None:
                result.export(path, convention)
                self.saved.value = markup.hint(f"Saved {path}")

        self.state.update(error="")
        self.controller.tasks.start("save", "Saving…", work)
