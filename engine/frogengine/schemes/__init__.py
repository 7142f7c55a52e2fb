"""The measuring schemes, and their look-up by name."""

import dataclasses
from typing import Any

from frogengine.basics.arrays import require_choice
from frogengine.basics.errors import FrogError, nouns
from frogengine.schemes.amplitude_swing import AmplitudeSwing
from frogengine.schemes.base import Scheme
from frogengine.schemes.dscan import DScan, GddScan, GratingScan
from frogengine.schemes.filters import Filter
from frogengine.schemes.gates import Gate
from frogengine.schemes.interferometric import InterferometricFrog
from frogengine.schemes.miips import Miips
from frogengine.schemes.tabulated import SpectralFilter
from frogengine.schemes.xfrog import DfgXFrog, XFrog

__all__ = [
    "AmplitudeSwing",
    "DScan",
    "DfgXFrog",
    "Filter",
    "Gate",
    "GddScan",
    "GratingScan",
    "InterferometricFrog",
    "Miips",
    "Scheme",
    "SpectralFilter",
    "XFrog",
]


def scheme_classes(root: type[Scheme] = Scheme) -> dict[str, type[Scheme]]:
    """Every scheme that has a name, a user's own included."""
    found = {root.name: root} if "name" in vars(root) else {}
    for subclass in root.__subclasses__():
        found |= scheme_classes(subclass)
    return found


def as_scheme(scheme: str | Scheme, **options: Any) -> Scheme:
    """The scheme itself, or the one of this name with these options (its dataclass fields)."""
    if isinstance(scheme, Scheme):
        if options:
            raise FrogError("Give ", *nouns(options), " to the scheme itself, or name the scheme.")
        return scheme
    classes = scheme_classes()
    require_choice(scheme, "scheme", tuple(classes))
    fields = dataclasses.fields(classes[scheme])
    if unknown := set(options) - {field.name for field in fields}:
        raise FrogError(f"The scheme {scheme} takes no ", *nouns(sorted(unknown)), ".")
    needed = [field.name for field in fields if field.default is dataclasses.MISSING]
    if lacking := [name for name in needed if name not in options]:
        raise FrogError(f"The scheme {scheme} needs its ", *nouns(lacking), ".")
    return classes[scheme](**options)
