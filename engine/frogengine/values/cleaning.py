"""How a raw trace is cleaned before it is fitted."""

from dataclasses import dataclass

from frogengine.basics.arrays import (
    BoolArray,
    frozen_array,
    require_choice,
    require_finite,
    require_positive,
    set_frozen,
    yes_or_no,
)
from frogengine.basics.errors import Control, FrogError
from frogengine.light.spectrum import Spectrum

BACKGROUNDS = ("auto", "none", "constant", "per-wavelength", "dark", "zero-mode")


@dataclass(frozen=True, eq=False, kw_only=True)
class Cleaning:
    """How to mask and crop a trace, and subtract its background. By default the data decide.

    Args:
        background: "auto", "none", "constant", "per-wavelength", "dark" or "zero-mode".
        scan_range: The part of the scan to use, in its own unit. Keep a dark margin.
        wavelength_range_nm: The same, of the signal's wavelengths.

    Example:
        >>> crop = fw.Cleaning(scan_range=(-250, 250), wavelength_range_nm=(378, 425))
        >>> result = fw.retrieve(fw.example(), cleaning=crop)
    """

    background: str = "auto"
    find_bad_pixels: bool = True
    """Look for hot, dead and saturated pixels and dark rows, and mask them."""
    saturation: float | None = None
    """The raw count at and above which a pixel is saturated."""
    mask: BoolArray | None = None
    """True at further pixels of the raw trace to leave out."""
    noise: float | None = None
    """The deviation of white noise as a fraction of the peak, in place of the estimate."""
    calibration: Spectrum | None = None
    """The instrument's efficiency at the signal's wavelengths. The trace is divided by it."""
    correct_marginal: bool = False
    """Scale each frequency so that the marginal agrees with the measured spectrum."""
    scan_range: tuple[float, float] | None = None
    wavelength_range_nm: tuple[float, float] | None = None
    reverse_scan: bool = False
    """Negate the scan, for a stage that runs against the convention."""

    def __post_init__(self) -> None:
        require_choice(self.background, "background", BACKGROUNDS)
        for name in ("find_bad_pixels", "correct_marginal", "reverse_scan"):
            set_frozen(self, **{name: yes_or_no(getattr(self, name), name)})
        if self.saturation is not None:
            require_finite(self.saturation, "saturation")
        if self.noise is not None:
            require_positive(self.noise, "noise")
        if self.mask is not None:
            set_frozen(self, mask=frozen_array(self.mask, "mask", 2, bool))
        if not isinstance(self.calibration, Spectrum | None):
            raise FrogError("The calibration must be a Spectrum.")
        for name in ("scan_range", "wavelength_range_nm"):
            if getattr(self, name) is not None:
                ends = sorted(frozen_array(getattr(self, name), name, 1).tolist())
                if len(ends) != 2 or ends[0] == ends[1]:
                    raise FrogError(Control(name), " must be two different numbers.")
                set_frozen(self, **{name: tuple(ends)})
