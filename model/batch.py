"""A batch of BPSK Monte Carlo on a fixed-point decoder, with every step in a vector kernel."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .channel import noise_deviation
from .code import Code
from .design import Design
from .kernels.codewords import WORD_BITS, codeword_array, codeword_bits, draw_codewords, whole_words
from .kernels.lanes import LaneDecoder
from .kernels.noise import MOST_CHANNEL_BITS, noise_of
from .kernels.trials import BitSet, Sender, Trials, send
from .kernels.vectors import aligned_array
from .point import Failures, FrameOutcomes, Point

# Codewords are made ahead for a chunk of frames. At the end of a chunk lanes run idle.
_CHUNK_FRAMES = 2**15
_MOST_CHUNK_BITS = 2**27


def can_fuse(design: Design) -> bool:
    """Whether `run_batch` serves the design."""
    return design.decoder.is_fixed and design.decoder.channel_bits <= MOST_CHANNEL_BITS


def run_batch(
    design: Design, ebn0: float, stream: np.random.SeedSequence, frames: int, keep: int = 0
) -> Point:
    """Send and decode one or more random codewords, and keep the first `keep` frames that fail.

    Frame i depends on the code, Eb/N0 and the stream alone, and on the design only through its
    quantiser. The CPU and the number of frames have no part in it.
    """
    if not can_fuse(design):
        raise ValueError(f"a fused batch needs fixed channel values of {MOST_CHANNEL_BITS} bits")
    code, decoder = design.code, LaneDecoder(design)
    chunk = WORD_BITS * whole_words(min(frames, _CHUNK_FRAMES, _MOST_CHUNK_BITS // code.n))
    message_key, *noise_keys = stream.generate_state(3, np.uint64)
    noise = noise_of(design.decoder, noise_deviation(code, ebn0), *noise_keys)
    codewords = codeword_array(code, chunk)

    point = Point.empty(design, ebn0)
    for start in range(0, frames, chunk):
        some = range(start, min(start + chunk, frames))
        draw_codewords(code, message_key, some, codewords)
        trials = _trials(
            code, decoder, Sender(start, codewords, _bit_sets(code)[0], noise), len(some)
        )
        decoder.run(trials)
        later = _counts(design, ebn0, trials, keep - len(point.failures))
        point = point.followed_by(later, keep)
    return point


def _trials(code: Code, decoder: LaneDecoder, sender: Sender, frames: int) -> Trials:
    width = whole_words(code.n) * WORD_BITS
    return Trials(
        aligned_array(decoder.lanes, width, np.int8),
        aligned_array(decoder.lanes + 1, width, decoder.lane_type),
        np.empty(frames, dtype=np.int32),
        np.empty(frames, dtype=np.bool_),
        sender,
        *_bit_sets(code)[1:],
        *np.empty((2, frames), dtype=np.int32),
    )


@lru_cache(maxsize=16)
def _bit_sets(code: Code) -> tuple[BitSet, BitSet, BitSet]:
    """The bits that are sent, all bits, and those of the message."""
    places = np.arange(whole_words(code.n) * WORD_BITS)
    sent, in_frame, in_message = (
        np.packbits(np.isin(places, bits), bitorder="little").view("<i8")
        for bits in (code.sent, places[: code.n], code.encoder.message_positions)
    )
    return sent, in_frame, in_message


def _counts(design: Design, ebn0: float, trials: Trials, keep: int) -> Point:
    outcomes = FrameOutcomes._make(getattr(trials, name) for name in FrameOutcomes._fields)
    kept = np.flatnonzero(trials.wrong_in_frame != 0)[:keep]
    return Point.counted(design, ebn0, outcomes, _sent_again(design, trials, kept))


def _sent_again(design: Design, trials: Trials, frames: NDArray[np.intp]) -> Failures:
    code, values = design.code, trials.channel[0]
    shape = len(frames), code.n
    failures = Failures(np.empty(shape, dtype=np.uint8), np.empty(shape, dtype=np.int16))
    for row, frame in enumerate(frames.tolist()):
        send(trials.sender, frame, values)
        failures.channel[row] = values[: code.n]
        failures.codewords[row] = codeword_bits(trials.sender.codewords, frame, code.n)
    failures.channel[:, code.shortened] = design.decoder.channel_max
    return failures
