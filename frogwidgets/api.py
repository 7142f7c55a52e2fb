"""The calls that a script makes: retrieve a pulse, find its error band, and sweep λ.

The solver is imported on first use, so that a bad file is refused without waiting for it.
"""

import dataclasses
import difflib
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
from frogengine.values import result as engine_values
from frogengine.values.band import ErrorBand
from frogengine.values.cleaning import Cleaning
from frogengine.values.l_curve import LCurve
from frogengine.values.progress import Progress
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace
from frogwidgets import export as exports
from frogwidgets.export.python_script import WARM_START_NOTE, is_flipped
from frogwidgets.parallel import opened
from frogwidgets.parallel.bar import with_bar


class Result(engine_values.Result):
    """A retrieved pulse, with the trace and the settings that gave it.

    Check `converged` and read `warnings` before you use `pulse`.
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole result as HDF5, for `load_result`."""
        exports.save(self, path)

    def export(self, path: str | os.PathLike[str], convention: str = "femtosoft") -> None:
        """Write the pulse for other programs, in the format that the name calls for.

        `.csv` is a table of the pulse in time and in spectrum, and `.png` or `.pdf` a one-page
        report. A `.dat` file is an `Ek.dat`, or a `Speck.dat` if its name holds "speck", with the
        signs of `convention`: "femtosoft" or "trebino". A `.py` file is a script that gives this
        result again.
        """
        exports.export(self, path, convention)


def retrieve(
    trace: Trace,
    method: str = "auto",
    seed: int = 0,
    spectrum: Spectrum | None = None,
    client: Any = None,
    *,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    **settings: Any,
) -> Result:
    """Find the pulse that gave a trace.

    Args:
        trace: From `load`, `Trace` or `simulate.trace`.
        method: "auto", or "paper" for the published algorithm on every level.
        seed: One seed gives one result, wherever the work runs.
        spectrum: The fundamental spectrum, measured apart. It replaces one held by the trace.
        client: Where the trials run: None for this process, "local" for a Dask cluster that lasts
            for this call, a scheduler's address, a `distributed.Client` or an open `Cluster`.
        start: The result for a similar pulse, such as the last shot, to start from.
        progress: Called on this thread about ten times a second, with the pulse so far.
        stop: Set it from another thread to get the best pulse so far, marked as not converged.
        **settings: `cleaning=Cleaning(...)`, `window_fs`, `grid_sizes`, `trials`,
            `regularisation`, and the other fields of `result.settings`.

    Raises:
        FrogError: For bad input, or a lost cluster. Its `partial` then holds what had finished.
    """
    from frogengine.retrieval import plan

    _require(trace, Trace, "The trace must be a Trace, from fw.load or fw.Trace")
    _require(spectrum, Spectrum | None, "spectrum must be a Spectrum, as from fw.load_spectrum")
    _require(start, engine_values.Result | None, "start must be an earlier Result")
    chosen = settings_from(method=method, seed=seed, **settings)
    if spectrum is not None:
        trace = trace.replace(spectrum=spectrum)
    with _running("Trials", client, progress, stop) as how:
        result = _public(plan.retrieve(trace, chosen, start=start, **how))
    if start is None:
        return result
    return dataclasses.replace(result, notes=(*result.notes, WARM_START_NOTE))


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
        level: The share of the points at which the band should hold the truth.
        kind: "confidence" resamples the noise and allows for the penalty's bias. "offsets" is the
            paper's band, the spread of the offset retrievals alone, which is much narrower.
        members: How many retrievals make up the band.
        progress: Called on this thread with the band so far.
        stop: Set it from another thread to get the band of the members that have finished.
        seed, client: As for `retrieve`.
    """
    from frogengine.ensembles import bands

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
        regularisation: The values of λ. By default they span the one that the result ended on.
        repeats: How many retrievals to make at each λ.
        progress: Called on this thread with the number of retrievals done, and their total.
        seed, client, stop: As for `retrieve`.
    """
    from frogengine.ensembles import sweep

    _require(result, engine_values.Result, "l_curve needs the Result of fw.retrieve")
    # The engine chooses the direction of time by its rule, and the user's flip must outlast that.
    flipped = is_flipped(result)
    with _running("L-curve", client, progress, stop) as how:
        base = result.reversed() if flipped else result
        curve = sweep.l_curve(
            base, regularisation=regularisation, repeats=repeats, seed=seed, **how
        )
    if flipped:
        curve = dataclasses.replace(curve, results=tuple(each.reversed() for each in curve.results))
    return _public(curve)


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a file that `Result.save` wrote, in this release or any earlier one."""
    from frogwidgets.export.archive import load

    return _public(load(path))


def settings_from(**keywords: Any) -> Settings:
    """The settings that these keywords of `retrieve` stand for."""
    known = [field.name for field in dataclasses.fields(Settings)]
    for name in keywords:
        if name in known:
            continue
        if name in (field.name for field in dataclasses.fields(Cleaning)):
            advice = f"Pass cleaning=fw.Cleaning({name}=...)."
        elif name == "scheme":
            advice = "Give the scheme to fw.load or fw.Trace."
        elif close := difflib.get_close_matches(name, known, 1):
            advice = f"Did you mean {close[0]}?"
        else:
            advice = f"The settings are: {', '.join(known)}."
        raise FrogError(f"There is no setting {name!r}. {advice}")
    return Settings(**keywords)


@contextmanager
def _running(
    label: str, client: Any, progress: Callable[..., None] | None, stop: threading.Event | None
) -> Iterator[dict[str, Any]]:
    """The engine's keywords for where to run, whom to tell and when to stop."""
    require_callback(progress)
    should_stop = stop_check(stop)
    try:
        with _runner(client) as runner:
            announce_compiling()
            shown = with_bar(runner, label) if progress is None else runner
            yield {"runner": shown, "progress": progress, "should_stop": should_stop}
    except (FrogError, KeyboardInterrupt) as error:
        error.partial = _public(getattr(error, "partial", None))  # type: ignore[union-attr]
        raise


@contextmanager
def _runner(client: Any) -> Iterator[Runner]:
    if client is None:
        yield run_in_process
        return
    with opened(client) as cluster:
        yield cluster.run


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
        return Result(**{f.name: getattr(value, f.name) for f in dataclasses.fields(value)})
    return value


def _require(value: object, kind: Any, sentence: str) -> None:
    if not isinstance(value, kind):
        raise FrogError(f"{sentence}, not {type(value).__name__}.")
