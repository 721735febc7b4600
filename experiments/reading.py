"""CPU time and memory to read a matrix and find its rank, at NR's largest size and ten times that.

Each row runs in a fresh process, so that its peak memory is its own.
"""

import multiprocessing
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from common import Row, print_table
from lowfloor.model import Code, InputError, load_code, named_code, save_code


def measure(path: Path) -> Row:
    start = time.process_time()
    code = load_code(path)
    reading, memory = time.process_time() - start, peak_megabytes()
    start = time.process_time()
    try:
        k = f"{code.k:,}"
    except InputError:
        k = "refused"
    read = f"{code.variables.size:,}", f"{reading:.2f} s", f"{memory} MB"
    return path.name, *read, k, f"{time.process_time() - start:.1f} s", f"{peak_megabytes()} MB"


def peak_megabytes() -> int:
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) // 1024


def unstructured(n: int) -> Code:
    """A random matrix of rate 1/2 with three ones in a column, less the few that coincide."""
    checks = np.random.default_rng(0).permutation(3 * n) // 6
    ones = np.unique(np.column_stack([checks, np.arange(3 * n) // 3, 0 * checks]), axis=0)
    return Code("random", 1, n // 2, n, ones)


def write_files(folder: Path) -> None:
    largest = named_code("nr-bg1-z384")
    for z in (384, 3840):
        code = replace(largest, z=z, punctured=[])
        save_code(code, folder / f"bg1-z{z}.qc")
        save_code(code, folder / f"bg1-z{z}.alist")
        scipy.io.mmwrite(folder / f"bg1-z{z}.mtx", code.matrix)
        scipy.sparse.save_npz(folder / f"bg1-z{z}.npz", code.matrix)
    for n in (64_000, 400_000):
        save_code(unstructured(n), folder / f"random-{n}.alist")


def main() -> None:
    header = "File | Ones | Reading | Peak | k | Rank and encoder | Peak"
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder))
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            print_table(header, pool.imap(measure, sorted(Path(folder).iterdir())))


if __name__ == "__main__":
    main()
