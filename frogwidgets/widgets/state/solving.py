"""Retrieving a pulse and judging it. All of it shares one lane, so Stop ends whichever runs."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.light.dispersion import Dispersion
from frogengine.values.band import ErrorBand
from frogengine.values.progress import Progress
from frogengine.values.result import as_measured, insertion_of, with_dispersion
from frogengine.values.trace import Trace
from frogwidgets import api
from frogwidgets.present.pace import Countdown
from frogwidgets.recipe import Recipe
from frogwidgets.widgets.state import entries
from frogwidgets.widgets.state.machinery import Machinery
from frogwidgets.widgets.state.tasks import Task, Tasks, aside

_MEMBERS = 64


class Solving:
    def __init__(self, tasks: Tasks, machinery: Machinery) -> None:
        self._tasks, self._state, self._machinery = tasks, tasks.state, machinery

    def set_settings(self, **changes: Any) -> None:
        self._state.update(settings=self._state.recipe.with_settings(**changes).settings, error="")

    def retrieve(self) -> None:
        state, is_loading = self._state, self._tasks.current("load") is not None

        def work(task: Task) -> None:
            while not self._tasks.wait(["load"], 0.05):
                if task.stop.is_set():
                    return
            if state.trace is None or state.pending:
                raise FrogError(state.error or "There is no trace yet: open one under Load.")
            task.say("Retrieving…")
            traces = [state.trace, *state.other_traces]
            self._deliver(
                lambda result: task.publish(result=result), self._live, task, state.recipe, traces
            )

        kept_error = state.error if state.trace is None else ""
        changes: dict[str, Any] = {} if is_loading else {"result": None, "pending": None}
        self._start("Retrieving…", work, trials=(), error=kept_error, **changes)

    def find_band(self, **options: Any) -> None:
        result = self._finished()

        def work(task: Task) -> None:
            cluster, total = self._machinery.cluster, options.get("members", _MEMBERS)
            doing = f"Finding the error band {'on the cluster' if cluster else 'in this process'}"

            countdown = Countdown()

            def progress(band: ErrorBand) -> None:
                stage = f"{doing}: {band.members} of {total}"
                task.say(countdown.after(stage, band.members / total), band=band)

            def keep(band: ErrorBand) -> None:
                task.publish(result=result.with_band(band), **self._sweep())

            task.say(f"{doing}…")
            try:
                how = {"client": cluster, "progress": progress, "stop": task.stop}
                self._deliver(keep, api.error_band, result, **how, **options)
            finally:
                task.publish(band=None)

        self._start("Finding the error band…", work)

    def find_bands(self) -> None:
        """Give a band to each overlaid entry that lacks one."""
        state = self._state
        lacking = [each for each in state.entries if each.overlaid and not each.result.band]

        def keep(entry: entries.Entry, band: ErrorBand) -> None:
            result = entry.result.with_band(band)
            if state.result is entry.result:
                state.update(result=result, **self._sweep())
            else:
                state.update(entries=entries.changed(state.entries, entry.key, result=result))

        def work(task: Task) -> None:
            countdown = Countdown()

            def progress(at: int, band: ErrorBand) -> None:
                stage = f"Finding error band {at + 1} of {len(lacking)}"
                task.say(countdown.after(stage, (at + band.members / _MEMBERS) / len(lacking)))

            for at, entry in enumerate(lacking):
                if not task.stop.is_set():
                    how: dict[str, Any] = {"client": self._machinery.cluster, "stop": task.stop}
                    band = api.error_band(entry.result, progress=partial(progress, at), **how)
                    task.then(partial(keep, entry, band))

        self._start("Finding the error bands…", work)

    def find_l_curve(self) -> None:
        result = self._finished()

        def work(task: Task) -> None:
            countdown = Countdown()

            def progress(done: int, total: int) -> None:
                task.say(countdown.after(f"Sweeping λ: {done} of {total}", done / total))

            self._deliver(
                lambda curve: task.publish(curve=curve, adopted=None),
                api.l_curve,
                result,
                client=self._machinery.cluster,
                progress=progress,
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

    def disperse(self, added: Dispersion) -> None:
        """Make the pulse after this dispersion a result of its own, with a band if there is one."""
        result = self._finished()
        sent = with_dispersion(result, added)
        self._tasks.cancel("solve")
        self._state.update(result=sent, open_key=None, error="")
        if (band := result.band) is not None:
            self.find_band(level=band.level, seed=band.seed, kind=band.kind, members=band.members)

    def undisperse(self) -> None:
        result = self._finished()
        listed = (each.result for each in reversed(self._state.entries))
        alike = (it for it in listed if it.fit is result.fit and it.is_flipped == result.is_flipped)
        measured = next((each for each in alike if not each.dispersions), None)
        self._tasks.cancel("solve")
        self._state.update(result=measured or as_measured(result), open_key=None, error="")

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

    def _live(self, task: Task, recipe: Recipe, traces: list[Trace]) -> api.Result:
        countdown, cluster = Countdown(), self._machinery.cluster
        with aside() as hand_over:

            def progress(now: Progress) -> None:
                doing = countdown.of_retrieval(now, recipe.settings.trials)
                hand_over(partial(task.say, doing, progress=now, trials=now.trials))

            return api.follow(recipe, traces, cluster, progress=progress, stop=task.stop)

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
            if (finished := getattr(error, "partial", None)) is not None:
                keep(finished)
            raise
