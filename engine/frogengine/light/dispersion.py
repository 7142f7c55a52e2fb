"""Dispersion that is added to a pulse after it was measured."""

from dataclasses import dataclass

from frogengine.basics.arrays import require_finite, set_frozen
from frogengine.light.materials import is_written_out, material_named
from frogengine.light.pulse import Pulse


@dataclass(frozen=True)
class Dispersion:
    gdd_fs2: float = 0.0
    tod_fs3: float = 0.0
    material: str = "fused-silica"
    thickness_mm: float = 0.0

    def __post_init__(self) -> None:
        material_named(self.material)
        for name in ("gdd_fs2", "tod_fs3", "thickness_mm"):
            require_finite(getattr(self, name), name)
            set_frozen(self, **{name: float(getattr(self, name))})

    def __bool__(self) -> bool:
        return bool(self.gdd_fs2 or self.tod_fs3 or self.thickness_mm)

    def __str__(self) -> str:
        material = "your own material" if is_written_out(self.material) else self.material
        parts = {
            f"mm of {material}": self.thickness_mm,
            "fs² of GDD": self.gdd_fs2,
            "fs³ of TOD": self.tod_fs3,
        }
        return " and ".join(f"{amount:.6g} {what}" for what, amount in parts.items() if amount)

    def opposite(self) -> "Dispersion":
        return Dispersion(-self.gdd_fs2, -self.tod_fs3, self.material, -self.thickness_mm)

    def applied_to(self, pulse: Pulse) -> Pulse:
        if self.thickness_mm:
            pulse = pulse.through(self.material, self.thickness_mm)
        if self.gdd_fs2 or self.tod_fs3:
            pulse = pulse.dispersed(self.gdd_fs2, self.tod_fs3)
        return pulse
