"""Adds glass, GDD or TOD to the pulse, and gives its power in watts."""

import dataclasses
from collections.abc import Callable
from functools import partial

import ipywidgets as widgets

from frogengine.basics.errors import FrogError
from frogengine.light.dispersion import Dispersion
from frogengine.light.materials import MATERIALS
from frogengine.light.pulse import Pulse
from frogwidgets.present import dispersion, markup, power, wording
from frogwidgets.widgets.charts.layout import row, set_shown, text
from frogwidgets.widgets.charts.pulse import PulseCharts
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.form import Field, Form
from frogwidgets.widgets.panels.material import MaterialPicker
from frogwidgets.widgets.state.controller import Controller

_SLIDERS = {"gdd_fs2": "GDD (fs²)", "tod_fs3": "TOD (fs³)", "thickness_mm": "Length (mm)"}
_SLIDER_STEPS = 500
_BEAM = (
    Field("energy_uj", "Energy (µJ)", "Of one pulse", blank="for the peak power"),
    Field("power_w", "or power (W)", "The average power", blank=""),
    Field("rate_khz", "and rate (kHz)", "The repetition rate", blank=""),
)


class Compressor(Panel):
    follows = frozenset({"result", "beam"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.charts, self.facts, self.explanation = PulseCharts(), text(), text()
        self._measured: Pulse | None = None
        self._material, self._best_fs2, self._why_best = "fused-silica", 0.0, ""
        self.sliders = {
            name: self.on_change(widgets.FloatSlider(description=label), partial(self._slid, name))
            for name, label in _SLIDERS.items()
        }
        self.material = MaterialPicker(self, self._change_glass)
        self.flip = self.button("Flip time", controller.solving.flip, "Take E*(−t) for E(t)")
        self.best = self.button("Compress", self._compress, "Add the GDD of highest peak power")
        self.zero = self.button("Zero", self._add_nothing, "Add nothing")
        self.apply = self.button(
            "Apply", self._apply, "Make this the result, with its band and its files", "fw-main"
        )
        self.undo = self.button("As measured", controller.solving.undisperse, "Take it all out")
        self.on_preview: Callable[[bool], object] = lambda is_previewing: None
        self.beam = Form(self, _BEAM, self._set_beam)
        self.lay_out(
            heading("Add dispersion"),
            *self.sliders.values(),
            self.material,
            row(self.best, self.zero, self.apply, self.flip, self.undo, css="fw-wrap"),
            self.explanation,
            heading("Peak power"),
            self.beam,
            self.facts,
            css="fw-column",
        )

    def draw(self, changed: set[str]) -> None:
        result = self.state.result
        self.beam.show(vars(self.state.beam))
        self.material.show(list(MATERIALS), self._material)
        for control in (*self.sliders.values(), self.material.names, self.best, self.zero):
            control.disabled = result is None
        set_shown(self.flip, result and wording.can_flip(result))
        set_shown(self.undo, result and result.dispersions)
        before, self._measured = self._measured, result.pulse if result else None
        if result is None:
            self.charts.show(None)
            self.apply.disabled = True
            self.facts.value = self.explanation.value = ""
            return
        if result.pulse is not before:  # A new band leaves the pulse, and so the preview.
            self._why_best = ""
            for name, reach in dispersion.reach(result.pulse, self._material)._asdict().items():
                _set_reach(self.sliders[name], reach)
        self._show()

    def _add_nothing(self) -> None:
        self._measured = None
        self.refresh({"result"})

    def _added(self, **changes: float) -> Dispersion:
        # The page sends −446 back as −445.9999999999999, which the script would show.
        amounts = {name: float(f"{slider.value:.9g}") for name, slider in self.sliders.items()}
        return Dispersion(material=self._material, **amounts | changes)

    def _pulse(self) -> Pulse:
        if self._measured is None:
            raise FrogError("There is no pulse yet: press Retrieve first.")
        return self._measured

    def _slid(self, name: str, _: float) -> None:
        if name != "gdd_fs2":
            self._why_best = ""
        self._show()

    def _show(self) -> None:
        added = self._added()
        try:
            pulse = added.applied_to(self._pulse())
        except FrogError:  # The charts must not go on showing what the sliders no longer say.
            self.sliders["thickness_mm"].value = 0
            raise
        result, place = self.state.result, wording.place_of(self.state.result)
        if added:
            self.charts.show(pulse, other=self._pulse(), other_name="before")
        else:
            self.charts.show(pulse, band=result.band if result else None, place=place)
        self.apply.disabled = not added
        self.on_preview(bool(added))
        self.facts.value = markup.pulse_table(pulse, *power.rows(pulse, self.state.beam))
        # The page rounds a slider to its step, and sends that back.
        is_best = abs(added.gdd_fs2 - self._best_fs2) <= self.sliders["gdd_fs2"].step
        self.explanation.value = self._either_way(added) + markup.hint(self._why_best * is_best)

    def _either_way(self, added: Dispersion) -> str:
        result = self.state.result
        if result is None or not (added and wording.can_flip(result)):
            return ""
        return markup.bullets([dispersion.other_direction(result.pulse, added)], "warning")

    def _apply(self) -> None:
        self.controller.solving.disperse(self._added())

    def _change_glass(self, material: str) -> None:
        self._material, self._why_best, slider = material, "", self.sliders["thickness_mm"]
        kept_mm = slider.value
        _set_reach(slider, dispersion.reach(self._pulse(), material).thickness_mm)
        slider.value = kept_mm
        self._show()

    def _compress(self) -> None:
        slider, pulse = self.sliders["gdd_fs2"], self._added(gdd_fs2=0).applied_to(self._pulse())
        best_fs2, _ = pulse.best_compression()
        if abs(best_fs2) > slider.max:
            _set_reach(slider, dispersion.round_step(abs(best_fs2)))
        slider.step = min(slider.step, dispersion.round_step(abs(best_fs2) / 2000 or 1))
        slider.value = float(f"{best_fs2:.5g}")
        self._best_fs2, self._why_best = best_fs2, dispersion.compression_explained(pulse, best_fs2)
        self._show()

    def _set_beam(self, name: str, value: float | None) -> None:
        others = ("power_w", "rate_khz") if name == "energy_uj" else ("energy_uj",)
        changes = {name: value} | dict.fromkeys(others if value else ())
        self.state.update(beam=dataclasses.replace(self.state.beam, **changes), error="")


def _set_reach(slider: widgets.FloatSlider, reach: float) -> None:
    with slider.hold_sync():
        slider.value = 0
        slider.min, slider.max, slider.step = -reach, reach, reach / _SLIDER_STEPS
        slider.readout_format = ".0f" if reach >= 500 else ".1f" if reach >= 50 else ".2f"
