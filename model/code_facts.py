"""What `lowfloor code` tells of a code."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .code import Code
from .code_settings import bit_ranges


@dataclass(frozen=True)
class CodeFacts:
    """A code's sizes. Bit positions are text such as `0-53,100`; degrees count bits or checks."""

    name: str
    n: int
    k: int
    transmitted: int
    rate: float
    z: int
    layers: int
    columns: int
    circulants: int
    checks: int
    redundant_checks: int
    message_positions: str
    punctured: str
    shortened: str
    bit_degrees: dict[int, int]
    check_degrees: dict[int, int]


def describe(code: Code) -> CodeFacts:
    """The sizes, the rank, the place of the message and the degrees."""
    return CodeFacts(
        name=code.name,
        n=code.n,
        k=code.k,
        transmitted=code.transmitted,
        rate=code.rate,
        z=code.z,
        layers=code.layers,
        columns=code.columns,
        circulants=len(code.circulants),
        checks=code.checks,
        redundant_checks=code.checks - (code.n - len(code.shortened) - code.k),
        message_positions=bit_ranges(code.encoder.message_positions),
        punctured=bit_ranges(code.punctured),
        shortened=bit_ranges(code.shortened),
        bit_degrees=_degrees(code.column_degrees, code.z),
        check_degrees=_degrees(code.layer_degrees, code.z),
    )


def _degrees(degrees: NDArray[np.int32], z: int) -> dict[int, int]:
    counts = Counter(degrees.tolist())
    return {degree: counts[degree] * z for degree in sorted(counts)}
