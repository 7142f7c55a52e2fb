"""Retrieve ultrashort laser pulses from FROG, d-scan and amplitude-swing traces."""

import importlib as _importlib
import typing as _typing

from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import (
    AmplitudeSwing,
    DfgXFrog,
    DScan,
    Filter,
    Gate,
    GddScan,
    GratingScan,
    Miips,
    SpectralFilter,
    XFrog,
)
from frogengine.values.cleaning import Cleaning
from frogengine.values.instrument import Medium
from frogengine.values.trace import Trace
from frogwidgets import simulate
from frogwidgets.api import Result, error_band, l_curve, load_result, retrieve
from frogwidgets.batches.call import batch
from frogwidgets.examples import example
from frogwidgets.export.profile import Instrument, load_instrument
from frogwidgets.formats.darks import load_dark
from frogwidgets.formats.fields import load_pulse
from frogwidgets.formats.registry import load
from frogwidgets.formats.spectra import load_spectrum
from frogwidgets.series import continuous_series
from frogwidgets.widgets.views import cell_output as _cell_output

if _typing.TYPE_CHECKING:
    from frogwidgets.widgets.views.simulator import Simulator
    from frogwidgets.widgets.views.values import (
        BandView,
        ConvergenceView,
        LCurveView,
        PathView,
        PulseView,
        ResultView,
        TraceView,
    )
    from frogwidgets.widgets.workbench import Workbench

__all__ = [
    "AmplitudeSwing",
    "BandView",
    "Cleaning",
    "ConvergenceView",
    "DScan",
    "DfgXFrog",
    "Filter",
    "FrogError",
    "Gate",
    "GddScan",
    "GratingScan",
    "Instrument",
    "LCurveView",
    "Medium",
    "Miips",
    "PathView",
    "Pulse",
    "PulseView",
    "Result",
    "ResultView",
    "Simulator",
    "SpectralFilter",
    "Spectrum",
    "Trace",
    "TraceView",
    "Workbench",
    "XFrog",
    "batch",
    "continuous_series",
    "error_band",
    "example",
    "l_curve",
    "load",
    "load_dark",
    "load_instrument",
    "load_pulse",
    "load_result",
    "load_spectrum",
    "retrieve",
    "simulate",
]

# Widgets load on first use: ipywidgets and bqplot take longer to import than all the rest.
_LAZY = {
    "BandView": "views.values",
    "ConvergenceView": "views.values",
    "LCurveView": "views.values",
    "PathView": "views.values",
    "PulseView": "views.values",
    "ResultView": "views.values",
    "Simulator": "views.simulator",
    "TraceView": "views.values",
    "Workbench": "workbench",
}


def __getattr__(name: str) -> _typing.Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'frogwidgets' has no attribute {name!r}")
    return getattr(_importlib.import_module(f"frogwidgets.widgets.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})


_cell_output.register()
