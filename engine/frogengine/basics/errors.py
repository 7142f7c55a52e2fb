"""The one family of errors. Each message is a sentence that names the cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Control:
    """A keyword or a call that an error names, for the page or the terminal to spell its way.

    It is a part of its own, since an f-string would make text of it:
    `FrogError(f"{path} has {count} pages. Set ", Control("dataset"), ".")`.
    """

    name: str
    """One that a front end does not know is shown as it is."""
    value: str = ""
    """The choice that is meant, as in method="auto"."""
    in_python: str = ""
    """What a script is told, if the name and the value are not enough."""

    def __str__(self) -> str:
        return self.in_python or (f'{self.name}="{self.value}"' if self.value else self.name)


Part: TypeAlias = str | Control


class FrogError(ValueError):
    """Something that the user can put right: bad input, a bad option, or a lost cluster."""

    partial: Any = None
    """What had finished when the error cut a run short, if anything had."""
    _parts: tuple[Part, ...] = ()

    def __init__(self, /, *parts: object) -> None:
        # Pickle rebuilds an error from its sentence, and then restores its attributes.
        self._parts = tuple(each for part in parts for each in parts_of(part))
        super().__init__("".join(map(str, self._parts)))


def parts_of(said: object) -> tuple[Part, ...]:
    """A control stays one, in an error too. Anything else is text."""
    if isinstance(said, FrogError) and said._parts:
        return said._parts
    return (said if isinstance(said, Control) else str(said),)


def replaced(error: FrogError, old: str, new: str) -> FrogError:
    """With this text replaced, and its controls as they were."""
    parts = parts_of(error)
    return FrogError(*(it.replace(old, new) if isinstance(it, str) else it for it in parts))


def noun(name: str) -> Part:
    """A keyword after a word such as "the" or "no". One of a single word is English already."""
    return Control(name) if "_" in name else name


def nouns(names: Iterable[str]) -> list[Part]:
    """With commas between them."""
    return [part for name in names for part in (", ", noun(name))][1:]
