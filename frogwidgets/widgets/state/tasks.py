"""Work on background threads, so that the page stays live and Stop is seen."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from frogwidgets.widgets.state.store import State


class Task:
    """One piece of work. Once a newer one has taken its lane, nothing that it says is heard."""

    def __init__(self, tasks: "Tasks", lane: str) -> None:
        self._tasks, self.lane = tasks, lane
        self.stop = threading.Event()

    @property
    def is_current(self) -> bool:
        return self._tasks.current(self.lane) is self

    def publish(self, **changes: Any) -> None:
        with self._tasks.state.lock:
            if self.is_current:
                self._tasks.state.update(**changes)

    def say(self, activity: str, **changes: Any) -> None:
        with self._tasks.state.lock:
            if not self.stop.is_set():
                changes["activities"] = {**self._tasks.state.activities, self.lane: activity}
            self.publish(**changes)

    def then(self, action: Callable[[], None]) -> None:
        """Take the next step, unless the user has moved on."""
        with self._tasks.state.lock:
            if self.is_current:
                action()


class Tasks:
    """At most one current task in each lane."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._current: dict[str, Task] = {}
        self._threads: list[threading.Thread] = []
        self._finished = threading.Condition(state.lock)
        self._closed = False

    def current(self, lane: str) -> Task | None:
        return self._current.get(lane)

    def start(self, lane: str, activity: str, work: Callable[[Task], None]) -> None:
        with self.state.lock:
            if self._closed:
                return
            if earlier := self.current(lane):
                earlier.stop.set()
            task = self._current[lane] = Task(self, lane)
            task.say(activity)
            name = f"frogwidgets-{lane}"
            thread = threading.Thread(target=self._run, args=(task, work), name=name, daemon=True)
            self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
            thread.start()

    def stop(self, lane: str) -> None:
        """Ask the task to end, and to hand over what it has."""
        if task := self.current(lane):
            task.stop.set()  # Before the lock, which the task may be holding to draw.
            with self.state.lock:
                task.publish(activities={**self.state.activities, lane: "Stopping…"})

    def cancel(self, *lanes: str) -> None:
        """End these lanes' tasks, and ignore whatever they still find."""
        with self.state.lock:
            for lane in lanes:
                if task := self._current.pop(lane, None):
                    task.stop.set()
            doing = self.state.activities.items()
            self.state.update(activities={lane: text for lane, text in doing if lane not in lanes})
            self._finished.notify_all()

    def wait(self, lanes: Iterable[str], timeout_s: float | None) -> bool:
        with self._finished:
            return self._finished.wait_for(
                lambda: self._current.keys().isdisjoint(lanes), timeout_s
            )

    def close(self, timeout_s: float = 20) -> None:
        with self.state.lock:
            self._closed = True
            self.cancel(*self._current)
        deadline = time.monotonic() + timeout_s
        for thread in self._threads:
            if thread is not threading.current_thread():
                thread.join(max(deadline - time.monotonic(), 0))

    def _run(self, task: Task, work: Callable[[Task], None]) -> None:
        try:
            work(task)
        except Exception as error:
            with self.state.lock:
                if task.is_current:
                    self.state.report(error)
        finally:
            task.then(lambda: self.cancel(task.lane))


@contextmanager
def aside() -> Iterator[Callable[[Callable[[], None]], None]]:
    """Runs actions on another thread, so that drawing does not hold up the work that is drawn.

    One that still waits is dropped when the next comes. The last has run when the block ends.
    """
    waiting: list[Future[None]] = []

    def hand_over(action: Callable[[], None]) -> None:
        while waiting:
            waiting.pop().cancel()
        waiting.append(pool.submit(action))

    with ThreadPoolExecutor(1, "frogwidgets-draw") as pool:
        yield hand_over
