"""A batch of BPSK Monte Carlo on a fixed-point decoder, with every step in a vector kernel."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .channel import noise_deviation
from .code import Code
from .design import Design
from .jit import lean_kernel
from .kernels.extension import VECTOR_BYTES
from .kernels.lanes import LaneDecoder
from .kernels.noise import MOST_CHANNEL_BITS, draw_channel, levels_of
from .kernels.random_words import (
    WORD_BITS,
    Words,
    codeword_bits,
    pack,
    padded,
    random_codewords,
    unpack_codewords,
)
from .kernels.vectors import aligned_array, bits_of, count_bits, load
from .point import Failures, Point

# A chunk should fit the last-level cache, but have enough frames that few lanes idle at its end.
_CACHED_VALUES = 2**22
_ENOUGH_FRAMES = 1024
_MOST_VALUES = 2**25


def can_fuse(design: Design) -> bool:
    """Whether `run_batch` serves the design."""
    return design.decoder.is_fixed and design.decoder.channel_bits <= MOST_CHANNEL_BITS


def chunk_frames(code: Code) -> int:
    """The frames that a batch holds in memory at once. Smaller batches are less efficient."""
    frames = max(_CACHED_VALUES // code.n, min(_ENOUGH_FRAMES, _MOST_VALUES // code.n))
    return padded(max(frames, 1))


def run_batch(
    design: Design, ebn0: float, stream: np.random.SeedSequence, frames: int, keep: int = 0
) -> Point:
    """Send and decode random codewords, and keep the first `keep` frames that fail.

    Frame i depends on the code, Eb/N0 and the stream alone, and on the design only through its
    quantiser. The CPU and the number of frames have no part in it.
    """
    keys = stream.generate_state(3, np.uint64)
    decoder, chunk = LaneDecoder(design), chunk_frames(design.code)
    point = Point.empty(design, ebn0)
    for start in range(0, frames, chunk):
        some = range(start, min(start + chunk, frames))
        later = _run_chunk(design, decoder, ebn0, keys, some, keep - len(point.failures))
        point = point.followed_by(later, keep)
    return point


def _run_chunk(
    design: Design, decoder: LaneDecoder, ebn0: float, keys: Words, frames: range, keep: int
) -> Point:
    code = design.code
    sent, in_frame, in_message = _bit_masks(code)
    codewords = random_codewords(code, keys[0], frames)
    channel = aligned_array(len(frames), padded(code.n), np.int8)
    levels = levels_of(design.decoder, noise_deviation(code, ebn0))
    draw_channel(levels, keys[1:], frames.start, codewords, sent, channel)
    decoded = decoder.decode(channel.astype(decoder.lane_type, copy=False))

    wrong, wrong_in_message = np.empty((2, len(frames)), dtype=np.int64)
    _count_errors(decoded.app, codewords, in_frame, in_message, wrong, wrong_in_message)
    failed = np.flatnonzero(wrong)
    kept = channel[failed[:keep], : code.n].astype(np.int16)
    kept[:, code.shortened] = design.decoder.channel_max
    return Point(
        ebn0,
        code.n,
        code.k,
        Failures(unpack_codewords(codewords, failed[:keep], code.n), kept),
        frames=len(frames),
        frame_errors=len(failed),
        bit_errors=int(wrong[failed].sum()),
        message_frame_errors=int(np.count_nonzero(wrong_in_message[failed])),
        message_bit_errors=int(wrong_in_message[failed].sum()),
        undetected=int(decoded.success[failed].sum()),
        iterations=int(decoded.iterations.sum()),
    )


@lru_cache(maxsize=16)
def _bit_masks(code: Code) -> list[NDArray[np.int64]]:
    bits = np.arange(code.n)
    return [pack(np.isin(bits, each)) for each in (code.sent, bits, code.encoder.message_positions)]


@lean_kernel
def _count_errors(
    app: NDArray[Any],
    codewords: Words,
    in_frame: NDArray[np.int64],
    in_message: NDArray[np.int64],
    wrong: NDArray[np.int64],
    wrong_in_message: NDArray[np.int64],
) -> None:
    lanes = VECTOR_BYTES // app.itemsize
    parts = WORD_BITS // lanes
    for frame in range(len(app)):
        values = app[frame]
        count = count_in_message = 0
        for block in range(len(in_frame)):
            errors = codeword_bits(codewords, frame, block)
            for part in range(parts):
                errors ^= bits_of(load(values, block * parts + part) < 0) << part * lanes
            count += count_bits(errors & in_frame[block])
            count_in_message += count_bits(errors & in_message[block])
        wrong[frame], wrong_in_message[frame] = count, count_in_message
