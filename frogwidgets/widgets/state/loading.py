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
from frogwidgets.widgets.state import workspace
from frogwidgets.widgets.state.source import File, Source
from frogwidgets.widgets.state.tasks import Task, Tasks


class Loading:
    def __init__(self, tasks: Tasks) -> None:
        self._tasks, self._state = tasks, tasks.state
        self._uploads: tempfile.TemporaryDirectory[str] | None = None

    def store(self, contents: Mapping[str, bytes | memoryview]) -> File:
        self._uploads = self._uploads or tempfile.TemporaryDirectory(prefix="frogwidgets-")
        sources = filter(None, (self._state.source, self._state.pending))
        in_use = {each.origin.path.parent for each in sources if isinstance(each.origin, File)}
        for earlier in set(Path(self._uploads.name).iterdir()) - in_use:
            shutil.rmtree(earlier, ignore_errors=True)
        return File.stored(contents, Path(self._uploads.name))

    def open_file(self, file: File) -> None:
        """Open a trace, a result or saved work. A scheme that the user chose holds for it too."""
        if not file.path.exists():
            raise FrogError(f"There is no file {file.path}.")
        source, cleaning, earlier = Source(file.name, file), Cleaning(), self._state.source
        if earlier is not None and earlier.scheme:
            source = source.amended(scheme=earlier.scheme, scheme_options=earlier.scheme_options)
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
        simulated = trace.source.get("format") == "simulated"
        name = trace.source.get("file", "Simulated trace" if simulated else "Trace")
        self._show(Source(name, trace, truth=truth), trace)

    def open_result(self, result: api.Result, name: str = "") -> None:
        trace, settings = result.trace, dict(vars(result.settings))
        source = Source(name or trace.source.get("file", "Result"), trace)
        self._show(
            source, trace, cleaning=settings.pop("cleaning"), settings=settings, result=result
        )

    def open_entry(self, key: str) -> None:
        entry = next(each for each in self._state.entries if each.key == key)
        self.open_result(entry.result, entry.name)

    def open_workspace(self, work: workspace.Workspace) -> None:
        """Its results join those that are here, so that opening it loses nothing."""
        state, settings = self._state, dict(vars(work.settings))
        here = {each.key for each in state.entries}
        added = tuple(each for each in work.entries if each.key not in here)
        entries = tuple(sorted(state.entries + added, key=lambda each: each.found_at))
        state.update(entries=entries, beam=work.beam)
        cleaning = settings.pop("cleaning")
        if any(each.key == work.open_key for each in entries):
            self.open_entry(work.open_key or "")
        elif work.trace is not None:
            self._show(Source(work.name, work.trace), work.trace, cleaning=cleaning)
        self._tasks.cancel("load")
        state.update(pending=None, settings=settings, error=" ".join(work.faults))

    def amend(self, **changes: Any) -> None:
        """Read the trace again, with these fields of its source changed."""
        state = self._state
        if (earlier := state.pending or state.source) is None:
            raise FrogError("Open a trace first.")
        source, cleaning = earlier.amended(**changes), state.cleaning
        if state.pending:
            cleaning = Cleaning(reverse_scan=cleaning.reverse_scan and bool(earlier.scheme))
        elif "read_options" in changes or source.scheme != earlier.scheme:  # The axes may move.
            cleaning = dataclasses.replace(
                cleaning, scan_range=None, wavelength_range_nm=None, mask=None
            )
        self._start(
            source.name,
            lambda task: task.publish(trace=source.read()),
            source=source,
            cleaning=cleaning,
        )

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
            earlier = self._state.source.added_files if self._state.source else {}
            self.amend(**{name: value}, added_files={**earlier, f"{name}_file": file.address})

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
        self._state.update(
            source=source, trace=trace, error="", **{"cleaning": Cleaning()} | changes
        )

    def _start(self, name: str, work: Callable[[Task], None], **changes: Any) -> None:
        with self._state.lock:
            self._tasks.cancel("attach", "solve")
            self._tasks.start("load", f"Reading {name}…", work)
            self._state.update(error="", **changes)
