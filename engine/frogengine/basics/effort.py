"""A clock that counts arithmetic, so that a search with a time limit ends alike on any machine.

Its rates are those of one ordinary core, on which it keeps within a factor of two of the CPU time.
"""

import threading
from collections.abc import Callable
from typing import TypeVar

_Value = TypeVar("_Value")
_PS_A_CALL = 70_000_000
_PS_A_NUMBER = 9_000
_PS_A_FLOP = 25
_thread = threading.local()


def seconds() -> float:
    """What this thread has spent so far. Only differences mean anything."""
    return 1e-12 * picoseconds()


def picoseconds() -> int:
    """The same, in whole numbers, whose sums do not depend on their order."""
    return getattr(_thread, "ps", 0)


def spend(numbers: int = 0, flops: int = 0) -> None:
    """One pass over an array of so many numbers, or a dense product or factorisation."""
    add(_PS_A_CALL + _PS_A_NUMBER * numbers + _PS_A_FLOP * flops)


def add(ps: int) -> None:
    _thread.ps = picoseconds() + ps


def apart(work: Callable[[], _Value]) -> tuple[_Value, int]:
    """The value and its picoseconds, which are left off this clock as if another had run it."""
    before = picoseconds()
    try:
        return work(), picoseconds() - before
    finally:
        _thread.ps = before
