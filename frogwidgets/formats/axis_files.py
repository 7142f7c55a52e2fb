"""An axis in a file or a sheet of its own."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats import named
from frogwidgets.formats.columns import headings
from frogwidgets.formats.evidence import (
    could_be_scan,
    is_index,
    is_monotonic,
    runs_through_zero,
    wavelength_likeness,
)
from frogwidgets.formats.lab_file import PathLike, expanded, opened, unpacked_name
from frogwidgets.formats.labels import SPECTRAL, role_of, unit_in
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.stored import Axis
from frogwidgets.formats.table import Table


def read_axis(path: PathLike, role: str, decimal: str | None) -> tuple[Axis, list[str]]:
    """The axis, and the labels that came with it."""
    with opened(path, ReadOptions(decimal=decimal)) as file:
        labels = [unpacked_name(expanded(path)).stem]
        if vectors := named.vectors(file.variables):
            fitting = [each for each in vectors if named.role(each) == role] or vectors
            if len(fitting) > 1:
                raise FrogError(f"It has several variables that may be the {role} axis.")
            values, unit = fitting[0].array(), named.unit_of(fitting[0], file.variables, role)
            return Axis(values, unit or unit_in(labels, role)), labels
        table = file.table
        if table.width == 2 and not table.decimal and not is_index(table.stream()[::2]):
            # A lone column of decimal commas looks like two columns of whole numbers.
            with opened(path, ReadOptions(decimal="comma")) as again:
                table = table if any(map(role_of, headings(table, 2)[1:])) else again.table
        labels += table.texts
        return Axis(axis_in(table, role), unit_in(labels, role)), labels


def axis_in(table: Table, role: str) -> RealArray:
    """One row or column, the same wrapped over many lines, or one that stands out among a few."""
    body = table.body()
    stream, rows = body.stream(), table.rows(FEWEST_POINTS)
    if body.width == 1 or len(body.rows(2)) == 1 == len(_long(rows)) or _is_wrapped(stream):
        lines, names = [stream], [""]
    elif len(rows) < FEWEST_POINTS:
        lines = _long(rows)
        names = [note.text for note in table.notes][-len(lines) :] if lines else []
        names = names if len(names) == len(lines) else [""] * len(lines)
    else:
        lines = [column[np.isfinite(column)] for column in body.rectangle().T]
        names = headings(body, len(lines))
    found = [(line, name) for line, name in zip(lines, names, strict=True) if _is_axis(line)]
    if len(found) == 1 and role_of(found[0][1]) not in (role, None):
        raise FrogError(f"Its only axis is {found[0][1]!r:.40}, which is no {role} axis.")
    if not found or len(lines) >= FEWEST_POINTS:
        raise FrogError("It should hold an axis, as one row or one column of numbers.")
    for is_better in (
        lambda line, name: role_of(name) == role,
        lambda line, name: role_of(name) is None,
        lambda line, name: not is_index(line),
        lambda line, name: (wavelength_likeness(line) == 2) == (role == SPECTRAL),
    ):
        found = [each for each in found if is_better(*each)] or found
    if len(found) > 1:
        raise FrogError(
            f"It has {len(found)} columns or rows that may be the {role} axis. Give them headings "
            "such as delay and wavelength, or save each axis to a file of its own."
        )
    return found[0][0]


def _long(rows: list[RealArray]) -> list[RealArray]:
    """Without the gap that a row's label leaves."""
    return [row[int(np.isnan(row[0])) :] for row in rows if len(row) >= FEWEST_POINTS]


def _is_wrapped(stream: RealArray) -> bool:
    steps = abs(np.diff(stream))
    return is_monotonic(stream) and bool((steps[1:] < 3 * np.maximum(steps[:-1], steps[0])).all())


def _is_axis(line: RealArray) -> bool:
    if len(line) < FEWEST_POINTS:
        return False
    return could_be_scan(line) or runs_through_zero(line) or bool(np.isnan(line).any())
