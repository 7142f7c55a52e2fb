"""A short digest of any value, by which a table knows its files and its options again."""

import dataclasses
import hashlib
from typing import Any

import numpy as np


def digest(value: Any) -> str:
    """Eight characters that change with the value. Fields at their defaults do not count."""
    return hashlib.sha256(repr(_outline(value)).encode(errors="replace")).hexdigest()[:8]


def _outline(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, _outline(value.tobytes())
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if dataclasses.is_dataclass(value):
        parts = {
            each.name: part
            for each in dataclasses.fields(value)
            if each.compare
            if isinstance(part := getattr(value, each.name), np.ndarray) or part != each.default
        }
        return type(value).__name__, _outline(parts)
    if isinstance(value, dict):
        return [(key, _outline(value[key])) for key in sorted(value) if value[key] is not None]
    if isinstance(value, tuple | list):
        return [_outline(item) for item in value]
    if isinstance(value, np.generic):
        return _outline(value.item())
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return getattr(value, "__qualname__", value)
