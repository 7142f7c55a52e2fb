"""Chooses the scheme, and asks only for what that scheme's own fields call for."""

import dataclasses
import typing
from typing import Any

import ipywidgets as widgets

from frogengine.basics.errors import FrogError
from frogengine.light.materials import MATERIALS, SELLMEIER_EXAMPLE
from frogengine.light.pulse import Pulse
from frogengine.schemes import Scheme, as_scheme, scheme_classes
from frogwidgets.present import markup, wording
from frogwidgets.present.keywords import label_of
from frogwidgets.widgets.charts.layout import column, row, set_shown, text
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.form import Field, Form, choose
from frogwidgets.widgets.panels.material import MaterialPicker
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File, options_of, read_pulse

_TOOLTIPS = {
    "harmonic": "2 for second-harmonic generation after the filter, 3 for third",
    "wedge_angle_deg": "Give it if the scan is the wedge's travel, not the glass in the beam",
    "passes": "How often the beam crosses the glass",
    "thickness_mm": "Of the turning plate",
    "retardance_rad": "Slow minus fast phase, if it is known better than the thickness gives it",
    "retardance_at_nm": "The wavelength at which that retardance holds",
    "lines_per_mm": "The density of the gratings' grooves",
    "incidence_deg": "The angle of the beam from the first grating's normal",
    "alpha_rad": "The amplitude α of the phase α·cos(γω − δ)",
    "gamma_fs": "The rate γ of the phase α·cos(γω − δ)",
    "centre_nm": "The wavelength from which the shaper counts ω. Without it, ω is absolute",
    "fit_retardance": "Find the retardance along with the pulse",
}


class SchemeControls(Panel):
    follows = frozenset({"pending", "source", "trace", "cleaning", "last_pulse"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.scheme = self.on_change(widgets.Dropdown(description="Scheme"), self._choose)
        self.forms: dict[str, Form] = {}
        self._options = column()
        self.material = MaterialPicker(self, lambda name: self._set_option("material", name))
        self._gate_facts = text()
        upload = Upload(self, "Gate from a file…", self._read_gate)
        tooltip = "Gate with the pulse that was retrieved last"
        self.last_gate = self.button("Use last pulse", self._use_last_pulse, tooltip)
        self.gate = column(self._gate_facts, row(upload, self.last_gate, css="fw-wrap"))
        self.reverse = self.on_change(
            widgets.Checkbox(indent=False),
            lambda reverse: controller.loading.set_cleaning(reverse_scan=reverse),
        )
        parts = self.scheme, self.material, self._options, self.gate, self.reverse
        self.lay_out(*parts, css="fw-column")

    def draw(self, changed: set[str]) -> None:
        name, options = self._chosen()
        classes = scheme_classes()
        kind = classes[name]
        offered = [each for each in classes if each == name or _can_be_typed(classes[each])]
        offered.sort(key=lambda each: not classes[each].scans_delay)
        choose(self.scheme, [(wording.scheme_title(each), each) for each in offered], name)
        if name not in self.forms:
            self.forms[name] = Form(self, _fields(kind), self._set_option)
        self.forms[name].show(options)
        glasses = [glass for glass in MATERIALS if _accepts(kind, glass)]
        set_shown(self.material, glasses)
        if glasses:
            material = options.get("material") or getattr(kind, "material", "")
            self.material.show(glasses, material, _accepts(kind, SELLMEIER_EXAMPLE))
        self._options.children = [self.forms[name]]
        set_shown(self._options, self.forms[name].controls)
        set_shown(self.gate, _pulse_field(kind))
        gate = options.get(_pulse_field(kind))
        self._gate_facts.value = markup.hint(
            f"Gate: {wording.number(gate.fwhm_fs)} fs at {wording.number(gate.centre_nm, 4)} nm"
            if gate
            else "Give the gate: a saved result, an Ek.dat, or the last pulse."
        )
        self.last_gate.disabled = self.state.last_pulse is None
        self.reverse.value = self.state.cleaning.reverse_scan
        self.reverse.description = f"Reverse the sign of the {kind.scan_name}"
        self.reverse.tooltip = "The wrong sign reverses the pulse. " + (
            "A positive delay makes the gate arrive later than the probe."
            if kind.scans_delay
            else "Tick this if your stage counts the other way."
        )
        set_shown(self.reverse, self.reverse.value or not kind.reversible)

    def _chosen(self) -> tuple[str, dict[str, Any]]:
        source, trace = self.state.pending or self.state.source, self.state.trace
        if trace is not None and not self.state.pending:
            return trace.scheme.name, options_of(trace.scheme)
        if source is not None and isinstance(name := source.recipe.scheme, str):
            return name, dict(source.recipe.scheme_options)
        return "shg-frog", {}

    def _choose(self, name: str) -> None:
        self.controller.loading.amend(scheme=name, scheme_options={})

    def _set_option(self, option: str, value: Any) -> None:
        name, options = self._chosen()
        options[option] = value
        if value is None:
            del options[option]
        if all(each in options for each in _needed(scheme_classes()[name])):
            as_scheme(name, **options)  # Refuse a bad value before the trace is given up.
        self.controller.loading.amend(scheme=name, scheme_options=options)

    def _set_gate(self, gate: Pulse | None) -> None:
        self._set_option(_pulse_field(scheme_classes()[self._chosen()[0]]), gate)

    def _read_gate(self, file: File) -> None:
        self.controller.loading.attach(file, read_pulse, self._set_gate)

    def _use_last_pulse(self) -> None:
        self._set_gate(self.state.last_pulse)


def _kinds(scheme: type[Scheme]) -> dict[str, Any]:
    """Each field's type, without its None."""
    hints = typing.get_type_hints(scheme)
    names = (each.name for each in dataclasses.fields(scheme))
    return {name: (typing.get_args(hints[name]) or [hints[name]])[0] for name in names}


def _can_be_typed(scheme: type[Scheme]) -> bool:
    return all(kind in (bool, int, float, str, Pulse) for kind in _kinds(scheme).values())


def _needed(scheme: type[Scheme]) -> list[str]:
    return [it.name for it in dataclasses.fields(scheme) if it.default is dataclasses.MISSING]


def _pulse_field(scheme: type[Scheme]) -> str:
    return next((name for name, kind in _kinds(scheme).items() if kind is Pulse), "")


def _fields(scheme: type[Scheme]) -> list[Field]:
    kinds, fields = _kinds(scheme), []
    for each in sorted(dataclasses.fields(scheme), key=lambda each: bool(each.kw_only)):
        if kinds[each.name] in (bool, int, float, str) and each.name != "material":
            label = label_of(each.name)
            default = None if each.default is dataclasses.MISSING else each.default
            tooltip = _TOOLTIPS.get(each.name, label)
            kind = kinds[each.name]
            blank = "needed" if each.name in _needed(scheme) else "not given"
            fields.append(Field(each.name, label, tooltip, kind, (), default, blank=blank))
    return fields


def _accepts(scheme: Any, material: str) -> bool:
    if "material" not in _kinds(scheme):
        return False
    try:
        scheme(material=material)
    except (FrogError, TypeError):
        return False
    return True
