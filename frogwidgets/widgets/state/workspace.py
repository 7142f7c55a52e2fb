"""All of a workbench's work as files: loose in a folder, or zipped into one.

`workspace.json` lists the rest: an ordinary saved result for each entry, the settings, and the
open trace if it has no result yet.
"""

import io
import json
import re
import secrets
import tempfile
import weakref
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace
from frogwidgets import api
from frogwidgets.present.keywords import in_page_words
from frogwidgets.present.power import Beam
from frogwidgets.widgets.state.entries import Entries, Entry

FORMAT, VERSION = "frogwidgets-workspace", 1
INDEX = "workspace.json"
_MEMBER = re.compile(r"\w+\.h5")
_MOST_BYTES = 2**32
_file_names: "weakref.WeakKeyDictionary[Any, str]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Workspace:
    entries: Entries
    open_key: str | None
    trace: Trace | None
    """The open trace, if no entry is open."""
    name: str
    settings: Settings
    beam: Beam
    other_traces: tuple[Trace, ...] = ()
    faults: tuple[str, ...] = ()
    """Why some of the entries could not be read."""


def files_of(work: Workspace) -> dict[str, Callable[[], bytes]]:
    """The index comes last. Any other file keeps its name for as long as its content."""
    from frogwidgets.export import archive

    files: dict[str, Callable[[], bytes]] = {}

    def named(value: Any, write: Callable[[Any], bytes]) -> str:
        name = _file_names.setdefault(value, f"{secrets.token_hex(8)}.h5")
        files[name] = lambda: write(value)
        return name

    entries = [
        vars(each)
        | {"result": named(each.result, archive.archive_bytes), "found_at": str(each.found_at)}
        for each in work.entries
    ]
    index = {"format": FORMAT, "version": VERSION, "name": work.name, "entries": entries}
    index |= {"open_key": work.open_key, "beam": vars(work.beam)}
    index["trace"] = None if work.trace is None else named(work.trace, archive.value_bytes)
    index["other_traces"] = [named(each, archive.value_bytes) for each in work.other_traces]
    index["settings"] = named(work.settings, archive.value_bytes)
    return files | {INDEX: lambda: json.dumps(index, indent=1).encode()}


def zipped(work: Workspace) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files_of(work).items():
            archive.writestr(name, content())
    return buffer.getvalue()


def is_workspace(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return INDEX in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def index_of(folder: Path) -> dict[str, Any]:
    index: dict[str, Any] = json.loads((folder / INDEX).read_bytes())
    if index["format"] != FORMAT:
        raise ValueError("its index is another program's")
    if index["version"] > VERSION:
        raise FrogError("That work was saved by a later release. Upgrade frogwidgets to open it.")
    return index


def load(path: Path) -> Workspace:
    """From a folder or a zipped file. An entry that is damaged does not take the others along."""
    try:
        with _unpacked(path) as folder:
            return _read(folder)
    except FrogError:
        raise
    except Exception as error:  # A zip, JSON and HDF5 each fail in many ways.
        raise FrogError(
            f"{path.name} is damaged, so its work cannot be opened ({error})."
        ) from error


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    if path.is_dir():
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="frogwidgets-") as name, zipfile.ZipFile(path) as file:
        ours = [
            it for it in file.infolist() if it.filename == INDEX or _MEMBER.fullmatch(it.filename)
        ]
        if sum(each.file_size for each in ours) > _MOST_BYTES:
            raise ValueError("it claims to be larger than 4 GB")
        for each in ours:
            try:
                file.extract(each, name)
            except zipfile.BadZipFile:  # Its entry will be reported as lost.
                Path(name, each.filename).unlink(missing_ok=True)
        yield Path(name)


def _read(folder: Path) -> Workspace:
    from frogwidgets.export import archive

    def member(name: str) -> Path:
        if not _MEMBER.fullmatch(name):
            raise ValueError(f"{name!r} is not in the file itself")
        return folder / name

    index, entries, faults = index_of(folder), [], []
    for each in index["entries"]:
        try:
            result = api.load_result(member(each["result"]))
        except FrogError as error:
            faults.append(f"“{each['name']}” could not be opened: {in_page_words(error)}")
            continue
        flags = (bool(each[name]) for name in ("pinned", "overlaid", "is_shot"))
        found_at = datetime.fromisoformat(each["found_at"])
        entries.append(Entry(str(each["name"]), result, found_at, str(each["key"]), *flags))
    trace = archive.load_value(member(index["trace"]), Trace) if index["trace"] else None
    settings = archive.load_value(member(index["settings"]), Settings)
    name, beam = str(index["name"]), Beam(**index["beam"])
    others = tuple(archive.load_value(member(it), Trace) for it in index.get("other_traces", ()))
    found = tuple(entries), index["open_key"], trace, name, settings, beam
    return Workspace(*found, others, tuple(faults))
