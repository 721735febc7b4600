"""Frames of numbers from text, `.npy` or raw files, a batch at a time so that memory stays flat."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn
from .arrays import NPY_MAGIC, npy_header
from .table import counts_columns, without_titles
from .text import MAX_FILE_BYTES, Line, LineError, buffered, data_lines, quoted, text_lines

RAW_TYPES = {"int8": "i1", "float32": "<f4"}

_BATCH_VALUES = 2**19
_SEPARATORS_TO_SPACES = str.maketrans(dict.fromkeys(";[]{}", " "))

Values = NDArray[np.float64]
Widths = Sequence[int]


@dataclass(frozen=True)
class Frames:
    """Some frames in a row: their values, the number of the first, and for text their lines."""

    values: Values
    first: int
    lines: Sequence[int] = ()

    def refuse(self, faults: NDArray[np.bool_], cause: str) -> None:
        """Raise an error for the first value at fault, if there is one."""
        if not faults.any():
            return
        frame, place = np.argwhere(faults)[0]
        value = self.values[frame, place]
        shown = "NaN" if math.isnan(value) else f"{value:g}"
        told = f"frame {self.first + frame} has {shown} at position {place} (both from 0); {cause}"
        raise LineError(self.lines[frame], told) if self.lines else InputError(told)


def read_frames(stream: io.BufferedReader, widths: Widths, raw: str | None) -> Iterator[Frames]:
    """Frames of one of the `widths`; the first one where the file does not mark its frames."""
    if raw is not None:
        batches = _binary_frames(stream, np.dtype(RAW_TYPES[raw]), widths[0])
    elif stream.peek(len(NPY_MAGIC)).startswith(NPY_MAGIC):
        batches = _npy_frames(stream, widths)
    else:
        batches = _text_frames(stream, widths)
    first = next(batches, None)
    if first is None:
        raise InputError("there are no frames in it")
    return chain([first], batches)


def _batch_size(width: int) -> int:
    return max(1, _BATCH_VALUES // width)


def _either(widths: Widths) -> str:
    return " or ".join(map(str, dict.fromkeys(widths)))


def _npy_frames(stream: io.BufferedReader, widths: Widths) -> Iterator[Frames]:
    shape, fortran_order, dtype = npy_header(stream)
    count, long_axes = math.prod(shape), [size for size in shape if size != 1]
    if dtype.kind not in "biuf":
        raise InputError(f"the array holds {dtype}, not real numbers")
    width = shape[-1] if len(long_axes) > 1 else count
    if len(long_axes) <= 1 and width not in widths:
        width = widths[0]
    if width not in widths or count % width:
        hint = "; a frame is a row, so transpose it" if set(shape[:1]) & set(widths) else ""
        raise InputError(f"the array has shape {shape}, but a frame has {_either(widths)}{hint}")
    if fortran_order and len(long_axes) > 1:
        stream = _in_row_order(stream, shape, dtype)
    frames = 0
    for batch in _binary_frames(stream, dtype, width):
        frames += len(batch.values)
        yield batch
    if frames != count // width:
        raise InputError(f"the header says {count // width} frames, but the data hold {frames}")


def _in_row_order(
    stream: io.BufferedReader, shape: tuple[int, ...], dtype: np.dtype[Any]
) -> io.BufferedReader:
    size = math.prod(shape) * dtype.itemsize
    if size > MAX_FILE_BYTES:
        raise InputError(
            "an array this large cannot be streamed in Fortran order; save it in C order"
        )
    data = stream.read(size)
    if len(data) < size:
        raise InputError(f"the header says shape {shape}, but the data are cut off")
    return buffered(np.frombuffer(data, dtype).reshape(shape, order="F").tobytes())


def _binary_frames(stream: io.BufferedReader, dtype: np.dtype[Any], width: int) -> Iterator[Frames]:
    frame_bytes, first = width * dtype.itemsize, 0
    while data := stream.read(_batch_size(width) * frame_bytes):
        frames, rest = divmod(len(data), frame_bytes)
        if rest:
            raise InputError(
                f"frame {first + frames} (from 0) is cut off: it has {rest} of the {frame_bytes} "
                f"bytes of {width} {dtype.name} values"
            )
        with np.errstate(invalid="ignore", over="ignore"):
            values = np.frombuffer(data, dtype).reshape(frames, width).astype(np.float64)
        yield Frames(values, first)
        first += frames


def _text_frames(stream: io.BufferedReader, widths: Widths) -> Iterator[Frames]:
    lines = without_titles(data_lines(text_lines(stream)))
    opening = next(lines, None)
    if opening is None:
        return
    cells = _cells(opening.text, [*widths, 1])
    lines = chain([opening], lines)
    if len(cells) == 1 and 1 not in widths:
        width, rows = widths[0], _rows_of_column(lines, widths[0])
    else:
        width = len(cells) if len(cells) in widths else widths[0]
        rows = _rows(lines, [width] if len(cells) == width else widths)
    if counts_columns(cells):
        warn(f"line {opening.number} looks like column numbers, but is read as a frame")

    first, size = 0, 1 if stream.isatty() else _batch_size(width)
    while batch := list(islice(rows, size)):
        numbers, values = zip(*batch, strict=True)
        yield Frames(np.array(values), first, numbers)
        first += len(batch)


def _rows(lines: Iterator[Line], widths: Widths) -> Iterator[tuple[int, Values]]:
    for number, text in lines:
        if cells := _cells(text, widths):
            values = _numbers(number, cells)
            if len(values) not in widths:
                raise LineError(number, f"{len(values)} values, but a frame has {_either(widths)}")
            yield number, values


def _rows_of_column(lines: Iterator[Line], width: int) -> Iterator[tuple[int, Values]]:
    while frame := list(islice(lines, width)):
        values = []
        for number, text in frame:
            if len(cells := _cells(text, [1])) != 1:
                raise LineError(number, f"{len(cells)} values, but the lines before have one each")
            values.append(_number(number, cells[0]))
        if len(values) < width:
            raise LineError(number, f"the last frame ends after {len(values)} of {width} values")
        yield frame[0].number, np.array(values)


def _cells(text: str, widths: Widths) -> list[str]:
    """A line's values. Their count tells decimal commas from separators, and bits from numbers."""
    spaced = text.translate(_SEPARATORS_TO_SPACES)
    cells = spaced.replace(",", " ").split()
    if len(cells) in widths and (len(cells) > 1 or not _is_bit_string(cells[0])):
        return cells
    if _is_bit_string(joined := "".join(cells)):
        return list(joined)
    with_points = spaced.replace(",", ".").split()
    decimal = len(with_points) in widths and all(cell.count(".") < 2 for cell in with_points)
    return with_points if decimal else cells


def _is_bit_string(text: str) -> bool:
    return len(text) > 2 and not text.strip("01")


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
