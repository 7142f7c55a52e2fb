"""A spectrum that was measured apart from the trace."""

import dataclasses
from typing import Any

import numpy as np

from frogengine.basics.errors import Control, FrogError
from frogengine.light.spectrum import Spectrum
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats import fields, named
from frogwidgets.formats.assembly import as_spectrum
from frogwidgets.formats.columns import (
    exported_columns,
    is_exported_pulse,
    is_field,
    spectrum_columns,
)
from frogwidgets.formats.lab_file import LabFile, PathLike, opened
from frogwidgets.formats.labels import SPECTRAL
from frogwidgets.formats.levels import likely_scale, linear
from frogwidgets.formats.options import ReadOptions, flag
from frogwidgets.formats.registry import READERS, recognise
from frogwidgets.formats.stored import Axis, StoredSpectrum
from frogwidgets.formats.table import Block, Table

_IS_A_TRACE = (
    "It holds a trace, and no spectrum of the fundamental. Open it with ",
    Control("fw.load"),
    ".",
)


def load_spectrum(
    path: PathLike,
    *,
    dataset: str | int | None = None,
    spectral_unit: str | None = None,
    density: str | None = None,
    intensity_scale: str | None = None,
    decimal: str | None = None,
    **others: Any,
) -> Spectrum:
    """Read the spectrum in a spectrometer's export, in a Speck.dat, or stored with a trace.

    Args:
        path: The file.
        dataset: Which variable, sheet or column to read, if the file has several.
        spectral_unit: Such as "nm", "um", "THz" or "1/cm", if the file does not say.
        density: "wavelength" or "frequency", if the counts are not per unit of their own axis.
        intensity_scale: "linear", or "dB" for levels in dB or dBm.
        decimal: The decimal mark of a text file: "point" or "comma".
        **others: Any further keyword of `load`, such as `signal_centre_nm` for an axis of offsets.

    Example:
        >>> result = fw.retrieve(trace, spectrum=fw.load_spectrum("fundamental.csv"))
    """
    options = ReadOptions.among(locals(), others)
    with opened(path, options) as file:
        format_name = recognise(file)
        if format_name in ("pypret", "pymodaq", "arrays") and not options.dataset:
            if (spectrum := READERS[format_name].read(file).spectrum) is None:
                raise FrogError(*_IS_A_TRACE)
            return spectrum
        if format_name not in (None, "stacked", "matrix", "pypret", "pymodaq", "arrays"):
            raise FrogError(*_IS_A_TRACE)
        if is_exported_pulse(file.preview):
            counts, thz = exported_columns(file.table, "spectral_intensity", "frequency_thz")
            return as_spectrum(counts, Axis(thz, "THz"), options)
        if file.preview.width == 5 and is_field(file.table):
            return _speck(file, options)
        counts, axis, scale = stored_spectrum(file)
        scale = options.intensity_scale or scale or likely_scale(counts)
        return as_spectrum(linear(counts, scale), axis, options)


def stored_spectrum(file: LabFile) -> StoredSpectrum:
    variables, dataset = file.variables, file.options.dataset
    if not variables:
        return spectrum_columns(file.table if file.preview.blocks else file.preview, dataset)
    if pairs := named.spectrum_pairs(variables):
        chosen = named.choose([counts for counts, _ in pairs.values()], dataset, "spectrum")
        counts, axis = pairs[chosen.name]
        unit = named.unit_of(axis, variables, SPECTRAL)
        return StoredSpectrum(counts.array(), Axis(axis.array(), unit), named.scale_of(counts))
    vectors = named.vectors(variables)
    narrow = [
        each
        for each in variables.values()
        if each.is_real and len(each.shape) == 2 and min(each.shape) < FEWEST_POINTS
    ]
    if narrow:
        matrix = named.choose(narrow, dataset, "spectrum").array()
    elif len(vectors) == 2 and vectors[0].shape == vectors[1].shape:
        matrix = np.c_[vectors[0].array(), vectors[1].array()]
    else:
        raise FrogError("It holds no spectrum with a spectral axis of the same length.")
    return spectrum_columns(Table([Block(1, matrix, matrix.shape[1])]))


def _speck(file: LabFile, options: ReadOptions) -> Spectrum:
    columns = fields.field_columns(file.table)
    if fields.is_in_time(file, columns[0]):
        raise FrogError(
            "It holds a pulse's field in time. Open it with ", Control("fw.load_pulse"), "."
        )
    densities = {"femtosoft": "wavelength", "trebino": "frequency", None: None}
    density = options.density or densities[fields.convention_of(columns)]
    if density is None:
        raise FrogError(
            "Its flat phase does not tell its convention. Set ",
            flag("density"),
            " to wavelength (Femtosoft) or frequency (Trebino).",
        )
    real = columns[0] > 0
    options = dataclasses.replace(options, density=density)
    return as_spectrum(columns[1][real], Axis(columns[0][real], "nm"), options)
