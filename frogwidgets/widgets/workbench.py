"""The workbench: from a raw file to a pulse with error bands."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets

from frogengine.light.pulse import Pulse
from frogengine.values.trace import Trace
from frogwidgets.api import Result
from frogwidgets.export.files import as_path
from frogwidgets.widgets.charts.layout import column, styled
from frogwidgets.widgets.charts.pacing import Pacer
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.compare import ComparePanel
from frogwidgets.widgets.panels.header import Header
from frogwidgets.widgets.panels.instrument import InstrumentPanel
from frogwidgets.widgets.panels.load import LoadPanel
from frogwidgets.widgets.panels.prepare import PreparePanel
from frogwidgets.widgets.panels.retrieve import RetrievePanel
from frogwidgets.widgets.panels.teaching import PathPanel, SimulatorPanel
from frogwidgets.widgets.panels.trust import TrustPanel
from frogwidgets.widgets.panels.use import UsePanel
from frogwidgets.widgets.panels.watch import WatchPanel
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File
from frogwidgets.widgets.views.base import View

_STEPS = ("Load", "Prepare", "Retrieve", "Trust", "Use")
_TABS = (*_STEPS, "Instrument", "Compare", "Watch", "Path", "Simulator")
_LIVE = frozenset({"progress", "band", "shots"})
"""A new value of these is a frame of a live run, which a slow page may skip."""

Openable = Trace | Result | str | os.PathLike[str]


class Workbench(View):
    """Load, prepare, retrieve, judge and export a pulse, without writing code.

    Args:
        trace: A `Trace`, a `Result`, or the path of a file that holds either. By default, a
            simulated example.
        client: A `distributed.Client`, a `Cluster` or a scheduler's address. By default a local
            cluster starts in the background; False keeps all work in this process.
        truth: The pulse that a simulated trace came from, to draw over the retrieved one.

    Example:
        >>> workbench = fw.Workbench(fw.example("pg-frog"), client=False)
        >>> workbench.retrieve()
        >>> finished = workbench.wait()
        >>> width_fs = workbench.result.pulse.fwhm_fs
        >>> workbench.close()
    """

    result = traitlets.Instance(Result, allow_none=True, read_only=True)
    """The ordinary `Result`, or None. It is a trait, so `observe` can follow it."""

    def __init__(
        self, trace: Openable | None = None, client: Any = None, *, truth: Pulse | None = None
    ) -> None:
        self._check(trace, truth)
        self._controller = controller = Controller(client)
        self._state = controller.state
        self._header, self._pacer = Header(controller, self.retrieve), Pacer(self._draw)
        self._panels: dict[str, Panel] = {}
        self._unseen: dict[Panel, set[str]] = {self._header: set(Header.follows)}
        titles = [f"{n}. {name}" if name in _STEPS else name for n, name in enumerate(_TABS, 1)]
        self._tabs = widgets.Tab([column() for _ in _TABS], titles=titles)
        super().__init__(self._header, self._tabs, self._pacer.widget)
        styled(self, "fw-workbench")
        with self._state.lock:
            self._tabs.observe(lambda _: self._draw(), "selected_index")
            self._state.subscribe(self._follow)
            self._state.subscribe(lambda _: self.set_trait("result", self._state.result))
            with self._state.reporting():
                if trace is None:
                    controller.loading.open_example("shg-frog")
                else:
                    self.load(trace, truth=truth)
            self._draw()

    @property
    def trace(self) -> Trace | None:
        """The raw trace that is open."""
        return self._state.trace

    @property
    def results(self) -> list[tuple[str, Result]]:
        """The list under Compare, the oldest first, as pairs of a name and a `Result`."""
        return [(each.name, each.result) for each in self._state.entries]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write all the work into one file, which `load` opens: `workbench.save("today.zip")`."""
        self._controller.keeping.save(as_path(path))

    def load(self, trace: Openable, *, truth: Pulse | None = None) -> None:
        """Open a trace, a result or a file, also one from `save`. It is read in the background."""
        self._check(trace, truth)
        with self._state.lock:
            if isinstance(trace, Trace):
                self._controller.loading.open_trace(trace, truth)
            elif isinstance(trace, Result):
                self._controller.loading.open_result(trace)
            else:
                self._controller.loading.open_file(File.at(Path(trace)))

    def retrieve(self) -> None:
        """Start a retrieval in the background, as the button does."""
        with self._state.lock:
            self._controller.solving.retrieve()
            if self._tab not in ("Path", "Instrument"):
                self._select("Retrieve")

    def watch(self, folder: str | os.PathLike[str], pattern: str = "*") -> None:
        """Retrieve each trace that appears in this folder, until `stop`."""
        with self._state.lock:
            self._controller.watch(Path(folder), pattern)
            self._select("Watch")
            panel: Any = self._panel("Watch")
            panel.folder.value, panel.pattern.value = str(folder), pattern

    def stop(self) -> None:
        """End what is running, and keep the best that it found."""
        self._controller.stop()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Block until the background work has ended. False if the time ran out first."""
        return self._controller.wait(timeout_s)

    def close(self) -> None:
        """End the workbench's threads and its own cluster, and remove it from the page."""
        if hasattr(self, "_controller"):
            self._controller.close()
        super().close()

    @property
    def _tab(self) -> str:
        return _TABS[self._tabs.selected_index or 0]

    def _select(self, name: str) -> None:
        self._tabs.selected_index = _TABS.index(name)

    def _check(self, trace: object, truth: object) -> None:
        self._require(
            trace, Trace | Result | str | os.PathLike | None, "a Trace, a Result or a path"
        )
        self._require(truth, Pulse | None, "a Pulse as the truth")

    def _panel(self, name: str) -> Panel:
        """Each is built when it is first shown, so that the page opens quickly."""
        builders: dict[str, Callable[[Controller], Panel]] = {
            "Load": LoadPanel,
            "Prepare": PreparePanel,
            "Retrieve": RetrievePanel,
            "Trust": TrustPanel,
            "Use": UsePanel,
            "Instrument": InstrumentPanel,
            "Compare": ComparePanel,
            "Watch": WatchPanel,
            "Path": PathPanel,
            "Simulator": lambda controller: SimulatorPanel(controller, self.retrieve),
        }
        if name not in self._panels:
            panel = self._panels[name] = builders[name](self._controller)
            self._unseen[panel] = set(panel.follows)
            self._tabs.children[_TABS.index(name)].children = [panel]
        return self._panels[name]

    def _follow(self, changed: set[str]) -> None:
        state = self._state
        for unseen in self._unseen.values():
            unseen |= changed
        is_reopened = "trace" in changed and state.result and "shots" not in changed
        if is_reopened and self._tab == "Load":
            self._select("Retrieve")
        is_frame = any(getattr(state, name) for name in changed & _LIVE)
        if not (is_frame and self._pacer.is_behind):
            self._draw()

    def _draw(self) -> None:
        """Bring what is in view up to date."""
        with self._state.lock, self._state.reporting():
            is_frame = self._unseen[self._header] & _LIVE
            self._catch_up(self._header)
            self._catch_up(self._panel(self._tab))
            if is_frame:
                self._pacer.count_frame()

    def _catch_up(self, panel: Panel) -> None:
        changed, self._unseen[panel] = self._unseen[panel], set()
        panel.refresh(changed)
