"""Quantised BPSK channel values, drawn directly by inverting their distribution.

Each value has a uniform number of 64 bits, and is the level in whose share of the range that number
falls. So every level has its probability to within 2^-64, and designs with different quantisers
hear the same noise. The first 16 bits nearly always decide, and the rest are drawn only if not.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..jit import inline, lean_kernel
from ..settings import DecoderSettings
from .extension import FEATURES, VECTOR_BYTES, VectorType, shuffle
from .random_words import WORD_BITS, Words, codeword_bits, random_word
from .vectors import bits_of, load, lowest_bit, mask_from, negate_where, store, vector_array, where

MOST_CHANNEL_BITS = 8
PREFIX_BITS = 16
UNDECIDED = -128

_REST_BITS = WORD_BITS - PREFIX_BITS
_PREFIXES_PER_WORD = WORD_BITS // PREFIX_BITS
_VECTORS_PER_BLOCK = WORD_BITS // VECTOR_BYTES
_HAS_BYTE_TABLES = VECTOR_BYTES == 64 and "avx512vbmi" in FEATURES


class Levels(NamedTuple):
    """The channel values of a sent 0, as a function of the uniform number.

    The value is `lowest` plus the number of `borders` that do not exceed it. `by_prefix` has the
    value for each prefix, or UNDECIDED. `by_byte` has the same for vector registers: for each first
    byte of a prefix the value at its start, then for each the second byte at which it steps up.
    """

    lowest: int
    borders: Words
    by_prefix: NDArray[np.int8]
    by_byte: NDArray[np.int8]


@lru_cache(maxsize=64)
def levels_of(decoder: DecoderSettings, deviation: float) -> Levels:
    """The table for a quantiser and a standard deviation of the noise."""
    limit = decoder.channel_max
    symbols = (np.arange(-limit, limit) + 0.5) * decoder.llr_step * deviation**2 / 2
    shares = [_share_below((symbol - 1) / deviation) for symbol in symbols]
    borders = np.array([share for share in shares if share < 2**WORD_BITS], dtype=np.uint64)

    starts = np.arange(2**PREFIX_BITS, dtype=np.uint64) << np.uint64(_REST_BITS)
    first, last = (
        np.searchsorted(borders, ends, side="right").reshape(256, 256) - limit
        for ends in (starts, starts + np.uint64(2**_REST_BITS - 1))
    )
    by_prefix = np.where(first == last, first, UNDECIDED)
    start = np.where(last[:, -1] - first[:, 0] <= 1, first[:, 0], UNDECIDED)
    step = np.minimum((last == first[:, :1]).sum(axis=1), 255)
    by_byte = vector_array(512 // VECTOR_BYTES, np.int8)
    by_byte.ravel()[:] = np.r_[start, step].astype(np.int8)
    return Levels(-limit, borders, by_prefix.astype(np.int8).ravel(), by_byte)


def _share_below(deviations: float) -> int:
    """The normal distribution function in units of 2^-64, accurate in both tails."""
    tail = round(math.erfc(abs(deviations) / math.sqrt(2)) / 2 * 2**WORD_BITS)
    return tail if deviations < 0 else 2**WORD_BITS - tail


def draw_channel(
    levels: Levels,
    keys: Words,
    first_frame: int,
    codewords: Words,
    sent: NDArray[np.int64],
    channel: NDArray[np.int8],
) -> None:
    """Fill the rows of `channel`, which are padded to whole blocks, with 0 for bits not `sent`."""
    words = vector_array(channel.shape[1] * 2 // VECTOR_BYTES, np.uint64).ravel()
    undecided = np.empty(len(sent), dtype=np.int64)
    prefixes = words.view("<u2")
    _draw_channel(levels, keys, first_frame, codewords, sent, channel, words, prefixes, undecided)


@lean_kernel
def _draw_channel(
    levels: Levels,
    keys: Words,
    first_frame: int,
    codewords: Words,
    sent: NDArray[np.int64],
    channel: NDArray[np.int8],
    words: Words,
    prefixes: NDArray[np.uint16],
    undecided: NDArray[np.int64],
) -> None:
    prefix_key, rest_key = keys[0], keys[1]
    for frame in range(len(channel)):
        values = channel[frame]
        first = (first_frame + frame) * len(values)
        for index in range(len(words)):
            words[index] = random_word(prefix_key, first // _PREFIXES_PER_WORD + index)
        _look_up(levels, prefixes, values, undecided)
        for block in range(len(sent)):
            places = undecided[block]
            while places:
                place = lowest_bit(places)
                places ^= 1 << place
                bit = np.uint64(block * WORD_BITS + place)
                values[bit] = _level(levels, prefixes[bit], rest_key, first + np.int64(bit))
        for block in range(len(sent)):
            ones = codeword_bits(codewords, frame, block)
            for part in range(_VECTORS_PER_BLOCK):
                row, shift = block * _VECTORS_PER_BLOCK + part, part * VECTOR_BYTES
                signed = negate_where(mask_from(ones >> shift, values), load(values, row))
                store(values, row, where(mask_from(sent[block] >> shift, values), signed, 0))


@inline
def _look_up(
    levels: Levels, prefixes: NDArray[np.uint16], values: Any, undecided: NDArray[np.int64]
) -> None:
    """Fill in the values that a table decides, and set a bit for each of the others."""
    if _HAS_BYTE_TABLES:
        for block in range(len(undecided)):
            store(values, block, _look_up_bytes(levels.by_byte, prefixes, block))
    else:
        for bit in range(len(values)):
            values[bit] = levels.by_prefix[prefixes[bit]]
    for block in range(len(undecided)):
        places = 0
        for part in range(_VECTORS_PER_BLOCK):
            marks = load(values, block * _VECTORS_PER_BLOCK + part) == UNDECIDED
            places |= bits_of(marks) << part * VECTOR_BYTES
        undecided[block] = places


@inline
def _level(levels: Levels, prefix: np.uint16, key: np.uint64, position: int) -> int:
    if levels.by_prefix[prefix] != UNDECIDED:
        return levels.by_prefix[prefix]
    rest = random_word(key, position) >> np.uint64(PREFIX_BITS)
    uniform = np.uint64(prefix) << np.uint64(_REST_BITS) | rest
    level = levels.lowest
    for border in levels.borders:
        level += border <= uniform
    return level


@intrinsic
def _look_up_bytes(typing: Any, tables: Any, prefixes: Any, block: Any) -> Any:
    """64 values from `Levels.by_byte`, with the table look-up of AVX-512 VBMI."""
    kind = VectorType.filled_with(types.int8)

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        vector = context.get_value_type(kind)
        permute = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(vector, [vector] * 3),
            "llvm.x86.avx512.vpermi2var.qi.512",
        )

        def rows(argument: int, first: ir.Value, count: int) -> list[ir.Value]:
            array = context.make_array(signature.args[argument])(context, builder, args[argument])
            start = builder.gep(builder.bitcast(array.data, vector.as_pointer()), [first])
            places = (builder.gep(start, [cgutils.intp_t(row)]) for row in range(count))
            return [builder.load(place, align=1) for place in places]

        def entries(table: int, index: ir.Value) -> ir.Value:
            a, b, c, d = rows(0, cgutils.intp_t(4 * table), 4)
            is_upper = builder.icmp_signed("<", index, vector(None))
            upper, lower = (
                builder.call(permute, [c, index, d]),
                builder.call(permute, [a, index, b]),
            )
            return builder.select(is_upper, upper, lower)

        pair = rows(1, builder.add(args[2], args[2]), 2)
        second, first = (shuffle(builder, *pair, list(range(byte, 128, 2))) for byte in (0, 1))
        start, step, undecided = entries(0, first), entries(1, first), vector([UNDECIDED] * 64)
        value = builder.sub(start, builder.sext(builder.icmp_unsigned(">", second, step), vector))
        is_open = builder.or_(
            builder.icmp_signed("==", second, step), builder.icmp_signed("==", start, undecided)
        )
        return builder.select(is_open, undecided, value)

    return kind(tables, prefixes, types.intp), emit
