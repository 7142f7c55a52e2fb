"""How much longer a run will take."""

import time
from collections.abc import Callable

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
        """The stage, with the time left if that is known."""
        left = self.left(fraction_done)
        return f"{stage}, {left}" if left else f"{stage}…"
