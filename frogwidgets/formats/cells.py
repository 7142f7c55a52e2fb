"""One line of text as numbers, whatever its separator and decimal mark."""

import csv
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS
from frogwidgets.formats.options import flag
from frogwidgets.formats.units import unit_named

_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_NO_VALUE = re.compile(
    r"n/?a|null|none|missing|-+|\?+|∞|[-+]?1[.,]#(ind|inf|qnan)\d*|-?nan\(\w*\)"
    # A spreadsheet's errors in any language, but not an analyser's keys such as #Date.
    r"|#[\w/]+[!?]|#\w+/\w+|#n[av]n?",
    re.I,
)
_NUMBER = re.compile(
    r"(?:[^\W\d]\w* ?= ?|delay[ _:]*)?([-+]?[\d.,]*\d[.,]?)(?:[ed]([-+]?\d+))? ?(\D*)", re.I
)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in _OTHER}
_SURELY_DECIMAL = {
    mark: re.compile(rf"\{mark}(?!\d{{3}}(?![\deE]))\d|(?<![\d.,])(0|\d{{4,}})\{mark}\d")
    for mark in _OTHER
}
_SPACED_GROUP = re.compile(r"(?<=\d)[\u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_STARTS_WITH_NUMBER = re.compile(r"[\s\"',;]*[-+−]?[.,]?\d")
_DATE_OR_TIME = re.compile(r"\d[:/]\d|\d\.\d\d?\.\d\d")
_LONE_COMMA = re.compile(r"\s*[-+]?\d+,\d+([eE][-+]?\d+)?\s*")
_SUMMARY = re.compile(r"(totals?|sum|mean|average)\W*", re.I)


class Line(NamedTuple):
    numbers: list[float]
    """Empty for a line of text. NaN stands for an empty cell, except at the line's end."""
    cells: int = 0
    """How many cells there are, with the empty ones at the end."""
    text: str = ""
    """What is not a number: the whole of a title, or the label of a row."""
    flaw: str = ""
    """The cell that keeps a line of numbers from being read."""


@dataclass
class Dialect:
    """How a file writes its numbers. It is learnt from the first lines that show it."""

    decimal: str | None = None
    thousands: str | None = None
    lone_comma_separates: bool | None = None
    """Whether a line such as 400,25 holds two numbers."""
    mixed: bool = False
    """Whether the thousands mark is also decimal, in cells where it cannot part thousands."""

    @classmethod
    def named(cls, decimal: str | None) -> "Dialect":
        if decimal is None:
            return cls()
        return cls(_MARKS[decimal], _OTHER[_MARKS[decimal]], decimal == "point")

    def learn(self, lines: list[str]) -> None:
        if self.decimal and self.lone_comma_separates is not None:
            return
        sample = [
            line[:50_000].rpartition(" ")[0] or line[:50_000] if len(line) > 50_000 else line
            for line in lines
            if _STARTS_WITH_NUMBER.match(line) and not _DATE_OR_TIME.search(line, 0, 40)
        ]
        if self.lone_comma_separates is None:
            plain = [line for line in sample[:2000] if not _LONE_COMMA.fullmatch(line)]
            parted = sum(self.separator(line) == "," for line in plain)
            self.lone_comma_separates = len(plain) < 2 or 2 * parted > len(plain)
        if self.decimal is None and any("." in line or "," in line for line in sample):
            step = 1 + len(sample) // 2000
            self._learn_marks([self.split(line) for line in sample[:8] + sample[8::step]])

    def separator(self, line: str) -> str | None:
        """None stands for any run of spaces."""
        for separator in ";\t|":
            if separator in line:
                return separator
        if "," not in line or (not self.lone_comma_separates and _LONE_COMMA.fullmatch(line)):
            return None
        start = line[:2000].replace('"', "").strip()
        spaced = re.search(r"\d +[-+−]?\d", start) and not re.search(r",[^\s,]*,|,\s|\s,", start)
        return None if spaced else ","

    def split(self, line: str) -> list[str]:
        line = line.rstrip("\n\x1a\x00")
        separator = self.separator(line)
        if separator and (not line.isascii() or "'" in line):
            line = _SPACED_GROUP.sub("", line)
        if not line.isascii():
            line = unicodedata.normalize("NFKC", line).replace("−", "-").replace("\ufeff", "")
        if separator is None:
            return line.replace('"', " ").split()
        if '"' in line:
            try:
                return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error:
                return [line]
        if (
            separator == "\t"
            and re.search(r"\d +[-+]?\d", line)
            and not re.search("[a-df-z:]", line)
        ):
            return line.split()
        return line.split(separator)

    def parse(self, line: str) -> Line:
        line = line.strip("\n\x00")
        if re.search(r"\d\S? ?\x00+ ?\S?\d", line):  # A block of the disk was lost.
            return Line([], text=line, flaw="\x00")
        line = line.replace("\x00", "")
        joint = "\t" if self.separator(line) else " "
        if not re.search(r"\d|nan", line, re.I):
            return Line([], text=joint.join(self.split(line)).strip())
        cells = [cell.strip(" ,'") for cell in self.split(re.sub(r"(?<=\d)\s+[#%] .*", "", line))]
        count, units = len(cells), set[str]()
        values = [self._number(cell, units) for cell in cells]
        words = [at for at, value in enumerate(values) if value is None]
        found = [at for at, value in enumerate(values) if value is not None and cells[at]]
        whole = joint.join(cells).strip()
        if not found:
            return Line([], text=whole)
        first, last = found[0], found[-1]
        label = " ".join(cells[at] for at in words if at < first)
        inner = [at for at in words if first < at < last]
        if label and (len(found) < FEWEST_POINTS or _SUMMARY.fullmatch(label)):
            return Line([], text=whole)
        fewest = max(1 if joint == "\t" else 2, len(words))
        if inner or (words and len(found) < fewest and not label):
            mostly_numbers = len(found) >= len(words)
            return Line([], text=whole, flaw=cells[(inner or words)[0]] if mostly_numbers else "")
        # Titles such as "800 nm, 30 fs" and "gain=2".
        named = len(found) < FEWEST_POINTS and re.match(r"(?!nan|inf)[a-z].*\d", cells[first], re.I)
        if len(units) == len(found) or named:
            return Line([], text=whole)
        # Split at spaces, a label of several words is still one cell.
        start = first - 1 if label and joint == " " else 0
        numbers = [math.nan if value is None else value for value in values[start : last + 1]]
        remark = [cells[at] for at in words if at > last][:1] if len(found) >= FEWEST_POINTS else []
        return Line(numbers, count - start, "\t".join(filter(None, [label, *remark, *units])))

    def _number(self, cell: str, units: set[str]) -> float | None:
        """None for a word, and NaN for a cell without a value."""
        if self.thousands != "." and "_" not in cell:
            try:
                return float(cell)
            except ValueError:
                pass
        if not cell or _NO_VALUE.fullmatch(cell) or cell.lower().lstrip("+-")[:3] in ("nan", "inf"):
            return math.nan if len(cell) < 12 and not re.match("nano|info", cell, re.I) else None
        if cell[0] == "(" and cell[-1] == ")" and cell[1:2].isdigit():
            cell = "-" + cell[1:-1]
        elif cell[-1] == "-" and cell[0].isdigit():
            cell = "-" + cell[:-1]
        if len(cell) > 400 or not (match := _NUMBER.fullmatch(cell)):
            return None
        digits, exponent, suffix = match.groups()
        if suffix and not unit_named(suffix):
            return None
        if "." in digits and "," in digits:
            grouping = min(".,", key=digits.index)
        else:
            grouping = self.thousands or " "
            if self.mixed and not _GROUPED[grouping].fullmatch(digits):
                grouping = " "
        if grouping in digits:
            if not _GROUPED[grouping].fullmatch(digits.partition(_OTHER[grouping])[0]):
                return None
            digits = digits.replace(grouping, "")
        try:
            value = float(f"{digits.replace(',', '.')}e{exponent or 0}")
        except ValueError:
            return None
        if suffix:
            units.add(suffix)
        return value

    def _learn_marks(self, rows: list[list[str]]) -> None:
        text = " ".join(" ".join(row) for row in rows)
        present = [mark for mark in ".," if re.search(rf"\{mark}\d", text)]
        proven = [mark for mark in present if _SURELY_DECIMAL[mark].search(text)]
        if both := re.search(r"\d([.,])\d{3}(?!\1)([.,])\d", text):
            self.thousands, self.decimal = both.groups()
            self.mixed = self.thousands in proven
        elif len(proven) == 2:
            self.decimal = ","  # Both marks are decimal, as when a header was typed by hand.
        elif proven:
            self.decimal, self.thousands = proven[0], _OTHER[proven[0]]
        elif len(present) == 2 or (present and _might_be_grouped(rows, present[0])):
            example = re.findall(r"\d+[.,]\d+", text)[-1]
            raise FrogError(
                f"The mark in {example} may be a decimal mark or may part thousands. Set ",
                flag("decimal"),
                " to point or comma.",
            )
        elif present:
            self.decimal = present[0]


def _might_be_grouped(rows: list[list[str]], mark: str) -> bool:
    """Whether counts such as 987 and 1,234 stand side by side, and none such as 1234."""
    if any(re.fullmatch(r"\s*-?\d{4,}\s*", cell) for row in rows for cell in row):
        return False
    counts = [[cell for cell in row[1:] if re.search("[1-9]", cell)] for row in rows]
    if max(map(len, counts)) <= 2:
        counts = [[row[-1] for row in counts if row]] * 2
    return sum(len({mark in cell for cell in row}) == 2 for row in counts) >= 2
