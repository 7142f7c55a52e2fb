"""Which workers can take work, from what the scheduler says of them."""

from typing import Any, NamedTuple

SILENT_WORKER_S = 10.0
"""A worker reports every second or so. Dask itself gives one up only after five minutes."""


class Staff(NamedTuple):
    threads: dict[str, int]
    """Of each worker that can take work."""
    paused: frozenset[str] = frozenset()
    """Dask pauses a worker that is short of memory."""
    silent: frozenset[str] = frozenset()
    """Their process is suspended, or their machine is cut off."""

    @property
    def is_ailing(self) -> bool:
        return bool(self.paused or self.silent)

    def ailments(self) -> list[str]:
        kinds = {"paused for lack of memory": self.paused, "silent": self.silent}
        return [f"{len(workers)} {kind}" for kind, workers in kinds.items() if workers]


class Roll:
    """It times each worker's silence on our own clock, since the scheduler's may differ."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[float, float]] = {}

    def call(self, workers: dict[str, dict[str, Any]], now_s: float) -> Staff:
        earlier, self._heard = self._heard, {}
        for address, worker in workers.items():
            last_seen, since_s = earlier.get(address, (None, now_s))
            is_news = worker["last_seen"] != last_seen
            self._heard[address] = worker["last_seen"], now_s if is_news else since_s
        silent = {
            at for at, (_, since_s) in self._heard.items() if now_s - since_s > SILENT_WORKER_S
        }
        answering = {at: worker for at, worker in workers.items() if at not in silent}
        return Staff(
            {at: each["nthreads"] for at, each in answering.items() if each["status"] == "running"},
            frozenset(at for at, each in answering.items() if each["status"] == "paused"),
            frozenset(silent),
        )
