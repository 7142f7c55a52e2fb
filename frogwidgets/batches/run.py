"""Running a batch: what is left to do, where it runs, and the rows as they finish."""

import dataclasses
import os
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from importlib import metadata
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import frozen_array
from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import StopCheck, run_in_process
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme, as_scheme
from frogwidgets import api
from frogwidgets.batches.digest import digest
from frogwidgets.batches.inputs import apart_from_table, listed
from frogwidgets.batches.lock import locked
from frogwidgets.batches.packet import Order, Packet, pack
from frogwidgets.batches.table import Row, Table
from frogwidgets.export.files import as_path
from frogwidgets.formats.options import ReadOptions
from frogwidgets.parallel import opened
from frogwidgets.parallel.bar import counted
from frogwidgets.recipe import Recipe

if TYPE_CHECKING:
    import pandas

PathLike = str | os.PathLike[str]
_CRASH = "Every worker that took this file died, perhaps for lack of memory."


def batch(
    files: PathLike | Iterable[PathLike],
    out: PathLike | None = None,
    client: Any = "local",
    *,
    scheme: str | Scheme | None = None,
    spectrum: Spectrum | None = None,
    dark: PathLike | ArrayLike | None = None,
    band: bool = False,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> "pandas.DataFrame":
    """Retrieve many files, and return a table with a row for each, in the order given.

    A row is the file's `summary()`. A bad file has its reason under "error", and the rest go on.

    Args:
        files: Paths, or patterns such as "shots/*.frg".
        out: A CSV file, to which each row is written as it finishes. If it holds rows from an
            earlier run with the same options, only new, changed and failed files are retrieved.
            No finished row is lost, nor any that you added.
        client: As for `retrieve`, but by default a local cluster. None runs in this process.
        scheme, spectrum, dark: The same for every file. `dark` is an array or a path.
        band: Add 95 % intervals for the FWHM, the bandwidth, GDD and TOD.
        overwrite: Start `out` afresh.
        progress: Called on this thread with the number of files done, and their total.
        stop: Set it from another thread to get the rows that have finished.
        **options: The keywords of `load` and of `retrieve`.

    Raises:
        FrogError: For bad options, or a lost cluster. Its `partial` then holds the rows so far.
    """
    reading = {field.name for field in dataclasses.fields(ReadOptions)} & set(options)
    read_options = {name: options.pop(name) for name in reading}
    ReadOptions.of(read_options)
    settings, should_stop = api.settings_from(**options), api.stop_check(stop)
    api.require_callback(progress)
    if not isinstance(spectrum, Spectrum | None):
        raise FrogError("spectrum must be a Spectrum, as from fw.load_spectrum.")
    if band not in (True, False):
        raise FrogError(f"band must be True or False, not {band!r}.")
    recipe = Recipe(
        scheme=None if scheme is None else as_scheme(scheme),
        read_options=read_options,
        spectrum=spectrum,
        settings=settings,
        band={"seed": settings.seed} if band else None,
    )
    if isinstance(dark, str | os.PathLike):
        recipe = dataclasses.replace(recipe, dark_file=os.fspath(dark))
    elif dark is not None:
        recipe = dataclasses.replace(recipe, dark=frozen_array(dark, "dark frame", np.ndim(dark)))
    work = Batch(files, out, recipe, overwrite)
    try:
        with work:
            work.run(client, should_stop, progress)
    except (FrogError, KeyboardInterrupt) as error:
        error.partial = work.frame()  # type: ignore[union-attr]
        raise
    return work.frame()


class Batch:
    """It holds its table from when it is made until it is closed.

    Args:
        other_inputs: Files that went into the recipe, which the table must not replace.
    """

    def __init__(
        self,
        files: PathLike | Iterable[PathLike],
        out: PathLike | None,
        recipe: Recipe,
        overwrite: bool = False,
        other_inputs: Sequence[str | None] = (),
    ) -> None:
        path = None if out is None else as_path(out)
        if path is not None and path.suffix.lower() != ".csv":
            raise FrogError(f"The table is a CSV file, so end its name in .csv, not {path.name!r}.")
        self.files = listed(files)
        if path is not None:
            others = [*other_inputs, *recipe.files.values()]
            self.files = apart_from_table(self.files, path, others, overwrite)
        if not self.files:
            raise FrogError("There are no files to retrieve.")
        self.release = metadata.version("frogwidgets")
        self._order = Order(recipe, {key: pack(file) for key, file in recipe.files.items()})
        contents = {key: list(each.contents.values()) for key, each in self._order.files.items()}
        self._options = digest((recipe.with_files(dict.fromkeys(contents, "")), contents))
        self.away: list[str] = []
        """The files that cannot be read now, and keep the rows that they have."""
        with ExitStack() as held:
            if path is not None:
                held.enter_context(locked(path))
            self.table = Table(path, overwrite)
            rows = self.table.finished_rows()
            if not all(row["fingerprint"].startswith(self._options) for row in rows):
                raise FrogError(
                    f"{path} holds rows that were made with other options. Choose another name, "
                    "or start it afresh with overwrite (--overwrite)."
                )
            self.waiting = [file for file in self.files if not self._is_done(file)]
            self._unfinished = set(self.waiting)
            held.callback(self.table.close, self.files)
            self._held = held.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    def run(
        self, client: Any, should_stop: StopCheck, progress: Callable[[int, int], None] | None
    ) -> None:
        packets, total = _Packets(self.waiting), len(self.files)
        done = total - len(self.waiting)
        with ExitStack() as stack:
            rows = stack.enter_context(closing(self._rows(packets, client, should_stop)))
            if progress is None:
                rows = stack.enter_context(closing(counted(rows, "Files", total, done)))
            for index, row in rows:
                if row is not None:
                    fingerprint = f"{self._options}-{packets.digests.pop(index)}"
                    marks = {"release": self.release, "fingerprint": fingerprint}
                    self._unfinished.remove(self.waiting[index])
                    self.table.add(self.waiting[index], row | marks)
                    done += 1
                    if progress is not None:
                        progress(done, total)

    def rows(self) -> list[Row]:
        """Those of the files that are done, in the order given."""
        done = (file for file in self.files if file not in self._unfinished)
        return list(filter(None, map(self.table.row_of, done)))

    def frame(self) -> "pandas.DataFrame":
        import pandas

        columns = [name for name in self.table.columns if name != "fingerprint"]
        return pandas.DataFrame(self.rows(), columns=columns)

    def _rows(
        self, packets: "_Packets", client: Any, should_stop: StopCheck
    ) -> Generator[tuple[int, Any], None, None]:
        from frogwidgets.batches.job import retrieve_file  # With it comes the solver.

        if not packets:
            return
        if client is None or client == "local":
            api.announce_compiling()
        if client is None:
            yield from run_in_process(retrieve_file, self._order, packets, should_stop)
            return
        with opened(client) as cluster:
            crashed = {"converged": False, "error": _CRASH}
            yield from cluster.run(
                retrieve_file, self._order, packets, should_stop, on_crash=lambda _: crashed
            )

    def _is_done(self, file: str) -> bool:
        if (row := self.table.finished_row_of(file)) is None:
            return False
        packet, content = _packed(file)
        if isinstance(packet, str):
            self.away.append(file)
        # A spreadsheet that takes the point for a thousands mark ruins the figures.
        elif isinstance(row.get("fwhm_fs"), str) or not row["fingerprint"].endswith(content):
            return False
        self.table.forget_failures(file)
        return True


class _Packets(Sequence[Packet | str]):
    """Each file is read only when its turn comes, which keeps the memory flat."""

    def __init__(self, files: list[str]) -> None:
        self._files = files
        self.digests: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self._files)

    def __getitem__(self, index: Any) -> Any:
        packet, self.digests[index] = _packed(self._files[index])
        return packet


def _packed(file: str) -> tuple[Packet | str, str]:
    try:
        packet = pack(file)
    except FrogError as error:
        return str(error), digest(None)
    return packet, digest(list(packet.contents.values()))
