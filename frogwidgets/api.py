"""The calls that a script makes: retrieve a pulse, find its error band, and sweep λ.

The solver is imported on first use, so that a bad file is refused without waiting for it.
"""

import dataclasses
import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Runner, StopCheck, never_stop, run_in_process
from frogengine.light.spectrum import Spectrum
from frogengine.values import instrument as engine_instrument
from frogengine.values import result as engine_values
from frogengine.values.band import ErrorBand
from frogengine.values.cleaning import Cleaning
from frogengine.values.l_curve import LCurve
from frogengine.values.progress import Progress
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace
from frogwidgets import export as exports
from frogwidgets.export.profile import Instrument
from frogwidgets.parallel import opened
from frogwidgets.parallel.bar import with_bar
from frogwidgets.parallel.by_cost import ByCost
from frogwidgets.recipe import Recipe

_WARM_START = "The retrieval was offered an earlier result as its start."


class Result(engine_values.Result):
    """A retrieved pulse, with the trace and the settings that gave it.

    Check `converged` and read `warnings` before you use `pulse`.

    Example:
        >>> result = fw.retrieve(fw.example())
        >>> print(result.converged, result.pulse.fwhm_fs, result.fitted_instrument)
    """

    fitted_instrument: Instrument

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole result as HDF5, for `load_result`.

        Example:
            >>> result.save("run.h5")
        """
        exports.save(self, path)

    def export(self, path: str | os.PathLike[str], convention: str = "femtosoft") -> None:
        """Write the pulse for other programs, in the format that the name calls for.

        Args:
            path: `.csv` is a table of the pulse in time and in spectrum, `.png` or `.pdf` a
                one-page report, and `.py` a script that gives this result again. A `.dat` file is
                an `Ek.dat`, or a `Speck.dat` if its name holds "speck". The names `lasy.npz`,
                `luna.txt` and `shaper.txt` are for LASY, Luna.jl and pulse shapers.
            convention: The signs in a `.dat` file: "femtosoft" or "trebino".

        Example:
            >>> result.export("report.pdf")
        """
        exports.export(self, path, convention)


def retrieve(
    trace: Trace | Sequence[Trace],
    method: str = "auto",
    seed: int = 0,
    spectrum: Spectrum | None = None,
    client: Any = None,
    *,
    instrument: engine_instrument.Instrument | None = None,
    cleaning: Cleaning | None = None,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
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
    **misspelt: Any,
) -> Result:
    """Find the pulse that gave a trace, and the faults of the instrument that recorded it.

    Args:
        trace: From `load`, `Trace` or `simulate.trace`. A list holds several traces of one pulse:
            repeats, or traces behind known glass (see `Trace.behind`).
        method: "auto", or "paper" for the published algorithm on every level.
        seed: One seed gives one result, wherever the work runs.
        spectrum: The fundamental spectrum, measured apart. It replaces one held by the trace.
        client: Where the trials run: None for this process, "local" for a Dask cluster that lasts
            for this call, a scheduler's address, a `distributed.Client` or an open `Cluster`.
            Trials that cost less than sending them stay in this process.
        instrument: What is known of the instrument. Terms that it leaves out are fitted if needed.
        cleaning: How to mask, crop and subtract the background. By default the data decide.
        start: The result for a similar pulse, such as the last shot, to start from.
        progress: Called on this thread about ten times a second, with the pulse so far.
        stop: Set it from another thread to get the best pulse so far, marked as not converged.
        window_fs: The length of time that the grid must hold.
        grid_sizes: The number of samples on each grid, coarsest first.
        trials: How many coarse trials to run. By default they go on until the trace is explained.
        regularisation: A fixed Tikhonov factor λ, in place of the adaptive one.
        hold_spectrum: How tightly to hold a measured spectrum: "soft", "fixed" or "none".
        fit_response: Always, or never, fit a smooth efficiency along the spectrum.
        projection: How the paper squares its system: "rademacher", "hadamard" or "none".
        p_up_stop: For the paper's method, the fraction of up paths that ends the last run.
        delta_threshold: For the paper's method, the penalty's part of the misfit that lowers λ.
        zero_boundary: For the paper's method, pull the field to zero outside the window.
        pulse_shape: For the paper's method, piecewise "constant" or "linear" fields.

    Raises:
        FrogError: For bad input, or a lost cluster. Its `partial` then holds what had finished.

    Example:
        >>> result = fw.retrieve(fw.example())
        >>> print(result.converged, result.pulse.fwhm_fs, result.warnings)
    """
    given = locals() | {"cleaning": Cleaning() if cleaning is None else cleaning}
    traces: list[Any] = list(trace) if isinstance(trace, list | tuple) and len(trace) else [trace]
    for each in traces:
        _require(each, Trace, "The trace must be a Trace, from fw.load or fw.Trace")
    _require(spectrum, Spectrum | None, "spectrum must be a Spectrum, as from fw.load_spectrum")
    _require(start, engine_values.Result | None, "start must be an earlier Result")
    chosen = {name: given[name] for name in Settings.__dataclass_fields__}
    recipe = Recipe().with_settings(**chosen, **misspelt)
    if spectrum is not None:
        traces[0] = traces[0].replace(spectrum=spectrum)
    return follow(recipe, traces, client, start=start, progress=progress, stop=stop)


def follow(
    recipe: Recipe,
    traces: Sequence[Trace],
    client: Any = None,
    *,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """`retrieve`, with a recipe's settings, for traces of one pulse that it has read."""
    with _running("Trials", client, progress, stop, by_cost=True) as how:
        result = retrieved(traces, recipe.settings, start=start, **how)
    return (
        result if start is None else dataclasses.replace(result, notes=(*result.notes, _WARM_START))
    )


