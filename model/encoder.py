"""Systematic encoding."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .code import Code


class Encoder:
    """Maps k message bits, which stand at `message_positions`, to an n-bit codeword."""

    def __init__(self, code: Code) -> None:
        rows = code.matrix.toarray().astype(bool)
        pivots: list[int] = []
        for column in reversed(range(code.n)):
            rank = len(pivots)
            holders = rank + np.flatnonzero(rows[rank:, column])
            if len(holders):
                rows[[rank, holders[0]]] = rows[[holders[0], rank]]
                others = np.setdiff1d(np.flatnonzero(rows[:, column]), rank)
                rows[others] ^= rows[rank]
                pivots.append(column)
        self._n = code.n
        self._pivots = pivots
        self.message_positions = np.setdiff1d(np.arange(code.n), np.r_[pivots, code.shortened])
        self._parity = rows[: len(pivots), self.message_positions].T.astype(np.float32)

    def encode(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """The codewords `(..., n)` of messages `(..., k)`."""
        bits = np.asarray(messages, dtype=np.uint8)
        words = np.zeros((*bits.shape[:-1], self._n), dtype=np.uint8)
        words[..., self.message_positions] = bits
        words[..., self._pivots] = (bits @ self._parity) % 2
        return words
