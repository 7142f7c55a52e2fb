"""Array types, and the checks that turn a user's numbers into trusted, read-only arrays."""

import math
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frogengine.basics.errors import Control, FrogError, noun

# numpy's stubs lose track of real and complex in mixed arithmetic, so only the names tell.
RealArray: TypeAlias = NDArray[Any]
ComplexArray: TypeAlias = NDArray[Any]
BoolArray: TypeAlias = NDArray[np.bool_]


def frozen_array(
    values: ArrayLike, name: str, dimensions: int, dtype: type = float, finite: bool = True
) -> NDArray[Any]:
    """A read-only copy of `values`, or an error that says what is wrong with `name`."""
    try:
        array = np.asarray(values)
        if np.iscomplexobj(array) and dtype is not complex:
            raise TypeError
        array = np.array(array, dtype=dtype, order="C")
    except (TypeError, ValueError):
        kind = "numbers" if dtype is complex else "real numbers"
        raise FrogError("The ", noun(name), f" must be a regular array of {kind}.") from None
    if array.size == 0:
        raise FrogError("The ", noun(name), " is empty.")
    if array.ndim != dimensions:
        raise FrogError(
            "The ", noun(name), f" must have {dimensions} dimension(s), not {array.ndim}."
        )
    if finite and not np.isfinite(array).all():
        raise FrogError("The ", noun(name), " holds NaN or infinite values.")
    array.setflags(write=False)
    return array


def frozen_axis(values: ArrayLike, name: str, length: int) -> RealArray:
    """An axis of `length` distinct points, in any order and at any spacing."""
    axis = frozen_array(values, f"{name} axis", 1)
    if len(axis) != length:
        raise FrogError(f"The {name} axis has {len(axis)} points, but the data have {length}.")
    ordered = np.sort(axis)
    repeated = ordered[1:][np.diff(ordered) == 0]
    if len(repeated):
        raise FrogError(f"The {name} axis repeats the value {repeated[0]:g}.")
    return axis


def require_finite(value: object, name: str) -> None:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise FrogError(Control(name), f" must be a finite number, not {value!r}.")


def require_positive(value: Any, name: str) -> None:
    require_finite(value, name)
    if value <= 0:
        raise FrogError(Control(name), f" must be above zero, not {value!r}.")


def require_whole(value: Any, name: str, least: int, most: int | None = None) -> None:
    if not isinstance(value, Integral) or int(value) < least or (most and int(value) > most):
        limits = f"from {least} to {most}" if most else f"of at least {least}"
        raise FrogError(Control(name), f" must be a whole number {limits}, not {value!r}.")


def require_choice(value: object, name: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise FrogError("Unknown ", noun(name), f" {value!r}. Choose from: {', '.join(choices)}.")


def yes_or_no(value: object, name: str) -> bool:
    """What is clearly meant by a truth value, by 0 or 1, or by a word such as "no"."""
    word = value.strip().lower() if isinstance(value, str) else None
    is_number = isinstance(value, Real | np.bool_)
    if word in ("yes", "true", "on", "y", "1") or (is_number and value == 1):
        return True
    if word in ("no", "false", "off", "n", "0") or (is_number and value == 0) or value is None:
        return False
    raise FrogError(Control(name), f" must be True or False, not {value!r}.")


def set_frozen(instance: object, **fields: object) -> None:
    """Fill in the fields of a frozen dataclass from its own constructor."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
