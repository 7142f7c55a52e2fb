"""Collinear schemes: a known spectral filter at each scan point, then SHG or THG."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray, require_whole
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.schemes.base import Arm, Power, Scheme

_NUDGE_THZ = 1e-4


@dataclass(frozen=True, eq=False)
class Filter(Scheme):
    """The base of a collinear scheme of your own: a scanned spectral filter, and then a harmonic.

    Args:
        harmonic: 2 for SHG or 3 for THG. Every scheme that derives from this takes it.

    Example:
        >>> class TodScan(fw.Filter):
        ...     name, scan_name, scan_unit = "tod-scan", "TOD", "fs³"
        ...     def transfer(self, scan, frequency_thz, tuning):
        ...         omega = 2e-3 * np.pi * (frequency_thz - 375)
        ...         return np.exp(1j * np.outer(scan, omega**3) / 6)
    """

    harmonic: int = field(default=2, kw_only=True)

    def __post_init__(self) -> None:
        require_whole(self.harmonic, "harmonic", 2, 3)

    @abstractmethod
    def transfer(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> ComplexArray:
        """The filter as [scan point, frequency]. The middle frequency is the carrier."""

    @property
    def powers(self) -> tuple[Power, ...]:
        return (Power(self.harmonic),)

    def arms(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> tuple[Arm, ...]:
        # A delay of the whole pulse leaves the trace alone, but would move it out of its window.
        transfer, mean_fs, _ = self._group_delay_fs(scan, frequency_thz, tuning)
        omega = RAD_PER_FS_PER_THZ * (frequency_thz - frequency_thz[len(frequency_thz) // 2])
        return (Arm(transfer * np.exp(-1j * mean_fs * omega), self.powers[0]),)

    def period_fs(self, scan: RealArray, frequency_thz: RealArray, support_fs: float) -> float:
        spread_fs = self._group_delay_fs(scan, frequency_thz, 0.0)[2]
        return support_fs + 2 * float(abs(spread_fs).max())

    def _group_delay_fs(
        self, scan: RealArray, frequency_thz: RealArray, tuning: float
    ) -> tuple[ComplexArray, RealArray, RealArray]:
        """The filter, its mean group delay at each scan point, and the departures from that."""
        transfer = self.transfer(scan, frequency_thz, tuning)
        turn = self.transfer(scan, frequency_thz + _NUDGE_THZ, tuning) * transfer.conj()
        delay_fs = np.angle(turn) / (RAD_PER_FS_PER_THZ * _NUDGE_THZ)
        # The group delay spikes where a filter is dark, so weigh it by the light let through.
        passed = abs(turn) + 1e-300
        passed /= passed.max(axis=1, keepdims=True)
        mean_fs = np.average(delay_fs, axis=1, weights=passed, keepdims=True)
        return transfer, mean_fs, (delay_fs - mean_fs) * passed
