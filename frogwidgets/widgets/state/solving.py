"""Retrieving a pulse and judging it. All of it shares one lane, so Stop ends whichever runs."""

import dataclasses
from collections.abc import Callable
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.values.band import ErrorBand
from frogengine.values.progress import Progress
from frogengine.values.result import insertion_of
from frogwidgets import api
from frogwidgets.widgets.state.machinery import Machinery
from frogwidgets.widgets.state.tasks import Task, Tasks


class Solving:
    def __init__(self, tasks: Tasks, machinery: Machinery) -> None:
        self._tasks, self._state, self._machinery = tasks, tasks.state, machinery

    def set_settings(self, **changes: Any) -> None:
        settings = {**self._state.settings, **changes}
        api.settings_from(**settings)
        self._state.update(settings=settings, error="")

    def retrieve(self) -> None:
        state, is_loading = self._state, self._tasks.current("load") is not None

        def work(task: Task) -> None:
            while not self._tasks.wait(["load"], 0.05):
                if task.stop.is_set():
                    return
            if state.trace is None or state.pending:
                raise FrogError(state.error or "There is no trace yet: open one under Load.")
            task.say("Retrieving…")

            def progress(now: Progress) -> None:
                task.publish(progress=now, trials=now.trials)

            self._deliver(
                lambda result: task.publish(result=result),
                api.retrieve,
                state.trace,
                client=self._machinery.cluster if state.trials_on_cluster else None,
                progress=progress,
                stop=task.stop,
                cleaning=state.cleaning,
                **state.settings,
            )

        kept_error = state.error if state.trace is None else ""
        changes: dict[str, Any] = {} if is_loading else {"result": None, "pending": None}
        self._start("Retrieving…", work, trials=(), error=kept_error, **changes)

    def find_band(self, **options: Any) -> None:
        result = self._finished()

        def work(task: Task) -> None:
            cluster, total = self._machinery.cluster, options.get("members", 64)
            doing = f"Finding the error band {'on the cluster' if cluster else 'in this process'}"

            def progress(band: ErrorBand) -> None:
                task.say(f"{doing}: {band.members} of {total}…", band=band)

            def keep(band: ErrorBand) -> None:
                task.publish(result=result.with_band(band), **self._sweep())

            task.say(f"{doing}…")
            try:
                how = {"client": cluster, "progress": progress, "stop": task.stop}
                self._deliver(keep, api.error_band, result, **how, **options)
            finally:
                task.publish(band=None)

        self._start("Finding the error band…", work)

    def find_l_curve(self) -> None:
        result = self._finished()

        def work(task: Task) -> None:
            self._deliver(
                lambda curve: task.publish(curve=curve, adopted=None),
                api.l_curve,
                result,
                client=self._machinery.cluster,
                progress=lambda done, total: task.say(f"Sweeping λ: {done} of {total}…"),
                stop=task.stop,
            )

        self._start("Sweeping λ…", work)

    def adopt(self, index: int) -> None:
        """Make this point of the L-curve the result."""
        if (curve := self._state.curve) is not None:
            self._tasks.cancel("solve")
            self._state.update(result=curve.results[index], curve=curve, adopted=index, error="")

    def flip(self) -> None:
        flipped, sweep = self._finished().reversed(), self._sweep()
        if (curve := self._state.curve) is not None:
            results = tuple(result.reversed() for result in curve.results)
            sweep["curve"] = dataclasses.replace(curve, results=results)
        self._tasks.cancel("solve")
        self._state.update(result=flipped, error="", **sweep)

    def move(self, to_best: bool) -> None:
        """Show a d-scan's pulse at its best insertion, or at 0 mm again."""
        result = self._finished()
        if to_best:
            moved, unmoved = result.at_insertion(), result
        else:
            moved = self._state.unmoved or result.at_insertion(-(insertion_of(result) or 0.0))
            unmoved = None
        self._tasks.cancel("solve")
        self._state.update(result=moved, unmoved=unmoved, error="")

    def _start(self, activity: str, work: Callable[[Task], None], **changes: Any) -> None:
        def when_ready(task: Task) -> None:
            try:
                if self._machinery.wait_for_solver(task):
                    work(task)
            finally:
                task.publish(progress=None)

        with self._state.lock:
            self._tasks.start("solve", activity, when_ready)
            self._state.update(**{"error": "", "band": None} | changes)

    def _finished(self) -> api.Result:
        if self._state.result is None or self._tasks.current("load"):
            raise FrogError("There is no pulse yet: press Retrieve first.")
        return self._state.result

    def _sweep(self) -> dict[str, Any]:
        return {name: getattr(self._state, name) for name in ("curve", "adopted", "unmoved")}

    @staticmethod
    def _deliver(
        keep: Callable[[Any], None], call: Callable[..., Any], *given: Any, **how: Any
    ) -> None:
        """Keep what the call returns or, if the cluster was lost midway, what had finished."""
        try:
            keep(call(*given, **how))
        except FrogError as error:
            if (partial := getattr(error, "partial", None)) is not None:
                keep(partial)
            raise
