"""The choices of a retrieval. None leaves a choice to the data."""

from dataclasses import dataclass, field

from frogengine.basics.arrays import (
    require_choice,
    require_positive,
    require_whole,
    set_frozen,
    yes_or_no,
)
from frogengine.basics.errors import Control, FrogError
from frogengine.values.cleaning import Cleaning
from frogengine.values.instrument import Instrument

METHODS = ("auto", "paper")
PROJECTIONS = ("rademacher", "hadamard", "none")
SPECTRUM_HOLDS = ("soft", "fixed", "none")
PULSE_SHAPES = ("constant", "linear")
PAPER_ONLY = ("p_up_stop", "delta_threshold", "zero_boundary", "pulse_shape")
LARGEST_GRID = 2048


@dataclass(frozen=True, eq=False, kw_only=True)
class Settings:
    method: str = "auto"
    seed: int = 0
    cleaning: Cleaning = field(default_factory=Cleaning)
    window_fs: float | None = None
    """The length of time that the grid must hold."""
    grid_sizes: tuple[int, ...] | None = None
    """The ladder of grids: the number of unknown samples on each, coarsest first."""
    trials: int | None = None
    """How many coarse trials to run. By default they go on until the residual is explained."""
    regularisation: float | None = None
    """A fixed Tikhonov factor λ, in place of the adaptive one."""
    projection: str | None = None
    """How the pixel system is squared. By default "rademacher" for "paper", otherwise "none"."""
    p_up_stop: float = 0.9
    """The fraction of up paths at which the tracker stops on the last level."""
    delta_threshold: float = 0.2
    """The penalty's fraction δ of the residual above which λ is lowered."""
    zero_boundary: bool = True
    """Let the penalty of the pixel system pull the field to zero outside the window."""
    pulse_shape: str = "constant"
    """Piecewise "constant" or "linear" fields in the pixel system of SHG-FROG."""
    hold_spectrum: str = "soft"
    """How tightly the amplitude is held to a measured spectrum, if there is one."""
    fit_response: bool | None = None
    """Fit a smooth spectral efficiency too. By default only where the fit needs it."""
    instrument: Instrument | None = None
    """What is known of the instrument."""

    def __post_init__(self) -> None:
        require_choice(self.method, "method", METHODS)
        require_choice(self.hold_spectrum, "hold_spectrum", SPECTRUM_HOLDS)
        require_choice(self.pulse_shape, "pulse_shape", PULSE_SHAPES)
        require_whole(self.seed, "seed", 0)
        if not isinstance(self.cleaning, Cleaning):
            raise FrogError("cleaning must be a Cleaning.")
        if not isinstance(self.instrument, Instrument | None):
            raise FrogError("instrument must be an Instrument, such as result.fitted_instrument.")
        set_frozen(self, zero_boundary=yes_or_no(self.zero_boundary, "zero_boundary"))
        if self.fit_response is not None:
            set_frozen(self, fit_response=yes_or_no(self.fit_response, "fit_response"))
        if self.projection is not None:
            require_choice(self.projection, "projection", PROJECTIONS)
        if self.trials is not None:
            require_whole(self.trials, "trials", 1, 10_000)
        for name in ("window_fs", "regularisation"):
            if getattr(self, name) is not None:
                require_positive(getattr(self, name), name)
        for name in ("p_up_stop", "delta_threshold"):
            require_positive(getattr(self, name), name)
            if getattr(self, name) >= 1:
                raise FrogError(Control(name), " must be below 1.")
        if self.grid_sizes is not None:
            if not hasattr(self.grid_sizes, "__len__") or not len(self.grid_sizes):
                raise FrogError(
                    Control("grid_sizes"), " must be a list of sizes, such as (25, 50)."
                )
            for size in self.grid_sizes:
                try:
                    require_whole(size, "grid_sizes", 8, LARGEST_GRID)
                except FrogError as error:
                    raise FrogError("Each of ", error) from None
            set_frozen(self, grid_sizes=tuple(int(size) for size in self.grid_sizes))
