"""One pulse's row, as a pure job for any runner."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError, replaced
from frogengine.basics.jobs import StopCheck
from frogengine.light.spectrum import Spectrum
from frogengine.uncertainty.bands import error_band
from frogengine.values.instrument import Instrument
from frogengine.values.trace import Trace
from frogwidgets.api import retrieved
from frogwidgets.batches.packet import Order, Packet
from frogwidgets.present.wording import sentence


def retrieve_shot(
    order: Order, packets: list[Packet] | FrogError, should_stop: StopCheck
) -> dict[str, Any] | None:
    """The summary, or the error that says why there is none. None if stopped.

    In place of the packets there may be the error for which one could not be made.
    """
    if isinstance(packets, FrogError):
        return {"converged": False, "error": packets}
    recipe = order.recipe
    try:
        traces = [_read(order, packet) for packet in packets]
        result = retrieved(traces, recipe.settings, should_stop=should_stop)
        faults = [f"Left out: {t.source['left_out']}." for t in traces if "left_out" in t.source]
        if recipe.band is not None:
            try:
                result = result.with_band(
                    error_band(result, should_stop=should_stop, **recipe.band)
                )
            except FrogError as error:
                faults.append(f"There is no band. {error}")
        row = result.summary() | {"warnings": " | ".join([*result.warnings, *faults])}
        row["findings"] = " ".join(row["findings"])
        row["fitted_instrument"] = _as_json(result.fitted_instrument)
    except Exception as error:  # Whatever is wrong with one file, the rest must go on.
        # A new one, which any worker can pickle and whose traceback holds on to no arrays.
        reason = FrogError(error if isinstance(error, FrogError) else sentence(error))
        row = {"converged": False, "error": reason}
    return None if should_stop() else row


def _as_json(instrument: Instrument) -> str:
    """One cell, since the terms differ from row to row."""
    return json.dumps(
        instrument.terms(),
        default=lambda term: "curve" if isinstance(term, Spectrum) else vars(term),
    )


def _read(order: Order, packet: Packet) -> Trace:
    with tempfile.TemporaryDirectory(prefix="frogwidgets-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        files = {key: str(each.unpack(folder / key)) for key, each in order.files.items()}
        path = packet.unpack(folder / "trace")
        try:
            return order.recipe.with_files(files).replace(glass=packet.glass).read(path)
        except FrogError as error:
            reason = replaced(error, f"{path.parent}{os.sep}", "")
            advice = f" For a row for each file in the folder, give {packet.name}/*."
            raise FrogError(reason, advice if path.is_dir() else "") from None
