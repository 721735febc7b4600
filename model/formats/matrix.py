"""Matrix files of any format, which is told by content, since extensions vary."""

import re
from itertools import chain, islice
from os import PathLike
from pathlib import Path

from ..code import Code
from ..errors import InputError, warn
from ..storage import write_text
from .alist import alist_text, read_alist
from .arrays import NPY_MAGIC, read_matrix_market, read_npy, read_npz
from .matlab import read_mat
from .qc import punctured_columns, qc_text, read_qc, read_table
from .table import table_rows, without_titles, words
from .text import Line, buffered, data_lines, text_lines

WRITERS = {".qc": qc_text, ".alist": alist_text}
MAX_WRITTEN_ENTRIES = 2**25


def read_matrix(name: str, data: bytes, z: int | None = None, variable: str | None = None) -> Code:
    """The code in a file's bytes. `variable` picks one of several matrices."""
    if data.startswith(b"PK\x03\x04"):
        return read_npz(name, data, z, variable)
    # The oldest MATLAB files have no signature.
    if b"\0" in data[:128] and (data.startswith(b"MATLAB") or name.lower().endswith(".mat")):
        return read_mat(name, data, z, variable)
    if variable is not None:
        raise InputError("variable applies only to MATLAB files and NumPy archives")
    if data.startswith(NPY_MAGIC):
        return read_npy(name, data, z)
    first = next((text for _, text in text_lines(buffered(data)) if text.strip()), "")
    if first.strip().lower().startswith("%%matrixmarket"):
        return read_matrix_market(name, text_lines(buffered(data)), z)
    return _read_text(name, data, z)


def save_code(code: Code, path: str | PathLike[str]) -> None:
    """Write the matrix as a `.qc` or an `.alist` file, by the path's extension."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise InputError(f"{path}: the name must end in {' or '.join(WRITERS)}")
    if suffix == ".qc" and code.layers * code.columns > MAX_WRITTEN_ENTRIES:
        raise InputError(f"{code.layers} x {code.columns} blocks are too many for .qc; use .alist")
    write_text(path, WRITERS[suffix](code))
    flagged = code.z * punctured_columns(code).sum() if suffix == ".qc" else 0
    if lost := code.n - code.transmitted - flagged:
        warn(f"{path} cannot record that {lost} bits are not sent; a design file can")


def _read_text(name: str, data: bytes, z: int | None) -> Code:
    lines = without_titles(data_lines(text_lines(buffered(data))))
    start = list(islice(lines, 2))
    if len(start) == 2 and all(_leading_count(line) == 2 for line in start):
        return read_alist(name, chain(start, lines), z)
    if start and _is_header(start):
        return read_qc(name, start[0], chain(start[1:], lines), z)
    return read_table(name, chain(start, lines), z)


def _leading_count(line: Line) -> int:
    """The number of cells, if the line could be one of sizes: no brackets, and no gaps."""
    text = line.text.strip(" \t,;")
    return 0 if re.search(r"[\[\]{}]|[,;]\s*[,;]", text) else len(words(text))


def _is_header(start: list[Line]) -> bool:
    if _leading_count(start[0]) not in (2, 3):
        return False
    # A table's first row may be as short, but then so is its second, and it does not count them.
    rows = table_rows(start)
    lengths = {len(row.cells) for row in rows}
    return len(rows) < 2 or len(lengths) > 1 or words(start[0].text)[0] in map(str, lengths)
