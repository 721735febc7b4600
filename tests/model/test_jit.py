"""The disk cache of compiled kernels."""

import importlib
import sys

import numpy as np
import pytest
from numba import config

from lowfloor.model import decode, jit, load_design
from lowfloor.model.kernels import lanes

HEAD = "from lowfloor.model.jit import kernel\n"
CALLER = HEAD + "from callee import step\n@kernel\ndef twice(x):\n    return step(step(x))\n"
CALLEE = HEAD + "@kernel\ndef step(x):\n    return x + {}\n"


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Imports two modules afresh, as a new process would, and returns the outer kernel."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")

    def forget():
        jit._source_digest.cache_clear()
        for name in ("caller", "callee"):
            sys.modules.pop(name, None)

    def load(step):
        (tmp_path / "caller.py").write_text(CALLER)
        (tmp_path / "callee.py").write_text(CALLEE.format(step))
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("caller").twice

    yield load
    forget()


def test_the_cache_serves_until_a_callee_changes(package):
    for step, hits in [(1, 0), (1, 1), (5, 0)]:
        twice = package(step)
        assert (twice(0), len(twice.stats.cache_hits)) == (2 * step, hits)


def test_a_read_only_install_uses_the_users_cache(package, tmp_path, monkeypatch):
    # A file in the folder's place stops root too, which permissions would not.
    (tmp_path / "__pycache__").touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    for hits in (0, 1):
        twice = package(1)
        assert (twice(0), len(twice.stats.cache_hits)) == (2, hits)
    assert any((tmp_path / "home").rglob("*.nbc"))


def test_kernels_run_with_no_writable_folder_at_all(package, tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "__pycache__"))
    assert package(1)(0) == 2
    assert not any(tmp_path.rglob("*.nbc"))


def test_codes_and_arithmetic_are_arguments_of_one_kernel():
    decode(load_design("tanner-155"), np.zeros(155))
    compiled = len(lanes._decode_frames.signatures)
    other = load_design(
        "nr-bg2-z8", fillers=3, scale=0.75, offset=0, app_bits=7, write_back="plain", stop="never"
    )
    decode(other, np.broadcast_to(np.int8(1), (3, other.code.n)), quantized=True)
    assert len(lanes._decode_frames.signatures) == compiled
