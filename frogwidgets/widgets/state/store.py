"""The one object that the panels observe. Changing an early stage clears the later ones."""

import dataclasses
import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from frogengine.light.pulse import Pulse
from frogengine.values.band import ErrorBand
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.cleaning import Cleaning
from frogengine.values.l_curve import LCurve
from frogengine.values.progress import Progress
from frogengine.values.result import Solution
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace
from frogwidgets.api import Result
from frogwidgets.present.keywords import in_page_words
from frogwidgets.present.power import Beam
from frogwidgets.recipe import Recipe
from frogwidgets.widgets.state.entries import Entries, gathered
from frogwidgets.widgets.state.folder import Shot
from frogwidgets.widgets.state.shelf import Shelved
from frogwidgets.widgets.state.source import Source

_DISPERSED = " + dispersion"
_FOUND = ("progress", "trials", "result")
_JUDGED = ("band", "curve", "adopted", "rival", "unmoved")
_CLEARS = {
    "source": ("pending", "trace", "other_traces", "clean", *_FOUND, *_JUDGED),
    "trace": ("clean", *_FOUND, *_JUDGED),
    "cleaning": ("clean", *_FOUND, *_JUDGED),
    "result": ("progress", *_JUDGED),
}


@dataclass(eq=False)
class State:
    pending: Source | None = None
    """A file that is being read, or could not be. The open trace stays until it has been."""
    source: Source | None = None
    trace: Trace | None = None
    other_traces: tuple[Trace, ...] = ()
    """Of the same pulse, to be fitted together with it."""
    cleaning: Cleaning = field(default_factory=Cleaning)
    clean: CleanTrace | None = None
    settings: Settings = field(default_factory=Settings)
    """For the next run. Its cleaning is not used: see `recipe`."""
    progress: Progress | None = None
    trials: tuple[Solution, ...] = ()
    result: Result | None = None
    unmoved: Result | None = None
    """A d-scan's result at 0 mm, while the one at the best insertion is shown."""
    band: ErrorBand | None = None
    """The band so far. A finished one is part of the result."""
    curve: LCurve | None = None
    adopted: int | None = None
    rival: int | None = None
    last_pulse: Pulse | None = None
    """The latest result's pulse, which outlives its trace so that it can gate an XFROG."""
    entries: Entries = ()
    open_key: str | None = None
    """Which entry holds the result."""
    shelved: tuple[Shelved, ...] = ()
    """Earlier work that is on offer."""
    beam: Beam = field(default_factory=Beam)
    shots: tuple[Shot, ...] = ()
    colour_scale: str = "sqrt"
    activities: Mapping[str, str] = field(default_factory=dict)
    """What each lane of background work is doing."""
    solver_status: str = ""
    cluster_status: str = ""
    error: str = ""

    def __post_init__(self) -> None:
        self.lock = threading.RLock()
        """Held while the state changes and the page follows, whichever thread does it."""
        self._listeners: list[Callable[[set[str]], None]] = []

    @property
    def recipe(self) -> Recipe:
        """How the open trace is read, cleaned and retrieved."""
        reading = self.source.recipe if self.source else Recipe()
        return reading.replace(settings=self.settings).with_settings(cleaning=self.cleaning)

    @property
    def shown_band(self) -> ErrorBand | None:
        return self.band or (self.result.band if self.result else None)

    def subscribe(self, listener: Callable[[set[str]], None]) -> None:
        """Call `listener` with the names of the fields that changed, after each update."""
        self._listeners.append(listener)

    def unsubscribe_all(self) -> None:
        with self.lock:
            self._listeners.clear()

    def update(self, **changes: Any) -> None:
        with self.lock:
            cleared = {later: _BLANK[later] for name in changes for later in _CLEARS.get(name, ())}
            changes = cleared | changes
            if "result" in changes:
                changes |= self._listed(changes)
            changed = {name for name in changes if not _same(getattr(self, name), changes[name])}
            vars(self).update(changes)
            for listener in self._listeners if changed else ():
                with self.reporting():
                    listener(changed)

    def _listed(self, changes: dict[str, Any]) -> dict[str, Any]:
        """What follows from a new result. One that comes with its own trace is a new entry."""
        if (result := changes["result"]) is None:
            return {"open_key": None}
        source, entries = changes.get("source", self.source), changes.get("entries", self.entries)
        open_key = None if "trace" in changes else changes.get("open_key", self.open_key)
        name, is_shot = source.name if source else "Result", "shots" in changes
        if result.dispersions and "trace" not in changes:
            name = f"{name.removesuffix(_DISPERSED)}{_DISPERSED}"
        entries, open_key = gathered(entries, open_key, result, name, is_shot)
        return {"last_pulse": result.pulse, "entries": entries, "open_key": open_key}

    def report(self, error: BaseException) -> None:
        logging.getLogger("frogwidgets").debug("Shown on the page", exc_info=error)
        self.update(error=in_page_words(error))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Put any failure on the page. In a widget's callback it would otherwise show nowhere."""
        try:
            yield
        except Exception as error:
            self.report(error)


_BLANK = {each.name: each.default for each in dataclasses.fields(State)}


def _same(old: object, new: object) -> bool:
    return old is new or (isinstance(old, str | int | dict) and old == new)
