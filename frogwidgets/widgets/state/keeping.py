"""The list of results, and keeping all the work: on the shelf as it changes, or in one file."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.values.settings import Settings
from frogwidgets.export.files import write_atomically
from frogwidgets.export.parts import same
from frogwidgets.present.keywords import in_page_words
from frogwidgets.present.series import phase_of
from frogwidgets.series import smooth_signs
from frogwidgets.widgets.state import entries, workspace
from frogwidgets.widgets.state.loading import Loading
from frogwidgets.widgets.state.shelf import Shelf, Shelved
from frogwidgets.widgets.state.source import File
from frogwidgets.widgets.state.tasks import Task, Tasks

_KEPT = frozenset({"entries", "open_key", "trace", "cleaning", "settings", "beam"})


class Keeping:
    def __init__(self, tasks: Tasks, loading: Loading) -> None:
        self._tasks, self._state, self._loading = tasks, tasks.state, loading
        self.shelf = Shelf.here()
        # Python waits for this thread as it exits, which it does not for a task.
        self._writer = ThreadPoolExecutor(1, "frogwidgets-keep")
        self._is_due = self._has_begun = self._has_failed = False
        if self.shelf is not None:
            self._state.update(shelved=self.shelf.earlier())
            self._state.subscribe(self._follow)

    def change(self, key: str, **changes: Any) -> None:
        self._state.update(entries=entries.changed(self._state.entries, key, **changes))

    def remove(self, key: str) -> None:
        self._state.update(entries=tuple(each for each in self._state.entries if each.key != key))

    def make_continuous(self, trend: str) -> None:
        """Reverse those ticked results whose reversal makes the GDD run smoothly along the list."""
        state = self._state
        ticked = [each for each in state.entries if each.overlaid]
        signs = smooth_signs([phase_of(each.result) for each in ticked], trend)
        self._tasks.cancel("solve")
        for entry in (each for each, sign in zip(ticked, signs, strict=True) if sign < 0):
            flipped = entry.result.reversed()
            listed = entries.changed(state.entries, entry.key, result=flipped)
            state.update(
                entries=listed, **{"result": flipped} if entry.key == state.open_key else {}
            )

    def workspace(self) -> workspace.Workspace:
        with (state := self._state).lock:
            is_listed = any(each.key == state.open_key for each in state.entries)
            return workspace.Workspace(
                state.entries,
                state.open_key,
                None if is_listed else state.trace,
                state.source.name if state.source else "",
                state.recipe.settings,
                state.beam,
                () if is_listed else state.other_traces,
            )

    def save(self, path: Path) -> None:
        write_atomically(path, workspace.zipped(self.workspace()))

    def restore(self, shelved: Shelved) -> None:
        def work(task: Task) -> None:
            found = workspace.load(shelved.folder)

            def take() -> None:
                self._loading.open_workspace(found)
                self._state.update(shelved=())
                if not found.faults:
                    self._writer.submit(self._write, shelved)

            task.then(take)

        self._tasks.start("load", "Restoring…", work)

    def discard(self, shelved: Shelved) -> None:
        if self.shelf is not None:
            self.shelf.discard(shelved)
            self._state.update(shelved=self.shelf.earlier())

    def close(self) -> None:
        self._writer.shutdown()

    def _follow(self, changed: set[str]) -> None:
        if changed & _KEPT and not self._is_due and (self._has_begun or self._holds_work()):
            self._is_due = self._has_begun = True
            self._writer.submit(self._write)

    def _holds_work(self) -> bool:
        """A page that was only opened must not push real work off the shelf."""
        state = self._state
        origin = state.source.origin if state.source else None
        is_upload = isinstance(origin, File) and origin.is_upload
        return bool(state.entries or is_upload) or not same(state.recipe.settings, Settings())

    def _write(self, replacing: Shelved | None = None) -> None:
        assert self.shelf is not None
        try:
            with self._state.lock:
                self._is_due, work = False, self.workspace()
            self.shelf.put(work)
            if replacing is not None:
                self.shelf.discard(replacing)
        except Exception as error:  # Said once: the work itself can go on.
            if not self._has_failed:
                self._has_failed = True
                advice = "Your work will not outlast this page, unless you save it under Compare."
                self._state.report(FrogError(f"{in_page_words(error)} {advice}"))
