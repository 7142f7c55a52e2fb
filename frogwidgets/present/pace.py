"""How much longer a run will take."""

import time
from collections.abc import Callable

from frogengine.values.progress import Progress

_QUIET_S = 1.5
"""A run that ends sooner than this needs no estimate."""


class Countdown:
    """Extrapolates from the pace since the first report, which leaves out the time to start."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._started_s = clock, clock()
        self._first: tuple[float, float] | None = None

    def left(self, fraction_done: float | None) -> str:
        """Such as "about 20 s left", or empty while there is nothing to go by."""
        now_s = self._clock()
        if fraction_done is None:
            return ""
        if self._first is None or fraction_done < self._first[1]:
            self._first = now_s, fraction_done
        since_s, gained = now_s - self._first[0], fraction_done - self._first[1]
        if now_s - self._started_s < _QUIET_S or gained <= 0:
            return ""
        left_s = since_s * (1 - fraction_done) / gained
        if left_s >= 90:
            return f"about {round(left_s / 60)} min left"
        return f"about {max(round(left_s), 1) if left_s < 10 else 5 * round(left_s / 5)} s left"

    def after(self, stage: str, fraction_done: float | None) -> str:
        """The stage, with the time left or, while that is not known, the time taken."""
        if left := self.left(fraction_done):
            return f"{stage}, {left}"
        taken_s = self._clock() - self._started_s
        return f"{stage}…" if taken_s < 2 * _QUIET_S else f"{stage}, {taken_s:.0f} s so far"

    def of_retrieval(self, now: Progress, trials_asked: int | None) -> str:
        """Where the user asked for so many trials, their count tells more than the stage does."""
        done = len(now.trials)
        if trials_asked is None or done >= trials_asked:
            return self.after(now.stage, now.fraction_done)
        return self.after(f"{now.stage}: {done} of {trials_asked}", done / trials_asked)
