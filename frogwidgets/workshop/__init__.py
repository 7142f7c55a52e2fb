"""What the notebooks use besides frogwidgets itself: checkers, specimens and teaching widgets."""

import importlib as _importlib
import typing as _typing

from frogwidgets.examples import recorded
from frogwidgets.workshop.copying import copy_notebooks
from frogwidgets.workshop.exercises import check
from frogwidgets.workshop.faults import PERFECT
from frogwidgets.workshop.measures import pulse_error, same_trace, true_intensity
from frogwidgets.workshop.specimens import mystery, specimen

if _typing.TYPE_CHECKING:
    from frogwidgets.workshop.figures import plot, residuals, side_by_side
    from frogwidgets.workshop.pixel_view import PixelView
    from frogwidgets.workshop.pixels import pixel_residual
    from frogwidgets.workshop.toy import Toy
    from frogwidgets.workshop.toy_view import ToyView

__all__ = [
    "PERFECT",
    "PixelView",
    "Toy",
    "ToyView",
    "check",
    "copy_notebooks",
    "mystery",
    "pixel_residual",
    "plot",
    "pulse_error",
    "recorded",
    "residuals",
    "same_trace",
    "side_by_side",
    "specimen",
    "true_intensity",
]

# These need the widgets or the solver, which copying the notebooks should not wait for.
_LAZY = {
    "PixelView": "pixel_view",
    "Toy": "toy",
    "ToyView": "toy_view",
    "pixel_residual": "pixels",
    "plot": "figures",
    "residuals": "figures",
    "side_by_side": "figures",
}


def __getattr__(name: str) -> _typing.Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
