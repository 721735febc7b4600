"""Single instructions on the bits of a 64-bit integer, for use in kernels."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types

from .extension import primitive


def _on_bits(emit: Callable[[ir.IRBuilder, ir.Value], ir.Value]) -> Any:
    def definition(typing: Any, bits: Any) -> Any:
        return types.int64(types.int64), lambda context, builder, _, args: emit(builder, *args)

    return primitive(definition)


@_on_bits
def lowest_bit(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    """The place of the lowest set bit, or 64."""
    return builder.cttz(bits, ir.IntType(1)(0))


@_on_bits
def without_lowest_bit(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    """`bits & (bits - 1)`, which numba would leave undefined for the sign bit alone."""
    return builder.and_(bits, builder.sub(bits, bits.type(1)))


@_on_bits
def count_bits(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    """The number of set bits."""
    return builder.ctpop(bits)
