"""How every compiled kernel is declared."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the result on disk, and run without the GIL."""
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` that makes no arrays, so that calls to it count no references and are inlined."""
    options = {"_nrt": False, "forceinline": True}
    return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
