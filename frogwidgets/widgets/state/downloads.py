"""A result's files for a browser to save."""

import csv
import io
import re
from pathlib import PurePath

from frogwidgets.api import Result
from frogwidgets.batches.cells import cell_of
from frogwidgets.export import as_bytes, script
from frogwidgets.present.power import Beam
from frogwidgets.widgets.state.entries import Entries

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
    "Script (.py)": ".py",
}
"""Each file's label and the end of its name."""


def stem_of(name: str) -> str:
    """What a result's files are called, after the trace that it came from."""
    stem = PurePath(re.sub(r"[^\w.+-]+", "-", name)).stem.strip(".-")[:80]
    return f"{stem.removesuffix('-pulse') or 'trace'}-pulse"


def content(result: Result, stem: str, ending: str, convention: str) -> bytes:
    if ending == ".py":
        return script(result, saved_as=f"{stem}.h5").encode()
    # The format is told by the name, and a stem may itself hold "speck".
    return as_bytes(result, f"pulse{ending}", convention)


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
