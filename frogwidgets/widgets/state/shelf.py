"""The private folder in which work outlasts its page."""

import os
import shutil
import sys
import tempfile
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from frogengine.basics.errors import FrogError
from frogwidgets.export.files import write_atomically
from frogwidgets.widgets.state import workspace

KEEP_VARIABLE = "FROGWIDGETS_KEEP"
"""A folder to keep work in, or "no"."""
MOST_SHELVED, _KEPT_FOR = 10, timedelta(days=7)
"""Work goes only once it is past both, so that re-running a cell cannot push out today's."""
_PREFIX = "work-"


class Shelved(NamedTuple):
    folder: Path
    left_at: datetime
    name: str
    results: int


class Shelf:
    """A folder for each workbench, which only this account can open."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._own: Path | None = None

    @classmethod
    def here(cls) -> "Shelf | None":
        """None where nothing may be kept, or there is no page to reload."""
        chosen = os.environ.get(KEEP_VARIABLE, "")
        # Every visitor of someone else's Voila runs as one account. Our app admits only its owner.
        is_voila = os.environ.get("SERVER_SOFTWARE", "").startswith("voila")
        if chosen.lower() in ("no", "0", "false", "off"):
            return None
        if is_voila and "FROGWIDGETS_APP" not in os.environ:
            return None
        if chosen:
            return cls(Path(chosen).expanduser().absolute())
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        if getattr(shell, "kernel", None) is None:
            return None
        import platformdirs

        return cls(platformdirs.user_state_path("frogwidgets", appauthor=False))

    def earlier(self) -> tuple[Shelved, ...]:
        """What other workbenches left, the latest first."""
        found = []
        for folder in self._root.glob(f"{_PREFIX}*"):
            with suppress(OSError, ValueError, LookupError, TypeError, FrogError):
                if folder != self._own and _is_private(folder):
                    index, written = workspace.index_of(folder), (folder / workspace.INDEX).stat()
                    left_at = datetime.fromtimestamp(written.st_mtime)
                    found.append(
                        Shelved(folder, left_at, str(index["name"]), len(index["entries"]))
                    )
        return tuple(sorted(found, key=lambda each: each.left_at, reverse=True))

    def put(self, work: workspace.Workspace) -> None:
        """Write only what is new. The index changes last, so the folder is whole at any moment."""
        if self._own is None or not self._own.is_dir():
            self._root.mkdir(0o700, parents=True, exist_ok=True)
            self._own = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=self._root))
            for each in self.earlier()[MOST_SHELVED - 1 :]:
                if datetime.now() - each.left_at > _KEPT_FOR:
                    self.discard(each)
        files = workspace.files_of(work)
        for name, content in files.items():
            if name == workspace.INDEX or not (self._own / name).exists():
                write_atomically(self._own / name, content())
        for path in self._own.iterdir():
            if path.name not in files:
                path.unlink()

    def discard(self, shelved: Shelved) -> None:
        shutil.rmtree(shelved.folder, ignore_errors=True)


def _is_private(folder: Path) -> bool:
    """Windows has no such bits, and keeps a user's own folders private."""
    status = folder.lstat()
    return os.name == "nt" or (status.st_uid == os.getuid() and not status.st_mode & 0o077)
