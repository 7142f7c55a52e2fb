"""Finds the files that a camera has finished writing to a folder."""

import stat
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from frogengine.basics.errors import FrogError
from frogwidgets import series

BACKLOG = 10
"""How many of the files that are already there count as the first shots."""
_SETTLE_S = 0.3
_UNFINISHED = (".tmp", ".part", ".partial", ".crdownload", "~")


@dataclass(frozen=True)
class Shot:
    name: str
    fwhm_fs: float = float("nan")
    converged: bool = False
    problem: str = ""
    """Why the file gave no pulse."""
    phase: series.Shot | None = None


class Version(NamedTuple):
    """A file as it was at one moment."""

    modified_ns: int
    path: Path
    size: int

    def is_stale(self) -> bool:
        return _version(self.path) != self


class Folder:
    """Offers each version of a file once, when it has stopped changing."""

    def __init__(
        self, path: Path, pattern: str, clock: Callable[[], float] = time.monotonic
    ) -> None:
        if not path.is_dir():
            raise FrogError(f"There is no folder {path}.")
        if not pattern or Path(pattern).name != pattern:
            raise FrogError("The pattern must match names in the folder itself, as *.frg does.")
        self._path, self._pattern, self._clock = path, pattern, clock
        self.is_away = False
        """As a network drive may be for a moment."""
        self._due: dict[Version, float] = {}
        self._offered = {version.path: version for version in self._versions()[:-BACKLOG]}
        self._contents: dict[Path, tuple[int, int]] = {}

    def settled(self) -> list[Version]:
        """The new versions, oldest first."""
        now, versions = self._clock(), self._versions()
        # What is not listed is not forgotten: a drive that is away may look like an empty folder.
        waiting = (version for version in versions if self._offered.get(version.path) != version)
        self._due = {version: self._due.get(version, now + _SETTLE_S) for version in waiting}
        ready = [version for version, due in self._due.items() if now >= due]
        self._offered |= {version.path: version for version in ready}
        return ready

    def offer_again(self, version: Version, after_s: float = 0.0) -> None:
        self._offered.pop(version.path, None)
        self._due[version] = self._clock() + after_s

    def continues(self, path: Path) -> bool:
        """Whether the file only grew since it was last asked about: one shot, written slowly."""
        content = path.read_bytes()
        size, checksum = self._contents.get(path, (0, -1))
        self._contents[path] = len(content), zlib.crc32(content)
        return zlib.crc32(content[:size]) == checksum

    def _versions(self) -> list[Version]:
        try:
            listed, self.is_away = list(self._path.iterdir()), False
        except OSError:
            listed, self.is_away = [], True
        shown = (path for path in listed if not path.name.startswith((".", "~")))
        paths = (path for path in shown if not path.name.endswith(_UNFINISHED))
        versions = (_version(path) for path in paths if path.match(self._pattern))
        return sorted(version for version in versions if version and version.size)


def _version(path: Path) -> Version | None:
    try:
        status = path.stat()
    except OSError:  # Renamed or removed since the folder was listed.
        return None
    return (
        Version(status.st_mtime_ns, path, status.st_size) if stat.S_ISREG(status.st_mode) else None
    )
