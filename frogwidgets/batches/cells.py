"""Between the values of a batch's row and the cells of its table."""

import os
from contextlib import suppress
from typing import Any

from frogwidgets.present.wording import printable

_TEXT_COLUMNS: tuple[str, ...] = (
    "file",
    "other_files",
    "findings",
    "fitted_instrument",
    "warnings",
    "error",
)
_TEXT_COLUMNS += ("release", "fingerprint")
_FORMULA_STARTS = ("=", "+", "-", "@")
_TRUE = {"true", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "sant", "sand"}
_TRUE |= {"sann", "tosi", "prawda", "pravda", "igaz", "doğru", "истина"}
"""Excel saves it in its own language."""


def key_of(file: str) -> str:
    """The same for every way to spell one path."""
    return os.path.normcase(os.path.abspath(printable(file)))  # noqa: PTH100


def value_of(column: str, cell: str) -> Any:
    """What a cell stands for. A missing number is NaN, and missing text is empty."""
    if column in _TEXT_COLUMNS:
        return cell if column == "file" else cell.strip()
    if column == "converged":
        return cell.strip().lower() in _TRUE
    for kind in (int, float):
        with suppress(ValueError):
            return kind(cell.replace(",", ".").replace("−", "-") or "nan")
    return cell


def cell_of(column: str, value: Any, decimal_mark: str) -> str:
    """Nothing that a spreadsheet would run as a formula. A file's name stays a valid path."""
    text = printable(value)
    if isinstance(value, str) and text.lstrip().startswith(_FORMULA_STARTS):
        return f"./{text}" if column == "file" else f"'{text}"
    return text.replace(".", decimal_mark) if isinstance(value, float) else text
