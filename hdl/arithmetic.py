"""The integer arithmetic of docs/arithmetic.md, as logic."""

import math
from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Module, Mux, Shape, Signal, Value, signed

from lowfloor.model.settings import SCALE_DENOMINATOR, DecoderSettings

from .circuits import named


def q_shape(decoder: DecoderSettings) -> Shape:
    """The shape of an APP value less a message."""
    return _symmetric(decoder.app_max + decoder.message_max)


def sum_shape(decoder: DecoderSettings) -> Shape:
    """The shape of a Q value plus a message."""
    return _symmetric(decoder.app_max + 2 * decoder.message_max)


def certain(decoder: DecoderSettings) -> int:
    """A size that is infinite to box-plus: it changes no other, and gives a full message."""
    table = decoder.box_plus_table
    full_message = math.ceil((decoder.message_max + decoder.offset_units) / decoder.scale)
    return max(decoder.app_max + decoder.message_max + len(table), full_message + table[0])


def exceeds(bits: Sequence[Value], bound: int) -> Value:
    """`bits > bound` for bits from the lowest up, in gates: a comparison would take a carry chain."""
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


def magnitude(value: Value, less: int = 0) -> Value:
    """`|value| - less`, with one adder."""
    ones = value[:-1] ^ value[-1].replicate(len(value) - 1)
    return ones + Mux(value[-1], 1 - less, -less) if less else (ones + value[-1])[:-1]


def size_from_q(m: Module, name: str, decoder: DecoderSettings, q: Value) -> Signal:
    """The size of the message that a check sends if this Q is the smallest of the others."""
    if decoder.scale == 1 and decoder.offset_units:
        return _limited(m, name, decoder, magnitude(q, decoder.offset_units))
    return message_size(m, name, decoder, named(m, f"{name}_heard", magnitude(q)))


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
    table = decoder.box_plus_table[: 1 << len(size)]
    correction = Signal(max(1, table[0].bit_length()), name=name)
    with m.Switch(size):
        for index, entry in enumerate(table):
            with m.Case(index):
                m.d.comb += correction.eq(entry)
    return correction


def _symmetric(limit: int) -> Shape:
    return signed(limit.bit_length() + 1)
