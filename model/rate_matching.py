"""5G NR rate matching and its inverse, for one code block: 3GPP TS 38.212, 5.4.2."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .catalog import NR_PUNCTURED_COLUMNS, NR_SET_OF_SIZE
from .code import Code
from .errors import InputError

# By a base graph's message columns: the columns of its full circular buffer, and the column at
# which each redundancy version starts (Table 5.4.2.1-2).
_BUFFERS = {22: (66, (0, 17, 33, 56)), 10: (50, (0, 13, 25, 43))}
_BITS_PER_SYMBOL = (1, 2, 4, 6, 8, 10)


def rate_match(
    code: Code,
    codewords: ArrayLike,
    length: int,
    *,
    rv: int = 0,
    bits_per_symbol: int = 1,
    buffer: int | None = None,
) -> NDArray[Any]:
    """The `length` bits (E) that are sent of each codeword `(..., n)`, selected and interleaved.

    `rv` is the redundancy version, `bits_per_symbol` is Q_m, and `buffer` is N_cb, by default all
    the code's bits after its two punctured columns.
    """
    words = np.asarray(codewords)
    if words.shape[-1:] != (code.n,):
        raise InputError(f"a codeword has {code.n} bits, but the array has shape {words.shape}")
    return words[..., _positions(code, length, rv, bits_per_symbol, buffer)]


def rate_recover(
    code: Code,
    llrs: ArrayLike,
    *,
    rv: int = 0,
    bits_per_symbol: int = 1,
    buffer: int | None = None,
) -> NDArray[np.float64]:
    """The n LLRs for `decode` from the received ones `(..., E)`; the inverse of `rate_match`.

    Repeats add up, bits that were not sent get 0, and fillers infinity. So the results for several
    transmissions of one codeword can be added.
    """
    received = np.atleast_1d(np.asarray(llrs, dtype=np.float64))
    positions = _positions(code, received.shape[-1], rv, bits_per_symbol, buffer)
    recovered = np.zeros((*received.shape[:-1], code.n))
    np.add.at(recovered.T, positions, received.T)
    recovered[..., code.shortened] = np.inf
    return recovered


def _positions(
    code: Code, length: int, rv: int, bits_per_symbol: int, buffer: int | None
) -> NDArray[np.intp]:
    """The codeword bit behind each bit that is sent."""
    skipped, message_columns = NR_PUNCTURED_COLUMNS * code.z, code.columns - code.layers
    nr_puncturing = np.array_equal(code.punctured, np.arange(skipped))
    if message_columns not in _BUFFERS or code.z not in NR_SET_OF_SIZE or not nr_puncturing:
        raise InputError(f"rate matching takes a 5G NR code, which {code.name} is not")
    buffer = code.n - skipped if buffer is None else buffer
    _check("rv", rv, range(4))
    _check("buffer", buffer, range(message_columns * code.z - skipped, code.n - skipped + 1))
    if not isinstance(bits_per_symbol, Integral) or bits_per_symbol not in _BITS_PER_SYMBOL:
        raise InputError(f"bits_per_symbol is {bits_per_symbol!r}, not one of {_BITS_PER_SYMBOL}")
    if not isinstance(length, Integral) or length < 1 or length % bits_per_symbol:
        raise InputError(
            f"the length must be a multiple of {bits_per_symbol} above 0, not {length}"
        )

    full_columns, start_columns = _BUFFERS[message_columns]
    start = start_columns[rv] * buffer // (full_columns * code.z) * code.z
    ring = skipped + np.roll(np.arange(buffer), -start)
    selected = np.resize(ring[~np.isin(ring, code.shortened)], length)
    return selected.reshape(bits_per_symbol, -1).T.ravel()


def _check(name: str, value: object, allowed: range) -> None:
    if not isinstance(value, Integral) or int(value) not in allowed:
        raise InputError(f"{name} must be from {allowed[0]} to {allowed[-1]}, not {value!r}")
