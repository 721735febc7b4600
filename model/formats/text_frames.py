"""Frames as text: a line for each frame, or a line for each value."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from ..errors import warn
from .table import counts_columns
from .text import Line, LineError, quoted

_SEPARATORS_TO_SPACES = str.maketrans(dict.fromkeys(";[]{}", " "))

Values = NDArray[np.float64]
Widths = Sequence[int]
Splitter = Callable[[str, Widths], list[str]]


def either(widths: Widths) -> str:
    """The frame lengths as a message gives them."""
    return " or ".join(map(str, dict.fromkeys(widths)))


def split_bits(text: str, widths: Widths) -> list[str]:
    """A line's bits, which need no separators."""
    cells = split_numbers(text, widths)
    joined = "".join(cells)
    return cells if joined.strip("01") else list(joined)


def split_numbers(text: str, widths: Widths) -> list[str]:
    """A line's numbers. Their count tells decimal commas from commas that separate."""
    spaced = text.translate(_SEPARATORS_TO_SPACES)
    cells = spaced.replace(",", " ").split()
    if len(cells) == 1 and len(cells[0]) in widths and not cells[0].strip("01"):
        # A codeword where LLRs belong is read as bits, so that the warning about bits follows.
        return list(cells[0])
    if len(cells) in widths:
        return cells
    with_points = spaced.replace(",", ".").split()
    decimal = len(with_points) in widths and all(cell.count(".") < 2 for cell in with_points)
    return with_points if decimal else cells


def text_frames(
    lines: Iterator[Line], widths: Widths, split: Splitter
) -> Iterator[tuple[int, Values]]:
    """Each frame's line number and values. The first line decides the layout and the length."""
    opening = next((line for line in lines if split(line.text, widths)), None)
    if opening is None:
        return iter(())
    cells = split(opening.text, [*widths, 1])
    if counts_columns(cells):
        warn(f"line {opening.number} looks like column numbers, but is read as a frame")
    lines = chain([opening], lines)
    if len(cells) in widths:
        return _lines_of_frames(lines, [len(cells)], split)
    if len(cells) == 1:
        return _lines_of_values(lines, widths[0], split)
    raise _wrong_length(opening.number, cells, widths)


def _lines_of_frames(
    lines: Iterator[Line], widths: Widths, split: Splitter
) -> Iterator[tuple[int, Values]]:
    for number, text in lines:
        if cells := split(text, widths):
            values = _numbers(number, cells)
            if len(cells) not in widths:
                raise _wrong_length(number, cells, widths)
            yield number, values


def _lines_of_values(
    lines: Iterator[Line], width: int, split: Splitter
) -> Iterator[tuple[int, Values]]:
    while frame := list(islice(lines, width)):
        values = []
        for number, text in frame:
            if len(cells := split(text, [1])) != 1:
                raise LineError(number, f"{len(cells)} values, but the lines before have one each")
            values.append(_number(number, cells[0]))
        if len(values) < width:
            raise LineError(number, f"the last frame ends after {len(values)} of {width} values")
        yield frame[0].number, np.array(values)


def _wrong_length(line: int, cells: list[str], widths: Widths) -> LineError:
    return LineError(line, f"{len(cells)} values, but a frame has {either(widths)}")


def _numbers(line: int, cells: list[str]) -> Values:
    try:
        return np.array(cells, dtype=np.float64)
    except ValueError:
        return np.array([_number(line, cell) for cell in cells])


def _number(line: int, cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        raise LineError(line, f"{quoted(cell)} is not a number") from None
