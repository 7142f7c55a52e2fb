"""A matrix and its axes as variables of an .npz, .npy, .mat, HDF5 or JSON file."""

import re

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats import named
from frogwidgets.formats.borders import split_borders
from frogwidgets.formats.containers import Variable, Variables
from frogwidgets.formats.evidence import (
    could_be_scan,
    could_be_spectral,
    is_index,
    wavelength_likeness,
)
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.labels import DARK, SCAN, SPECTRAL
from frogwidgets.formats.options import SCAN_ROWS, SPECTRAL_ROWS, ReadOptions, flag
from frogwidgets.formats.stored import Axis, StoredTrace

_MEASURED = re.compile(r"meas|raw|exp", re.I)
_A_TRACE = re.compile(r"trace|frog|intensit|spectrogram|spectra|counts|signal|data", re.I)
_NO_TRACE = re.compile(r"mask|missing|weight|sigma|err|uncert|retr|recon|fit", re.I)


def recognises(file: LabFile) -> bool:
    return bool(_matrices(file.variables))


def read(file: LabFile) -> StoredTrace:
    variables = file.variables
    matrix = _trace(variables, file.options.dataset)
    stored = StoredTrace(matrix.array())
    axes = {role: _named_axis(stored, matrix, variables, role) for role in (SCAN, SPECTRAL)}
    if not all(axes.values()):
        stored.borders = _unnamed_axes(matrix, variables, stored)
    if not (stored.scan or stored.spectral) and all(border is None for border in stored.borders):
        stored = split_borders(stored.values)
    stored.source["dataset"], stored.intensity_scale = matrix.name, named.scale_of(matrix)
    stored.labels = [f"{axis.leaf} {axis.label}" for axis in axes.values() if axis]
    for each in variables.values():
        if each is matrix or each.parent not in (matrix.parent, ""):
            continue
        if each.leaf.lstrip("@").lower() == "scheme":
            stored.scheme = each.text().strip().lower() or None
        elif each.leaf == "missing" and each.shape == stored.values.shape:
            stored.values[each.array() != 0] = np.nan
        elif DARK.search(each.leaf) and each.is_real and each.shape and not named.role(each):
            stored.dark = each.array()
    for counts, axis in named.spectrum_pairs(variables).values():
        # A vector on the trace's own axis is the signal's marginal, unless it says otherwise.
        apart = axis is not axes[SPECTRAL] or "fund" in counts.name.lower()
        if apart and named.FUNDAMENTAL.search(counts.name):
            stored.spectrum = named.spectrum_of(counts, axis, variables, ReadOptions())
    return stored


def _matrices(variables: Variables) -> list[Variable]:
    return [
        each
        for each in variables.values()
        if each.is_real and len(each.shape) == 2 and min(each.shape) >= FEWEST_POINTS
    ]


def _trace(variables: Variables, dataset: str | None) -> Variable:
    found = _matrices(variables)
    if not found:
        raise FrogError(f"It holds no matrix of at least {FEWEST_POINTS} real numbers each way.")
    if dataset is None:
        found = [each for each in found if not DARK.search(each.leaf)] or found
        found = [each for each in found if not _NO_TRACE.search(each.leaf)] or found
        if len(found) > 1:
            found = [each for each in found if _grid_line(each.array()) is None] or found
        for hint in (_A_TRACE, _MEASURED):
            found = [each for each in found if hint.search(each.leaf)] or found
    return named.choose(found, dataset, "trace")


def _grid_line(matrix: RealArray) -> tuple[int, RealArray] | None:
    """The direction in which a meshgrid varies, and its values."""
    if (matrix == matrix[:, :1]).all():
        return 0, matrix[:, 0]
    return (1, matrix[0]) if (matrix == matrix[0]).all() else None


def _named_axis(
    stored: StoredTrace, matrix: Variable, variables: Variables, role: str
) -> Variable | None:
    """Give `stored` the axis that is named for this role, if there is one."""
    found = [each for each in variables.values() if each.is_real and named.role(each) == role]
    for each in found:
        if each is not matrix and each.shape == matrix.shape and (line := _grid_line(each.array())):
            setattr(stored, role, Axis(line[1], named.unit_of(each, variables, role)))
            stored.orientation = SCAN_ROWS if (line[0] == 0) == (role == SCAN) else SPECTRAL_ROWS
            return each
    found = [each for each in found if len(each.shape) == 1 and each.shape[0] >= FEWEST_POINTS]
    fitting = [each for each in found if each.shape[0] in matrix.shape]
    fitting = [each for each in fitting if could_be_scan(each.array())] or fitting
    if not fitting:
        fitting = [each for each in found if not named.FUNDAMENTAL.search(each.name)][:1]
    for is_better in (
        lambda each: each.parent == matrix.parent,
        lambda each: not named.FUNDAMENTAL.search(each.name),
        lambda each: re.search(r"delay|tau|scan|wave|lam|wl", each.leaf, re.I),
    ):
        fitting = list(filter(is_better, fitting)) or fitting
    if len(fitting) > 1:
        raise FrogError(
            f"Each of {', '.join(each.name for each in fitting[:12])} may be the {role} axis. "
            "Save one to a file of its own, and give it as ",
            flag(role + "_file"),
            ".",
        )
    if not fitting:
        return None
    setattr(stored, role, Axis(fitting[0].array(), named.unit_of(fitting[0], variables, role)))
    return fitting[0]


def _unnamed_axes(
    matrix: Variable, variables: Variables, stored: StoredTrace
) -> tuple[RealArray | None, RealArray | None]:
    """Vectors such as x and y, or meshgrids of them, as the matrix's borders."""
    lines: list[list[RealArray]] = [[], []]
    for each in variables.values():
        if not each.is_real or each is matrix or named.role(each) or DARK.search(each.leaf):
            continue
        if each.shape == matrix.shape and (line := _grid_line(each.array())):
            lines[line[0]].append(line[1])
        elif len(each.shape) == 1 and each.shape[0] in matrix.shape:
            values = each.array()
            if (could_be_scan(values) or could_be_spectral(values)) and not is_index(values):
                lines[matrix.shape.index(each.shape[0])].append(values)
    if matrix.shape[0] == matrix.shape[1] and not lines[1] and lines[0]:
        # In a square, a vector's length does not tell which border it is.
        if not (stored.scan or stored.spectral) and len(lines[0]) == 2:
            lines[0].sort(key=wavelength_likeness)
            if wavelength_likeness(lines[0][0]) < wavelength_likeness(lines[0][1]):
                stored.scan, stored.spectral = map(Axis, lines[0])
        elif len(lines[0]) == 1 and bool(stored.scan) != bool(stored.spectral):
            setattr(stored, SPECTRAL if stored.scan else SCAN, Axis(lines[0][0]))
        return None, None
    down, across = (found[0] if len(found) == 1 else None for found in lines)
    return down, across
