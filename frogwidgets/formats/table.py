"""A text file as blocks of numbers and lines of text, read in linear time and little memory."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogwidgets.formats.cells import Dialect, Line
from frogwidgets.formats.limits import MOST_NUMBERS, MOST_TEXT_LINES

CHUNK_CHARACTERS = 2**17
_FEW_LINES = 8
_LONG_LINE = 2**20


class Block(NamedTuple):
    """Rows of one width that follow each other."""

    line: int
    values: RealArray
    cells: int
    """The width, with the empty cells at the end of each row."""

    @property
    def width(self) -> int:
        return int(self.values.shape[1])


class Note(NamedTuple):
    line: int
    text: str
    flaw: str = ""


@dataclass
class Table:
    blocks: list[Block] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    decimal: str | None = None

    @property
    def size(self) -> int:
        return sum(block.values.size for block in self.blocks)

    @property
    def width(self) -> int:
        """The width of the rows that hold most of the numbers."""
        sizes = Counter[int]()
        for block in self.blocks:
            sizes[block.width] += block.values.size
        return max(sizes, key=sizes.__getitem__, default=0)

    @property
    def texts(self) -> list[str]:
        return [note.text for note in self.notes[:200]]

    def rows(self, count: int) -> list[RealArray]:
        """The first rows of numbers."""
        every_row = itertools.chain.from_iterable(block.values for block in self.blocks)
        return list(itertools.islice(every_row, count))

    def after(self, rows: int) -> "Table":
        """The table without its first rows of numbers."""
        blocks = []
        for block in self.blocks:
            if rows < len(block.values):
                blocks.append(Block(block.line + rows, block.values[rows:], block.cells))
            rows = max(0, rows - len(block.values))
        return Table(blocks, self.notes, self.decimal)

    def body(self) -> "Table":
        """The table without the short rows of numbers above it, such as an exposure time."""
        width = self.width
        least = width if width <= 5 else width // 2 + 1
        blocks = list(itertools.dropwhile(lambda block: block.width < least, self.blocks))
        if width <= 5:
            blocks = list(itertools.dropwhile(lambda block: block.width != width, blocks))
        return Table(blocks, self.notes, self.decimal)

    def stream(self) -> RealArray:
        """Every number, in the order of the file."""
        self.require_no_flaw()
        return np.concatenate([block.values.ravel() for block in self.blocks] or [np.empty(0)])

    def rectangle(self) -> RealArray:
        """The rows as one matrix. Empty cells are NaN, but a row that is cut short is refused."""
        self.require_no_flaw()
        usual = self.width
        width = max((block.width for block in self.blocks), default=0)
        for block in self.blocks:
            if block.cells < width:
                odd = block if block.width != usual else max(self.blocks, key=lambda b: b.width)
                cause = " The file seems cut short." if odd is self.blocks[-1] else ""
                raise FrogError(
                    f"Line {odd.line} has {odd.width} numbers, but most lines have {usual}.{cause}"
                )
        height = sum(len(block.values) for block in self.blocks)
        if height * width > MOST_NUMBERS:
            raise FrogError(f"The table has more than the limit of {MOST_NUMBERS:,} cells.")
        matrix, row = np.full((height, width), np.nan), 0
        for block in self.blocks:
            matrix[row : row + len(block.values), : block.width] = block.values
            row += len(block.values)
        return matrix

    def require_no_flaw(self) -> None:
        """Refuse a line of numbers that could not be read, unless it is a title or a footer."""
        if not self.blocks:
            return
        first, width = self.blocks[0].line, self.width
        last = self.blocks[-1].line + len(self.blocks[-1].values)
        for note in self.notes:
            if note.flaw and (first < note.line <= last or len(note.text.split()) >= width > 5):
                raise FrogError(f"Line {note.line} holds {note.flaw[:40]!r}, which is no number.")


def parse_table(chunks: Iterable[list[str]], decimal: str | None = None) -> Table:
    dialect, table, line, size = Dialect.named(decimal), Table(), 1, 0
    for lines in chunks:
        dialect.learn(lines)
        blocks = []
        for item in _parse(lines, line, dialect):
            if isinstance(item, Note):
                table.notes.append(item)
            else:
                blocks.append(item)
        table.blocks += _merged(blocks)
        line += len(lines)
        size += sum(block.values.size for block in blocks)
        if size > MOST_NUMBERS:
            raise FrogError(f"The file holds more than the limit of {MOST_NUMBERS:,} numbers.")
        if max(len(table.notes), len(table.blocks)) > MOST_TEXT_LINES:
            raise FrogError(f"More than {MOST_TEXT_LINES:,} lines are text, or of uneven length.")
    table.decimal = {".": "point", ",": "comma", None: None}[dialect.decimal]
    margin = min((_empty_margin(block.values) for block in table.blocks), default=0)
    if margin:
        table.blocks = [Block(b.line, b.values[:, margin:], b.cells - margin) for b in table.blocks]
    return table


def _parse(lines: list[str], first: int, dialect: Dialect) -> Iterator[Block | Note]:
    """Try numpy's parser on all the lines, then on halves, and only then go cell by cell."""
    if not any(map(str.strip, lines)):
        return
    if max(map(len, lines)) <= _LONG_LINE and (block := _plain(lines, first, dialect)):
        yield block
    elif len(lines) > 1 and (len(lines) > _FEW_LINES or sum(map(len, lines)) > 2000):
        half = len(lines) // 2
        yield from _parse(lines[:half], first, dialect)
        yield from _parse(lines[half:], first + half, dialect)
    else:
        for number, text in enumerate(lines, first):
            if len(text) > _LONG_LINE:
                yield _long_line(text, number, dialect)
            elif text.strip():
                yield from _items(dialect.parse(text), number)


