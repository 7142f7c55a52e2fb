"""Any spectral filter, given as a table."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray, frozen_array, frozen_axis, set_frozen
from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.schemes.filters import Filter


@dataclass(frozen=True, eq=False)
class SpectralFilter(Filter):
    """The filter amplitude · exp(i·phase_rad), each as [scan point, frequency].

    The phase must not be wrapped. It is a table, not a function, so that a result can be saved
    and opened again without running code. Beyond its frequencies, the table's edge values hold.

    Args:
        scan: The table's scan points, in any unit. They must span the trace's.
        frequency_thz: Its frequencies, at the fundamental.
        phase_rad: The phase that the filter adds.
        amplitude: Its transmission of the field. By default 1.

    Example:
        >>> steps, frequency_thz = np.linspace(-1, 1, 64), np.linspace(300, 450, 200)
        >>> cubic = np.outer(steps, ((frequency_thz - 375) / 10) ** 3)
        >>> scheme = fw.SpectralFilter(steps, frequency_thz, phase_rad=cubic)
    """

    name = "spectral-filter"
    scan_name = "scan"
    scan_unit = "a.u."
    scan: RealArray
    frequency_thz: RealArray
    phase_rad: RealArray
    amplitude: ComplexArray | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        phase_rad = frozen_array(self.phase_rad, "filter's phase", 2)
        if min(phase_rad.shape) < 4:
            raise FrogError("A filter's table needs at least four points each way.")
        set_frozen(
            self,
            phase_rad=phase_rad,
            scan=frozen_axis(self.scan, "filter's scan", phase_rad.shape[0]),
            frequency_thz=frozen_axis(self.frequency_thz, "filter's frequency", phase_rad.shape[1]),
        )
        if self.amplitude is not None:
            amplitude = frozen_array(self.amplitude, "filter's amplitude", 2, complex)
            if amplitude.shape != phase_rad.shape:
                raise FrogError("A filter's amplitude and phase must have the same shape.")
            set_frozen(self, amplitude=amplitude)

    def transfer(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> ComplexArray:
        slack = 1e-5 * np.ptp(self.scan)
        if scan.min() < self.scan.min() - slack or scan.max() > self.scan.max() + slack:
            raise FrogError("The trace's scan runs past that of the filter's table.")
        lowest_thz, highest_thz = self.frequency_thz.min(), self.frequency_thz.max()
        carrier_thz = frequency_thz[len(frequency_thz) // 2]
        if not lowest_thz <= carrier_thz <= highest_thz:
            raise FrogError(
                f"The filter's table does not reach the pulse at {carrier_thz:.4g} THz."
            )
        held_thz = frequency_thz.clip(lowest_thz, highest_thz)
        transfer = np.exp(1j * self._looked_up(self.phase_rad, scan, held_thz))
        if self.amplitude is not None:
            transfer *= self._looked_up(self.amplitude, scan, held_thz)
        return transfer

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        return self.scan

    def _looked_up(self, table: np.ndarray, scan: RealArray, at_thz: RealArray) -> np.ndarray:
        from scipy.interpolate import make_interp_spline  # Slow to import, and rarely needed.

        rows, columns = np.argsort(self.scan), np.argsort(self.frequency_thz)
        table = make_interp_spline(self.scan[rows], table[rows], k=1)(scan)
        return make_interp_spline(self.frequency_thz[columns], table[:, columns], axis=1)(at_thz)
