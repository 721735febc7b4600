"""Compiling Verilog and a C++ main program into one executable.

The compiler is called directly. Verilator's own makefiles refuse paths with spaces, ignore CXX,
and compile the same runtime library again for every design.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .toolchain import compiler, run, run_verilator, verilator_home

# Generated files are joined into units of about this size: each unit parses Verilator's headers
# anew, but the compiler's memory grows with the unit.
UNIT_BYTES = 3_000_000
TRACE_DEPTH = 2


@dataclass(frozen=True)
class Recipe:
    """How to build. `runtime` names parts of Verilator's library beyond the basic ones."""

    main: Path
    verilator_flags: Sequence[str] = ()
    compiler_flags: Sequence[str] = ()
    linker_flags: Sequence[str] = ()
    runtime: Sequence[str] = ()
    trace: bool = False
    coverage: bool = False


def build_program(
    sources: Sequence[Path], top: str, recipe: Recipe, folder: Path, cache: Path
) -> Path:
    """Build in `folder`, keeping the runtime library in `cache`, and return the executable."""
    generated = folder / "generated"
    shutil.rmtree(generated, ignore_errors=True)
    generated.mkdir(parents=True)
    _verilate(sources, top, recipe, generated)

    flags = [
        # On generated code this compiles about as quickly as -O0 and runs about as fast as -O1.
        "-Og",
        f"-DVM_TRACE={recipe.trace:d}",
        f"-DVM_COVERAGE={recipe.coverage:d}",
        f"-I{generated}",
        *recipe.compiler_flags,
    ]
    parts = ["verilated", "verilated_threads", *recipe.runtime]
    parts += ["verilated_vcd_c"] * recipe.trace + ["verilated_cov"] * recipe.coverage
    units = _units([recipe.main, *sorted(generated.glob("*.cpp"))], folder)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(_compile, unit, unit.with_suffix(".o"), flags) for unit in units]
        jobs += [pool.submit(_runtime_object, part, cache, folder) for part in parts]
        objects = [job.result() for job in jobs]

    program = folder / "simulation"
    # Verilator's library refers weakly to these, which Apple's linker must be told.
    weak = ["-Wl,-undefined,dynamic_lookup"] * (sys.platform == "darwin")
    run([*compiler(), *objects, "-pthread", *weak, *recipe.linker_flags, "-o", program])
    return program


def _verilate(sources: Sequence[Path], top: str, recipe: Recipe, generated: Path) -> None:
    # Plain local names, because Verilator expands `$` in the path of a source.
    names = [re.sub(r"[^\w.]", "_", f"{i}_{source.name}") for i, source in enumerate(sources)]
    for source, name in zip(sources, names, strict=True):
        shutil.copyfile(source, generated / name)
    flags = ["--cc", "--Mdir", ".", "--prefix", "Vtop", "--top-module", top, "--no-timing"]
    flags += ["--timescale", "1ns/1ps", "-Wno-fatal", "-Wno-lint", "-Wno-style"]
    flags += ["--trace", "--trace-depth", str(TRACE_DEPTH)] * recipe.trace
    flags += ["--coverage-line", "--coverage-toggle"] * recipe.coverage
    run_verilator([*flags, *recipe.verilator_flags, *names], generated)


def _units(files: Sequence[Path], folder: Path) -> list[Path]:
    texts = [""]
    for file in files:
        if len(texts[-1]) > UNIT_BYTES:
            texts.append("")
        texts[-1] += file.read_text(encoding="utf-8")
    units = [folder / f"unit{number}.cpp" for number in range(len(texts))]
    for unit, text in zip(units, texts, strict=True):
        unit.write_text(text, encoding="utf-8")
    return units


def _common_flags() -> list[str]:
    include = verilator_home()[1] / "include"
    # Some releases hand cocotb only this many words of a signal, by default 64.
    widest_signal = "-DVL_VALUE_STRING_MAX_WORDS=65536"
    return ["-std=c++17", "-w", f"-I{include}", f"-I{include / 'vltstd'}", widest_signal]


def _compile(source: Path, target: Path, flags: Sequence[str]) -> Path:
    run([*compiler(), *_common_flags(), *flags, "-c", source, "-o", target])
    return target


def _runtime_object(part: str, cache: Path, fallback: Path) -> Path:
    source = verilator_home()[1] / "include" / f"{part}.cpp"
    identity = [run([*compiler(), "--version"]), run_verilator(["--version"])]
    digest = hashlib.sha256(repr([identity, compiler(), _common_flags()]).encode()).hexdigest()
    kept = cache / f"{part}-{digest[:16]}.o"
    if os.path.exists(kept):  # noqa: PTH110 (Path.exists raises where the cache is unreadable)
        return kept
    try:
        cache.mkdir(parents=True, exist_ok=True)
        drafts = tempfile.TemporaryDirectory(dir=cache)
    except OSError:
        return _compile(source, fallback / kept.name, ["-O0"])
    # Builds that run side by side each compile a draft, and the rename is atomic.
    with drafts:
        return _compile(source, Path(drafts.name) / kept.name, ["-O0"]).replace(kept)
