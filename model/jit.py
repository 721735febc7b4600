"""How every compiled kernel is declared, and how its machine code is kept on disk."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import is_jitted

_COMMON: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_LEAN: dict[str, Any] = {"_nrt": False, "forceinline": True}
INLINE_OPTIONS: dict[str, Any] = _COMMON | _LEAN | {"no_cpython_wrapper": True}


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first use, keep the result on disk, and run without the GIL."""
    compiled: Any = numba.njit(nogil=True, **_COMMON, **options)(function)
    # numba tries the package's folder, then the user's. With neither writable, compile each run.
    with suppress(RuntimeError):
        compiled._cache = _VariantCache(function)
    return compiled


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` that makes no arrays, so that calls to it count no references and are inlined."""
    return kernel(function, **_LEAN)


def inline(function: Callable[..., Any]) -> Any:
    """A `lean_kernel` that only kernels may call. It compiles sooner, and can take vectors."""
    return numba.njit(**INLINE_OPTIONS)(function)


class _VariantCache(FunctionCache):
    """Names each variant's files after all that its machine code depends on.

    numba's own cache misses a change in a kernel that is called from another file, and two
    processes that compile different variants at once can give them the same file name.
    """

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # A record brings the code of its methods along.
        records = [kind.instance_class for kind in sig if hasattr(kind, "instance_class")]
        sources = [_source_digest(each.__module__) for each in [self._py_func, *records]]
        identity = (sig, codegen.magic_tuple(), sources)
        digest = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
        name = f"{self._impl.filename_base}-{digest}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)
        return super()._index_key(sig, codegen)

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full disk costs the next run its compile time, and this run nothing.
        with suppress(OSError):
            super().save_overload(sig, data)


@cache
def _source_digest(module: str) -> str:
    """A digest of a module and of every module from which compiled code can reach it."""
    modules = [module]
    for name in modules:
        for value in list(vars(sys.modules[name]).values()):
            home = str(getattr(value, "__module__", ""))
            compiled = is_jitted(value) or home.startswith(f"{__package__}.kernels.")
            if compiled and home not in modules:
                modules.append(home)
    sources = (Path(str(sys.modules[name].__file__)).read_bytes() for name in sorted(modules))
    return hashlib.sha256(b"".join(sources)).hexdigest()
