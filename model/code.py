"""A quasi-cyclic parity-check matrix, and which of its bits are sent."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from .encoder import Encoder


def _frozen(values: ArrayLike) -> NDArray[np.int32]:
    array = np.array(values, dtype=np.int32)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Code:
    """A binary code whose parity-check matrix is made of Z x Z circulants.

    Parameters
    ----------
    name
        Free text, for people only. It takes no part in equality.
    z, layers, columns
        The circulant size, and the numbers of block rows and block columns.
    circulants
        One row `(layer, column, shift)` for each circulant: check `layer * z + r` holds variable
        `column * z + (r + shift) % z`. Two rows for one block make it a sum. The rows are kept
        sorted, and a circulant is known everywhere by its index here.
    punctured
        The bits that are not sent.
    shortened
        The message bits that are fixed at 0 and not sent.
    """

    name: str
    z: int
    layers: int
    columns: int
    circulants: NDArray[np.int32] = field(repr=False)
    punctured: NDArray[np.int32] = field(default_factory=lambda: _frozen([]), repr=False)
    shortened: NDArray[np.int32] = field(default_factory=lambda: _frozen([]), repr=False)

    def __post_init__(self) -> None:
        table = np.reshape(self.circulants, (-1, 3))
        object.__setattr__(self, "circulants", _frozen(table[np.lexsort(table.T[::-1])]))
        object.__setattr__(self, "punctured", _frozen(np.unique(self.punctured)))
        object.__setattr__(self, "shortened", _frozen(np.unique(self.shortened)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the matrix and the unsent bits, the same on every machine."""
        sizes = [self.z, self.layers, self.columns, len(self.punctured), len(self.shortened)]
        parts = [sizes, self.punctured, self.shortened, self.circulants.ravel()]
        return hashlib.sha256(np.concatenate(parts).astype("<i4").tobytes()).hexdigest()

    @property
    def n(self) -> int:
        """The bits of a codeword, sent or not."""
        return self.columns * self.z

    @property
    def checks(self) -> int:
        """The rows of the parity-check matrix."""
        return self.layers * self.z

    @property
    def k(self) -> int:
        """The bits of a message: n less the GF(2) rank and the shortened bits."""
        return len(self.encoder.message_positions)

    @cached_property
    def sent(self) -> NDArray[np.int32]:
        """The positions of the bits that are sent, ascending."""
        return _frozen(np.setdiff1d(np.arange(self.n), np.r_[self.punctured, self.shortened]))

    @property
    def transmitted(self) -> int:
        """The number of bits that are sent."""
        return self.n - len(self.punctured) - len(self.shortened)

    @property
    def rate(self) -> float:
        """Message bits for each bit sent."""
        return self.k / self.transmitted

    @cached_property
    def encoder(self) -> Encoder:
        """The systematic encoder."""
        from .encoder import Encoder

        return Encoder(self)

    @cached_property
    def layer_starts(self) -> NDArray[np.int32]:
        """Layer j owns the circulants from `layer_starts[j]` up to `layer_starts[j + 1]`."""
        return _frozen(np.searchsorted(self.circulants[:, 0], np.arange(self.layers + 1)))

    def circulants_of(self, layer: int) -> range:
        """The indices of a layer's circulants, by column and then by shift."""
        return range(self.layer_starts[layer], self.layer_starts[layer + 1])

    @cached_property
    def variables(self) -> NDArray[np.int32]:
        """`variables[c, r]` is the variable that circulant c joins to row r of its layer."""
        _, column, shift = self.circulants.T[:, :, None]
        return _frozen(column * self.z + (np.arange(self.z) + shift) % self.z)

    @cached_property
    def matrix(self) -> csr_array:
        """The parity-check matrix, `checks` x `n`."""
        from scipy.sparse import csr_array

        rows = self.circulants[:, :1] * self.z + np.arange(self.z)
        ones = np.ones(rows.size, dtype=np.uint8)
        return csr_array((ones, (rows.ravel(), self.variables.ravel())), (self.checks, self.n))

    def syndrome(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """1 for each check that the bits violate; `(..., n)` gives `(..., checks)`."""
        words = np.asarray(bits, dtype=np.uint8)
        sums = self.matrix @ words.reshape(-1, self.n).T
        return (sums.T & 1).reshape(*words.shape[:-1], self.checks)
