"""Everything that a reader may guess, and that a user may therefore override."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from frogengine.basics.arrays import require_choice, require_finite, require_positive, set_frozen
from frogengine.basics.errors import Control, FrogError
from frogwidgets.formats.levels import DECIBELS, LINEAR
from frogwidgets.formats.units import SCAN_UNITS, SPECTRAL_UNITS, unit_named

SCAN_ROWS, SPECTRAL_ROWS = "scan-rows", "spectral-rows"
FORMATS = (
    "frg",
    "gridded",
    "mesa",
    "dwc",
    "matrix",
    "stacked",
    "folder",
    "image",
    "pypret",
    "pymodaq",
    "arrays",
)


def _option(help: str, kind: type = str, choices: tuple[str, ...] | None = None) -> Any:
    metadata = {"help": help, "choices": choices, "type": kind}
    return dataclasses.field(default=False if kind is bool else None, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `load`. Each default leaves the choice to the file."""

    format: str | None = _option("The layout of the file.", choices=FORMATS)
    orientation: str | None = _option(
        "Whether the file has a row for each scan point, or for each wavelength or frequency.",
        choices=(SCAN_ROWS, SPECTRAL_ROWS),
    )
    scan_unit: str | None = _option("The unit of the scan axis.", choices=SCAN_UNITS)
    stage_passes: float | None = _option(
        "For a delay axis of stage positions: the light's path per unit of travel. It is 2 for "
        "a retroreflector, and negative if the delay falls as the position grows.",
        float,
    )
    spectral_unit: str | None = _option("The unit of the spectral axis.", choices=SPECTRAL_UNITS)
    density: str | None = _option(
        "Whether the counts are per wavelength or per frequency, if not that of their axis.",
        choices=("wavelength", "frequency"),
    )
    intensity_scale: str | None = _option(
        "Whether the counts are linear, or levels in dB or dBm.", choices=(LINEAR, DECIBELS)
    )
    scan_step: float | None = _option(
        "The step between scan points, in the scan unit (by default fs, mm of glass or degrees).",
        float,
    )
    spectral_step: float | None = _option(
        "The step between spectral points, in the spectral unit (by default nm).", float
    )
    signal_centre_nm: float | None = _option(
        "The signal's wavelength at the middle pixel: 400 for SHG of an 800 nm pulse.", float
    )
    fourier_grid: bool = _option(
        "The spectral points are N frequencies, 1 / (N × the delay step) apart.", bool
    )
    scan_file: str | None = _option("A file that holds the scan axis.")
    spectral_file: str | None = _option("A file that holds the spectral axis.")
    dataset: str | None = _option(
        "Which variable, sheet, page, colour or column to read, if the file has several."
    )
    decimal: str | None = _option("The decimal mark of a text file.", choices=("point", "comma"))

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if (value := getattr(self, field.name)) is not None:
                set_frozen(self, **{field.name: _checked(field.name, value, field.metadata)})
        if self.signal_centre_nm is not None:
            require_positive(self.signal_centre_nm, "signal_centre_nm")
        for first, second in [
            ("scan_step", "scan_file"),
            ("spectral_step", "spectral_file"),
            ("spectral_step", "fourier_grid"),
            ("spectral_file", "fourier_grid"),
        ]:
            if getattr(self, first) and getattr(self, second):
                raise FrogError("Give ", flag(first), " or ", flag(second), ", not both.")

    @classmethod
    def of(cls, overrides: Mapping[str, Any]) -> "ReadOptions":
        """Like the constructor, but an unknown keyword is answered with the known ones."""
        names = [field.name for field in dataclasses.fields(cls)]
        if unknown := sorted(set(overrides) - set(names)):
            raise FrogError(f"Unknown option {unknown[0]}. Choose from: {', '.join(names)}.")
        return cls(**overrides)

    @classmethod
    def among(cls, arguments: Mapping[str, Any], others: Mapping[str, Any]) -> "ReadOptions":
        """From the named arguments of a call, and from the keywords that it does not name."""
        named = {name: arguments[name] for name in cls.__dataclass_fields__ if name in arguments}
        return cls.of({**named, **others})


def flag(name: str) -> Control:
    """A control that Python names with its flag, since a batch's table serves both."""
    return Control(name, in_python=f"{name} (--{name.replace('_', '-')})")


def _checked(name: str, value: Any, metadata: Mapping[str, Any]) -> Any:
    if metadata["type"] is float:
        require_finite(value, name)
        if value == 0:
            raise FrogError(Control(name), " must not be zero.")
        return float(value)
    if metadata["type"] is bool:
        if value not in (True, False):
            raise FrogError(Control(name), f" must be True or False, not {value!r}.")
        return bool(value)
    if name.endswith("_unit") and isinstance(value, str):
        value = unit_named(value) or value
    if metadata["choices"]:
        require_choice(value, name, metadata["choices"])
    if not isinstance(value, str | int | os.PathLike):
        raise FrogError(Control(name), f" must be a name, not {value!r}.")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
