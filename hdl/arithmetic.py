"""The integer arithmetic of docs/arithmetic.md, as logic."""

import math
from collections.abc import Sequence

import numpy as np
from amaranth.hdl import Cat, Const, Module, Mux, Shape, Signal, Value, signed

from lowfloor.model import reference
from lowfloor.model.settings import SCALE_DENOMINATOR, DecoderSettings

from .circuits import named
from .dimensions import Dimensions, index_bits

LUT_INPUTS = 6


def q_shape(decoder: DecoderSettings) -> Shape:
    """The shape of an APP value less a message."""
    return _symmetric(decoder.app_max + decoder.message_max)


def sum_shape(decoder: DecoderSettings) -> Shape:
    """The shape of a Q value plus a message."""
    return _symmetric(decoder.app_max + 2 * decoder.message_max)


def certain(decoder: DecoderSettings) -> int:
    """A size that is infinite to box-plus: it changes no other, and gives a full message."""
    table = decoder.box_plus_table
    return max(decoder.app_max + decoder.message_max + len(table), _full_size(decoder) + table[0])


def exceeds(bits: Sequence[Value], bound: int) -> Value:
    """`bits > bound`, lowest bit first, in gates: a comparison would take a carry chain."""
    if bound >> len(bits):
        return Const(0)
    above = None
    for place, bit in enumerate(bits):
        if not bound >> place & 1:
            above = bit if above is None else bit | above
        elif above is not None:
            above = bit & above
    return Const(0) if above is None else above


def clip(m: Module, name: str, value: Value, limit: int, bits: int) -> Signal:
    """A signed wire's value within `limit` of 0, as `bits` wide."""
    clipped = Signal(signed(bits), name=name)
    *rest, negative = value
    beyond = Mux(negative, exceeds([~bit for bit in rest], limit - 1), exceeds(rest, limit))
    m.d.comb += clipped.eq(Mux(beyond, Mux(negative, -limit, limit), value))
    return clipped


def new_app(m: Module, name: str, size: Dimensions, total: Value) -> Value:
    """A sum as an APP value. Where no sum can pass the limit, that takes no logic."""
    limit, bits = size.decoder.app_max, size.decoder.app_bits
    return clip(m, name, total, limit, bits) if size.can_clip else total[:bits].as_signed()


def is_less(a: Value, b: Value) -> Value:
    """`a < b` for unsigned values of one width, in gates where those fit a single LUT."""
    if len(a) + len(b) > LUT_INPUTS:
        return a < b
    less = ~a[0] & b[0]
    for a_bit, b_bit in zip(a[1:], b[1:], strict=True):
        less = Mux(a_bit == b_bit, less, b_bit)
    return less


def magnitude(value: Value) -> Value:
    """`|value|`, with one adder."""
    ones = value[:-1] ^ value[-1].replicate(len(value) - 1)
    return (ones + value[-1])[:-1]


def size_from_q(m: Module, name: str, decoder: DecoderSettings, q: Value) -> Signal:
    """The size of the message that a check sends if this Q is the smallest of the others.

    All but the smallest values give a full message, so a table of few inputs usually does.
    """
    low = min((_full_size(decoder) - 1).bit_length(), len(q) - 1)
    if low > LUT_INPUTS:
        return message_size(m, name, decoder, named(m, f"{name}_heard", magnitude(q)))
    small = np.r_[: 1 << low, -(1 << low) : 0]
    table = reference.message_size(decoder, abs(small)).tolist()
    size = _tabulated(m, f"{name}_small", Cat(q[:low], q[-1]), table)
    is_small = q[low:].all() | ~q[low:].any()
    limited = Signal(decoder.message_bits - 1, name=name)
    m.d.comb += limited.eq(Mux(is_small, size, decoder.message_max))
    return limited


def message_size(m: Module, name: str, decoder: DecoderSettings, heard: Value) -> Signal:
    """Scale, offset and limit the joined size of a check's other inputs."""
    factor, places = decoder.scale_sixteenths, SCALE_DENOMINATOR.bit_length()
    # Shifts and adds, because a product would take a multiplier block in every lane.
    first, *others = (heard.shift_left(place) for place in range(places) if factor >> place & 1)
    scaled = sum(others, first).shift_right(places - 1)
    return _limited(m, name, decoder, scaled - decoder.offset_units)


def box_plus(m: Module, name: str, decoder: DecoderSettings, a: Value, b: Value) -> Signal:
    """The size of the box-plus of two values of sizes `a` and `b`."""
    difference = named(m, f"{name}_difference", a - b)
    near = _correction(m, f"{name}_near", decoder, magnitude(difference))
    far = _correction(m, f"{name}_far", decoder, a + b)
    exact = named(m, f"{name}_exact", Mux(difference[-1], a, b) + far - near)
    joined = Signal(range(certain(decoder) + 1), name=name)
    m.d.comb += joined.eq(Mux(exact[-1], 0, exact))
    return joined


def add_message(
    m: Module, name: str, decoder: DecoderSettings, q: Value, size: Value, negative: Value
) -> Signal:
    """Q plus a message given by size and sign, with one adder."""
    total = Signal(sum_shape(decoder), name=name)
    ones = size ^ negative.replicate(len(size))
    # The sign enters twice below the lowest bit, where it makes the carry that negates.
    doubled = Cat(negative, q).as_signed() + Cat(negative, ones, negative).as_signed()
    m.d.comb += total.eq(doubled.shift_right(1))
    return total


def _limited(m: Module, name: str, decoder: DecoderSettings, value: Value) -> Signal:
    """A signed value within 0 and the message limit."""
    wide, size = named(m, f"{name}_wide", value), Signal(decoder.message_bits - 1, name=name)
    full = exceeds(list(wide)[:-1], decoder.message_max)
    m.d.comb += size.eq(Mux(wide[-1], 0, Mux(full, decoder.message_max, wide)))
    return size


def _correction(m: Module, name: str, decoder: DecoderSettings, size: Value) -> Signal:
    """ln(1 + e^-size), which is 0 beyond its table."""
    table, size = decoder.box_plus_table, named(m, f"{name}_size", size)
    low = index_bits(len(table))
    entry = _tabulated(m, f"{name}_entry", size[:low], table[: 1 << len(size)])
    return named(m, name, Mux(exceeds(list(size), (1 << low) - 1), 0, entry))


def _tabulated(m: Module, name: str, index: Value, table: Sequence[int]) -> Signal:
    """`table[index]`, or 0 beyond it, as a truth table for each bit."""
    columns = [
        sum((entry >> bit & 1) << place for place, entry in enumerate(table))
        for bit in range(index_bits(max(table) + 1))
    ]
    return named(m, name, Cat((Const(each, 1 << len(index)) >> index)[0] for each in columns))


def _full_size(decoder: DecoderSettings) -> int:
    """The least size that gives a full message."""
    return math.ceil((decoder.message_max + decoder.offset_units) / decoder.scale)


def _symmetric(limit: int) -> Shape:
    return signed(limit.bit_length() + 1)
