"""A nonlinear medium so thick that the pulse and its signal disperse inside it."""

from typing import Any

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import Layout, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.instrument import Medium, value_of


class Thickness(Number):
    name = code = "medium"
    is_identifiable = False
    mimics_pulse = True

    def __init__(self, layout: Layout, stated: Medium | None) -> None:
        super().__init__(layout, stated and stated.thickness_um)
        self._material = stated.material if stated else ""

    @property
    def usual(self) -> float:
        return value_of(self.stated)

    def start(self, earlier: Any = None) -> TermFit:
        return super().start(earlier and earlier.thickness_um)

    def act(self, values: RealArray, optics: Optics) -> None:
        thickness_um = float(values[0])
        optics.source = optics.source._replace(material=self._material, thickness_um=thickness_um)

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return self.on_nodes(self.by_source(at, "thickness_um", 1e-3 * self.usual))

    def report(self, fit: TermFit) -> Medium:
        return Medium(self._material, super().report(fit) if fit.values[0] else self.stated)

    def finding(self, fit: TermFit) -> None:
        return None
