"""From a matrix's entries to a `Code`, finding the circulants where the file does not name them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import Code, check_size
from ..errors import InputError

Shape = tuple[int, int]


def code_of_shifts(
    name: str, shape: Shape, entries: ArrayLike, z: int | None, punctured: ArrayLike = ()
) -> Code:
    """The code of a base matrix, from rows `(layer, column, shift)`. Shifts are taken mod Z."""
    if z is None:
        raise InputError(
            f"a base matrix of {shape[0]} x {shape[1]} shifts needs the circulant size; "
            "give it as z (--z)"
        )
    circulants = np.array(entries, dtype=np.int64).reshape(-1, 3)
    circulants[:, 2] %= z
    return Code(name, z, *shape, circulants, np.asarray(punctured))


def code_of_ones(name: str, shape: Shape, where: Sequence[ArrayLike], z: int | None) -> Code:
    """The code of a full matrix, from its ones' rows and columns. Without `z`, the largest Z."""
    ones = np.array(where, dtype=np.int64)
    check_size(*shape, ones.shape[1])
    if not ones.size:
        raise InputError("the matrix has no ones")
    places = np.sort(ones[0] * shape[1] + ones[1])
    if len(repeated := places[1:][places[1:] == places[:-1]]):
        check, bit = divmod(repeated[0], shape[1])
        raise InputError(f"the entry of row {check}, column {bit} (from 0) is given twice")

    common = math.gcd(*shape)
    fitting = (size for size in range(common, 0, -1) if common % size == 0 and z in (None, size))
    first_checks = ones[:, ones[0] < 2]
    for size in fitting:
        # The first two checks rule out most sizes at once.
        if size > 1 and not _fills(first_checks, size, 2):
            continue
        if _fills(ones, size, size):
            check, bit = ones[:, ones[0] % size == 0]
            circulants = np.stack([check // size, bit // size, bit % size], axis=1)
            return Code(name, size, shape[0] // size, shape[1] // size, circulants)
    raise InputError(
        f"this {shape[0]} x {shape[1]} matrix of 0 and 1 is not made of {z} x {z} circulants; "
        "leave z out to have it found"
    )


def _fills(ones: NDArray[np.int64], z: int, rows: int) -> bool:
    """Whether each circulant that one of the ones lies on has `rows` of them."""
    check, bit = ones
    block = check // z * (bit.max(initial=0) + 1) + bit // z
    _, counts = np.unique(block * z + (bit - check) % z, return_counts=True)
    return bool((counts == rows).all())
