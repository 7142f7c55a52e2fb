"""Hands the browser a file that is made only when it is asked for."""

from collections.abc import Callable

import anywidget

from frogwidgets.widgets.state.tasks import Task, Tasks


class Download(anywidget.AnyWidget):
    _esm = """
    export default {
      initialize({ model }) {
        model.on("msg:custom", ({ name }, buffers) => {
          const href = URL.createObjectURL(new Blob(buffers));
          Object.assign(document.createElement("a"), { href, download: name }).click();
          setTimeout(() => URL.revokeObjectURL(href), 60000);
        });
      },
      render() {},
    };
    """

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(layout={"display": "none"})
        self._tasks = tasks

    def offer(self, name: str, content: Callable[[], bytes]) -> None:
        def work(task: Task) -> None:
            self.send({"name": name}, [content()])

        self._tasks.start("save", f"Making {name}…", work)
