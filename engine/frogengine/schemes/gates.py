"""The FROG family: the signal is probe(E(t)) · gate(E(t − τ))."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.fourier import centred_index, phasors
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import span_above
from frogengine.schemes.base import Arm, Power, Scheme


@dataclass(frozen=True, eq=False)
class Gate(Scheme):
    """The base of a FROG of your own, whose signal is probe(E(t)) · gate(E(t − τ)).

    The scan is τ in fs. A positive delay makes the gate arrive later than the probe.

    Example:
        >>> class FourthHarmonicFrog(fw.Gate):
        ...     name, probe_power, gate_power = "fhg-frog", (3, 0), (1, 0)
    """

    scan_name = "delay"
    scan_unit = "fs"
    scans_delay = True
    probe_power: ClassVar[tuple[int, int]] = (1, 0)
    """The powers of E(t) and of its conjugate."""
    gate_power: ClassVar[tuple[int, int]]
    """The powers of E(t − τ) and of its conjugate."""

    @property
    def powers(self) -> tuple[Power, ...]:
        return Power(*self.probe_power), Power(*self.gate_power)

    def arms(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> tuple[Arm, ...]:
        size = len(frequency_thz)
        probe, gate = self.powers
        arms = [Arm(np.ones((1, size), complex), probe)]
        if any(gate):
            step = RAD_PER_FS_PER_THZ * float(frequency_thz[-1] - frequency_thz[0]) / (size - 1)
            delay = phasors(self.tuned_scan(scan, tuning), -(size // 2) * step, step, size)
            arms.append(Arm(delay, gate))
        return tuple(arms)

    def period_fs(self, scan: RealArray, frequency_thz: RealArray, support_fs: float) -> float:
        return support_fs + float(abs(scan).max())

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        first_fs, last_fs = span_above(*pulse._fine_intensity, 1e-4)
        return 2.2 * (last_fs - first_fs) / size * centred_index(size)

    @property
    def tuning_name(self) -> str | None:
        return "zero_delay_fs"

    def tuned_scan(self, scan: RealArray, tuning: float) -> RealArray:
        return scan - tuning

    def scan_origin(self, centre: float) -> float:
        return centre


class ShgFrog(Gate):
    """E(t) E(t − τ)."""

    name = "shg-frog"
    gate_power = (1, 0)
    reversible = True


class PgFrog(Gate):
    """E(t) |E(t − τ)|²."""

    name = "pg-frog"
    gate_power = (1, 1)


class TgFrog(PgFrog):
    """The transient grating has the form of the polarisation gate."""

    name = "tg-frog"


class ThgFrog(Gate):
    """E(t) E(t − τ)²."""

    name = "thg-frog"
    gate_power = (2, 0)


class SdFrog(Gate):
    """E(t)² E*(t − τ)."""

    name = "sd-frog"
    probe_power = (2, 0)
    gate_power = (0, 1)
