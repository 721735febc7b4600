"""A quasi-cyclic parity-check matrix, and which of its bits are sent."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property, partial
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from .encoder import Encoder

MAX_BITS = 2**20
MAX_EDGES = 2**24


def check_size(checks: int, n: int, edges: int = 0) -> None:
    """Refuse a matrix beyond the limits. Readers ask before they take memory for it."""
    for count, what, limit in [
        (n, "bits", MAX_BITS),
        (checks, "checks", MAX_BITS),
        (edges, "ones", MAX_EDGES),
    ]:
        if count > limit:
            raise InputError(f"the matrix has {count:,} {what}, and the limit is {limit:,}")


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
    circulants: NDArray[Any] = field(repr=False)
    punctured: NDArray[Any] = field(default_factory=lambda: _frozen([]), repr=False)
    shortened: NDArray[Any] = field(default_factory=lambda: _frozen([]), repr=False)

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        store("name", "".join(c if c.isprintable() else " " for c in str(self.name)))
        for size in ("z", "layers", "columns"):
            store(size, _positive(size, getattr(self, size)))
        store("circulants", _checked_circulants(self))
        for unsent in ("punctured", "shortened"):
            store(unsent, _checked_bits(unsent, getattr(self, unsent), self.n))
        if len(both := np.intersect1d(self.punctured, self.shortened)):
            raise InputError(f"bit {both[0]} is both punctured and shortened")
        if not self.transmitted:
            raise InputError("every bit is punctured or shortened, so none is sent")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the matrix and the unsent bits, the same on every machine."""
        sizes = [self.z, self.layers, self.columns, len(self.punctured), len(self.shortened)]
        parts = [np.array(sizes), self.punctured, self.shortened, self.circulants.ravel()]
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

    @cached_property
    def layer_degrees(self) -> NDArray[np.int32]:
        """For each layer, the variables of one of its checks."""
        return _frozen(np.diff(self.layer_starts))

    @cached_property
    def column_degrees(self) -> NDArray[np.int32]:
        """For each block column, the checks of one of its variables."""
        return _frozen(np.bincount(self.circulants[:, 1]))

    def rotated(self, variables: NDArray[Any], turns: Any) -> NDArray[Any]:
        """The variables, each moved cyclically within its block column."""
        return variables - variables % self.z + (variables + turns) % self.z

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
        if words.shape[-1:] != (self.n,):
            raise InputError(f"a word has {self.n} bits, but the array has shape {words.shape}")
        sums = self.matrix @ words.reshape(-1, self.n).T
        return (sums.T & 1).reshape(*words.shape[:-1], self.checks)


def _positive(name: str, value: object) -> int:
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number from 1, not {value!r}")
    return int(value)


def _whole_numbers(name: str, values: ArrayLike) -> NDArray[np.int64]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"{name} must hold whole numbers, not {array.dtype}")
    return array.astype(np.int64)


def _checked_bits(name: str, values: ArrayLike, n: int) -> NDArray[np.int32]:
    bits = np.unique(_whole_numbers(name, values))
    if len(outside := bits[(bits < 0) | (bits >= n)]):
        raise InputError(f"{name} bit {outside[0]} is outside the bits 0 to {n - 1}")
    return _frozen(bits)


def _checked_circulants(code: Code) -> NDArray[np.int32]:
    """The circulants in sorted order, once they are safe to index with."""
    table = _whole_numbers("circulants", code.circulants)
    if table.ndim != 2 or table.shape[1] != 3:
        raise InputError(f"circulants must be rows of (layer, column, shift), not {table.shape}")
    check_size(code.checks, code.n, len(table) * code.z)
    limits = {"layer": code.layers, "column": code.columns, "shift": code.z}
    for (name, limit), values in zip(limits.items(), table.T, strict=True):
        if len(outside := values[(values < 0) | (values >= limit)]):
            raise InputError(f"a circulant has {name} {outside[0]}, outside 0 to {limit - 1}")
        if name != "shift" and len(empty := np.setdiff1d(np.arange(limit), values)):
            raise InputError(f"{name} {empty[0]} (from 0) of the matrix is empty")
    table = table[np.lexsort(table.T[::-1])]
    if len(repeated := table[1:][(table[1:] == table[:-1]).all(axis=1)]):
        layer, column, shift = repeated[0]
        raise InputError(f"the block of layer {layer}, column {column} has shift {shift} twice")
    return _frozen(table)
