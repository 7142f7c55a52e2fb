"""An instrument's profile: the lasting part of a fitted instrument, as a small JSON file."""

import json
import os
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.light.spectrum import Spectrum
from frogengine.values import instrument as engine_values
from frogengine.values.instrument import Medium
from frogwidgets.export.files import as_path, write_atomically

FORMAT = "frogwidgets-instrument"
VERSION = 1
_MOST_BYTES = 2**22


class Instrument(engine_values.Instrument):
    __doc__ = engine_values.Instrument.__doc__

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the terms that last from shot to shot as text, for `load_instrument`.

        Example:
            >>> result.fitted_instrument.save("our-frog.json")
        """
        write_atomically(as_path(path), profile_bytes(self))


def profile_bytes(instrument: engine_values.Instrument) -> bytes:
    entries = {"format": FORMAT, "version": VERSION} | instrument.profile().terms()
    lines = (f"  {json.dumps(name)}: {json.dumps(_plain(each))}" for name, each in entries.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def load_instrument(path: str | os.PathLike[str]) -> Instrument:
    """Open a profile that `Instrument.save` wrote, to pass to `retrieve` as `instrument`.

    Example:
        >>> result = fw.retrieve(trace, instrument=fw.load_instrument("our-frog.json"))
    """
    source = as_path(path)
    try:
        if not source.is_file():
            raise FrogError(f"There is no file {source}.")
        with source.open("rb") as file:
            return instrument_from(file.read(_MOST_BYTES + 1), source.name)
    except OSError as error:
        raise FrogError(f"Cannot read {source}: {error.strerror}.") from None


def instrument_from(content: bytes, name: str) -> Instrument:
    try:
        entries = json.loads(content) if len(content) <= _MOST_BYTES else None
    except (ValueError, RecursionError) as error:
        raise FrogError(
            f"{name} is not an instrument's profile, or is damaged ({error})."
        ) from None
    if not isinstance(entries, dict) or entries.pop("format", None) != FORMAT:
        raise FrogError(f"{name} is not an instrument's profile.")
    if entries.pop("version", None) != VERSION:
        raise FrogError(f"{name} is a profile of another version. Upgrade frogwidgets to open it.")
    if unknown := [key for key in entries if key not in Instrument.__dataclass_fields__]:
        raise FrogError(f"{name} names the term {unknown[0]!r:.40}, which an Instrument lacks.")
    try:
        return Instrument(**{key: _built(each) for key, each in entries.items()})
    except (FrogError, TypeError) as error:  # As text: it names the file's keys, not controls.
        raise FrogError(f"{name} is damaged: {error}") from None


def _plain(value: Any) -> Any:
    if isinstance(value, Medium):
        return {"material": value.material, "thickness_um": value.thickness_um}
    if isinstance(value, Spectrum):
        # An efficiency is a ratio, so it is the same on either kind of axis.
        return {
            "frequency_thz": [float(f"{each:.10g}") for each in value.frequency_thz],
            "intensity": [float(f"{each:.5g}") for each in value.intensity],
        }
    return value


def _built(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return Medium(**value) if "material" in value else Spectrum(**value)
