"""The array types of this package, and two steps that several of its parts take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Ints = NDArray[np.int32]


def highest(values: Floats, count: int) -> Indices:
    """The places of the `count` highest values, highest first."""
    return np.argsort(-values, kind="stable")[:count]


def rows_of_runs(starts: Indices, chosen: Indices) -> tuple[Indices, Indices]:
    """The rows of some runs of a packed array, and for each row its run's place in `chosen`.

    Run i has the rows from `starts[i]` up to `starts[i + 1]`.
    """
    lengths = starts[chosen + 1] - starts[chosen]
    places = np.repeat(np.arange(len(chosen)), lengths)
    return np.arange(len(places)) + (starts[chosen + 1] - lengths.cumsum())[places], places
