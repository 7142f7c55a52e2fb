"""The state, with everything that may be asked of it."""

from pathlib import Path
from typing import Any

from frogwidgets.widgets.state.keeping import Keeping
from frogwidgets.widgets.state.loading import Loading
from frogwidgets.widgets.state.machinery import Machinery
from frogwidgets.widgets.state.solving import Solving
from frogwidgets.widgets.state.store import State
from frogwidgets.widgets.state.tasks import Tasks
from frogwidgets.widgets.state.watching import watch


class Controller:
    def __init__(self, client: Any) -> None:
        self.state = State()
        self.tasks = Tasks(self.state)
        self.machinery = Machinery(self.tasks, client)
        self.loading = Loading(self.tasks)
        self.keeping = Keeping(self.tasks, self.loading)
        self.solving = Solving(self.tasks, self.machinery)

    def watch(self, folder: str | Path, pattern: str) -> None:
        watch(self.tasks, self.machinery, folder, pattern)

    def stop(self) -> None:
        self.tasks.stop("solve")

    def wait(self, timeout_s: float | None) -> bool:
        return self.tasks.wait(["attach", "load", "clean", "solve", "export", "save"], timeout_s)

    def close(self) -> None:
        self.state.unsubscribe_all()
        self.tasks.close()
        self.keeping.close()
        self.loading.close()
