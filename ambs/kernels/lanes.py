"""Four float64 values that kernels handle as one.

LLVM vectorises a loop over a row by itself only if the row is long and the loop finds no minimum.
Rows here are short and every scan finds one, so the scans are written on explicit vectors, which
LLVM maps to whatever the processor has. Nothing here checks bounds: rows are padded.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 4

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()
_row = types.float64[::1]


def padded(size: int) -> int:
    """Round a row's length up to whole vectors."""
    return -(-size // LANES) * LANES


def _operation(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a kernel-only function from one that emits LLVM, given a builder and the operands."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            operands = [
                context.make_array(kind)(context, builder, value).data if kind == _row else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(builder, *operands) or context.get_dummy_value()

        # Numba reads the number of operands from the typing function's own parameters.
        typed = signature, generate
        typers: dict[int, Callable[..., Any]] = {
            1: lambda context, a: typed,
            2: lambda context, a, b: typed,
            3: lambda context, a, b, c: typed,
            4: lambda context, a, b, c, d: typed,
        }
        return intrinsic(typers[len(signature.args)])

    return define


def _address(builder: Any, row: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(row, [start]), _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), LANES), order)
    return builder.shuffle_vector(vector, vector, mask)


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_operation(_lanes(_row, types.intp))
def load(builder: Any, row: Any, start: Any) -> Any:
    """``row[start : start + LANES]``."""
    return builder.load(_address(builder, row, start), align=8)


@_operation(types.void(_row, types.intp, _lanes))
def store(builder: Any, row: Any, start: Any, vector: Any) -> None:
    """``row[start : start + LANES] = vector``."""
    builder.store(vector, _address(builder, row, start), align=8)


@_operation(_lanes(types.float64))
def spread(builder: Any, value: Any) -> Any:
    """The same value in every lane."""
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * LANES)


@_operation(_lanes(types.float64))
def count_from(builder: Any, value: Any) -> Any:
    """``value, value + 1, ...``."""
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, ir.IntType(32)(0))
    steps = ir.Constant(_VECTOR, [float(lane) for lane in range(LANES)])
    return builder.fadd(_shuffled(builder, first, [0] * LANES), steps)


@_operation(_lanes(_lanes, _lanes))
def add(builder: Any, a: Any, b: Any) -> Any:
    """``a + b``."""
    return builder.fadd(a, b)


@_operation(_lanes(_lanes, _lanes))
def subtract(builder: Any, a: Any, b: Any) -> Any:
    """``a - b``."""
    return builder.fsub(a, b)


@_operation(_lanes(_lanes, _lanes))
def lesser(builder: Any, a: Any, b: Any) -> Any:
    """``a if a < b else b``, lane by lane."""
    return _lesser(builder, a, b)


@_operation(_lanes(_lanes, _lanes, _lanes, _lanes))
def if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """``then if a < b else otherwise``, lane by lane."""
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@_operation(types.float64(_lanes))
def least(builder: Any, vector: Any) -> Any:
    """The smallest lane."""
    for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
        vector = _lesser(builder, vector, _shuffled(builder, vector, order))
    return builder.extract_element(vector, ir.IntType(32)(0))
