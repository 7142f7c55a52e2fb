"""Telling the variables of a container apart, by their names and their shapes."""

import re
from collections.abc import Sequence

from frogengine.basics.errors import FrogError
from frogengine.light.spectrum import Spectrum
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.assembly import as_spectrum
from frogwidgets.formats.containers import Variable, Variables
from frogwidgets.formats.evidence import is_monotonic
from frogwidgets.formats.labels import DARK, SCAN, SPECTRAL, role_of, unit_in
from frogwidgets.formats.levels import linear, scale_in
from frogwidgets.formats.options import ReadOptions, flag
from frogwidgets.formats.stored import Axis
from frogwidgets.formats.units import SCAN_UNITS, SPECTRAL_UNITS, unit_named

FUNDAMENTAL = re.compile(r"fundamental|spectrum|(?<![a-z])(spec|fund)(?![a-z])", re.I)


def choose(candidates: Sequence[Variable], dataset: str | None, what: str) -> Variable:
    """The one that the user names, or the only one."""
    if dataset is not None:
        whole = [each for each in candidates if each.name == dataset.strip("/")]
        matching = whole or [each for each in candidates if f"/{dataset}/" in f"/{each.name}/"]
    else:
        matching = list(candidates)
    if len(matching) != 1:
        names = ", ".join(each.name for each in candidates[:12])
        raise FrogError(
            "Set ", flag("dataset"), f" to the variable that holds the {what}: {names}."
        )
    return matching[0]


def vectors(variables: Variables) -> list[Variable]:
    return [
        each
        for each in variables.values()
        if each.is_real and len(each.shape) == 1 and each.shape[0] >= FEWEST_POINTS
    ]


def role(variable: Variable) -> str | None:
    return role_of(variable.leaf) or role_of(f"{variable.label} {variable.unit}")


def unit_of(variable: Variable, variables: Variables, axis: str) -> str | None:
    """From its attribute, from a string such as `delays unit` beside it, or from its name."""
    said = variable.unit
    for other in variables.values():
        beside = other.parent == variable.parent and re.search(r"units?\W*$", other.leaf, re.I)
        if beside and (other.leaf.startswith(variable.leaf) or role_of(other.leaf) == axis):
            said = said or other.text()
    if not said.strip():
        return unit_in([variable.leaf, variable.label], axis)
    unit = unit_named(said.rstrip(". "))
    # An unknown unit stays as it is, to be refused unless an option overrides it.
    return unit if unit in (SCAN_UNITS if axis == SCAN else SPECTRAL_UNITS) else said[:40]


def scale_of(counts: Variable) -> str | None:
    return scale_in([counts.leaf, counts.label, counts.unit])


def spectrum_pairs(variables: Variables) -> dict[str, tuple[Variable, Variable]]:
    """Each vector that may be a spectrum, with the spectral axis nearest to it."""
    found = vectors(variables)
    axes = [each for each in found if role(each) == SPECTRAL]
    pairs = {}
    for each in found:
        if role(each) or DARK.search(each.leaf) or "phase" in each.leaf.lower():
            continue
        fitting = [axis for axis in axes if axis.shape == each.shape]
        fitting.sort(
            key=lambda axis: (axis.parent != each.parent, not FUNDAMENTAL.search(axis.name))
        )
        if fitting:
            pairs[each.name] = each, fitting[0]
    return pairs


def spectrum_of(
    counts: Variable, axis: Variable, variables: Variables, options: ReadOptions
) -> Spectrum:
    values = axis.array()
    if not is_monotonic(values):
        raise FrogError(f"The spectral axis {axis.name} neither rises nor falls throughout.")
    stored = Axis(values, unit_of(axis, variables, SPECTRAL))
    return as_spectrum(linear(counts.array(), scale_of(counts)), stored, options)
