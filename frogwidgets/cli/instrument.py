"""From the instrument's flags to an `Instrument`."""

import argparse
import math
import re
from argparse import Namespace
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.values.instrument import Medium, deviation_of, value_of
from frogwidgets.export.profile import Instrument, load_instrument

NUMERIC_TERMS = [name for name in Instrument.__dataclass_fields__ if name != "medium"]


def stated(text: str) -> float | tuple[float, float]:
    """A number, or one with its standard deviation."""
    try:
        value, *rest = map(float, re.split(r"\+/?-|±", text, maxsplit=1))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give a number, or one with its standard deviation such as 5+-1, not {text!r}"
        ) from None
    return (value, rest[0]) if rest else value


def instrument_of(given: Namespace) -> Instrument | None:
    """A flag replaces the same term of a profile."""
    terms: dict[str, Any] = {
        name: value for name in NUMERIC_TERMS if (value := getattr(given, name)) is not None
    }
    if given.smearing_from_beams:
        if "smearing_fs" in terms:
            raise FrogError("Give --smearing-fs or --smearing-from-beams, not both.")
        terms["smearing_fs"] = _smearing_fs(given.smearing_from_beams)
    if (given.medium is None) != (given.medium_thickness_um is None):
        raise FrogError("A thick medium needs both --medium and --medium-thickness-um.")
    if given.medium is not None:
        terms["medium"] = Medium(given.medium, given.medium_thickness_um)
    if given.instrument is not None:
        terms = load_instrument(given.instrument).terms() | terms
    return Instrument(**terms) if terms else None


def _smearing_fs(beams: list[float | tuple[float, float]]) -> float | tuple[float, float]:
    smearing_fs = Instrument.smearing_from_beams(*map(value_of, beams))
    if not all(0 <= deviation_of(each) < math.inf for each in beams):
        raise FrogError("A standard deviation of the beams must be a number of 0 or more.")
    # It is a product of the three, so their relative errors add in quadrature.
    relative = math.hypot(*(deviation_of(each) / value_of(each) for each in beams))
    return (smearing_fs, relative * smearing_fs) if relative else smearing_fs
