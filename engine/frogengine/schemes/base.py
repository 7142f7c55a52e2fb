"""What every measuring scheme tells the solver.

A signal is a product of arms. Each arm filters the pulse's spectrum, differently at each scan
point, and enters the product as a power of the filtered field and of its conjugate.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse


class Power(NamedTuple):
    """The monomial E^plain · conj(E)^conjugate."""

    plain: int
    conjugate: int = 0

    def of(self, field: ComplexArray) -> ComplexArray:
        factors = [field] * self.plain + [field.conj() for _ in range(self.conjugate)]
        product = factors[0] if factors else np.ones_like(field)
        for factor in factors[1:]:
            product = product * factor
        return product

    def slopes(self, field: ComplexArray) -> tuple[ComplexArray | None, ComplexArray | None]:
        """The derivatives by E and by conj(E). None stands for zero."""
        plain, conjugate = self
        return (
            plain * Power(plain - 1, conjugate).of(field) if plain else None,
            conjugate * Power(plain, conjugate - 1).of(field) if conjugate else None,
        )

    def real_slopes(self, field: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """The derivatives by the real part of E and by its imaginary part."""
        plain, conjugate = (0 * field if slope is None else slope for slope in self.slopes(field))
        return plain + conjugate, 1j * (plain - conjugate)


class Arm(NamedTuple):
    transfer: ComplexArray
    """The filter as [scan point, frequency]. One row serves for a filter that is not scanned."""
    power: Power


@dataclass(frozen=True, eq=False)
class Scheme(ABC):
    """Derive from `Gate` or `Filter`, not from this. The fields of a scheme are saved with it."""

    name: ClassVar[str]
    scan_name: ClassVar[str]
    scan_unit: ClassVar[str]
    reversible: ClassVar[bool] = False
    """True if E(t) and E*(−t) give the same trace, which is then even in the delay."""
    scans_delay: ClassVar[bool] = False
    """True for the FROG family, whose trace is a spectrogram."""
    has_fringes: ClassVar[bool] = False
    """True if the trace oscillates along the scan at the light's own frequency."""

    @property
    @abstractmethod
    def powers(self) -> tuple[Power, ...]:
        """How the unknown field enters the signal, arm by arm."""

    @abstractmethod
    def arms(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> tuple[Arm, ...]:
        """The filters on an even frequency grid, whose middle point is the carrier."""

    @abstractmethod
    def period_fs(self, scan: RealArray, frequency_thz: RealArray, support_fs: float) -> float:
        """The shortest periodic window in which a pulse of this full length gives a true signal."""

    def known_factor(self, scan: RealArray, time_fs: RealArray) -> ComplexArray | None:
        """A factor of the signal that does not depend on the pulse, as [scan point, time]."""
        return None

    @property
    def known_thz(self) -> float:
        """The frequency that the known factor adds to the signal."""
        return 0.0

    @property
    def known_band_thz(self) -> float:
        """The full bandwidth of the known factor."""
        return 0.0

    @property
    def folds(self) -> bool:
        """True if the trace is smooth and even in the delay, so that one half says it all."""
        return self.reversible and self.scans_delay

    def twin(self) -> "Scheme | None":
        """The same set-up with a choice that its user can hardly know made the other way."""
        return None

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        """A scan that suits this pulse, for the simulator."""
        raise FrogError(f"Give the scan points of a simulated {self.name} trace.")

    @property
    def tuning_name(self) -> str | None:
        """The name of the number `tuning`, on which the arms depend."""
        return None

    @property
    def fits_tuning(self) -> bool:
        """True if that number is never known, and so is always fitted with the pulse."""
        return self.tuning_name is not None

    def tuned_scan(self, scan: RealArray, tuning: float) -> RealArray:
        return scan

    def scan_origin(self, centre: float) -> float:
        """The scan value from which the solver counts, given where the trace's light is centred."""
        return 0.0

    def carried(self, pulse: Pulse, distance: float) -> Pulse:
        """The pulse for a scan whose origin has moved by `distance`."""
        return pulse

    def figures(self, pulse: Pulse, scan: RealArray) -> dict[str, float]:
        """What this scheme adds to a result's summary."""
        return {}

    @property
    def order(self) -> int:
        """How many times the unknown field enters the signal."""
        return sum(power.plain + power.conjugate for power in self.powers)

    def signal_thz(self, carrier_thz: float) -> float:
        return self._harmonic * carrier_thz + self.known_thz

    def carrier_thz(self, signal_thz: float) -> float:
        return (signal_thz - self.known_thz) / self._harmonic

    @property
    def _harmonic(self) -> int:
        return sum(power.plain - power.conjugate for power in self.powers)
