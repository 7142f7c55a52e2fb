"""A result's files as links that a browser can save."""

import base64
import csv
import io
import re
from collections.abc import Iterator
from html import escape
from pathlib import PurePath

from frogwidgets.api import Result
from frogwidgets.batches.cells import cell_of
from frogwidgets.present.power import Beam
from frogwidgets.widgets.state.entries import Entries

MOST_BYTES = 30_000_000
"""A page takes about a second for each 2 MB of a link."""
FILES = {
    "Result (.h5)": ".h5",
    "CSV": ".csv",
    "Ek.dat": "-Ek.dat",
    "Speck.dat": "-Speck.dat",
    "LASY": "-lasy.npz",
    "Luna.jl": "-luna.txt",
    "Shaper +φ": "-shaper.txt",
    "Shaper −φ": "-shaper-negated.txt",
    "Report (PDF)": ".pdf",
}
"""Each link's label and the end of its file's name, the quickest to make first."""


def stem_of(name: str) -> str:
    """What a result's files are called, after the trace that it came from."""
    stem = PurePath(re.sub(r"[^\w.+-]+", "-", name)).stem.strip(".-")[:80]
    return f"{stem.removesuffix('-pulse') or 'trace'}-pulse"


def links(result: Result, stem: str, convention: str) -> Iterator[str]:
    """The links to `FILES`, as HTML."""
    from frogwidgets.export import as_bytes

    for label, ending in FILES.items():
        # The format is told by the name, and a stem may itself hold "speck".
        content = as_bytes(result, f"pulse{ending}", convention)
        yield link(label, stem + ending, content)


def table_bytes(entries: Entries, beam: Beam) -> bytes:
    """A row for each entry, with the columns of a batch's table."""
    rows = []
    for entry in entries:
        result, pulse = entry.result, entry.result.pulse
        row: dict[str, object] = {"name": entry.name, "converged": result.converged}
        row["found_at"] = entry.found_at.isoformat(timespec="seconds")
        row |= {key: result.trace.source.get(key, "") for key in ("file", "sha256")}
        figures = result.summary() | {"main_peak_fraction": pulse.main_peak_fraction}
        if beam.energy_j:
            figures["energy_j"] = beam.energy_j
            figures["peak_power_w"] = beam.energy_j * pulse.peak_power_w_per_j
        rows.append(row | figures)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    for row in rows:
        joined = {key: " | ".join(it) if isinstance(it, list) else it for key, it in row.items()}
        writer.writerow({key: cell_of(key, value, ".") for key, value in joined.items()})
    return text.getvalue().encode("utf-8-sig", "replace")


def link(label: str, name: str, content: bytes) -> str:
    if len(content) > MOST_BYTES:
        size = f"{len(content) / 1e6:.0f} MB"
        return f'<div class="fw-hint">{label} is too large for a link ({size}): use Save.</div>'
    address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
    return f'<a class="fw-download" download="{escape(name)}" href="{address}">{label}</a>'
