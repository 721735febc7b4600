"""Between a block column in natural order and the words of folding.py."""

from collections.abc import Iterator, Sequence

import numpy as np
from amaranth.hdl import Cat, Module, Value
from numpy.typing import NDArray

from .circuits import lanes_of
from .folding import FoldedCode


def regrouped(word: Value, bits: int, groups: int, count: int) -> Value:
    """The first `count` values of a word, dealt out in turn to `groups` groups laid end to end.

    Dealing a column to its parts gives its words; dealing those to the lanes gives it back.
    """
    if groups in (1, count):
        return word[: count * bits]
    values = lanes_of(word, bits)[:count]
    return Cat(value for group in range(groups) for value in values[group::groups])


def marked_words(
    m: Module,
    code: Value,
    word: Value,
    marks: Sequence[tuple[FoldedCode, NDArray[np.integer]]],
    bits: int,
) -> Iterator[int]:
    """For words that hold marked positions of a code, the mask of those, inside the word's case."""
    places: dict[int, list[int]] = {}
    for number, (folded, positions) in enumerate(marks):
        masks: dict[int, int] = {}
        for position in positions.tolist():
            column, variable = divmod(position, folded.code.z)
            lane, part = divmod(variable, folded.parts)
            index = column * folded.parts + part
            masks[index] = masks.get(index, 0) | ((1 << bits) - 1) << lane * bits
        for index, mask in masks.items():
            places.setdefault(mask, []).append(number << len(word) | index)
    if places:
        with m.Switch(Cat(word, code)):
            for mask, indices in places.items():
                with m.Case(*indices):
                    yield mask
