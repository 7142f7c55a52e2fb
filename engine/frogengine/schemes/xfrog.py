"""XFROG: the pulse is mixed with a known gate G."""

from dataclasses import dataclass, replace

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.fourier import centred_index, fourier_sum, phasors, to_spectrum
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import centroid, span_above
from frogengine.schemes.gates import Gate


@dataclass(frozen=True, eq=False)
class XFrog(Gate):
    """Sum-frequency mixing with the pulse `gate`: E(t) G(t − τ).

    Args:
        gate: The known pulse, such as the `pulse` of an SHG-FROG result.

    Example:
        >>> scheme = fw.XFrog(fw.simulate.gaussian(40, centre_nm=1030))
    """

    name = "xfrog"
    gate_power = (0, 0)
    gate: Pulse

    def __post_init__(self) -> None:
        if not isinstance(self.gate, Pulse):
            raise FrogError("The gate of an XFROG must be a Pulse, such as result.pulse.")

    def known_factor(self, scan: RealArray, time_fs: RealArray) -> ComplexArray:
        gate, size = self.gate, len(self.gate.field)
        span_fs = size * (gate.time_fs[1] - gate.time_fs[0])
        spacing = 2 * np.pi / span_fs
        # Count the gate's time from its centroid and its frequency from its mean.
        lead_fs = centroid(gate.time_fs, abs(gate.field) ** 2) - gate.time_fs[size // 2]
        mean_thz = abs(self.known_thz)
        lowest = -(size // 2) * spacing + RAD_PER_FS_PER_THZ * (gate.carrier_thz - mean_thz)
        amplitudes = to_spectrum(gate.field) / (size * abs(gate.field).max())
        amplitudes *= np.exp(-1j * spacing * centred_index(size) * lead_fs)
        delayed = amplitudes * phasors(np.array(scan), lowest, spacing, size)
        inside = abs(time_fs - scan[:, None] + lead_fs) <= span_fs / 2
        return fourier_sum(delayed, lowest, spacing, -time_fs) * inside

    @property
    def known_thz(self) -> float:
        return LIGHT_NM_THZ / self.gate.centre_nm

    @property
    def known_band_thz(self) -> float:
        return float(np.ptp(span_above(*self.gate._fine_density, 1e-6)))

    def twin(self) -> "XFrog":
        # A gate that SHG-FROG has measured is as likely to be reversed as not.
        return replace(self, gate=self.gate.reversed())

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        return (super().typical_scan(pulse, size) + super().typical_scan(self.gate, size)) / 2

    @property
    def tuning_name(self) -> None:
        return None  # A wrong zero of the delay only moves the pulse.


@dataclass(frozen=True, eq=False)
class DfgXFrog(XFrog):
    """Difference-frequency mixing, E(t) G*(t − τ): the pulse is bluer than its `gate`.

    Example:
        >>> scheme = fw.DfgXFrog(fw.simulate.gaussian(40, centre_nm=1600))
    """

    name = "dfg-xfrog"

    def known_factor(self, scan: RealArray, time_fs: RealArray) -> ComplexArray:
        return super().known_factor(scan, time_fs).conj()

    @property
    def known_thz(self) -> float:
        return -super().known_thz
