"""Lets a Trace, Pulse or Result show itself as a cell's last line. Widgets load on first use."""

import base64
import sys
from typing import Any

from frogengine.light.pulse import Pulse
from frogengine.values.result import Result
from frogengine.values.trace import Trace

# GitHub and nbviewer fall back on a widget's picture, but JupyterLab prints an error in its place
# once the kernel is gone. This second copy shows only then.
_STILL = """<style>
.jp-OutputArea:has(.jp-OutputArea-output.jupyter-widgets):not(:has(.fw-root)) .fw-still
{{ display: block !important; }}
.jp-OutputArea:has(.fw-still) .jp-OutputArea-output.jupyter-widgets:not(:has(*))
{{ display: none; }}
</style><img class="fw-still" hidden style="display: none" src="data:image/png;base64,{}">"""


def register() -> None:
    """Tell a running Jupyter kernel how to draw these values. Anywhere else, do nothing."""
    get_ipython = getattr(sys.modules.get("IPython"), "get_ipython", None)
    shell = get_ipython() if get_ipython else None
    if getattr(shell, "kernel", None) is None or shell is None:
        return
    pictures: list[str] = []

    def bundle(value: Trace | Pulse | Result) -> dict[str, Any]:
        from frogwidgets.export.snapshot import png_bytes

        pictures.append(base64.b64encode(png_bytes(value)).decode())
        return {**_widget_bundle(value), "image/png": pictures[-1], "text/plain": repr(value)}

    def add_stills() -> None:
        while pictures:
            shell.display_pub.publish({"text/html": _STILL.format(pictures.pop(0))})

    for kind in (Trace, Pulse, Result):
        shell.display_formatter.mimebundle_formatter.for_type(kind, bundle)
    shell.events.register("post_execute", add_stills)


def _widget_bundle(value: Trace | Pulse | Result) -> dict[str, Any]:
    from frogwidgets.widgets.views.values import PulseView, ResultView, TraceView

    if isinstance(value, Trace):
        return TraceView(value)._repr_mimebundle_()
    view = PulseView(value) if isinstance(value, Pulse) else ResultView(value)
    return view._repr_mimebundle_()
