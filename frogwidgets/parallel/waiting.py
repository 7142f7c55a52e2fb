"""Waiting for a scheduler or for workers: for how long, and saying so."""

import math
import sys
import time

from frogengine.basics.errors import Control, FrogError
from frogwidgets.parallel.link import SILENT_SCHEDULER_S, Link
from frogwidgets.parallel.staff import Staff

_UNSAID_S = 3.0


class Wait:
    def __init__(self, link: Link, wait_s: float) -> None:
        self._link, self._wait_s = link, wait_s
        self._staffed_at = time.monotonic()
        self._said = ""

    def check(self, staff: Staff) -> None:
        """Raise if there has been no worker for too long."""
        scheduler = f"Dask scheduler at {self._link.address}"
        if staff.threads or self._link.unanswered_s > _UNSAID_S:
            self._staffed_at = time.monotonic()
        waited_s = time.monotonic() - self._staffed_at
        ailing = f" ({', '.join(staff.ailments())})" if staff.is_ailing else ""
        if self._link.unanswered_s > _UNSAID_S:
            self._say(f"the {scheduler} to answer", SILENT_SCHEDULER_S)
        elif waited_s > self._wait_s:
            raise FrogError(
                f"The {scheduler} has had no workers that can work for {self._wait_s:g} s{ailing}. "
                "Start some, or wait longer with ",
                Control("wait_s", in_python="Cluster(wait_s=...) or --wait-s"),
                ".",
            )
        elif waited_s > _UNSAID_S:
            self._say(f"a worker of the {scheduler}{ailing}", self._wait_s)
        else:
            self._said = ""

    def _say(self, awaited: str, most_s: float) -> None:
        if awaited != self._said and sys.stderr is not None:
            limit = f", for up to {most_s:g} s" if math.isfinite(most_s) else ""
            print(f"Waiting for {awaited}{limit}.", file=sys.stderr)
        self._said = awaited
