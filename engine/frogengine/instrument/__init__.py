"""The faults of an instrument, one a file. To add one, list it here and in `Instrument`."""

from frogengine.instrument.angle_zero import AngleZero
from frogengine.instrument.exposure import Exposure
from frogengine.instrument.feet import Feet
from frogengine.instrument.flicker import Flicker
from frogengine.instrument.glow import Glow
from frogengine.instrument.instability import Instability
from frogengine.instrument.jitter import Jitter
from frogengine.instrument.medium import Thickness
from frogengine.instrument.nonlinearity import Nonlinearity
from frogengine.instrument.overlap import Overlap
from frogengine.instrument.resolution import Resolution
from frogengine.instrument.response import Response
from frogengine.instrument.retardance import Retardance
from frogengine.instrument.scan_scale import ScanScale
from frogengine.instrument.scatter import Scatter
from frogengine.instrument.shear import Shear
from frogengine.instrument.smearing import Smearing
from frogengine.instrument.stripes import Stripes
from frogengine.instrument.term import Term
from frogengine.instrument.turn import Turn
from frogengine.instrument.zero_delay import ZeroDelay

TERMS: tuple[type[Term], ...] = (
    Exposure,
    ZeroDelay,
    Instability,
    ScanScale,
    AngleZero,
    Retardance,
    Thickness,
    Response,
    Resolution,
    Feet,
    Smearing,
    Shear,
    Turn,
    Overlap,
    Flicker,
    Jitter,
    Stripes,
    Scatter,
    Glow,
    Nonlinearity,
)
"""In the order in which they are reported: those that bear most on the pulse first."""