def _items(line: Line, number: int) -> Iterator[Block | Note]:
    if line.text:
        yield Note(number, line.text[:2000], line.flaw)
    if line.numbers:
        yield Block(number, np.array([line.numbers]), line.cells)


def _plain(lines: list[str], first: int, dialect: Dialect) -> Block | None:
    start = next(at for at, line in enumerate(lines) if line.strip())
    separator, text = dialect.separator(lines[start]), "".join(lines)
    if (separator is None and "\t" in text) or (dialect.thousands == "." and "." in text):
        return None
    cells = lines[start].count(separator) + 1 if separator else 0
    if dialect.decimal == "," and separator != ",":
        lines = [line.replace(",", ".") for line in lines]
    if separator and lines[start].rstrip("\n ").endswith(separator):
        # The empty cells count towards the width, so every row must have them.
        if any(line.count(separator) + 1 < cells for line in lines if line.strip()):
            return None
        lines = [line.rstrip("\n " + separator) for line in lines]
        if not any(lines):
            return None
    try:
        values = np.loadtxt(lines, delimiter=separator, comments=None, quotechar='"', ndmin=2)
    except ValueError:
        return None
    return Block(first + start, values, max(cells, values.shape[1]))


def _long_line(text: str, number: int, dialect: Dialect) -> Block:
    """A whole trace on one line, taken in slices to keep the memory low."""
    separator, pieces, start = dialect.separator(text[:2000]) or " ", [], 0
    while start < len(text):
        end = text.find(separator, start + CHUNK_CHARACTERS)
        end = len(text) if end < 0 else end
        if piece := text[start:end].strip():
            block = _plain([piece], number, dialect) if len(piece) <= _LONG_LINE else None
            if block is None:
                raise FrogError(f"Line {number} is very long, and is not plain numbers.")
            pieces.append(block.values)
        start = end + 1
    values = np.hstack(pieces or [np.full((1, 1), np.nan)])
    return Block(number, values, values.size)


def _merged(blocks: list[Block]) -> Iterator[Block]:
    for _, group in itertools.groupby(blocks, lambda block: (block.width, block.cells)):
        run = list(group)
        yield Block(run[0].line, np.vstack([block.values for block in run]), run[0].cells)


def _empty_margin(values: RealArray) -> int:
    """How many columns on the left are empty."""
    return 0 if not np.isnan(values[0, 0]) else int(np.argmin(np.isnan(values).all(axis=0)))
