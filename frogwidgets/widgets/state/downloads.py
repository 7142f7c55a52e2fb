"""A result's files as links that a browser can save."""

import base64
import re
import threading
from collections.abc import Iterator
from html import escape
from pathlib import PurePath

from frogwidgets.api import Result

MOST_BYTES = 30_000_000
"""A page takes about a second for each 2 MB of a link."""
_WRITING = threading.Lock()
"""matplotlib is not thread-safe, and the last result's report may still be under way."""


def stem_of(name: str) -> str:
    """What a result's files are called, after the trace that it came from."""
    stem = PurePath(re.sub(r"[^\w.+-]+", "-", name)).stem.strip(".-")[:80]
    return f"{stem.removesuffix('-pulse') or 'trace'}-pulse"


def links(result: Result, stem: str, convention: str) -> Iterator[str]:
    """The links as HTML, the quickest first."""
    from frogwidgets.export import as_bytes

    files = {
        "Result (.h5)": f"{stem}.h5",
        "CSV": f"{stem}.csv",
        "Ek.dat": f"{stem}-Ek.dat",
        "Speck.dat": f"{stem}-Speck.dat",
        "Report (PDF)": f"{stem}.pdf",
    }
    for label, name in files.items():
        # The format is told by the name, and a stem may itself hold "speck".
        with _WRITING:
            content = as_bytes(result, name.replace(stem, "pulse", 1), convention)
        yield link(label, name, content)


def link(label: str, name: str, content: bytes) -> str:
    if len(content) > MOST_BYTES:
        size = f"{len(content) / 1e6:.0f} MB"
        return f'<div class="fw-hint">{label} is too large for a link ({size}): use Save.</div>'
    address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
    return f'<a class="fw-download" download="{escape(name)}" href="{address}">{label}</a>'
