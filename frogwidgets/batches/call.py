"""`batch`: from the keywords of a script to a recipe, and from its rows to a pandas table."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import frozen_array
from frogengine.basics.errors import FrogError
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme, as_scheme
from frogengine.values.cleaning import Cleaning
from frogengine.values.instrument import Instrument
from frogengine.values.settings import Settings
from frogwidgets import api
from frogwidgets.batches.run import Batch
from frogwidgets.batches.shots import Behind, Files
from frogwidgets.formats.lab_file import PathLike
from frogwidgets.formats.options import ReadOptions
from frogwidgets.recipe import Recipe

if TYPE_CHECKING:
    import pandas


def batch(
    files: Files,
    out: PathLike | None = None,
    client: Any = "local",
    *,
    scheme: str | Scheme | None = None,
    spectrum: Spectrum | None = None,
    dark: PathLike | ArrayLike | None = None,
    instrument: Instrument | None = None,
    cleaning: Cleaning | None = None,
    band: bool = False,
    repeats: int = 1,
    behind: Behind = (),
    series: str | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
    method: str = "auto",
    seed: int = 0,
    window_fs: float | None = None,
    grid_sizes: Sequence[int] | None = None,
    trials: int | None = None,
    regularisation: float | None = None,
    hold_spectrum: str = "soft",
    fit_response: bool | None = None,
    projection: str | None = None,
    p_up_stop: float = 0.9,
    delta_threshold: float = 0.2,
    zero_boundary: bool = True,
    pulse_shape: str = "constant",
    format: str | None = None,
    orientation: str | None = None,
    scan_unit: str | None = None,
    stage_passes: float | None = None,
    spectral_unit: str | None = None,
    density: str | None = None,
    intensity_scale: str | None = None,
    scan_step: float | None = None,
    spectral_step: float | None = None,
    signal_centre_nm: float | None = None,
    fourier_grid: bool = False,
    scan_file: PathLike | None = None,
    spectral_file: PathLike | None = None,
    dataset: str | int | None = None,
    decimal: str | None = None,
    **misspelt: Any,
) -> "pandas.DataFrame":
    """Retrieve many files, and return a table with a row for each pulse, in the order given.

    A row is the result's `summary()`. A bad file has its reason under "error", and the rest go
    on. The keywords from `method` to `pulse_shape` are those of `retrieve`, and the ones from
    `format` on are those of `load`.

    Args:
        files: Paths, or patterns such as "shots/*.frg".
        out: A CSV file, to which each row is written as it finishes. If it holds rows from an
            earlier run with the same options, only new, changed and failed files are retrieved.
            No finished row is lost, nor any that you added.
        client: As for `retrieve`, but by default a local cluster. None runs in this process.
        scheme: Of every file. By default the one that each file names, or else SHG-FROG.
        spectrum: The fundamental spectrum, measured apart.
        dark: A dark spectrum or frame in counts, as an array or a path.
        instrument: What is known of the instrument, such as a profile from `load_instrument`.
        cleaning: How to mask, crop and subtract the background.
        band: Add 95 % intervals for the FWHM, the bandwidth, GDD and TOD.
        repeats: So many files in a row are traces of one pulse, and are fitted together.
        behind: Traces of the same pulses behind known glass, paired with `files` in order, as a
            list of (material, thickness in mm, files). They settle the direction of time.
        series: "rising" or "falling", for files in order along a compressor or a wedge. It adds
            the columns "series_gdd_fs2" and "series_tod_fs3": see `continuous_series`.
        overwrite: Start `out` afresh.
        progress: Called on this thread with the number of rows done, and their total.
        stop: Set it from another thread to get the rows that have finished.

    Raises:
        FrogError: For bad options, or a lost cluster. Its `partial` then holds the rows so far.

    Example:
        >>> table = fw.batch("shots/*.frg", "shots.csv", scan_unit="ps", series="rising")
        >>> print(table[["file", "converged", "fwhm_fs", "series_gdd_fs2"]])
    """
    given = locals() | {"cleaning": Cleaning() if cleaning is None else cleaning}
    options = ReadOptions.__dataclass_fields__
    read_options = {
        name: given[name] for name in options if given[name] is not options[name].default
    }
    ReadOptions.of(read_options)
    should_stop = api.stop_check(stop)
    api.require_callback(progress)
    if not isinstance(spectrum, Spectrum | None):
        raise FrogError("spectrum must be a Spectrum, as from fw.load_spectrum.")
    if band not in (True, False):
        raise FrogError(f"band must be True or False, not {band!r}.")
    recipe = Recipe(
        scheme=None if scheme is None else as_scheme(scheme),
        read_options=read_options,
        spectrum=spectrum,
        band={"seed": seed} if band else None,
    ).with_settings(**{name: given[name] for name in Settings.__dataclass_fields__}, **misspelt)
    if isinstance(dark, str | os.PathLike):
        recipe = recipe.replace(dark_file=os.fspath(dark))
    elif dark is not None:
        recipe = recipe.replace(dark=frozen_array(dark, "dark frame", np.ndim(dark)))
    work = Batch(files, out, recipe, overwrite, repeats=repeats, behind=behind, series=series)
    try:
        with work:
            work.run(client, should_stop, progress)
    except (FrogError, KeyboardInterrupt) as error:
        error.partial = work.frame()  # type: ignore[union-attr]
        raise
    return work.frame()
