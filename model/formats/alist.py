"""MacKay's alist format: the checks of each bit, then the bits of each check, counted from 1."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..code import Code, check_size
from ..errors import InputError
from .structure import code_of_ones
from .table import words
from .text import Line, LineError, at_line, quoted


@dataclass(frozen=True)
class _Half:
    """The lists of one side: each entry's owner and value from 0, and each owner's line."""

    owners: NDArray[np.int64]
    values: NDArray[np.int64]
    lines: list[int]


class _Reader:
    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines = lines
        self.number = 0

    def numbers(self, wanted: str) -> list[int]:
        line = next(self._lines, None)
        if line is None:
            raise LineError(self.number, f"the file ends before {wanted}")
        self.number = line.number
        cells = line.text.split()
        if not "".join(cells).isdecimal():
            cells = words(line.text)
        for cell in set(cells):
            if not cell.isdecimal() or len(cell) > 18:
                raise LineError(self.number, f"{quoted(cell)} is not a count or an index")
        return list(map(int, cells))

    def degrees(self, side: str, count: int, largest: int) -> list[int]:
        degrees = self.numbers(f"the {side} degrees")
        first = self.number
        while len(degrees) < count:
            degrees += self.numbers(f"the end of the {count} {side} degrees")
        if len(degrees) != count:
            raise LineError(first, f"the {side} degrees are not the {count} that the header says")
        if max(degrees) > largest:
            raise LineError(
                first, f"a {side} has degree {max(degrees)}, but the header says {largest} at most"
            )
        if 0 in degrees:
            raise LineError(first, f"{side} {degrees.index(0) + 1} has degree 0")
        return degrees

    def half(self, side: str, degrees: list[int], limit: int) -> _Half:
        values, lines = array("q"), []
        for owner, degree in enumerate(degrees, 1):
            numbers = self.numbers(f"the list of {side} {owner} of {len(degrees)}")
            listed = [number for number in numbers if number]
            if len(listed) != degree:
                hint = " (indices count from 1, and 0 is padding)" if len(numbers) == degree else ""
                cause = f"{side} {owner} lists {len(listed)} entries, but its degree is {degree}"
                raise LineError(self.number, cause + hint)
            if max(listed) > limit:
                raise LineError(self.number, f"index {max(listed)} is outside 1 to {limit}")
            if len(set(listed)) < degree:
                raise LineError(self.number, f"{side} {owner} lists an index twice")
            values.extend(listed)
            lines.append(self.number)
        return _Half(np.repeat(np.arange(len(degrees)), degrees), np.array(values) - 1, lines)


def read_alist(name: str, lines: Iterator[Line], z: int | None) -> Code:
    """The code of an alist file whose first two lines hold two numbers each."""
    reader = _Reader(lines)
    n, checks = reader.numbers("the sizes")
    if not n or not checks:
        raise LineError(reader.number, f"a matrix of {checks} x {n} is empty")
    with at_line(reader.number):
        check_size(checks, n)
    largest = reader.numbers("the largest degrees")
    column_degrees = reader.degrees("column", n, largest[0])
    row_degrees = reader.degrees("row", checks, largest[1])
    edges = sum(column_degrees)
    with at_line(reader.number):
        check_size(checks, n, edges)
        if edges != sum(row_degrees):
            raise InputError(
                f"the row degrees add up to {sum(row_degrees)}, the column degrees to {edges}"
            )
    columns = reader.half("column", column_degrees, checks)
    rows = reader.half("row", row_degrees, n)
    if extra := next(lines, None):
        raise LineError(extra.number, f"more lines follow the last of the {checks} rows")

    by_column, by_row = columns.values * n + columns.owners, rows.owners * n + rows.values
    if len(alone := np.setdiff1d(by_row, by_column, assume_unique=True)):
        row, column = divmod(int(alone[0]), n)
        raise LineError(
            rows.lines[row],
            f"the two halves differ: row {row + 1} lists column {column + 1}, but that column "
            f"(line {columns.lines[column]}) does not list the row",
        )
    return code_of_ones(name, (checks, n), (rows.owners, rows.values), z)


def alist_text(code: Code) -> str:
    """The alist form, padded with zeros as MacKay's programs expect."""
    halves = [code.matrix.tocsc().sorted_indices(), code.matrix.sorted_indices()]
    degrees = [np.diff(half.indptr) for half in halves]
    rows = [[code.n, code.checks], [each.max() for each in degrees], *degrees]
    for half, degree in zip(halves, degrees, strict=True):
        padded = np.zeros((len(degree), degree.max()), dtype=np.int32)
        padded[np.arange(degree.max()) < degree[:, None]] = half.indices + 1
        rows += padded.tolist()
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
