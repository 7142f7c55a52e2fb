"""Running a batch: what is left to do, where it runs, and the rows as they finish."""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from importlib import metadata
from typing import TYPE_CHECKING, Any, Self

from frogengine.basics.arrays import require_choice
from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import StopCheck, run_in_process
from frogwidgets import api
from frogwidgets.batches.cells import key_of
from frogwidgets.batches.digest import digest
from frogwidgets.batches.inputs import apart_from_table, listed
from frogwidgets.batches.lock import locked
from frogwidgets.batches.packet import Order, Packet, pack
from frogwidgets.batches.series import series_cells
from frogwidgets.batches.shots import Behind, Files, Shot, glasses_of, grouped, in_numeric_order
from frogwidgets.batches.table import Row, Table
from frogwidgets.export.files import as_path
from frogwidgets.formats.lab_file import PathLike
from frogwidgets.formats.options import flag
from frogwidgets.parallel import opened
from frogwidgets.parallel.bar import counted
from frogwidgets.present.wording import sentence
from frogwidgets.recipe import Recipe
from frogwidgets.series import TRENDS

if TYPE_CHECKING:
    import pandas

_CRASH = "Every worker that took this file died, perhaps for lack of memory."


class Batch:
    """It holds its table from when it is made until it is closed.

    Args:
        other_inputs: Files that went into the recipe, which the table must not replace.
        repeats, behind, series: As for `batch`.
    """

    def __init__(
        self,
        files: Files,
        out: PathLike | None,
        recipe: Recipe,
        overwrite: bool = False,
        other_inputs: Sequence[str | None] = (),
        *,
        repeats: int = 1,
        behind: Behind = (),
        series: str | None = None,
    ) -> None:
        if series is not None:
            require_choice(series, "series", TRENDS)
        path = None if out is None else as_path(out)
        if path is not None and path.suffix.lower() != ".csv":
            raise FrogError(f"The table is a CSV file, so end its name in .csv, not {path.name!r}.")
        glasses, lists = glasses_of(behind), []
        for glass, each in zip([(), *glasses], [files, *(each[2] for each in behind)], strict=True):
            names = listed(each)
            if path is not None:
                names = apart_from_table(
                    names, path, [*other_inputs, *recipe.files.values()], overwrite
                )
            if series or behind or repeats != 1:
                names = in_numeric_order(names)
            if names or glass:
                lists.append((glass, names))
        if not lists or not lists[0][1]:
            raise FrogError("There are no files to retrieve.")
        self._shots = {shot[0].file: shot for shot in grouped(lists, repeats)}
        self.files, self._series = list(self._shots), series
        """Each row goes by the first of its files."""
        self.release = metadata.version("frogwidgets")
        self._order = Order(recipe, {key: pack(file) for key, file in recipe.files.items()})
        contents = {key: list(each.contents.values()) for key, each in self._order.files.items()}
        grouping = [repeats, glasses] if behind or repeats > 1 else []
        self._options = digest(
            (recipe.with_files(dict.fromkeys(contents, "")), contents, *grouping)
        )
        self.away: list[str] = []
        """The files that cannot be read now, and keep the rows that they have."""
        self._errors: dict[str, FrogError] = {}
        with ExitStack() as held:
            if path is not None:
                held.enter_context(locked(path))
            self.table = Table(path, overwrite)
            rows = self.table.finished_rows()
            if not all(row["fingerprint"].startswith(self._options) for row in rows):
                raise FrogError(
                    f"{path} holds rows that were made with other options. Choose another name, "
                    "or start it afresh with ",
                    flag("overwrite"),
                    ".",
                )
            self.waiting = [file for file in self.files if not self._is_done(file)]
            self._unfinished = set(self.waiting)
            held.callback(self.table.close, self.files)
            held.callback(self._sign_the_series)
            self._held = held.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    def run(
        self, client: Any, should_stop: StopCheck, progress: Callable[[int, int], None] | None
    ) -> None:
        packets, total = _Packets([self._shots[file] for file in self.waiting]), len(self.files)
        done = total - len(self.waiting)
        with ExitStack() as stack:
            rows = stack.enter_context(closing(self._rows(packets, client, should_stop)))
            if progress is None:
                rows = stack.enter_context(closing(counted(rows, "Files", total, done)))
            for index, row in rows:
                if row is not None:
                    fingerprint = f"{self._options}-{packets.digests.pop(index)}"
                    marks = {"release": self.release, "fingerprint": fingerprint}
                    if others := self._shots[self.waiting[index]][1:]:
                        marks["other_files"] = " | ".join(each.file for each in others)
                    if error := row.get("error"):
                        self._errors[key_of(self.waiting[index])] = error
                        marks["error"] = sentence(error)
                    self._unfinished.remove(self.waiting[index])
                    self.table.add(self.waiting[index], row | marks)
                    done += 1
                    if progress is not None:
                        progress(done, total)

    def rows(self) -> list[Row]:
        """Those of the files that are done, in the order given."""
        done = (file for file in self.files if file not in self._unfinished)
        return list(filter(None, map(self.table.row_of, done)))

    def error_of(self, row: Row) -> FrogError:
        """Why the row failed, with the controls that its cell has only as text."""
        return self._errors.get(key_of(row["file"])) or FrogError(row["error"])

    def frame(self) -> "pandas.DataFrame":
        import pandas

        columns = [name for name in self.table.columns if name != "fingerprint"]
        return pandas.DataFrame(self.rows(), columns=columns)

    def _rows(
        self, packets: "_Packets", client: Any, should_stop: StopCheck
    ) -> Generator[tuple[int, Any], None, None]:
        from frogwidgets.batches.job import retrieve_shot  # With it comes the solver.

        if not packets:
            return
        if client is None or client == "local":
            api.announce_compiling()
        if client is None:
            yield from run_in_process(retrieve_shot, self._order, packets, should_stop)
            return
        with opened(client) as cluster:
            crashed = {"converged": False, "error": FrogError(_CRASH)}
            yield from cluster.run(
                retrieve_shot, self._order, packets, should_stop, on_crash=lambda _: crashed
            )

    def _sign_the_series(self) -> None:
        if self._series is not None:
            done = {
                file: self.table.row_of(file) for file in self.files if file not in self._unfinished
            }
            rows = [done.get(file) or {} for file in self.files]
            for file, cells in zip(self.files, series_cells(rows, self._series), strict=True):
                self.table.amend(file, cells)

    def _is_done(self, file: str) -> bool:
        if (row := self.table.finished_row_of(file)) is None:
            return False
        packets, content = _packed(self._shots[file])
        if isinstance(packets, FrogError):
            self.away.append(file)
        # A spreadsheet that takes the point for a thousands mark ruins the figures.
        elif isinstance(row.get("fwhm_fs"), str) or not row["fingerprint"].endswith(content):
            return False
        self.table.forget_failures(file)
        return True


class _Packets(Sequence[list[Packet] | FrogError]):
    """Each file is read only when its turn comes, which keeps the memory flat."""

    def __init__(self, shots: list[Shot]) -> None:
        self._shots = shots
        self.digests: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self._shots)

    def __getitem__(self, index: Any) -> Any:
        packets, self.digests[index] = _packed(self._shots[index])
        return packets


def _packed(shot: Shot) -> tuple[list[Packet] | FrogError, str]:
    try:
        packets = [pack(*member) for member in shot]
    except FrogError as error:
        return FrogError(error), digest(None)
    return packets, digest([content for each in packets for content in each.contents.values()])
