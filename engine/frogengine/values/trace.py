"""A measured trace, exactly as it was recorded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import (
    BoolArray,
    RealArray,
    frozen_array,
    frozen_axis,
    require_positive,
    set_frozen,
)
from frogengine.basics.errors import FrogError
from frogengine.light.materials import material_named
from frogengine.light.spectrum import OnSpectralAxis, Spectrum
from frogengine.schemes import Scheme, as_scheme

FEWEST_POINTS = 8
MOST_PIXELS = 2**25


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Trace(OnSpectralAxis):
    """`intensity[scan point, spectral point]`, a density on the signal's own spectral axis.

    The scan is in fs (FROG), mm (d-scan) or degrees (amplitude swing). Both axes may be uneven,
    and in any order.

    Args:
        intensity: The raw counts, in any unit.
        scan: The scan point of each row.
        wavelength_nm: The signal's wavelength at each column, for counts per wavelength.
        frequency_thz: Or its frequency, for counts per frequency.
        scheme: A name such as "pg-frog", or a scheme such as `DScan("bk7")`.

    Example:
        >>> counts = np.exp(-np.add.outer(np.linspace(-3, 3, 64) ** 2, np.linspace(-3, 3, 80) ** 2))
        >>> trace = fw.Trace(counts, np.linspace(-80, 80, 64), np.linspace(380, 420, 80))
    """

    intensity: RealArray
    scan: RealArray
    scheme: Scheme
    missing: BoolArray | None
    """True where nothing was measured. Only there may the intensity be NaN."""
    spectrum: Spectrum | None
    """The fundamental spectrum, if it was stored with the trace."""
    dark: RealArray | None
    """A dark spectrum or a whole dark frame, on the trace's axes."""
    source: dict[str, str]
    """Where the trace came from, and what its reader guessed."""
    glass: tuple[tuple[str, float], ...]
    """Each material, with its thickness in mm, between the pulse and the set-up. See `behind`."""

    def __init__(
        self,
        intensity: ArrayLike,
        scan: ArrayLike,
        wavelength_nm: ArrayLike | None = None,
        frequency_thz: ArrayLike | None = None,
        scheme: str | Scheme = "shg-frog",
        *,
        missing: ArrayLike | None = None,
        spectrum: Spectrum | None = None,
        dark: ArrayLike | None = None,
        source: Mapping[str, str] | None = None,
        glass: Iterable[tuple[str, float]] = (),
    ) -> None:
        values = frozen_array(intensity, "trace", 2, finite=False)
        if min(values.shape) < FEWEST_POINTS or values.size > MOST_PIXELS:
            raise FrogError(
                f"The trace has {values.shape[0]} x {values.shape[1]} points. It needs at least "
                f"{FEWEST_POINTS} each way, and at most {MOST_PIXELS:,} in all."
            )
        if np.shape(scan) == values.shape[1:] != values.shape[:1]:
            raise FrogError(
                f"The scan axis has {values.shape[1]} points, but the trace has {len(values)} "
                "rows. The trace needs one row a scan point: transpose it."
            )
        self._set_axis(wavelength_nm, frequency_thz, values.shape[1])
        if missing is None and isinstance(intensity, np.ma.MaskedArray):
            missing = np.ma.getmaskarray(intensity)
        if not isinstance(spectrum, Spectrum | None):
            raise FrogError("The spectrum must be a Spectrum.")
        set_frozen(
            self,
            intensity=values,
            scan=frozen_axis(scan, "scan", len(values)),
            scheme=as_scheme(scheme),
            missing=_checked_missing(values, missing),
            spectrum=spectrum,
            dark=None if dark is None else _checked_dark(dark, values.shape),
            source=dict(source or {}),
            glass=tuple(_checked_glass(*each) for each in glass),
        )

    def behind(self, material: str, thickness_mm: float) -> "Trace":
        """This trace, marked as recorded behind so much glass. The pulse before it is retrieved.

        Example:
            >>> result = fw.retrieve([first, second.behind("bk7", thickness_mm=3)])
        """
        return self.replace(glass=(*self.glass, (material, thickness_mm)))

    def replace(
        self,
        *,
        intensity: Any = ...,
        scan: Any = ...,
        wavelength_nm: Any = ...,
        frequency_thz: Any = ...,
        scheme: Any = ...,
        missing: Any = ...,
        spectrum: Any = ...,
        dark: Any = ...,
        source: Any = ...,
        glass: Any = ...,
    ) -> "Trace":
        """A copy with these arguments of the constructor changed.

        Example:
            >>> in_other_scheme = trace.replace(scheme="pg-frog")
        """
        changes = {name: each for name, each in locals().items() if each is not ...}
        del changes["self"]
        names = ["intensity", "scan", "scheme", "missing", "spectrum", "dark", "source", "glass"]
        if not {"wavelength_nm", "frequency_thz"} & set(changes):
            names.append("wavelength_nm" if self.per_wavelength else "frequency_thz")
        return Trace(**{name: getattr(self, name) for name in names} | changes)

    def __repr__(self) -> str:
        return f"Trace({self.scheme.name}, {len(self.scan)} x {len(self.frequency_thz)})"


def _checked_missing(values: RealArray, missing: ArrayLike | None) -> BoolArray | None:
    mask = None if missing is None else frozen_array(missing, "mask of missing pixels", 2, bool)
    if mask is not None and mask.shape != values.shape:
        raise FrogError(f"The mask has the shape {mask.shape}, but the trace {values.shape}.")
    measured = values if mask is None else values[~mask]
    if measured.size == 0:
        raise FrogError("Every pixel of the trace is missing.")
    lowest, highest = measured.min(), measured.max()
    if not (np.isfinite(lowest) and np.isfinite(highest)):
        raise FrogError(
            f"The trace holds {np.count_nonzero(~np.isfinite(measured))} NaN or infinite values. "
            "If those pixels were not measured, pass missing=~np.isfinite(intensity)."
        )
    if lowest == highest:
        raise FrogError(f"The trace is flat: every pixel is {lowest:g}, so it holds no signal.")
    return mask if mask is not None and mask.any() else None


def _checked_glass(material: str, thickness_mm: float) -> tuple[str, float]:
    material_named(material)
    require_positive(thickness_mm, "thickness_mm")
    return material, float(thickness_mm)


def _checked_dark(dark: ArrayLike, shape: tuple[int, ...]) -> RealArray:
    if np.shape(dark) not in (shape, shape[1:]):
        raise FrogError(
            f"The dark frame has the shape {np.shape(dark)}, but the trace needs {shape[1:]} "
            f"or {shape}."
        )
    return frozen_array(dark, "dark frame", np.ndim(dark))
