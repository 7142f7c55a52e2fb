"""The one family of errors. Each message is a sentence that names the cause."""


class FrogError(ValueError):
    """Something that the user can mend: bad input, a bad option, or a lost cluster."""
