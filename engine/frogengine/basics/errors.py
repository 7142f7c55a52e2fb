"""The one family of errors. Each message is a sentence that names the cause."""

from typing import Any


class FrogError(ValueError):
    """Something that the user can put right: bad input, a bad option, or a lost cluster."""

    partial: Any = None
    """What had finished when the error cut a run short, if anything had."""
