"""What each command does. Each returns its exit status."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from frogengine.basics.arrays import require_choice
from frogengine.basics.errors import FrogError
from frogengine.values.trace import Trace
from frogwidgets import api, export
from frogwidgets.batches.run import Batch
from frogwidgets.batches.shots import Shot
from frogwidgets.cli import output
from frogwidgets.cli.choices import behind_of, client_of, recipe_of, shot_of
from frogwidgets.export.files import as_path, require_no_input, require_writable
from frogwidgets.formats.registry import companions
from frogwidgets.parallel import opened
from frogwidgets.present.optics import with_optics_given
from frogwidgets.recipe import Recipe

INTERRUPTED = 130


def retrieve(given: Namespace) -> int:
    shot = shot_of(given)
    _check_outputs(given, shot)
    recipe = recipe_of(given)
    traces = [recipe.replace(glass=each.glass).read(each.file) for each in shot]
    for each in traces:
        if left_out := each.source.get("left_out"):
            output.say(f"Left out: {left_out}.")
    trace = traces[0]
    if given.flip and given.behind:
        raise FrogError("A trace behind glass fixes the direction of time: leave out --flip.")
    if given.flip and not trace.scheme.reversible:
        raise FrogError(
            f"A {trace.scheme.name} trace fixes the direction of time. If your scan runs against "
            "the convention, give --reverse-scan in place of --flip."
        )
    if given.at_insertion is not None and trace.scheme.scan_name != "insertion":
        raise FrogError(f"A {trace.scheme.name} trace scans no glass: leave out --at-insertion.")
    traces[0] = with_optics_given(trace, (name for name, value in vars(given).items() if value))
    results: list[api.Result] = []
    with ExitStack() as stack:
        client = stack.enter_context(client_of(given, None))
        client = None if client is None else stack.enter_context(opened(client))
        stop = stack.enter_context(_ctrl_c())
        try:
            for result in _stages(traces, recipe, given, client, stop):
                results.append(result)
        finally:
            if results:
                _deliver(results[-1], given)
    return INTERRUPTED if stop.is_set() else 0


def batch(given: Namespace) -> int:
    grouping = {"repeats": given.repeats, "behind": behind_of(given), "series": given.series}
    recipe, others = recipe_of(given), _other_inputs(given)
    work = Batch(given.files, given.out, recipe, given.overwrite, others, **grouping)
    try:
        with work:
            output.resuming(work, given.out)
            with client_of(given, "local") as client, _ctrl_c() as stop:
                work.run(client, stop.is_set, None)
    finally:
        output.tally(work, given.out)
    if stop.is_set():
        return INTERRUPTED
    if all(row["error"] for row in work.rows()):
        raise FrogError("No file could be retrieved.")
    return 0


def app(given: Namespace) -> int:
    from frogwidgets.app import serve

    serve(given.file, given.port, not given.no_browser)
    return 0


def notebooks(given: Namespace) -> int:
    from frogwidgets.workshop import copy_notebooks

    copied = copy_notebooks(given.folder, instructor=given.instructor)
    output.copied(len(copied), given.folder)
    return 0


def _stages(
    traces: list[Trace], recipe: Recipe, given: Namespace, client: Any, stop: threading.Event
) -> Iterator[api.Result]:
    """The result after each step, so that a failure in a later one loses nothing."""
    try:
        with output.status_line() as show:
            result = api.follow(recipe, traces, client, progress=show, stop=stop)
    except FrogError as error:
        if error.partial is not None:
            yield error.partial
        raise
    yield (result := result.reversed() if given.flip else result)
    if (at_mm := given.at_insertion) is not None:
        yield (result := result.at_insertion(None if at_mm == "best" else at_mm))
    if recipe.band is None or stop.is_set():
        return
    try:
        yield result.with_band(api.error_band(result, client=client, stop=stop, **recipe.band))
    except FrogError as error:
        if error.partial is not None:
            yield result.with_band(error.partial)
        if not stop.is_set():
            raise


def _check_outputs(given: Namespace, shot: Shot) -> None:
    require_choice(given.convention, "convention", export.CONVENTIONS)
    paths = list(map(as_path, given.out))
    for path in paths:
        export.format_of(path.name)
    if given.save_instrument is not None:
        paths.append(profile := as_path(given.save_instrument))
        if profile.suffix.lower() != ".json":
            raise FrogError(f"A profile is JSON, so end its name in .json, not {profile.name!r}.")
    for path in paths:
        require_writable(path)
        if path.exists():
            for each in shot:
                require_no_input(path, [each.file, *companions(each.file), *_other_inputs(given)])


def _other_inputs(given: Namespace) -> list[str | None]:
    names = ("spectrum", "dark", "gate", "calibration", "instrument", "scan_file", "spectral_file")
    return [getattr(given, name) for name in names]


def _deliver(result: api.Result, given: Namespace) -> None:
    """The files come first, so that a closed pipe loses none of them."""
    failure, written = None, []
    writers = {name: partial(result.export, convention=given.convention) for name in given.out}
    if given.save_instrument is not None:
        writers[given.save_instrument] = partial(_save_instrument, result)
    for name, write in writers.items():
        try:
            write(name)
            written.append(name)
        except FrogError as error:
            failure = error
    if given.json:
        output.as_json(result)
    else:
        output.as_text(result, written)
    if failure:
        raise failure


def _save_instrument(result: api.Result, name: str) -> None:
    if not result.converged:
        raise FrogError(
            f"{name} was not written: the instrument of a result that did not converge would "
            "mislead every later retrieval."
        )
    result.fitted_instrument.save(name)


@contextmanager
def _ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, so that what has finished is kept. A second one quits."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def on_interrupt(*signal_and_frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)
