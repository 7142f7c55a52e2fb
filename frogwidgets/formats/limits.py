"""How much a file may hold, and the refusal of files that are too large or damaged."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from frogengine.basics.errors import FrogError
from frogengine.values.trace import MOST_PIXELS

MOST_BYTES = 2**30
MOST_UNPACKED_BYTES = 2**28
MOST_NUMBERS = MOST_PIXELS + 2**20
"""A trace of the largest size, with its axes."""
MOST_SCAN_POINTS = 2**16
MOST_TEXT_LINES = 100_000
MOST_ENTRIES = 20_000
"""The files of a folder, or the variables of a container."""


def require_within_limit(shape: Sequence[int], what: str = "The header") -> None:
    if math.prod(shape) > MOST_PIXELS:
        claim = " x ".join(f"{size:,}" if size < 1e15 else f"{size:.3g}" for size in shape)
        raise FrogError(f"{what} claims {claim} points, and the limit is {MOST_PIXELS:,} in all.")


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Turn a library's complaint into a sentence. On a broken file they raise almost anything."""
    try:
        yield
    except FrogError:
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise FrogError(f"This {kind} is damaged or cut short ({detail}).") from error
