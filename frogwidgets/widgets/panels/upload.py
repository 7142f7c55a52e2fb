"""An upload button whose files cannot vanish unseen.

Jupyter drops a message above its size limit, and tells nobody. So a link inside the page first
sends the files' names and sizes alone, and we speak up if the contents do not follow.
"""

import os
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import traitlets

from frogengine.basics.errors import FrogError
from frogwidgets.widgets.charts.layout import close_all, styled
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.state.source import File
from frogwidgets.widgets.state.tasks import Task

LIMIT_VARIABLE = "FROGWIDGETS_UPLOAD_LIMIT"
"""The server's websocket_max_message_size in bytes, where whoever started it has raised that."""
_JUPYTER_LIMIT = 10 * 2**20


class _Herald(widgets.Label):
    # The page turns a trait that it does not know into plain JSON, which leaves out the contents.
    files = traitlets.Any().tag(sync=True, echo_update=False)


class Upload(widgets.Box):
    def __init__(
        self, panel: Panel, label: str, on_file: Callable[[File], object], *, main: bool = False
    ) -> None:
        super().__init__()
        self._panel, self._label, self._on_file, self._main = panel, label, on_file, main
        self._retired: list[widgets.Widget] = []
        self._shown: tuple[widgets.Widget, ...] = ()
        styled(self, "fw-column")
        self._renew()

    def _renew(self) -> None:
        """Show a new button. One whose message was lost waits for an answer for ever."""
        self._retired += self._shown
        button = widgets.FileUpload(
            description=self._label, tooltip=self._label, icon="", multiple=self._main
        )
        self.button, self.herald = styled(button, "fw-main" * self._main), _Herald()
        self.herald.layout.display = "none"
        self.herald.link = widgets.jsdlink((button, "value"), (self.herald, "files"))
        self.herald.observe(self._panel.guarded(lambda news: self._expect(news["new"])), "files")
        button.observe(self._panel.guarded(lambda news: self._receive(news["owner"])), "value")
        button.observe(self._panel.guarded(self._refuse), "error")
        self.children = self._shown = (button, self.herald)

    def _expect(self, files: list[dict[str, Any]] | None) -> None:
        if not files:
            return
        size, name = sum(file["size"] for file in files), files[0]["name"]
        limit = int(os.environ.get(LIMIT_VARIABLE) or _JUPYTER_LIMIT)
        cause = f"this server takes uploads of up to {limit / 1e6:.0f} MB"
        too_large = size > limit - 4096

        def wait(task: Task) -> None:
            if not task.stop.wait(3 + size / 1e7 if too_large else 30 + size / 1e5):
                task.then(self._renew)
                raise FrogError(
                    f"{name} ({size / 1e6:.1f} MB) has not arrived: "
                    f"{cause if too_large else 'the connection may have dropped'}. Copy the file "
                    "to the machine that Jupyter runs on, and type its path instead."
                )

        self._panel.state.update(error="")
        self._panel.controller.tasks.start(
            "upload", f"Receiving {name} ({size / 1e6:.1f} MB)…", wait
        )

    def _receive(self, button: widgets.FileUpload) -> None:
        if not button.value:
            return
        controller = self._panel.controller
        controller.tasks.cancel("upload")
        contents = {file["name"]: file["content"] for file in button.value}
        # A new button frees the bytes, and lets the same file be chosen again.
        self._renew()
        close_all(*self._retired)
        self._retired.clear()
        self._on_file(controller.loading.store(contents))

    def _refuse(self, news: Any) -> None:
        if news["new"]:
            raise FrogError("The browser could not read that file.")
