"""Eight numbers that a kernel holds in a vector register.

The compiler vectorises only long, plain loops. With these, short ones run as fast, and sums stay in
registers. LLVM splits them to suit any processor. As everywhere in a kernel, no index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_INDICES = ir.VectorType(ir.IntType(32), LANES)
# A kernel calls these without their first argument, which a type checker cannot know.
_operation: Callable[[Any], Callable[..., Any]] = intrinsic


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        number = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, LANES))


def _pointer(context: Any, builder: Any, array: Any, value: Any, at: Any) -> Any:
    first = builder.gep(context.make_array(array)(context, builder, value).data, [at])
    return builder.bitcast(first, context.get_value_type(_Lanes(array.dtype)).as_pointer())


@_operation
def load(_: Any, array: Any, at: Any) -> Any:
    """array.flat[at : at + LANES]."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, array, *values), align=1)

    return (_Lanes(array.dtype)(array, types.intp), build) if array.layout == "C" else None


@_operation
def store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """array.flat[at : at + LANES] = lanes."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _pointer(context, builder, array, *values[:2]), align=1)

    signature = types.none(array, types.intp, _Lanes(array.dtype))
    return (signature, build) if array.layout == "C" else None


@_operation
def spread(_: Any, number: Any) -> Any:
    """The number in every lane."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        empty = context.get_value_type(_Lanes(number))(ir.Undefined)
        first = builder.insert_element(empty, values[0], _INDICES.element(0))
        return builder.shuffle_vector(first, empty, _INDICES(None))

    return _Lanes(number)(number), build


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def typed(_: Any) -> Any:
        return lambda left, right: left if isinstance(left, _Lanes) and left == right else None

    @lower_builtin(operation, _Lanes, _Lanes)
    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=["contract"])


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
