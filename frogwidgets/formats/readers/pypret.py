"""pypret's HDF5: a tree of Python objects, of which MeshData is a trace. Units are SI."""

import re

from frogengine.basics.errors import FrogError
from frogwidgets.formats import named
from frogwidgets.formats.containers import Variable, Variables
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.labels import SPECTRAL, role_of
from frogwidgets.formats.options import SCAN_ROWS, SPECTRAL_ROWS, ReadOptions
from frogwidgets.formats.stored import Axis, StoredTrace
from frogwidgets.formats.units import unit_named

# pypret's names for the scans of two schemes that are not built in.
_FOREIGN_SCANS = {"tau": "ifrog", "delta": "miips"}


def recognises(file: LabFile) -> bool:
    return "@__class__" in file.variables and bool(_meshes(file.variables))


def read(file: LabFile) -> StoredTrace:
    variables, dataset = file.variables, file.options.dataset
    if not (meshes := _meshes(variables)):
        raise FrogError("It holds no MeshData of pypret.")
    # A saved retrieval has the measured trace before the retrieved one.
    mesh = named.choose(meshes, dataset, "trace") if dataset else meshes[0]
    labels, units = (
        [_text(variables, f"{mesh.parent}{part}/idx_{at}") for at in (0, 1)]
        for part in ("labels", "units")
    )
    first, second = (
        Axis(variables[f"{mesh.parent}axes/idx_{at}"].array().ravel(), unit_named(units[at]))
        for at in (0, 1)
    )
    turned = role_of(labels[0]) == SPECTRAL
    scan, spectral = (second, first) if turned else (first, second)
    if spectral.unit == "Hz":  # pypret gives its angular frequencies this unit.
        spectral = Axis(spectral.values, "rad/s")
    stored = StoredTrace(mesh.array(), scan, spectral, SPECTRAL_ROWS if turned else SCAN_ROWS)
    stored.labels, stored.scheme = labels, _FOREIGN_SCANS.get(labels[turned])
    stored.source["dataset"] = mesh.name
    for counts, axis in named.spectrum_pairs(variables).values():
        if (counts.leaf, axis.name) == ("intensity", f"{counts.parent}wl"):
            stored.spectrum = named.spectrum_of(counts, axis, variables, ReadOptions())
            break
    return stored


def in_order(found: list[Variable]) -> list[Variable]:
    """idx_2 before idx_10."""
    return sorted(found, key=lambda each: re.sub(r"\d+", lambda n: n[0].zfill(9), each.name))


def _meshes(variables: Variables) -> list[Variable]:
    return in_order(
        [
            each
            for each in variables.values()
            if each.leaf == "data"
            and len(each.shape) == 2
            and all(f"{each.parent}axes/idx_{at}" in variables for at in (0, 1))
        ]
    )


def _text(variables: Variables, name: str) -> str:
    return variables[name].text() if name in variables else ""
