"""Retrieves each trace that appears in a folder."""

from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.values.cleaning import Cleaning
from frogengine.values.trace import Trace
from frogwidgets import api
from frogwidgets.present.keywords import in_page_words
from frogwidgets.present.series import phase_of
from frogwidgets.widgets.state.folder import Folder, Shot, Version
from frogwidgets.widgets.state.machinery import Machinery
from frogwidgets.widgets.state.source import File, Source, options_of
from frogwidgets.widgets.state.store import State
from frogwidgets.widgets.state.tasks import Task, Tasks

_POLL_S = 0.1
_MOST_SHOTS = 10_000
_DOUBT_S = 2.0


def watch(tasks: Tasks, machinery: Machinery, path: str | Path, pattern: str) -> None:
    if not str(path).strip():
        raise FrogError("Type the path of the folder first.")
    place = File.at(path).path
    folder, state = Folder(place, pattern.strip()), tasks.state

    def work(task: Task) -> None:
        if not machinery.wait_for_solver(task):
            return
        task.say(f"Watching {place}…")
        shots = _Shots(task, state, folder)
        while not task.stop.wait(_POLL_S):
            was_away, versions = folder.is_away, folder.settled()
            if folder.is_away != was_away:
                task.say(
                    f"Waiting for {place} to return…" if folder.is_away else f"Watching {place}…"
                )
            for version in versions:
                if not task.stop.is_set():
                    shots.take(version)

    with state.lock:
        tasks.cancel("load", "attach")
        tasks.start("solve", f"Watching {place}…", work)
        state.update(shots=(), progress=None, band=None, error="")


class _Shots:
    """The files are read and cleaned as the open one was."""

    def __init__(self, task: Task, state: State, folder: Folder) -> None:
        self._task, self._state, self._folder = task, state, folder
        self._like, self._cleaning = _model(state)
        self._start: api.Result | None = None
        self._shots: dict[int, Shot] = {}
        self._count = 0
        self._numbers: dict[Path, int] = {}
        self._usual_size = 0
        self._doubted: set[Version] = set()

    def take(self, version: Version) -> None:
        file = File(version.path.name, version.path)
        source = Source(file.name, file)
        if self._like is not None:
            source = self._like.amended(name=file.name, origin=file, others=())
        found: dict[str, Any] = {}
        try:
            number = self._number(file.path)
        except OSError:  # Gone again, or still locked by its writer.
            self._folder.offer_again(version)
            return
        try:
            trace = source.read()
            self._require_whole(trace, version)
            result = self._retrieved(trace)
            if self._task.stop.is_set():
                return
            summary = result.summary()
            width_fs = summary.get("best_fwhm_fs", summary["fwhm_fs"])
            shot = Shot(file.name, width_fs, result.converged, phase=phase_of(result))
            found = {"source": source, "trace": trace, "cleaning": self._cleaning, "result": result}
        except Exception as error:  # One bad file must not end the watch.
            shot = Shot(file.name, problem=in_page_words(error).removeprefix(f"{file.name}: "))
        if version.is_stale() and shot.problem:  # It has changed, or its folder is away.
            self._folder.offer_again(version)
            return
        self._shots[number] = shot
        if len(self._shots) > _MOST_SHOTS:
            del self._shots[next(iter(self._shots))]
        self._task.publish(shots=tuple(self._shots.values()), **found)

    def _number(self, path: Path) -> int:
        """A file that grew or had failed keeps its place. One written anew is a new shot."""
        earlier = self._shots.get(self._numbers.get(path, -1))
        if not (self._folder.continues(path) or (earlier and earlier.problem)):
            self._count += 1
            self._numbers[path] = self._count
        return self._numbers[path]

    def _require_whole(self, trace: Trace, version: Version) -> None:
        """A table cut off between two rows still reads, so a smaller one gets time to grow."""
        if version.is_stale():
            raise FrogError("It changed while it was read.")
        if trace.intensity.size < self._usual_size and version not in self._doubted:
            self._doubted.add(version)
            self._folder.offer_again(version, after_s=_DOUBT_S)
            raise FrogError("It is smaller than the shot before, so it gets a moment to grow.")
        self._doubted.discard(version)
        self._usual_size = trace.intensity.size

    def _retrieved(self, trace: Trace) -> api.Result:
        """Afresh, or the shot before would add a jitter of its own. It serves if that fails."""
        recipe = self._state.recipe.with_settings(cleaning=self._cleaning)
        result = api.follow(recipe, [trace], stop=self._task.stop)
        if result.converged:
            self._start = result
        elif self._start is not None and not self._task.stop.is_set():
            helped = api.follow(recipe, [trace], start=self._start, stop=self._task.stop)
            return helped if helped.converged else result
        return result


def _model(state: State) -> tuple[Source | None, Cleaning]:
    """How to read and clean a shot. A simulation says nothing about the user's instrument."""
    source, trace = state.source, state.trace
    if source is None or trace is None or isinstance(source.origin, File):
        return source and source.amended(story="", truth=None), state.cleaning
    if trace.source.get("format") != "simulated":
        scheme = trace.scheme
        return source.read_with(
            scheme=scheme.name, scheme_options=options_of(scheme)
        ), state.cleaning
    chosen = source.amended(story="", truth=None) if source.recipe.scheme else None
    return chosen, Cleaning(reverse_scan=state.cleaning.reverse_scan and chosen is not None)
