"""The first two steps: opening a trace, and preparing it."""

import dataclasses
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.values.cleaning import Cleaning
from frogengine.values.trace import Trace
from frogwidgets import api, examples
from frogwidgets.recipe import Glass
from frogwidgets.widgets.state import workspace
from frogwidgets.widgets.state.source import File, Source, source_of
from frogwidgets.widgets.state.tasks import Task, Tasks


class Loading:
    def __init__(self, tasks: Tasks) -> None:
        self._tasks, self._state = tasks, tasks.state
        self._uploads: tempfile.TemporaryDirectory[str] | None = None

    def store(self, contents: Mapping[str, bytes | memoryview]) -> File:
        self._uploads = self._uploads or tempfile.TemporaryDirectory(prefix="frogwidgets-")
        firsts = filter(None, (self._state.source, self._state.pending))
        sources = (each for first in firsts for each in (first, *first.others))
        in_use = {each.origin.path.parent for each in sources if isinstance(each.origin, File)}
        for earlier in set(Path(self._uploads.name).iterdir()) - in_use:
            shutil.rmtree(earlier, ignore_errors=True)
        return File.stored(contents, Path(self._uploads.name))

    def open_file(self, file: File) -> None:
        """Open a trace, a result or saved work. A scheme that the user chose holds for it too."""
        if not file.path.exists():
            raise FrogError(f"There is no file {file.path}.")
        source, cleaning, earlier = Source(file.name, file), Cleaning(), self._state.source
        if earlier is not None and (chosen := earlier.recipe).scheme:
            source = source.read_with(scheme=chosen.scheme, scheme_options=chosen.scheme_options)
            cleaning = Cleaning(reverse_scan=self._state.cleaning.reverse_scan)

        def work(task: Task) -> None:
            if workspace.is_workspace(file.path):
                found = file.read(workspace.load)
                task.then(lambda: self.open_workspace(found))
            elif file.is_result():
                result = file.read(api.load_result)
                task.then(lambda: self.open_result(result, file.name))
            else:
                task.publish(source=source, trace=source.read(), cleaning=cleaning)

        self._start(file.name, work, pending=source)

    def open_example(self, name: str) -> None:
        trace, chosen = examples.example(name), examples.EXAMPLES[name]
        story = f"Simulated, with noise, a dark level and hot pixels. {chosen.story}"
        self._show(Source("Simulated example", trace, story, chosen.pulse()), trace)

    def open_trace(self, trace: Trace, truth: Pulse | None = None) -> None:
        self._show(source_of(trace).amended(truth=truth), trace)

    def open_result(self, result: api.Result, name: str = "") -> None:
        trace, settings = result.trace, result.settings
        source = source_of(trace, result.other_traces, name or trace.source.get("file", "Result"))
        self._show(source, trace, cleaning=settings.cleaning, settings=settings, result=result)

    def open_entry(self, key: str) -> None:
        entry = next(each for each in self._state.entries if each.key == key)
        self.open_result(entry.result, entry.name)

    def open_workspace(self, work: workspace.Workspace) -> None:
        """Its results join those that are here, so that opening it loses nothing."""
        state, settings = self._state, work.settings
        here = {each.key for each in state.entries}
        added = tuple(each for each in work.entries if each.key not in here)
        entries = tuple(sorted(state.entries + added, key=lambda each: each.found_at))
        state.update(entries=entries, beam=work.beam)
        if any(each.key == work.open_key for each in entries):
            self.open_entry(work.open_key or "")
        elif work.trace is not None:
            source = source_of(work.trace, work.other_traces, work.name)
            self._show(source, work.trace, cleaning=settings.cleaning)
        self._tasks.cancel("load")
        state.update(pending=None, settings=settings, error=" ".join(work.faults))

    def amend(self, others: tuple[Source, ...] | None = None, **changes: Any) -> None:
        """Read the traces again, with these fields of their recipe changed."""
        state = self._state
        if (earlier := state.pending or state.source) is None:
            raise FrogError("Open a trace first.")
        source, cleaning, scheme = (
            earlier.read_with(**changes),
            state.cleaning,
            earlier.recipe.scheme,
        )
        if others is not None:
            source = source.amended(others=others)
        if state.pending:
            cleaning = Cleaning(reverse_scan=cleaning.reverse_scan and bool(scheme))
        elif "read_options" in changes or source.recipe.scheme != scheme:  # The axes may move.
            cleaning = dataclasses.replace(
                cleaning, scan_range=None, wavelength_range_nm=None, mask=None
            )

        def work(task: Task) -> None:
            trace = source.read()
            task.publish(trace=trace, other_traces=source.read_others(trace))

        self._start(source.name, work, source=source, cleaning=cleaning)

    def add_trace(self, file: File) -> None:
        """Add a further trace of the same pulse."""
        source, trace = self._opened()
        other = Source(file.name, file)

        def use(_: object) -> None:
            self.amend(others=(*self._opened()[0].others, other))

        self.attach(file, lambda _: source.amended(others=(other,)).read_others(trace), use)

    def remove_trace(self, index: int) -> None:
        """The open trace is number 0."""
        others = self._opened()[0].others
        self.amend(others=others[: index - 1] + others[index:])

    def set_glass(self, index: int, glass: Glass) -> None:
        source, trace = self._opened()
        trace.replace(glass=glass)  # Refuse a bad value before the trace is given up.
        if index:
            others = list(source.others)
            others[index - 1] = others[index - 1].read_with(glass=glass)
            self.amend(others=tuple(others))
        else:
            self.amend(glass=glass)

    def attach(self, file: File, read: Callable[[File], Any], use: Callable[[Any], None]) -> None:
        """Read a further file. Nothing changes unless it can be read."""

        def work(task: Task) -> None:
            value = read(file)
            task.then(lambda: use(value))

        self._state.update(error="")
        self._tasks.start("attach", f"Reading {file.name}…", work)

    def add(self, name: str, file: File, read: Callable[[File], Any]) -> None:
        """Add the "spectrum" or the "dark" in this file to the trace."""

        def use(value: Any) -> None:
            earlier = self._state.recipe.origins
            self.amend(**{name: value}, origins={**earlier, f"{name}_file": file.address})

        self.attach(file, read, use)

    def set_cleaning(self, **changes: Any) -> None:
        cleaning = dataclasses.replace(self._state.cleaning, **changes)
        self._tasks.cancel("clean", "solve")
        self._state.update(cleaning=cleaning, error="")

    def preview_cleaning(self) -> None:
        trace, cleaning = self._state.trace, self._state.cleaning

        def work(task: Task) -> None:
            from frogengine.preparation.pipeline import clean

            cleaned = clean(trace, cleaning) if trace else None
            with self._state.lock:
                if self._state.trace is trace:
                    task.publish(clean=cleaned)

        self._tasks.start("clean", "", work)

    def close(self) -> None:
        if self._uploads is not None:
            self._uploads.cleanup()

    def _show(self, source: Source, trace: Trace, **changes: Any) -> None:
        self._tasks.cancel("load", "attach", "clean", "solve")
        changes = {"cleaning": Cleaning(), "other_traces": source.read_others(trace)} | changes
        self._state.update(source=source, trace=trace, error="", **changes)

    def _opened(self) -> tuple[Source, Trace]:
        state = self._state
        if state.source is None or state.trace is None or state.pending:
            raise FrogError("Open the first trace before any other.")
        return state.source, state.trace

    def _start(self, name: str, work: Callable[[Task], None], **changes: Any) -> None:
        with self._state.lock:
            self._tasks.cancel("attach", "solve")
            self._tasks.start("load", f"Reading {name}…", work)
            self._state.update(error="", **changes)
