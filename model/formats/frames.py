"""Files of LLRs and of messages."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import Code
from ..design import Design
from ..errors import check_choice, warn
from ..reference import CERTAIN
from ..settings import width_limit
from .batches import RAW_TYPES, Frames, read_frames
from .text import blamed_on
from .text_frames import split_bits, split_numbers

STANDARD_INPUT = "-"
LLR_FORMATS = ("auto", *RAW_TYPES)

_FORMAT_OF_SUFFIX = {".i8": "int8", ".int8": "int8", ".f32": "float32", ".float32": "float32"}

File = str | PathLike[str]


def read_llrs(
    path: File,
    design: Design,
    *,
    format: str = "auto",
    quantized: bool = False,
    negate: bool = False,
    transmitted: bool = False,
) -> Iterator[NDArray[Any]]:
    """Batches `(frames, n)` for `decode`, from a file of any length, or `-` for standard input.

    A frame has n LLRs, or one for each bit that is sent; `transmitted` insists on the latter.
    `negate` is for files with LLR = ln P(1)/P(0). With `quantized` the values are channel values.
    """
    check_choice("format", format, LLR_FORMATS)
    code, decoder = design.code, design.decoder
    raw = _FORMAT_OF_SUFFIX.get(Path(path).suffix.lower()) if format == "auto" else format
    widths = [code.transmitted] if transmitted else [code.n, code.transmitted]
    integers = quantized and decoder.is_fixed
    # What lies half a unit beyond the largest channel value would round to a larger one.
    limit = (decoder.channel_max + 0.5) * (1 if quantized else decoder.llr_step)

    total = clipped = 0
    only_bits = True
    with _opened(path) as stream:
        for frames in read_frames(stream, widths, split_numbers, raw):
            llrs = _channel_values(frames, code, integers)
            sent = llrs[:, code.sent]
            total += sent.size
            clipped += int((np.abs(sent) >= limit).sum())
            only_bits &= bool(_are_bits(sent).all())
            # Subtracting keeps the 0 of a punctured bit from becoming -0.0.
            yield 0 - llrs if negate else llrs
    if only_bits:
        warn("the input is all 0 and 1, like bits; decode takes LLRs, above 0 for a 0 bit")
    elif decoder.is_fixed and 2 * clipped > total:
        warn(
            f"{clipped / total:.0%} of the input clips at the channel limit of "
            f"{decoder.channel_max} units; check its scale against llr_step = {decoder.llr_step:g}"
        )


def load_channel(path: File, design: Design) -> NDArray[Any]:
    """All the channel values `(frames, n)` of a file, such as one of saved failures."""
    return np.concatenate(list(read_llrs(path, design, quantized=True)))


def read_messages(path: File, code: Code) -> Iterator[NDArray[np.uint8]]:
    """Batches `(frames, k)` of bits from a text or `.npy` file, or `-` for standard input."""
    widths = [code.k]
    with _opened(path) as stream:
        for frames in read_frames(stream, widths, split_bits):
            frames.refuse(~_are_bits(frames.values), "a message holds only 0 and 1")
            yield frames.values.astype(np.uint8)


def frames_text(frames: ArrayLike, comments: Iterable[str] = ()) -> str:
    """Frames `(frames, n)` below their comments, in the form that `load_channel` reads exactly."""
    lines = [f"# {line}" for comment in comments for line in comment.splitlines()]
    lines += [" ".join(map(repr, frame)) for frame in np.atleast_2d(frames).tolist()]
    return "".join(f"{line}\n" for line in lines)


def bit_strings(bits: NDArray[np.uint8]) -> list[str]:
    """Each row of bits as text of 0 and 1."""
    return [row.tobytes().decode() for row in bits + np.uint8(ord("0"))]


@contextmanager
def _opened(path: File) -> Iterator[io.BufferedReader]:
    if path == STANDARD_INPUT:
        with blamed_on("standard input"):
            yield cast(io.BufferedReader, sys.stdin.buffer)
    else:
        with Path(path).open("rb") as stream, blamed_on(path):
            yield stream


def _are_bits(values: NDArray[Any]) -> NDArray[np.bool_]:
    return (values == 0) | (values == 1)


def _channel_values(frames: Frames, code: Code, integers: bool) -> NDArray[Any]:
    frames.refuse(np.isnan(frames.values), "an LLR must be a number")
    if integers:
        frames.refuse(
            frames.values != np.round(frames.values), "quantized values are whole numbers"
        )
    largest = width_limit(16) if integers else CERTAIN
    llrs = np.zeros((len(frames.values), code.n), dtype=np.int16 if integers else np.float64)
    places = slice(None) if frames.values.shape[1] == code.n else code.sent
    llrs[:, places] = frames.values.clip(-largest, largest)
    return llrs
