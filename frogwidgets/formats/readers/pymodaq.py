"""PyMoDAQ 3's HDF5: a scan's axis, and below it each detector's data with its own axis."""

from frogengine.basics.errors import FrogError
from frogengine.light.spectrum import Spectrum
from frogwidgets.formats import named
from frogwidgets.formats.assembly import as_spectrum
from frogwidgets.formats.containers import Variable, Variables
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.options import SCAN_ROWS, ReadOptions
from frogwidgets.formats.stored import Axis, StoredTrace
from frogwidgets.formats.units import unit_named


def recognises(file: LabFile) -> bool:
    return any(_scan_axis(each, file.variables) for each in _data(file.variables, 2))


def read(file: LabFile) -> StoredTrace:
    variables = file.variables
    traces = [each for each in _data(variables, 2) if _scan_axis(each, variables)]
    if not traces:
        raise FrogError("It holds no scan of spectra by PyMoDAQ.")
    trace = named.choose(traces, file.options.dataset, "trace")
    scan = _scan_axis(trace, variables)
    assert scan is not None
    return StoredTrace(
        trace.array(),
        _axis(scan),
        _axis(variables[f"{trace.parent}X_axis"]),
        SCAN_ROWS,
        labels=[scan.label, trace.parent.replace("_", " ")],
        spectrum=_fundamental(variables, scan.parent),
        source={"dataset": trace.name},
    )


def _data(variables: Variables, dimensions: int) -> list[Variable]:
    return [
        each
        for each in variables.values()
        if each.leaf == "Data"
        and len(each.shape) == dimensions
        and f"{each.parent}X_axis" in variables
    ]


def _scan_axis(data: Variable, variables: Variables) -> Variable | None:
    return variables.get("/".join([*data.name.split("/")[:2], "Scan_x_axis"]))


def _axis(variable: Variable) -> Axis:
    return Axis(variable.array().ravel(), unit_named(variable.unit))


def _fundamental(variables: Variables, scan: str) -> Spectrum | None:
    for each in _data(variables, 1):
        axis = variables[f"{each.parent}X_axis"]
        if each.name.startswith(scan) and "fundamental" in each.name.lower():
            if axis.shape != each.shape:
                raise FrogError("The fundamental spectrum and its axis differ in length.")
            return as_spectrum(each.array(), _axis(axis), ReadOptions())
    return None
