"""Seeded random codes, widths and hardware options, each through every scenario."""

from dataclasses import replace

import numpy as np
import pytest

from benches import cocotb_fault, harness_fault, verilog_bench_fault
from lowfloor.hdl import check_buildable, verilog_text
from lowfloor.model import Code, InputError
from lowfloor.sim.testbench.lint import lint_warnings
from support import needs_icarus, random_code, random_design

QUICK_SEEDS, ALL_SEEDS = 10, 49


def chain_code(rng):
    """Checks of two variables each."""
    z, layers = int(rng.integers(1, 8)), int(rng.integers(1, 4))
    table = [(j, j + step, rng.integers(z)) for j in range(layers) for step in (0, 1)]
    return Code("chain", z, layers, layers + 1, np.array(table))


def partly_sent_code(rng):
    code = random_code(rng, z=int(rng.integers(2, 9)))
    shortened = rng.choice(code.encoder.message_positions, 2, replace=False)
    punctured = np.setdiff1d(rng.choice(code.n, 3), shortened)
    return replace(code, punctured=punctured, shortened=shortened)


CODES = {
    "any": random_code,
    "Z of 1": lambda rng: random_code(rng, z=1),
    "prime Z": lambda rng: random_code(rng, z=int(rng.choice([2, 3, 5, 7, 13]))),
    "one layer": lambda rng: random_code(rng, layers=1),
    "row degree 2": chain_code,
    "sums": lambda rng: random_code(rng, z=int(rng.integers(3, 9)), sums=True),
    "punctured and shortened": partly_sent_code,
}


def random_hardware(rng, z):
    def sometimes(value, otherwise=None):
        return value if rng.random() < 0.3 else otherwise

    return {
        "rule": sometimes("spa", "min-sum"),
        "architecture": sometimes("layer", "circulant"),
        "frames_in_flight": int(rng.integers(1, 3)),
        "lanes": sometimes(rng.choice([part for part in range(1, z + 1) if z % part == 0])),
        "compress_messages": bool(rng.random() < 0.5),
        "llrs_per_beat": sometimes(rng.integers(1, 20)),
        "outputs_per_beat": sometimes(rng.integers(1, 20)),
        # Soft output shows the APP values, so most cores get it.
        "output_format": sometimes(rng.choice(["codeword", "message"]), "soft"),
        "per_frame_iterations": sometimes(True, False),
        "frame_id_bits": sometimes(rng.integers(1, 33), 0),
        "writable_schedule": sometimes(True, False),
    }


def random_core(seed):
    """The first buildable design that the seed draws for its family of codes."""
    rng = np.random.default_rng(seed)
    family = list(CODES.values())[seed % len(CODES)]
    while True:
        code = family(rng)
        others = [random_code(rng) for _ in range(rng.choice([0, 0, 0, 1, 2]))]
        extras = tuple((other, tuple(rng.permutation(other.layers))) for other in others)
        try:
            design = random_design(rng, code, **random_hardware(rng, code.z))
            design = replace(design, extra_codes=extras)
            check_buildable(design)
        except InputError:
            continue
        return design


def core_file(design, folder):
    (folder / "core.v").write_text(verilog_text(design))
    return folder / "core.v"


@needs_icarus
@pytest.mark.parametrize(
    "seed",
    [
        *range(QUICK_SEEDS),
        *(pytest.param(seed, marks=pytest.mark.long) for seed in range(QUICK_SEEDS, ALL_SEEDS)),
    ],
)
def test_a_random_core_equals_the_model_and_lints(seed, tmp_path):
    design = random_core(seed)
    core = core_file(design, tmp_path)
    assert cocotb_fault(design, core) is None, design
    assert verilog_bench_fault(design, core) is None, design
    assert lint_warnings(design.hardware.top, [core]) == []


@pytest.mark.long
@pytest.mark.parametrize("seed", range(QUICK_SEEDS))
def test_a_random_core_equals_the_model_in_bulk(seed, tmp_path):
    design = random_core(seed)
    assert harness_fault(design, core_file(design, tmp_path)) is None, design
