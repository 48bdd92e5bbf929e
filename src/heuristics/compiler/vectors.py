"""Vectors of numbers that compiled code adds, compares and stores in one instruction.

`+`, `-` and `*` work lane by lane. The right operand may be a single number.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import lower_builtin, models, register_model, type_callable

from heuristics.compiler.arrays import LANES

# An intrinsic is called without its first parameter, which type checkers cannot see.
intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic

_LANE = ir.IntType(32)
_LANE_NUMBERS = ir.VectorType(_LANE, LANES)


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int = LANES) -> None:
        self.dtype, self.lanes, self.is_float = dtype, lanes, isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


FLOATS, INTEGERS = Vector(types.float32), Vector(types.int32)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    if isinstance(kind, Vector):
        return value
    number = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(context.get_value_type(vector)(ir.Undefined), number, _LANE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_LANE, vector.lanes)(None))


def _address(context: Any, builder: Any, kind: Any, arguments: Any, vector: Vector) -> Any:
    array, at = arguments[:2]
    element = builder.gep(context.make_array(kind)(context, builder, array).data, [at])
    return builder.bitcast(element, context.get_value_type(vector).as_pointer())


def _is_less(builder: Any, vector: Vector, one: Any, other: Any) -> Any:
    return (builder.fcmp_ordered if vector.is_float else builder.icmp_signed)("<", one, other)


def _lesser(builder: Any, vector: Vector, one: Any, other: Any) -> Any:
    return builder.select(_is_less(builder, vector, one, other), one, other)


def _greater(builder: Any, vector: Vector, one: Any, other: Any) -> Any:
    return builder.select(_is_less(builder, vector, other, one), one, other)


def _lane_by_lane(instruction: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, kind = signature.args
        other = _as_vector(context, builder, arguments[1], kind, vector)
        return instruction(builder, vector, arguments[0], other)

    return generate


def _define_operator(operation: Any, name: str) -> None:
    def instruction(builder: Any, vector: Vector, one: Any, other: Any) -> Any:
        return getattr(builder, "f" * vector.is_float + name)(one, other)

    type_callable(operation)(lambda _: lambda one, other: one if isinstance(one, Vector) else None)
    lower_builtin(operation, Vector, types.Any)(_lane_by_lane(instruction))


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")


def _loader(lanes: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, at: Any) -> Any:
        vector = Vector(array.dtype, lanes)

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, array, arguments, vector), align=4)

        return vector(array, types.int64), generate

    return load


load, load_half = _loader(LANES), _loader(LANES // 2)


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    vector = value if isinstance(value, Vector) else Vector(array.dtype)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        address = _address(context, builder, array, arguments, vector)
        builder.store(_as_vector(context, builder, arguments[2], value, vector), address, align=4)

    return types.void(array, types.int64, value), generate


@intrinsic
def next_offset(_: Any, at: Any) -> Any:
    """at + LANES, hidden from LLVM, whose unrolling of a short loop costs more than it saves."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        (index,) = arguments
        identity = ir.FunctionType(index.type, [index.type])
        return builder.asm(identity, "", "=r,0", [builder.add(index, index.type(LANES))], False)

    return types.int64(types.int64), generate


@intrinsic
def item(_: Any, array: Any, at: Any) -> Any:
    """array[at], with no test for a negative index."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load(builder.gep(data, [arguments[1]]))

    return array.dtype(array, types.int64), generate


@intrinsic
def lesser(_: Any, vector: Any, other: Any) -> Any:
    return vector(vector, other), _lane_by_lane(_lesser)


@intrinsic
def greater(_: Any, vector: Any, other: Any) -> Any:
    return vector(vector, other), _lane_by_lane(_greater)


@intrinsic
def where_less(_: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if one < other else otherwise`. `then` may be a single number."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        chosen = _as_vector(context, builder, arguments[2], then, otherwise)
        return builder.select(_is_less(builder, one, *arguments[:2]), chosen, arguments[3])

    return otherwise(one, other, then, otherwise), generate


@intrinsic
def lane_numbers(_: Any) -> Any:
    return INTEGERS(), lambda *_: _LANE_NUMBERS(list(range(LANES)))


@intrinsic
def least(_: Any, vector: Any) -> Any:
    """The least of a vector's numbers."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        (value,) = arguments
        for step in (4, 2, 1):
            partners = _LANE_NUMBERS([lane ^ step for lane in range(LANES)])
            value = _lesser(builder, vector, value, builder.shuffle_vector(value, value, partners))
        return builder.extract_element(value, _LANE(0))

    return vector.dtype(vector), generate


def _conversion(target: Vector, instruction: str) -> Any:
    @intrinsic
    def convert(_: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            if not isinstance(value, Vector):
                return _as_vector(context, builder, arguments[0], value, target)
            return getattr(builder, instruction)(arguments[0], context.get_value_type(target))

        return target(value), generate

    return convert


# The first two also spread a single number over a vector.
floats = _conversion(FLOATS, "sitofp")
integers = _conversion(INTEGERS, "fptosi")
floats_with_bits = _conversion(FLOATS, "bitcast")
bits_of = _conversion(INTEGERS, "bitcast")