def retrieved(traces: Sequence[Trace], settings: Settings, **how: Any) -> Result:
    """The engine's retrieval, for callers that have checked their input. `how` is for its plan."""
    from frogengine.retrieval import plan
    from frogengine.uncertainty.sweep import at_given_regularisation

    result = plan.retrieve(traces, settings, **how)
    return _public(at_given_regularisation(result, how.get("should_stop", never_stop)))


def error_band(
    result: Result,
    level: float = 0.95,
    seed: int = 0,
    client: Any = None,
    *,
    kind: str = "confidence",
    members: int = 64,
    progress: Callable[[ErrorBand], None] | None = None,
    stop: threading.Event | None = None,
) -> ErrorBand:
    """Find limits for a result's intensity and phase, and for its FWHM, bandwidth, GDD and TOD.

    `result.with_band(band)` is the result that is summarised, saved and exported with them.

    Args:
        result: From `retrieve` or `load_result`.
        level: The fraction of the points at which the band should hold the truth.
        seed: One seed gives one band, wherever the work runs.
        client: Where the members run, as for `retrieve`.
        kind: "confidence" resamples the noise and allows for the penalty's bias. "offsets" is the
            paper's band, the spread of the offset retrievals alone, which is much narrower.
        members: How many retrievals make up the band.
        progress: Called on this thread with the band so far.
        stop: Set it from another thread to get the band of the members that have finished.

    Example:
        >>> summary = result.with_band(fw.error_band(result)).summary()
        >>> print(summary["fwhm_fs_low"], summary["fwhm_fs_high"])
    """
    from frogengine.uncertainty import bands

    _require(result, engine_values.Result, "error_band needs the Result of fw.retrieve")
    with _running("Error band", client, progress, stop) as how:
        return bands.error_band(result, level=level, seed=seed, kind=kind, members=members, **how)


def l_curve(
    result: Result,
    client: Any = None,
    *,
    regularisation: Sequence[float] | None = None,
    repeats: int = 3,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> LCurve:
    """Retrieve again at a range of fixed Tikhonov factors λ, and find the curve's corner.

    `curve.corner` and `curve.result_at(λ)` are results, ready to adopt.

    Args:
        result: From `retrieve` or `load_result`.
        client: Where the retrievals run, as for `retrieve`.
        regularisation: The values of λ, which has no unit. By default they span the result's.
        repeats: How many retrievals to make at each λ.
        seed: One seed gives one curve, wherever the work runs.
        progress: Called on this thread with the number of retrievals done, and their total.
        stop: Set it from another thread to get the curve of those that have finished.

    Example:
        >>> print(fw.l_curve(result).corner.pulse.fwhm_fs)
    """
    from frogengine.uncertainty import sweep

    _require(result, engine_values.Result, "l_curve needs the Result of fw.retrieve")
    with _running("L-curve", client, progress, stop) as how:
        curve = sweep.l_curve(
            result, regularisation=regularisation, repeats=repeats, seed=seed, **how
        )
    return _public(curve)


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a file that `Result.save` wrote, in this release or any earlier one.

    Example:
        >>> result = fw.load_result("run.h5")
    """
    from frogwidgets.export.archive import load

    return _public(load(path))


@contextmanager
def _running(
    label: str,
    client: Any,
    progress: Callable[..., None] | None,
    stop: threading.Event | None,
    by_cost: bool = False,
) -> Iterator[dict[str, Any]]:
    """The engine's keywords for where to run, whom to tell and when to stop."""
    require_callback(progress)
    should_stop = stop_check(stop)
    try:
        with _runner(client, by_cost) as runner:
            announce_compiling()
            shown = with_bar(runner, label) if progress is None else runner
            yield {"runner": shown, "progress": progress, "should_stop": should_stop}
    except (FrogError, KeyboardInterrupt) as error:
        error.partial = _public(getattr(error, "partial", None))  # type: ignore[union-attr]
        raise


@contextmanager
def _runner(client: Any, by_cost: bool) -> Iterator[Runner]:
    if client is None:
        yield run_in_process
        return
    with opened(client) as cluster:
        yield ByCost(cluster.run) if by_cost else cluster.run


def require_callback(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise FrogError(f"progress must be a function, not {type(progress).__name__}.")


def stop_check(stop: threading.Event | None) -> StopCheck:
    if stop is None:
        return never_stop
    if not callable(getattr(stop, "is_set", None)):
        raise FrogError(f"stop must be a threading.Event, not {type(stop).__name__}.")
    return stop.is_set


@functools.cache
def announce_compiling() -> None:
    """Say, once, why the first result after an install is slow to come."""
    from frogengine.retrieval.warm_up import is_compiled

    if not is_compiled():
        print("Compiling the solver. This happens once, and takes some seconds.", file=sys.stderr)


def _public(value: Any) -> Any:
    """The same value, with each of the engine's results given its file methods."""
    if isinstance(value, LCurve):
        return dataclasses.replace(value, results=tuple(map(_public, value.results)))
    if isinstance(value, engine_values.Result):
        parts: dict[str, Any] = {
            each.name: getattr(value, each.name) for each in dataclasses.fields(value) if each.init
        }
        parts["fitted_instrument"] = Instrument(**value.fitted_instrument.terms())
        return Result(**parts)
    return value


def _require(value: object, kind: Any, sentence: str) -> None:
    if not isinstance(value, kind):
        raise FrogError(f"{sentence}, not {type(value).__name__}.")
