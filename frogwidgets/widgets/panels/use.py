"""Step 5: flip and compress the pulse, and take it away."""

from html import escape

import ipywidgets as widgets

from frogengine.basics.errors import FrogError
from frogengine.light.materials import MATERIALS
from frogengine.light.pulse import Pulse
from frogwidgets.api import Result
from frogwidgets.present import dispersion, markup, wording
from frogwidgets.widgets.charts.layout import column, row, set_shown, text
from frogwidgets.widgets.charts.pulse import PulseCharts
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state import downloads
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File
from frogwidgets.widgets.state.tasks import Task

_SLIDERS = {"gdd_fs2": "GDD (fs²)", "tod_fs3": "TOD (fs³)", "thickness_mm": "Glass (mm)"}
_SLIDER_STEPS = 500


class Compressor(Panel):
    """Shows the pulse with dispersion added. The result itself stays as it was measured."""

    follows = frozenset({"result"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.charts, self.facts = PulseCharts(), text()
        self._measured: Pulse | None = None
        self.sliders = {
            name: self.on_change(widgets.FloatSlider(description=label), lambda _: self._show())
            for name, label in _SLIDERS.items()
        }
        self.material = widgets.Dropdown(
            options=list(MATERIALS), value="fused-silica", description="Material"
        )
        self.on_change(self.material, lambda _: self._change_glass())
        self.flip = self.button("Flip time", controller.solving.flip, "Take E*(−t) for E(t)")
        self.best = self.button("Compress", self._compress, "Add the GDD of highest peak power")
        self.zero = self.button("Zero", self._add_nothing, "Add nothing")
        self.lay_out(
            heading("Add dispersion"),
            *self.sliders.values(),
            self.material,
            row(self.best, self.zero, self.flip, css="fw-wrap"),
            self.facts,
            text(markup.hint("This is a preview. The files hold the pulse as it was measured.")),
            css="fw-column",
        )

    def draw(self, changed: set[str]) -> None:
        result = self.state.result
        for control in (*self.sliders.values(), self.material, self.best, self.zero):
            control.disabled = result is None
        set_shown(self.flip, result and result.trace.scheme.reversible)
        before, self._measured = self._measured, result.pulse if result else None
        if result is None:
            self.charts.show(None)
            self.facts.value = ""
            return
        if result.pulse is not before:  # A new band leaves the pulse, and so the preview.
            reaches = dispersion.reach(result.pulse, self.material.value)
            for name, reach in reaches._asdict().items():
                _set_reach(self.sliders[name], reach)
        self._show()

    def _add_nothing(self) -> None:
        self._measured = None
        self.refresh({"result"})

    def _pulse(self, **changes: float) -> Pulse:
        if self.state.result is None:
            raise FrogError("There is no pulse yet: press Retrieve first.")
        added = {name: slider.value for name, slider in self.sliders.items()} | changes
        pulse, thickness_mm = self.state.result.pulse, added.pop("thickness_mm")
        pulse = pulse.through(self.material.value, thickness_mm) if thickness_mm else pulse
        return pulse.dispersed(**added) if any(added.values()) else pulse

    def _show(self) -> None:
        pulse, before = self._pulse(), self._pulse(**dict.fromkeys(_SLIDERS, 0.0))
        other, place = None if pulse is before else before, wording.place_of(self.state.result)
        self.charts.show(pulse, other=other, other_name="as measured", place=place)
        self.facts.value = markup.pulse_table(pulse)

    def _change_glass(self) -> None:
        slider = self.sliders["thickness_mm"]
        kept_mm = slider.value
        _set_reach(slider, dispersion.reach(self._pulse(thickness_mm=0), self.material.value)[2])
        slider.value = kept_mm
        self._show()

    def _compress(self) -> None:
        slider, (best_fs2, _) = self.sliders["gdd_fs2"], self._pulse(gdd_fs2=0).best_compression()
        if abs(best_fs2) > slider.max:
            _set_reach(slider, dispersion.round_step(abs(best_fs2)))
        slider.value = best_fs2


class UsePanel(Panel):
    follows = frozenset({"result"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        from frogwidgets.export import CONVENTIONS

        self.compressor = Compressor(controller)
        self.files_title = heading("Download")
        self.links = [text() for _ in range(6)]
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


def _set_reach(slider: widgets.FloatSlider, reach: float) -> None:
    with slider.hold_sync():
        slider.value = 0
        slider.min, slider.max, slider.step = -reach, reach, reach / _SLIDER_STEPS
        slider.readout_format = ".0f" if reach >= 500 else ".1f" if reach >= 50 else ".2f"
