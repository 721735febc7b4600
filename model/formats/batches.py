"""Frames of numbers from text, `.npy` or raw files, a batch at a time so that memory stays flat."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .arrays import NPY_MAGIC, npy_header
from .table import without_titles
from .text import MAX_FILE_BYTES, LineError, buffered, data_lines, text_lines
from .text_frames import Splitter, Values, Widths, either, text_frames

RAW_TYPES = {"int8": "i1", "float32": "<f4"}

_BATCH_VALUES = 2**19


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


def read_frames(
    stream: io.BufferedReader, widths: Widths, split: Splitter, raw: str | None = None
) -> Iterator[Frames]:
    """Frames of one of the `widths`; the first one where the file does not mark its frames."""
    if raw is not None:
        batches = _binary_batches(stream, np.dtype(RAW_TYPES[raw]), widths[0])
    elif stream.peek(len(NPY_MAGIC)).startswith(NPY_MAGIC):
        batches = _npy_batches(stream, widths)
    else:
        batches = _text_batches(stream, widths, split)
    first = next(batches, None)
    if first is None:
        raise InputError("there are no frames in it")
    return chain([first], batches)


def _batch_size(width: int) -> int:
    return max(1, _BATCH_VALUES // width)


def _npy_batches(stream: io.BufferedReader, widths: Widths) -> Iterator[Frames]:
    shape, fortran_order, dtype = npy_header(stream)
    count, long_axes = math.prod(shape), [size for size in shape if size != 1]
    if dtype.kind not in "biuf":
        raise InputError(f"the array holds {dtype}, not real numbers")
    width = shape[-1] if len(long_axes) > 1 else count
    if len(long_axes) <= 1 and width not in widths:
        width = widths[0]
    if width not in widths or count % width:
        hint = "; a frame is a row, so transpose it" if set(shape[:1]) & set(widths) else ""
        raise InputError(f"the array has shape {shape}, but a frame has {either(widths)}{hint}")
    if fortran_order and len(long_axes) > 1:
        stream = _in_row_order(stream, shape, dtype)
    frames = 0
    for batch in _binary_batches(stream, dtype, width):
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


def _binary_batches(
    stream: io.BufferedReader, dtype: np.dtype[Any], width: int
) -> Iterator[Frames]:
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


def _text_batches(stream: io.BufferedReader, widths: Widths, split: Splitter) -> Iterator[Frames]:
    rows = text_frames(without_titles(data_lines(text_lines(stream))), widths, split)
    first, size = 0, 1 if stream.isatty() else _batch_size(widths[0])
    while batch := list(islice(rows, size)):
        numbers, values = zip(*batch, strict=True)
        yield Frames(np.array(values), first, numbers)
        first += len(batch)
