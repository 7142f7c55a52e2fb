"""Lets a Trace, Pulse or Result show itself as a cell's last line. Widgets load on first use."""

import sys
from typing import Any

from frogengine.light.pulse import Pulse
from frogengine.values.result import Result
from frogengine.values.trace import Trace


def register() -> None:
    """Tell a running Jupyter kernel how to draw these values. Anywhere else, do nothing."""
    get_ipython = getattr(sys.modules.get("IPython"), "get_ipython", None)
    shell = get_ipython() if get_ipython else None
    if getattr(shell, "kernel", None) is not None and shell is not None:
        for kind in (Trace, Pulse, Result):
            shell.display_formatter.mimebundle_formatter.for_type(kind, _bundle)


def _bundle(value: Trace | Pulse | Result) -> dict[str, Any]:
    from frogwidgets.widgets.views.values import PulseView, ResultView, TraceView

    if isinstance(value, Trace):
        bundle = TraceView(value)._repr_mimebundle_()
    else:
        view = PulseView(value) if isinstance(value, Pulse) else ResultView(value)
        bundle = view._repr_mimebundle_()
    return {**bundle, "text/plain": repr(value)}
