"""Base matrices as text: `.qc` files, and bare tables of shifts or of a full matrix's bits."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..code import Code, check_size
from ..errors import InputError, warn
from .structure import code_of_ones, code_of_shifts
from .table import ZERO_BLOCKS, Row, counts_columns, table_rows, words
from .text import Line, LineError, at_line, quoted

_SUM = re.compile(r"[0-9]{1,18}(\+[0-9]{1,18})*")


def read_qc(name: str, header: Line, lines: Iterable[Line], z: int | None) -> Code:
    """The code of a table under the header `columns layers Z`, where `z` may stand in for Z."""
    columns, layers, z = _sizes(header, z)
    rows = _checked_rows(lines, z)
    claim = f"the header on line {header.number} says"
    for number, cells in rows:
        if len(cells) != columns:
            raise LineError(number, f"{len(cells)} entries, but {claim} {columns} columns")
    if len(rows) < layers:
        last = rows[-1].number if rows else header.number
        raise LineError(last, f"the file ends after {len(rows)} rows, but {claim} {layers}")
    extra = rows[layers:]
    flags = [_shifts(cell) for cell in extra[0].cells] if extra else []
    if len(extra) > 1 or not set(flags) <= {(0,), (1,)}:
        raise LineError(
            extra[0].number,
            f"{len(rows)} rows, but {claim} {layers}; only one line of 0/1 puncturing flags "
            "may follow them",
        )
    punctured = np.flatnonzero(np.repeat([flag == (0,) for flag in flags], z))
    return code_of_shifts(name, (layers, columns), _entries(rows[:layers]), z, punctured)


def read_table(name: str, lines: Iterable[Line], z: int | None) -> Code:
    """The code of a table without a header: shifts, or if it holds only 0 and 1, the matrix."""
    rows = _checked_rows(lines, z)
    if not rows:
        raise InputError("there is no table of numbers in it")
    shape = len(rows), _common_length(rows)
    values = {_shifts(cell) for row in rows for cell in set(row.cells)}
    if values <= {(0,), (1,)}:
        ones = [[_shifts(cell) == (1,) for cell in row.cells] for row in rows]
        return code_of_ones(name, shape, np.array(ones).nonzero(), z)
    if counts_columns(rows[0].cells):
        warn(f"{name}, line {rows[0].number} looks like column numbers, but is read as a layer")
    return code_of_shifts(name, shape, _entries(rows), z)


def qc_text(code: Code) -> str:
    """The `.qc` form, with flags for the block columns that are wholly punctured."""
    cells = [["-1"] * code.columns for _ in range(code.layers)]
    for layer, column, shift in code.circulants.tolist():
        before = cells[layer][column]
        cells[layer][column] = str(shift) if before == "-1" else f"{before}+{shift}"
    width = max(len(cell) for row in cells for cell in row)
    lines = [f"{code.columns} {code.layers} {code.z}", ""]
    lines += [" ".join(cell.rjust(width) for cell in row) for row in cells]
    if (punctured := punctured_columns(code)).any():
        lines += ["", " ".join("0" if flag else "1" for flag in punctured)]
    return "\n".join(lines) + "\n"


def punctured_columns(code: Code) -> NDArray[np.bool_]:
    """For each block column, whether all its bits are punctured."""
    return np.bincount(code.punctured // code.z, minlength=code.columns) == code.z


def _sizes(header: Line, z: int | None) -> tuple[int, int, int]:
    sizes = [_shifts(word) or () for word in words(header.text)]
    if not all(len(size) == 1 and size[0] > 0 for size in sizes):
        raise LineError(header.number, f"{quoted(header.text)} is not a header: columns, rows, Z")
    columns, layers, *stated = (size[0] for size in sizes)
    if stated and z not in (None, stated[0]):
        raise LineError(header.number, f"the header has Z = {stated[0]}, but z = {z} was given")
    z = stated[0] if stated else z
    if z is None:
        raise LineError(header.number, "the header lacks the circulant size; give it as z (--z)")
    with at_line(header.number):
        check_size(layers * z, columns * z)
    return columns, layers, z


def _common_length(rows: list[Row]) -> int:
    [(length, _)] = Counter(len(row.cells) for row in rows).most_common(1)
    model = next(row for row in rows if len(row.cells) == length)
    for number, cells in rows:
        if len(cells) != length:
            raise LineError(number, f"{len(cells)} entries, but line {model.number} has {length}")
    return length


def _checked_rows(lines: Iterable[Line], z: int | None) -> list[Row]:
    rows = table_rows(lines)
    if all(len(cells) == 1 and not cells[0].strip("01") for _, cells in rows):
        return [Row(number, list(cells[0])) for number, cells in rows]
    for number, cells in rows:
        terms = {cell: _shifts(cell) for cell in dict.fromkeys(cells)}
        for cell, shifts in terms.items():
            if shifts is None:
                raise LineError(number, f"{quoted(cell)} is not a shift, or -1 for a zero block")
            if z and len({shift % z for shift in shifts}) < len(shifts):
                raise LineError(number, f"{quoted(cell)} adds a circulant to itself at Z = {z}")
        if not any(terms.values()):
            raise LineError(number, "the row has only zero blocks")
    return rows


def _entries(rows: list[Row]) -> list[tuple[int, int, int]]:
    return [
        (layer, column, shift)
        for layer, row in enumerate(rows)
        for column, cell in enumerate(row.cells)
        for shift in _shifts(cell) or ()
    ]


@lru_cache(maxsize=4096)
def _shifts(cell: str) -> tuple[int, ...] | None:
    """The shifts that a cell adds up, or None if it is not an entry."""
    if not cell or cell in ZERO_BLOCKS:
        return ()
    if _SUM.fullmatch(cell):
        return tuple(map(int, cell.split("+")))
    try:
        value = float(cell.replace("_", "?"))
    except ValueError:
        return None
    if not value.is_integer() or not -1 <= value < 2**53:
        return None
    return (int(value),) if value >= 0 else ()
