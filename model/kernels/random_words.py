"""Random 64-bit words by position, and random codewords made from them."""

import numpy as np
from numpy.typing import NDArray

from ..code import Code
from ..jit import inline, lean_kernel
from ..xor_steps import run_steps

WORD_BITS = 64
Words = NDArray[np.uint64]


@inline
def random_word(key: np.uint64, position: int) -> np.uint64:
    """Word `position` of SplitMix64 (Steele, Lea and Flood, 2014) with the seed `key`.

    It needs no state, so a loop over it becomes vector code that gives the same words on any CPU.
    """
    word = key + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


def padded(bits: int) -> int:
    """The next multiple of a word's bits."""
    return bits + -bits % WORD_BITS


def pack(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    """A frame's flags as words, lowest bit first, padded with zeros."""
    whole = np.pad(flags, (0, padded(len(flags)) - len(flags)))
    return np.packbits(whole, bitorder="little").view("<i8")


def random_codewords(code: Code, key: np.uint64, frames: range) -> Words:
    """Some of the codewords of a key, from a multiple of 64 on, in the form `codeword_bits` reads."""
    encoder = code.encoder
    words = np.zeros((padded(encoder.rows), padded(len(frames)) // WORD_BITS), dtype=np.uint64)
    _draw_messages(words, encoder.message_positions, key, frames.start // WORD_BITS)
    run_steps(encoder.targets, encoder.starts, encoder.sources, words)
    _transpose_blocks(words[: padded(code.n)])
    return words


@inline
def codeword_bits(codewords: Words, frame: int, block: int) -> np.int64:
    """The 64 bits of a frame from bit `64 * block` on. Those beyond the frame are arbitrary."""
    row = np.uint64(block * WORD_BITS + (frame & WORD_BITS - 1))
    return np.int64(codewords[row, np.uint64(frame) // np.uint64(WORD_BITS)])


def unpack_codewords(codewords: Words, frames: NDArray[np.intp], n: int) -> NDArray[np.uint8]:
    """The n bits of each of some frames."""
    rows = np.arange(0, n, WORD_BITS) + frames[:, None] % WORD_BITS
    words = codewords[rows, frames[:, None] // WORD_BITS].astype("<u8")
    return np.unpackbits(words.view(np.uint8), axis=1, count=n, bitorder="little")


@lean_kernel
def _draw_messages(words: Words, positions: NDArray[np.intp], key: np.uint64, first: int) -> None:
    for bit in range(len(positions)):
        row = words[positions[bit]]
        for column in range(len(row)):
            row[column] = random_word(key, (first + column) * len(positions) + bit)


@lean_kernel
def _transpose_blocks(words: Words) -> None:
    """Transpose each 64 rows of a column as a matrix of bits, by swapping ever smaller corners."""
    for block in range(0, len(words), WORD_BITS):
        span, low_halves = WORD_BITS // 2, np.uint64(0xFFFFFFFF)
        while span:
            shift = np.uint64(span)
            for row in range(block, block + WORD_BITS):
                if not row & span:
                    upper, lower = words[row], words[row + span]
                    for column in range(len(upper)):
                        swap = ((upper[column] >> shift) ^ lower[column]) & low_halves
                        upper[column] ^= swap << shift
                        lower[column] ^= swap
            span //= 2
            low_halves ^= low_halves << np.uint64(span)
