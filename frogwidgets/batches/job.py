"""One file's row, as a pure job for any runner."""

import os
import tempfile
from pathlib import Path
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import StopCheck
from frogengine.uncertainty.bands import error_band
from frogengine.values.trace import Trace
from frogwidgets.api import retrieved
from frogwidgets.batches.packet import Order, Packet
from frogwidgets.present.wording import sentence


def retrieve_file(
    order: Order, packet: Packet | str, should_stop: StopCheck
) -> dict[str, Any] | None:
    """The summary, or the reason why there is none. None if stopped.

    In place of a packet there may be the reason why none could be made.
    """
    if isinstance(packet, str):
        return {"converged": False, "error": packet}
    recipe = order.recipe
    try:
        trace = _read(order, packet)
        result = retrieved([trace], recipe.settings, should_stop=should_stop)
        faults = [f"Left out: {trace.source['left_out']}."] if "left_out" in trace.source else []
        if recipe.band is not None:
            try:
                result = result.with_band(
                    error_band(result, should_stop=should_stop, **recipe.band)
                )
            except FrogError as error:
                faults.append(f"There is no band. {error}")
        row = result.summary() | {"warnings": " | ".join([*result.warnings, *faults])}
        row["findings"] = " ".join(row["findings"])
    except Exception as error:  # Whatever is wrong with one file, the rest must go on.
        row = {"converged": False, "error": sentence(error)}
    return None if should_stop() else row


def _read(order: Order, packet: Packet) -> Trace:
    with tempfile.TemporaryDirectory(prefix="frogwidgets-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        files = {key: str(each.unpack(folder / key)) for key, each in order.files.items()}
        path = packet.unpack(folder / "trace")
        try:
            return order.recipe.with_files(files).read(path)
        except FrogError as error:
            reason = str(error).replace(f"{path.parent}{os.sep}", "")
            if path.is_dir():
                reason += f" For a row for each file in the folder, give {packet.name}/*."
            raise FrogError(reason) from None
