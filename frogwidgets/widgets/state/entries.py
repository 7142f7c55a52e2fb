"""The list in which results gather."""

import secrets
from dataclasses import dataclass, field, replace
from datetime import datetime

from frogwidgets.api import Result

MOST_UNPINNED, MOST_SHOTS = 20, 3
"""The shots of a watched folder are counted apart, or they would push out all else."""


@dataclass(frozen=True, eq=False)
class Entry:
    name: str
    result: Result
    found_at: datetime = field(default_factory=lambda: datetime.now().astimezone())
    key: str = field(default_factory=lambda: secrets.token_hex(8))
    pinned: bool = False
    """It stays in the list and in the overlay when newer results come."""
    overlaid: bool = True
    is_shot: bool = False


Entries = tuple[Entry, ...]


def gathered(
    entries: Entries, open_key: str | None, result: Result, name: str, is_shot: bool
) -> tuple[Entries, str]:
    """The list with this result, and its key. One made from the open one replaces it."""
    for entry in entries:
        is_same_pulse = entry.result.pulse is result.pulse
        if entry.result is result or (
            entry.key == open_key and (is_same_pulse or not entry.pinned)
        ):
            return changed(entries, entry.key, result=result), entry.key
    new = Entry(_unused(name, entries), result, is_shot=is_shot)
    earlier = [each if each.pinned else replace(each, overlaid=False) for each in entries[:-1]]
    listed = [*earlier, *entries[-1:], new]
    alike = [each for each in listed if not each.pinned and each.is_shot == is_shot]
    dropped = alike[: -MOST_SHOTS if is_shot else -MOST_UNPINNED]
    return tuple(each for each in listed if each not in dropped), new.key


def changed(entries: Entries, key: str, **changes: object) -> Entries:
    return tuple(replace(it, **changes) if it.key == key else it for it in entries)  # type: ignore[arg-type]


def _unused(name: str, entries: Entries) -> str:
    taken = {each.name for each in entries}
    names = (f"{name} ({count})" if count > 1 else name for count in range(1, len(taken) + 2))
    return next(each for each in names if each not in taken)
