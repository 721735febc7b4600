"""The check rules on vectors.

A rule is handed the sizes of one check's inputs, the two least of them, and where an odd number
of inputs is negative. Its `answer` does the work that the check's messages share. Its `message`
then gives one of them, with the sign that it has if the variable's own input is not negative.
`rows_per_input` says how much room in `Heard.sizes` it needs for that.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inline
from ..settings import DecoderSettings
from .arithmetic import Arithmetic
from .extension import Vector, with_methods
from .vectors import (
    filled,
    float_bits,
    float_from_bits,
    largest_size,
    load,
    negate_where,
    size_add,
    size_less,
    size_max,
    size_min,
    size_sub,
    store,
    to_float,
    where,
)

Vectors = NDArray[Any]


class Heard(NamedTuple):
    """One check's inputs. `sizes` starts with their sizes; the rule may overwrite it."""

    sizes: Vectors
    degree: int
    least: Vector
    second: Vector
    odd: Vector


@with_methods
class MinSum(NamedTuple):
    """Every variable hears the least size, except the one that sent it."""

    rows_per_input: int = 1

    def answer(self, arithmetic: Arithmetic, heard: Heard) -> Any:
        return (
            negate_where(heard.odd, arithmetic.message_size(heard.least)),
            negate_where(heard.odd, arithmetic.message_size(heard.second)),
        )

    def message(self, heard: Heard, answer: Any, place: int) -> Vector:
        return where(load(heard.sizes, place) == heard.least, answer[1], answer[0])


@with_methods
class FixedSpa(NamedTuple):
    """Box-plus, with its table given by the arguments at which it steps down by one."""

    steps: NDArray[np.int32]
    rows_per_input: int = 2

    def join(self, a: Vector, b: Vector) -> Vector:
        size = size_min(a, b)
        difference, total = size_max(a, b) - size, size_add(a, b)
        for step in self.steps:
            between = size_less(difference, step) ^ size_less(total, step)
            size = where(between, size_sub(size, 1), size)
        return size

    def answer(self, arithmetic: Arithmetic, heard: Heard) -> None:
        _join_others(self, heard.sizes, 0, heard.degree, largest_size(heard.least))
        for place in range(heard.degree):
            size = arithmetic.message_size(load(heard.sizes, heard.degree + place))
            store(heard.sizes, place, negate_where(heard.odd, size))

    def message(self, heard: Heard, answer: None, place: int) -> Vector:
        return load(heard.sizes, place)


# Where all its inputs exceed this, box-plus commutes with a common shift, to within e^-20.
_SHIFT_ABOVE = 20.0
# Beside an input of at most _SHIFT_ABOVE, one above this counts for less than e^-20.
_NEGLIGIBLE = 40.0


@with_methods
class FloatSpa(NamedTuple):
    """Box-plus on the probabilities that the inputs' signs are wrong.

    These add up without cancellation, where tanh rounds to 1 from an LLR of 18 on. Large inputs
    are first shifted down together, so that no saturation takes them out of a float's range.
    """

    rows_per_input: int = 3

    def join(self, a: Vector, b: Vector) -> Vector:
        return a * (1 - (b + b)) + b

    def answer(self, arithmetic: Arithmetic, heard: Heard) -> None:
        sizes, degree = heard.sizes, heard.degree
        shift = size_sub(heard.second, _SHIFT_ABOVE)
        for place in range(degree):
            odds = _exp_of_negative(size_min(size_sub(load(sizes, place), shift), _NEGLIGIBLE))
            store(sizes, degree + place, odds / (odds + 1))
        _join_others(self, sizes, degree, degree, filled(shift, 0))
        for place in range(degree):
            wrong = load(sizes, 2 * degree + place)
            bound = where(load(sizes, place) == heard.least, heard.second, heard.least)
            size = size_min(_log_of_ratio(1 - wrong, wrong) + size_min(shift, bound), bound)
            store(sizes, place, negate_where(heard.odd, arithmetic.message_size(size)))

    def message(self, heard: Heard, answer: None, place: int) -> Vector:
        return load(heard.sizes, place)


Rule = MinSum | FixedSpa | FloatSpa


@lru_cache(maxsize=16)
def rule_of(decoder: DecoderSettings) -> Rule:
    """The decoder's check rule, as kernels take it."""
    if decoder.rule == "min-sum":
        return MinSum()
    if not decoder.is_fixed:
        return FloatSpa()
    drops = -np.diff(decoder.box_plus_table)
    return FixedSpa(np.repeat(np.arange(1, len(drops) + 1, dtype=np.int32), drops))


@inline
def _join_others(rule: Any, rows: Vectors, first: int, count: int, nothing: Vector) -> None:
    """For each of `count` rows from `first`, put the join of the other ones `count` rows on."""
    before = nothing
    for row in range(first, first + count - 1):
        store(rows, row + count, before)
        before = rule.join(before, load(rows, row))
    last = first + count - 1
    store(rows, last + count, before)
    after = load(rows, last)
    for row in range(last - 1, first - 1, -1):
        store(rows, row + count, rule.join(load(rows, row + count), after))
        after = rule.join(after, load(rows, row))


_LN_2 = math.log(2)
_MANTISSA_BITS = 23
# Adding this rounds a small float to a whole number, which its lowest bits then hold.
_ROUNDER = 1.5 * 2**_MANTISSA_BITS


@inline
def _exp_of_negative(x: Vector) -> Vector:
    """e^-x for x from 0 to 80: a power of two, times a Taylor series in the remainder."""
    rounded = _ROUNDER - x * (1 / _LN_2)
    r = (_ROUNDER - rounded) * _LN_2 - x
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))))
    return float_from_bits(float_bits(series) + (float_bits(rounded) << _MANTISSA_BITS))


@inline
def _log_of_ratio(a: Vector, b: Vector) -> Vector:
    """ln(a / b): b is doubled until it is near a, and the rest is 2 atanh((a - b) / (a + b))."""
    doublings = (float_bits(a) - float_bits(b) + (1 << _MANTISSA_BITS - 1)) >> _MANTISSA_BITS
    near = float_from_bits(float_bits(b) + (doublings << _MANTISSA_BITS))
    s = (a - near) / (a + near)
    square = s * s
    series = s * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))
    return to_float(doublings) * _LN_2 + series
