"""What the user knows of the instrument: typed, from the beams' geometry, or from a profile."""

import dataclasses
import re
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.light.crystals import CRYSTALS
from frogengine.light.materials import MATERIALS
from frogengine.values.instrument import Medium
from frogwidgets.export.profile import Instrument, load_instrument
from frogwidgets.present import instrument, markup
from frogwidgets.widgets.charts.layout import folded, row, set_shown, text
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.form import Field, Form, typed_number
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File

_MEDIA = (*CRYSTALS, *MATERIALS)
_FIELDS = (
    Field("smearing_fs", "Smearing (fs)", "The blur in delay, as a FWHM", str),
    Field("resolution_nm", "Resolution (nm)", "The FWHM of the spectrometer's line", str),
    Field("scan_scale", "Scan scale", "The true scan step over the stated one", str),
    Field("material", "Medium", "The nonlinear crystal or glass", str, _MEDIA, blank="thin"),
    Field("thickness_um", "Thickness (µm)", "Of that medium", str, blank=""),
)
_BEAMS = (
    Field("wavelength_nm", "Laser at (nm)", "Of the pulse, not of the signal", blank=""),
    Field("separation_mm", "Apart (mm)", "Between the beams, at the focusing mirror", blank=""),
    Field("diameter_mm", "Diameter (mm)", "Of each beam there, at 1/e² of the peak", blank=""),
)
_HOW = "Type 5 for a known value, 5 +- 1 for an uncertain one, or 0 for none. Then retrieve again."


class DeclaredControls(Panel):
    follows = frozenset({"settings", "trace"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._medium: dict[str, Any] = {}
        """Its material and its thickness, while only one of them has been given."""
        self._beams: dict[str, Any] = {}
        self.form = Form(self, _FIELDS, self._state_term)
        self.beams = Form(self, _BEAMS, self._describe_beams)
        self._geometry, self.others = folded("Smearing from the beams", self.beams), text()
        self.reopen = Upload(self, "Use a profile…", self._read_profile)
        self.forget = self.button("Clear", lambda: self._replace(None), "State nothing")
        buttons = row(self.reopen, self.forget, css="fw-wrap")
        self.lay_out(self.form, self.others, self._geometry, buttons, css="fw-column")

    def draw(self, changed: set[str]) -> None:
        stated, trace = self._stated.terms(), self.state.trace
        self.forget.disabled = not stated
        medium = stated.pop("medium", None)
        values = stated | (vars(medium) if medium else self._medium)
        self.form.show({name: _typed(value) for name, value in values.items()})
        self.beams.show(self._beams)
        self.form.set_relevant(
            smearing_fs=trace is None or trace.scheme.scans_delay or "smearing_fs" in stated
        )
        set_shown(self._geometry, trace and trace.scheme.name == "shg-frog")
        others = [instrument.label_of(name) for name in stated if name not in self.form.controls]
        said = f"Also stated: {', '.join(others).lower()}." if others else _HOW
        if medium is None and any(self._medium.values()):
            said = "The medium counts once it has both its material and its thickness."
        self.others.value = markup.hint(said)

    @property
    def _stated(self) -> Any:
        return self.state.settings.instrument or Instrument()

    def _change(self, **terms: Any) -> None:
        changed = dataclasses.replace(self._stated, **terms)
        self.controller.solving.set_settings(instrument=changed if changed.terms() else None)
        self.refresh({"settings"})

    def _replace(self, profile: Instrument | None) -> None:
        self._medium, self._beams = {}, {}
        self.controller.solving.set_settings(instrument=profile)

    def _state_term(self, name: str, typed: str | None) -> None:
        label = next(field.label for field in _FIELDS if field.name == name)
        changes: dict[str, Any] = {name: typed if name == "material" else _parsed(typed, label)}
        if name in ("material", "thickness_um"):
            medium = self._stated.medium
            parts = (vars(medium) if medium else self._medium) | changes
            is_whole = parts.get("material") and parts.get("thickness_um") is not None
            changes, self._medium = {"medium": Medium(**parts) if is_whole else None}, parts
        self._change(**changes)

    def _describe_beams(self, name: str, value: float | None) -> None:
        beams: dict[str, Any] = self._beams | {name: value}
        is_whole = all(beams.get(field.name) is not None for field in _BEAMS)
        smearing_fs = Instrument.smearing_from_beams(**beams) if is_whole else None
        self._beams = beams
        if smearing_fs is not None:
            self._change(smearing_fs=float(f"{smearing_fs:.4g}"))

    def _read_profile(self, file: File) -> None:
        self.controller.loading.attach(file, lambda it: it.read(load_instrument), self._replace)


def _typed(value: Any) -> Any:
    if isinstance(value, tuple):
        return f"{value[0]:.6g} ± {value[1]:.3g}"
    return f"{value:.6g}" if isinstance(value, float) else value


def _parsed(typed: str | None, label: str) -> Any:
    if typed is None:
        return None
    parts = [typed_number(part, label) for part in re.split(r"±|\+/?-", typed)]
    if None in parts or len(parts) > 2:
        raise FrogError(f"{label} must be a number, or two as in 5 +- 1, not “{typed}”.")
    return tuple(parts) if len(parts) == 2 else parts[0]
