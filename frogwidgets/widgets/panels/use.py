"""Step 5: take the pulse away, in the format that the next program reads."""

from html import escape

import ipywidgets as widgets

from frogengine.basics.errors import FrogError
from frogwidgets.api import Result
from frogwidgets.present import markup, wording
from frogwidgets.widgets.charts.layout import column, row, text
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.compressor import Compressor
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state import downloads
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File
from frogwidgets.widgets.state.tasks import Task

_SHAPER_CAVEAT = (
    "Shapers differ in their sign, and we have tested none. Try both: the right one shortens the "
    "pulse."
)


class UsePanel(Panel):
    follows = Compressor.follows

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        from frogwidgets.export import CONVENTIONS

        self.compressor = Compressor(controller)
        self.files_title = heading("Download")
        self.links = [text() for _ in range(len(downloads.FILES) + 1)]
        self.script, self.saved = text(css="fw-script"), text()
        self.convention = widgets.Dropdown(options=CONVENTIONS, description=".dat signs")
        self.convention.tooltip = "Whose sign convention Ek.dat and Speck.dat follow"
        self.on_change(self.convention, lambda _: self._offer_files())
        self.path = widgets.Text(placeholder="path/run.h5, .csv, .pdf…", layout={"flex": "1 1 0"})
        self.save = self.button("Save", self._save, "Write to this path, where Jupyter runs")
        self.reopen = Upload(self, "Reopen a saved result…", controller.loading.open_file)
        files = column(
            self.files_title,
            row(*self.links, css="fw-wrap fw-links"),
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
        script = column(title, column(self.script, css="fw-fill fw-scroll"), css="fw-fill")
        main = column(self.compressor.charts, row(files, script, flex="0.85 1 0"), css="fw-fill")
        self.lay_out(column(self.compressor, css="fw-side"), main)

    def draw(self, changed: set[str]) -> None:
        self.compressor.refresh(changed)
        if "result" not in changed:
            return
        place = wording.place_of(self.state.result)
        self.files_title.value = f"Download the pulse{place}" if place else "Download"
        self.save.disabled, self.saved.value = self.state.result is None, ""
        self._offer_files()

    def withdraw_files(self) -> None:
        self.controller.tasks.cancel("export")
        for place in (*self.links, self.script):
            place.value = ""

    def _offer_files(self) -> None:
        self.withdraw_files()
        result, source, convention = self.state.result, self.state.source, self.convention.value
        if result is None or source is None:
            self.links[0].value = markup.hint("There is no pulse yet.")
            return
        stem = downloads.stem_of(source.name)

        def work(task: Task) -> None:
            from frogwidgets.export import script

            def put(place: widgets.HTML, html: str) -> None:
                task.then(lambda: setattr(place, "value", html))

            code = script(result, saved_as=f"{stem}.h5")
            put(self.script, f"<pre>{escape(code)}</pre>")
            put(self.links[-1], downloads.link("Script (.py)", f"{stem}.py", code.encode()))
            files = downloads.links(result, stem, convention)
            for place in self.links[:-1]:
                if not task.stop.is_set():
                    put(place, next(files))

        self.controller.tasks.start("export", "Making the files…", work)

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
