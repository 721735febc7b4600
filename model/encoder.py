"""Systematic encoding, as a short list of XOR steps."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .code import Code
from .elimination import Checks, Solution, solve
from .errors import InputError

Step = tuple[int, ArrayLike]


class Encoder:
    """Maps k message bits, which stand at `message_positions`, to an n-bit codeword.

    The message takes the earliest positions that the matrix allows, shortened bits aside.

    Encoding works on `rows` values, the codeword's n and then some scratch. Step i sets value
    `targets[i]` to the XOR of the values `sources[starts[i]:starts[i + 1]]`. No step reads a value
    that is neither a message bit nor set before, and a value may be a word of many frames' bits.
    """

    def __init__(self, code: Code) -> None:
        checks = _check_lists(code)
        bits = np.setdiff1d(np.arange(code.n), code.shortened)
        solution = solve(checks, bits.tolist())
        self.message_positions = np.setdiff1d(bits, list(solution.parity))
        self.message_positions.flags.writeable = False
        if not len(self.message_positions):
            raise InputError(f"there are no message bits, since the checks fix all {code.n} bits")

        targets, sources = zip(*_steps(code, checks, solution), strict=True)
        arrays = [np.asarray(each, dtype=np.int32) for each in sources]
        self._n = code.n
        self.rows = code.n + len(solution.gap)
        self.targets = np.array(targets, dtype=np.int32)
        self.starts = np.cumsum([0, *map(len, arrays)], dtype=np.int32)
        self.sources = np.concatenate(arrays)

    def encode(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """The codewords `(..., n)` of messages `(..., k)`."""
        bits, k = np.asarray(messages), len(self.message_positions)
        if bits.shape[-1:] != (k,):
            raise InputError(f"a message has {k} bits, but the array has shape {bits.shape}")
        if ((bits != 0) & (bits != 1)).any():
            raise InputError("a message holds only 0 and 1")
        frames = bits.size // k
        padded = np.zeros((k, frames + -frames % 64), dtype=np.uint8)
        padded[:, :frames] = bits.reshape(frames, k).T
        words = self.encode_sliced(np.packbits(padded, axis=1).view(np.uint64))
        codewords = np.unpackbits(words.view(np.uint8), axis=1, count=frames)
        return np.ascontiguousarray(codewords.T).reshape(*bits.shape[:-1], self._n)

    def encode_sliced(self, messages: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """`(k, words)` to `(n, words)`, where row i holds bit i of 64 frames in each word."""
        from .xor_steps import run_steps  # Finding k should not wait for numba.

        words = np.empty((self.rows, messages.shape[1]), dtype=np.uint64)
        words[self.message_positions] = messages
        run_steps(self.targets, self.starts, self.sources, words)
        return words[: self._n]


def _check_lists(code: Code) -> Checks:
    """The bits of each check. Shortened ones are 0, so they drop out."""
    shortened = set(code.shortened.tolist())
    return [
        [bit for bit in bits if bit not in shortened]
        for first, last in pairwise(code.layer_starts)
        for bits in code.variables[first:last].T.tolist()
    ]


def _steps(code: Code, checks: Checks, solution: Solution) -> Iterator[Step]:
    chain = [
        (solved, [bit for bit in checks[check] if bit != solved])
        for check, solved in solution.chain
    ]
    needed = {bit for check in solution.gap for bit in checks[check]}
    for solved, others in reversed(chain):
        if solved in needed:
            needed.update(others)

    yield from ((bit, []) for bit in [*code.shortened.tolist(), *solution.dense])
    yield from (step for step in chain if step[0] in needed)
    yield from ((code.n + place, checks[check]) for place, check in enumerate(solution.gap))
    yield from ((bit, code.n + places) for bit, places in solution.dense.items())
    yield from chain
