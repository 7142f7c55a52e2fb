"""Taking a value apart into the arguments that build it again."""

import dataclasses
import zlib
from typing import Any

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.light.spectrum import OnSpectralAxis
from frogengine.schemes import Scheme


def parts_of(value: Any) -> dict[str, Any]:
    """The keywords with which the constructor of this dataclass gives it back exactly."""
    if isinstance(value, Scheme) and "name" not in vars(type(value)):
        raise FrogError(
            f"The scheme {type(value).__name__} needs a name of its own to be saved by: "
            'add name = "my-scheme" to its class.'
        )
    names = [field.name for field in dataclasses.fields(value) if field.init]
    if isinstance(value, OnSpectralAxis):
        names.remove("per_wavelength")
        names.remove("frequency_thz" if value.per_wavelength else "wavelength_nm")
    return {name: getattr(value, name) for name in names}


def fingerprint(part: Any) -> str:
    """Eight characters by which to know a spectrum or an array again."""
    arrays = parts_of(part).values() if dataclasses.is_dataclass(part) else [part]
    content = b"".join(each.tobytes() for each in arrays if isinstance(each, np.ndarray))
    return f"{zlib.crc32(content):08x}"


def same(first: Any, second: Any) -> bool:
    """Whether two values are equal to the last bit, part by part."""
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        both = isinstance(first, np.ndarray) and isinstance(second, np.ndarray)
        return both and np.array_equal(first, second, equal_nan=True)
    if dataclasses.is_dataclass(first):
        return type(first) is type(second) and same(parts_of(first), parts_of(second))
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(same(first[k], second[k]) for k in first)
    if isinstance(first, tuple | list) and type(first) is type(second):
        return len(first) == len(second) and all(map(same, first, second))
    return bool(first == second or (first != first and second != second))
