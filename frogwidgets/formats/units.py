"""The units that an axis may have, and their spellings."""

import math
import unicodedata

from frogengine.basics.units import RAD_PER_FS_PER_THZ

FS_PER_UNIT = {"as": 1e-3, "fs": 1.0, "ps": 1e3, "ns": 1e6, "s": 1e15}
NM_PER_UNIT = {"nm": 1.0, "um": 1e3, "mm": 1e6, "m": 1e9}
DEGREES_PER_UNIT = {"deg": 1.0, "rad": 180 / math.pi}
FS2_PER_UNIT = {"fs2": 1.0, "ps2": 1e6}
THZ_PER_UNIT = {
    "THz": 1.0,
    "PHz": 1e3,
    "Hz": 1e-12,
    "rad/fs": 1 / RAD_PER_FS_PER_THZ,
    "rad/s": 1e-15 / RAD_PER_FS_PER_THZ,
    "1/cm": 0.0299792458,
    "eV": 241.798924,
}
SCAN_UNITS = (*FS_PER_UNIT, "um", "mm", "m", *DEGREES_PER_UNIT, *FS2_PER_UNIT)
SPECTRAL_UNITS = ("nm", "um", "m", *THZ_PER_UNIT)

_PREFIXES = {
    "atto": "a",
    "femto": "f",
    "pico": "p",
    "nano": "n",
    "micro": "u",
    "milli": "m",
    "": "",
}
SPELLINGS = (
    {unit.lower(): unit for unit in SCAN_UNITS + SPECTRAL_UNITS}
    | {
        prefix + word + plural: letter + symbol
        for prefix, letter in _PREFIXES.items()
        for word, symbol in [("second", "s"), ("sec", "s"), ("meter", "m"), ("metre", "m")]
        for plural in ("", "s")
        if letter + symbol in SCAN_UNITS + SPECTRAL_UNITS
    }
    | {"μm": "um", "micron": "um", "microns": "um", "fsec": "fs", "psec": "ps"}
    | {"°": "deg", "degree": "deg", "degrees": "deg", "radian": "rad", "radians": "rad"}
    | {"cm-1": "1/cm", "cm^-1": "1/cm", "rad_per_fs": "rad/fs", "rad_fs": "rad/fs"}
    | {"fs^2": "fs2", "ps^2": "ps2"}
)


def unit_named(text: str) -> str | None:
    """The unit that `text` spells, such as "um" for "[µm]"."""
    return SPELLINGS.get(unicodedata.normalize("NFKC", text).strip(" ()[]\"'").lower())
