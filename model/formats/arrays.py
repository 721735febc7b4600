"""Matrices as arrays: from Python, `.npy`, `.npz` and Matrix Market files."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from ..code import MAX_BITS, Code, check_size
from ..errors import InputError
from .structure import code_of_ones, code_of_shifts
from .text import MAX_FILE_BYTES, Line

NPY_MAGIC = b"\x93NUMPY"
_SPARSE_MEMBERS = {"format", "shape", "data"}


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn whatever a library raises or warns of on a damaged file into one line."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot be read as {kind}: {error}") from None


def npy_header(stream: BinaryIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether it is in Fortran order, and the type. The stream moves on to the data."""
    with parsing("a NumPy array"):
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran_order, dtype = read(stream)
    if dtype.hasobject:
        raise InputError("the array holds pickled objects, which are never loaded")
    if min(shape, default=0) < 0:
        raise InputError(f"the header gives the impossible shape {shape}")
    return shape, fortran_order, dtype


def code_of_array(name: str, matrix: Any, z: int | None) -> Code:
    """The code of a dense or sparse matrix of 0 and 1, or of a dense base matrix of shifts."""
    if hasattr(matrix, "tocoo"):
        return _code_of_sparse(name, matrix, z)
    with parsing("a matrix"):
        table = np.asarray(matrix)
    _check_form(table)
    if ((table == 0) | (table == 1)).all():
        return code_of_ones(name, table.shape, table.nonzero(), z)
    with np.errstate(invalid="ignore"):
        shifts = table.astype(np.int64)
    if len(faults := np.argwhere((shifts != table) | (shifts < -1))):
        row, column = faults[0]
        raise InputError(
            f"row {row}, column {column} (from 0) holds {table[row, column]}, "
            "which is not a shift, or -1 for a zero block"
        )
    entries = np.column_stack([np.argwhere(shifts >= 0), shifts[shifts >= 0]])
    return code_of_shifts(name, table.shape, entries, z)


def code_of_variables(
    name: str, arrays: dict[str, Any], z: int | None, variable: str | None
) -> Code:
    """The code of the named matrix, the only one, or `H`. A number called Z stands in for `z`."""
    matrices = [title for title, array in arrays.items() if array.ndim == 2 and array.shape[1] > 1]
    wanted = variable or (matrices[0] if len(matrices) == 1 else "H")
    if wanted not in matrices:
        listed = ", ".join(map(repr, matrices)) or "none"
        raise InputError(f"choose the matrix with variable (--variable); the file has {listed}")
    stated = np.ravel(arrays.get("Z", arrays.get("z", [])))
    if z is None and stated.shape == (1,) and stated.dtype.kind in "iuf":
        if not (1 <= stated[0] <= MAX_BITS and stated[0] % 1 == 0):
            raise InputError(f"the file's Z = {stated[0]} is not a circulant size")
        z = int(stated[0])
    return code_of_array(name, arrays[wanted], z)


def read_npy(name: str, data: bytes, z: int | None) -> Code:
    """The code of a file from `numpy.save`."""
    return code_of_array(name, _npy_array(data), z)


def read_npz(name: str, data: bytes, z: int | None, variable: str | None) -> Code:
    """The code of a file from `scipy.sparse.save_npz` or `numpy.savez`."""
    with parsing("a NumPy archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError("this is a workbook or an archive; save the table as CSV")
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MiB")
        arrays = {each.filename[:-4]: _npy_array(archive.read(each)) for each in members}
    if not arrays.keys() >= _SPARSE_MEMBERS:
        return code_of_variables(name, arrays, z, variable)
    from scipy.sparse import load_npz

    with parsing("a SciPy sparse matrix"):
        checks, n = arrays["shape"].tolist()
        check_size(checks, n, arrays["data"].size)
        return _code_of_sparse(name, load_npz(io.BytesIO(data)), z)


def read_matrix_market(name: str, lines: Iterable[Line], z: int | None) -> Code:
    """The code of a Matrix Market file."""
    from scipy.io import mminfo, mmread

    text = "".join(" ".join(line.text.split()) + "\n" for line in lines).lower().lstrip()
    data = text.replace("%%matrixmarket", "%%MatrixMarket", 1).encode(errors="replace")
    with parsing("Matrix Market"):
        rows, columns, entries, *_ = mminfo(io.BytesIO(data))
        check_size(rows, columns, entries)
        matrix = mmread(io.BytesIO(data))
    return code_of_array(name, matrix, z)


def _npy_array(data: bytes) -> np.ndarray:
    stream = io.BytesIO(data)
    shape, fortran_order, dtype = npy_header(stream)
    if math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"the header says shape {shape}, but the data are cut off")
    with parsing("a NumPy array"):
        return np.ndarray(shape, dtype, data, stream.tell(), order="F" if fortran_order else "C")


def _check_form(matrix: Any) -> None:
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"the matrix holds {matrix.dtype}, not real numbers")
    if len(matrix.shape) != 2:
        raise InputError(f"a matrix has two dimensions, but this has shape {matrix.shape}")
    check_size(*matrix.shape)


def _code_of_sparse(name: str, matrix: Any, z: int | None) -> Code:
    _check_form(matrix)
    with parsing("a sparse matrix"):
        # SciPy's compiled conversions trust the indices.
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        entries = matrix.tocoo()
    stored = entries.data != 0
    if len(others := entries.data[stored & (entries.data != 1)]):
        raise InputError(
            f"a sparse matrix holds only 0 and 1, not {others[0]}; give shifts as a dense array"
        )
    return code_of_ones(name, entries.shape, (entries.row[stored], entries.col[stored]), z)
